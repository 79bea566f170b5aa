//! After "not equivalent": the lines of the sources that are likeliest to blame (`docs/explain.md`).
//!
//! `source/` finds what was edited, `walk/` runs both models to a difference, and `findings/` traces
//! that difference back to the edits that it depends on. All of it is a guess, and its work is
//! counted.

mod course;
mod findings;
mod source;
mod walk;

pub(crate) use course::{Course, Row};

use crate::algebra::State;
use crate::monitor::{Meter, Monitor, Stop, within_budget};
use distbisim_models::{Question, StateId, Statement, printable, view};
use findings::edits::{self, Distances};
use findings::lines::{self, Mark};
use findings::slice::Slice;
use findings::{Evidence, Finding};
use source::{Shared, Source, Sources};
use std::collections::BTreeSet;
use std::sync::Arc;
use walk::{Rounds, Run, Walk};

/// The work for each state, move and weight of the system, and for each byte and term of a source. Building,
/// translating, solving and checking take more than that.
const WORK_PER_PART: u64 = 24;
/// Past this many parts, most operations wait for memory and take several times as long. So each
/// further part gets less.
const CACHED_PARTS: u64 = 500_000;
const WORK_PER_FURTHER_PART: u64 = 2;
/// The work that any diagnosis may take: some milliseconds.
const LEAST_WORK: u64 = 1_000_000;
/// The most pairs of runs.
const RUNS: usize = 3;
/// The most moves of the experiment whose commands are looked up.
const PASSAGES: usize = 48;
/// The most findings that are named, and how many are made up with weak evidence.
const MOST: usize = 5;
const FILLED: usize = 3;
/// The most characters of a line that are quoted.
const QUOTED: usize = 160;

/// One of the two models of a comparison.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// The first model.
    Left,
    /// The second model.
    Right,
}

impl std::fmt::Display for Side {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(match self {
            Self::Left => "left",
            Self::Right => "right",
        })
    }
}

/// A line of a source that may be why two models are not equivalent. Nothing certifies that.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Suspect {
    /// The model whose line it is.
    pub side: Side,
    /// The model's file, as it was named.
    pub file: String,
    /// The number of the line, from 1.
    pub line: usize,
    /// The line without the blanks around it; of a long one, the part that matters.
    pub text: String,
    /// A sentence on why it is suspected.
    pub why: String,
    /// The lines that belong to one difference have one rank, counted from 1.
    pub(crate) rank: usize,
}

/// What the experiment says about where the sides part.
#[derive(Default)]
pub(crate) struct Trail {
    /// The nearest first.
    pub(crate) passages: Vec<Passage>,
    /// Its number of steps, if it is a trace.
    pub(crate) length: Option<usize>,
}

/// A move that the experiment takes.
pub(crate) struct Passage {
    pub(crate) state: State,
    pub(crate) position: usize,
    /// How many steps it lies before the one in which the sides part.
    pub(crate) distance: usize,
}

#[derive(Default)]
pub(crate) struct Diagnosis {
    /// The likeliest first.
    pub(crate) suspects: Vec<Suspect>,
    pub(crate) course: Option<Course>,
    /// The text of each model that is a source.
    pub(crate) texts: [Option<Arc<str>>; 2],
}

/// The models of the statement must not be equivalent. The result
/// has less in it if the work or the time runs out. Two explicit models are run only `for_page`.
pub(crate) fn diagnose(
    statement: &Statement,
    trail: &Trail,
    for_page: bool,
    monitor: &Monitor,
) -> Diagnosis {
    std::thread::scope(|scope| {
        let work = || investigate(statement, trail, for_page, monitor).unwrap_or_default();
        match std::thread::Builder::new().stack_size(view::STACK).spawn_scoped(scope, work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => Diagnosis::default(),
        }
    })
}

/// What the runs have shown.
#[derive(Default)]
struct Traced {
    runs: Vec<Run>,
    /// For each run, the variables that were followed on it.
    followed: Vec<BTreeSet<Shared>>,
    /// Each with the position of its run.
    findings: Vec<(Finding, usize)>,
}

