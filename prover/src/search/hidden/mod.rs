//! Goals with silent moves (`spec/hidden.md`). Cheap reductions come first and settle most real
//! models. For what is left, a search for an experiment and saturation take turns, each with more
//! work than before.

mod awaiting;
mod branching;
mod components;
mod confluence;
mod eliminate;
mod ends;
mod hashes;
mod hull;
mod lower;
mod merge;
mod policy;
mod program;
mod refute;
mod relays;
mod saturate;
mod settle;
mod skip;
mod stage;

pub(crate) use stage::Stage;

use crate::monitor::{Monitor, Stop, within_budget};
use crate::search::draft::{Draft, Goal};
use crate::search::schedule::{Halt, Pipeline};
use components::Silent;
use distbisim_certs::{Conclusion, Node, Reduction};
use distbisim_models::{Label, StateId, Statement};
use settle::{Until, collapsed, merge_cheaply, refine, settle, skip_in_rounds};

/// The label of silent moves in a graph.
const SILENT: u32 = Label::SILENT.0;
/// The work of the first turn, and that of the last, after which the goal is undecided.
const WORK: (u64, u64) = (1 << 20, 1 << 30);
/// The work that saturation gets at once, for each state, move and weight. Easy systems need less.
const SATURATION: u64 = 256;
/// Why a goal with silent moves may stay undecided.
pub(crate) const LIMIT: &str = "the hidden choices that are left have too many outcomes, and no \
    experiment was found; hide fewer actions, observe fewer labels, or try --relation single";

/// A draft for any goal; `None` at the [`LIMIT`].
pub(crate) fn run(goal: &Goal<'_>, pipeline: Pipeline<'_>) -> Result<Option<Draft>, Halt> {
    if !goal.system.has_silent_moves() {
        return pipeline.run(goal).map(Some);
    }
    let Pipeline { seed, monitor, .. } = pipeline;
    let mut stage = collapsed(goal, monitor)?;
    merge_cheaply(&mut stage, Until::Identical, seed, monitor)?;
    if stage.is_open(Until::Identical)
        && stage.is_narrow()
        && let Some(offers) = offers(&stage, &Silent::new(&stage.graph()), WORK.0, monitor)?
    {
        return saturated(stage, offers, pipeline).map(Some);
    }
    skip_in_rounds(&mut stage, Until::Identical, seed, monitor)?;
    let (mut work, mut refined) = (WORK.0, false);
    while stage.is_open(Until::Identical) {
        if work > WORK.1 {
            return Ok(None);
        }
        if !refined && let Some(merged) = refine(&mut stage, Until::Identical, work, seed, monitor)?
        {
            refined = true;
            if merged {
                continue;
            }
        }
        let graph = stage.graph();
        let silent = Silent::new(&graph);
        if let Some(difference) = stage.difference() {
            monitor.begin("refute");
            if let Some(found) = refute::search(&silent, &difference, work / 2, monitor)? {
                let plainer =
                    if found.is_trace { None } else { plainer(&stage, &silent, pipeline)? };
                let plainer = plainer.filter(|nodes| nodes.len() <= found.nodes.len());
                let formula = Conclusion::Formula(plainer.unwrap_or(found.nodes));
                return Ok(Some(stage.conclude(formula)));
            }
        }
        if let Some(offers) = offers(&stage, &silent, work, monitor)? {
            return saturated(stage, offers, pipeline).map(Some);
        }
        work *= 4;
    }
    if stage.system.has_silent_moves() {
        return Ok(Some(stage.conclude(Conclusion::Identical)));
    }
    let mut draft = ordinary(&stage, pipeline)?;
    if let (Conclusion::Formula(_), Some(difference)) = (&draft.conclusion, stage.difference())
        && (stage.system.size() as u64) < WORK.0 / 16
    {
        let (graph, meter) = (stage.graph(), &mut monitor.budget(WORK.0 / 4));
        let plainer = refute::one_sided_trace(&Silent::new(&graph), &difference, meter);
        if let Some(nodes) = within_budget(plainer)?.flatten() {
            (draft.reductions, draft.conclusion) = (Vec::new(), Conclusion::Formula(nodes));
        }
    }
    Ok(Some(stage.lead_to(draft)))
}