fn investigate(
    statement: &Statement,
    trail: &Trail,
    for_page: bool,
    monitor: &Monitor,
) -> Result<Diagnosis, Stop> {
    monitor.in_time()?;
    let sides = [0, 1].map(|side| Source::new(statement.source(side)));
    if !for_page && sides.iter().all(|source| source.file.is_none()) {
        return Ok(Diagnosis::default());
    }
    let size = |source: &Source<'_>| source.text.whole.len() + source.listing().terms.len();
    let work = |parts: usize| {
        let cached = CACHED_PARTS.min(parts as u64);
        LEAST_WORK + WORK_PER_PART * cached + WORK_PER_FURTHER_PART * (parts as u64 - cached)
    };
    let reading = work(sides.iter().map(size).sum());
    let sources = Sources::new(sides, reading, monitor)?;
    let mut meter = monitor.budget(work(statement.system().size()));
    let mut traced = Traced::default();
    within_budget(trace(statement, &sources, &mut traced, &mut meter))?;

    let Traced { runs, followed, mut findings } = traced;
    let distances = distances(statement, &sources, runs.first(), trail);
    if sources.are_comparable() {
        findings.extend(edits::findings(&sources, &distances).into_iter().map(|it| (it, 0)));
    }
    if findings.is_empty() {
        findings.extend(edits::nearest(&sources, &distances).into_iter().map(|it| (it, 0)));
    }
    if runs
        .first()
        .zip(trail.length)
        .is_some_and(|(run, trace)| run.may_be_harmless(statement.system(), trace))
    {
        follow_the_experiment(&sources, &distances, &mut findings);
    }
    findings.sort_by_key(|(finding, _)| finding.evidence);
    let (likeliest, run) =
        findings.first().map_or((None, 0), |(finding, run)| (Some(finding), *run));
    let course = runs.get(run).map(|shown| {
        let variables = likeliest.iter().flat_map(|it| &it.variables).chain(&followed[run]);
        Course::new(&sources, shown, likeliest.and_then(|it| it.step), variables.copied().collect())
    });
    Ok(Diagnosis {
        suspects: suspects(&sources, findings.iter().map(|(finding, _)| finding)),
        texts: sources.sides.each_ref().map(|it| it.file.map(|_| it.text.whole.clone())),
        course,
    })
}

fn trace(
    statement: &Statement,
    sources: &Sources<'_>,
    traced: &mut Traced,
    meter: &mut Meter<'_>,
) -> Result<(), Stop> {
    let Question::Compare { left, right } = statement.question() else { return Ok(()) };
    let Some(rounds) = Rounds::until_apart(statement.system(), [left, right], meter)? else {
        return Ok(());
    };
    let walk = Walk { statement, sources, rounds: &rounds };
    for variant in 0..RUNS {
        let Some(run) = walk.run([left, right], variant, meter)? else { break };
        let mut slice = Slice::new(statement, sources, &run);
        let result = if sources.are_comparable() { slice.trace(meter) } else { Ok(()) };
        traced.followed.push(std::mem::take(&mut slice.followed));
        traced.findings.extend(slice.findings().map(|finding| (finding, variant)));
        let goes_on = run.has_variants && sources.are_comparable();
        traced.runs.push(run);
        result?;
        if !goes_on {
            break;
        }
    }
    Ok(())
}

/// The runs end before the experiment does, so what they show may be harmless: a coin that is tossed
/// at another moment, or one more hidden step. Then other edits come first: those at which the
/// experiment's sides part, and the nearest one before that.
fn follow_the_experiment(
    sources: &Sources<'_>,
    distances: &Distances,
    findings: &mut [(Finding, usize)],
) {
    let commands = |finding: &Finding| {
        let of_side = |side: usize| {
            Some((side, sources.sides[side].command(finding.parts[side].as_ref()?.command?).at))
        };
        Vec::from_iter([0, 1].into_iter().filter_map(of_side))
    };
    let traced = findings.iter().filter(|(finding, _)| finding.evidence < Evidence::Involved);
    let traced: BTreeSet<_> = traced.flat_map(|(finding, _)| commands(finding)).collect();
    let is_at_parting = |finding: &Finding| {
        commands(finding).iter().any(|command| distances.get(command) == Some(&0))
    };
    let mut wants_another = true;
    for (finding, _) in findings.iter_mut().filter(|(it, _)| it.evidence == Evidence::Met) {
        let is_untraced = commands(finding).iter().all(|command| !traced.contains(command));
        if is_untraced && (is_at_parting(finding) || std::mem::take(&mut wants_another)) {
            finding.evidence = Evidence::Parting;
        }
    }
}

/// The commands that the experiment or else the run takes, by their distance from the difference.
fn distances(
    statement: &Statement,
    sources: &Sources<'_>,
    run: Option<&Run>,
    trail: &Trail,
) -> Distances {
    let mut distances = Distances::new();
    for &Passage { state, position, distance } in trail.passages.iter().take(PASSAGES) {
        let Some((side, _)) = statement.origin(StateId(state)) else { continue };
        let (source, lines) =
            (&sources.sides[side], statement.command_lines(StateId(state), position));
        let is_taken = |&at: &usize| source.text.line(at).is_some_and(|line| lines.contains(&line));
        for at in source.listing().commands.iter().map(|command| command.at).filter(is_taken) {
            distances.entry((side, at)).or_insert(distance);
        }
    }
    for (distance, step) in run.iter().flat_map(|run| run.steps.iter().rev()).enumerate() {
        for (side, source) in sources.sides.iter().enumerate() {
            for &command in &step.commands[side] {
                distances.entry((side, source.command(command).at)).or_insert(distance + 1);
            }
        }
    }
    distances
}

/// Each line is named once. An edit that nothing comes to is named only for want of a cause.
fn suspects<'f>(
    sources: &Sources<'_>,
    findings: impl Iterator<Item = &'f Finding>,
) -> Vec<Suspect> {
    let (mut suspects, mut has_cause) = (Vec::<Suspect>::new(), false);
    let mut places = BTreeSet::new();
    for finding in findings {
        let named = suspects.last().map_or(0, |last| last.rank);
        has_cause |= finding.evidence <= Evidence::Cause;
        let room = match finding.evidence {
            Evidence::Parting | Evidence::Cause | Evidence::Possible => MOST,
            Evidence::Edited if has_cause => 0,
            _ => FILLED,
        };
        if named >= room {
            break;
        } else if !places.insert(
            finding.parts.each_ref().map(|part| part.as_ref().map(|it| (it.at, it.command))),
        ) {
            continue;
        }
        let marks = lines::marks(sources, finding);
        let mut own: Vec<Suspect> =
            marks.into_iter().filter_map(|it| suspect(sources, it, named + 1)).collect();
        let is_new = |suspects: &[Suspect], one: &Suspect| {
            suspects.iter().all(|other| (other.side, other.line) != (one.side, one.line))
        };
        // What is only involved is not worth naming for a counterpart of a line that is named.
        if finding.evidence > Evidence::Possible && !own.iter().all(|one| is_new(&suspects, one)) {
            own.clear();
        }
        for one in own {
            if is_new(&suspects, &one) {
                suspects.push(one);
            }
        }
    }
    suspects
}

fn suspect(sources: &Sources<'_>, Mark { side, at, why }: Mark, rank: usize) -> Option<Suspect> {
    let source = &sources.sides[side];
    let line = source.text.line(at)?;
    let span = source.text.span_of_line(line);
    Some(Suspect {
        side: [Side::Left, Side::Right][side],
        file: source.file?.to_owned(),
        text: quotation(&source.text.whole[span.clone()], at - span.start),
        why: printable(&why),
        line,
        rank,
    })
}

/// A line, or the part of a long one around a position in it.
fn quotation(line: &str, at: usize) -> String {
    let before = line.get(..at).unwrap_or_default().trim_start().chars().count();
    let line = line.trim();
    let excess = line.chars().count().saturating_sub(QUOTED);
    let skipped = before.saturating_sub(QUOTED / 2).min(excess);
    let part: String = line.chars().skip(skipped).take(QUOTED).collect();
    let dots = |is_cut: bool| if is_cut { "…" } else { "" };
    format!(
        "{}{}{}",
        dots(skipped > 0),
        printable(&part.replace('\t', " ")),
        dots(skipped < excess)
    )
}