/// The smallest goal that these reductions reach without saturating. The silent moves that are
/// left are choices that matter, as far as they can tell.
pub(crate) fn simplify<'a>(
    goal: &Goal<'a>,
    seed: u64,
    monitor: &Monitor,
) -> Result<Stage<'a>, Stop> {
    let mut stage = collapsed(goal, monitor)?;
    settle(&mut stage, Until::Stuck, seed, monitor)?;
    if stage.is_open(Until::Stuck) {
        refine(&mut stage, Until::Stuck, WORK.1 / 16, seed, monitor)?;
    }
    Ok(stage)
}

/// Applies the first reductions of an accepted certificate for as long as there are silent moves,
/// and returns the others.
pub(crate) fn replay<'a, 'r>(
    statement: &'a Statement,
    mut reductions: &'r [Reduction],
) -> (Stage<'a>, &'r [Reduction]) {
    let mut stage = Stage::new(&Goal::of(statement));
    while let [first, others @ ..] = reductions
        && (stage.system.has_silent_moves()
            || !matches!(first, Reduction::Partition(_) | Reduction::Matrix(_)))
    {
        stage.apply(first.clone());
        reductions = others;
    }
    (stage, reductions)
}

impl Stage<'_> {
    /// Whether there are choices, and so few visible moves that all polytopes lie in a plane. To
    /// saturate is then cheaper than to skip, which would only lengthen the numbers.
    fn is_narrow(&self) -> bool {
        let system = &*self.system;
        let moves = system.states().flat_map(|state| system.moves(state));
        moves.filter(|step| step.label != Label::SILENT).nth(2).is_none()
            && system.states().filter(|&state| system.moves(state).len() > 1).nth(2).is_some()
    }

    fn conclude(self, conclusion: Conclusion) -> Draft {
        let (classical_blocks, reductions) = (self.system.state_count(), Vec::new());
        self.lead_to(Draft {
            reductions,
            conclusion,
            classical_blocks,
            classically_equivalent: None,
        })
    }

    /// The draft for the first goal, given one for the last.
    fn lead_to(mut self, last: Draft) -> Draft {
        self.reductions.extend(last.reductions);
        Draft { reductions: self.reductions, classically_equivalent: None, ..last }
    }
}

/// The Saturate of a turn with this much work, if that is enough.
fn offers(
    stage: &Stage<'_>,
    silent: &Silent<'_>,
    work: u64,
    monitor: &Monitor,
) -> Result<Option<Reduction>, Stop> {
    monitor.begin("saturate");
    let work = (2 * work).max(SATURATION * stage.system.size() as u64).min(2 * WORK.1);
    Ok(within_budget(saturate::offers(silent, &mut monitor.budget(work)))?.map(Reduction::Saturate))
}

/// The formula that saturation leads to, if that takes little work. As a rule it reads better than
/// one with scrambled coefficients.
fn plainer(
    stage: &Stage<'_>,
    silent: &Silent<'_>,
    pipeline: Pipeline<'_>,
) -> Result<Option<Vec<Node>>, Stop> {
    let monitor = &pipeline.monitor.bounded(4 * WORK.0);
    let draft = offers(stage, silent, WORK.0, monitor).ok().flatten().and_then(|offers| {
        saturated(Stage::new(&stage.goal()), offers, Pipeline { monitor, ..pipeline }).ok()
    });
    pipeline.monitor.in_time()?;
    Ok(draft.and_then(|draft| match draft.conclusion {
        Conclusion::Formula(nodes) => Some(nodes),
        _ => None,
    }))
}

/// The usual pipeline, on a goal without silent moves.
fn ordinary(stage: &Stage<'_>, pipeline: Pipeline<'_>) -> Result<Draft, Halt> {
    pipeline.run(&stage.goal()).map_err(|halt| match halt {
        Halt::Choice(state) => Halt::Choice(stage.origins[state.index()].unwrap_or(StateId(0))),
        other => other,
    })
}

/// A formula on the saturated goal also separates the one before it, where people can read it.
fn saturated(
    mut stage: Stage<'_>,
    offers: Reduction,
    pipeline: Pipeline<'_>,
) -> Result<Draft, Halt> {
    stage.apply(offers);
    let mut draft = ordinary(&stage, pipeline)?;
    if let Conclusion::Formula(nodes) = &draft.conclusion {
        let tests = stage.tests.as_deref().unwrap_or_default();
        let nodes = lower::lower(&stage.graph(), tests, nodes, &mut pipeline.monitor.unlimited())?;
        (draft.reductions, draft.conclusion) = (Vec::new(), Conclusion::Formula(nodes));
        stage.reductions.pop();
    }
    Ok(stage.lead_to(draft))
}
