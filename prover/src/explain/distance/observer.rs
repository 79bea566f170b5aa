//! The observer who achieves the lower bound, as the runs on which it says yes.

use crate::algebra::Q;
use crate::distance::{Observer, Run, Sight};
use crate::explain::layout::document::{Block, Document};
use crate::explain::wording::names::{self, Names};
use crate::explain::wording::words::{self, count};
use distbisim_certs::Test;
use distbisim_models::{Event, Label, Observed, Statement};
use serde_json::{Value, json};

/// The most steps of a run that are shown at each of its ends.
const AT_EACH_END: usize = 6;
const ENDINGS: usize = 8;

pub(super) fn describe(
    statement: &Statement,
    observer: &Observer,
    ratio: &Q,
    document: &mut Document,
) {
    let Observer { mirrored, yeses, runs, .. } = observer;
    let (names, tests) = (Names::new(statement), &observer.tests);
    let teller = Teller { statement, names, tests, starts_differ: runs.starts_differ };
    let [favoured, other] = if *mirrored { ["right", "left"] } else { ["left", "right"] };
    let by_side = |[own, other]: &[Q; 2]| match mirrored {
        true => [other.clone(), own.clone()],
        false => [own.clone(), other.clone()],
    };
    let row = |name: String, probabilities: &[Q; 2]| {
        let [left, right] = by_side(probabilities);
        let gain = &probabilities[0] - &(ratio * &probabilities[1]);
        [vec![name], words::brief(&[&left, &right, &gain])].concat()
    };
    let mut rows = vec![["run", "left", "right", "gain"].map(str::to_owned).to_vec()];
    rows.extend(runs.best.iter().map(|run| row(teller.run(&run.sights), &run.probabilities)));
    let others = match runs.count {
        Some(all) if all == runs.best.len() => None,
        Some(all) => Some(format!("… and {}", count(all - runs.best.len(), "more run"))),
        None if runs.best.is_empty() => None,
        None => Some("… and more runs".to_owned()),
    };
    rows.extend(others.map(|text| [vec![text], vec![String::new(); 3]].concat()));
    if runs.count != Some(1) {
        rows.push(row("all of them".to_owned(), yeses));
    }
    let times = if *ratio == Q::ONE { "" } else { "the ratio times " };
    let mut sentences = vec![format!(
        "The lower bound is the gain of an observer who says yes on the runs below: their \
         probability on the {favoured}, minus {times}that on the {other}."
    )];
    if !statement.joined_actions().is_empty() {
        sentences.push("Where there is a choice, it offers only the actions shown.".to_owned());
    }
    sentences.extend(match runs.schedulers {
        [false, false] => None,
        [true, false] => Some("A scheduler makes a yes as likely as it can.".to_owned()),
        [false, true] => Some("A scheduler makes a yes as unlikely as it can.".to_owned()),
        [true, true] => {
            Some("A scheduler helps it in some steps, and hinders it in others.".to_owned())
        }
    });
    if runs.tosses_coins {
        sentences.push("It tosses coins too, which count in the probabilities.".to_owned());
    }
    document.prose(sentences.join(" "));
    document.blocks.push(Block::Table(rows));

    let mut endings: Vec<String> = runs.endings.iter().map(|last| teller.run(last)).collect();
    endings.sort();
    endings.dedup();
    if runs.best.is_empty() && !endings.is_empty() {
        document.prose("These runs are too long to list. Each ends with one of:");
        let shown = endings.iter().take(ENDINGS).cloned();
        document.lines(shown.chain(words::more(endings.len(), ENDINGS)).collect());
    }

    let exact = |probabilities: &[Q; 2]| by_side(probabilities).map(|value| value.to_string());
    let run = |run: &Run| {
        let [left, right] = exact(&run.probabilities);
        json!({ "steps": teller.steps(&run.sights), "left": left, "right": right })
    };
    let ([left, right], listed) = (exact(yeses), Value::from_iter(runs.best.iter().map(run)));
    let all = json!({
        "favours": favoured, "left": left, "right": right, "runs": listed, "run_count": runs.count,
    });
    document.set("observer", all);
}

struct Teller<'a> {
    statement: &'a Statement,
    names: Names<'a>,
    /// After Saturate, the statement's labels behind each label.
    tests: &'a Option<Vec<Test>>,
    /// Whether the state labels at the start of a run tell anything.
    starts_differ: bool,
}

impl Teller<'_> {
    fn labels(&self, test: &Test) -> Vec<Label> {
        match self.tests {
            Some(tests) => {
                test.iter().flat_map(|&at| &tests[at as usize]).map(|&at| Label(at)).collect()
            }
            None => test.iter().map(|&at| Label(at)).collect(),
        }
    }

    fn events(&self, labels: &[Label]) -> String {
        let mut events: Vec<String> = labels.iter().map(|&label| self.names.event(label)).collect();
        events.sort();
        events.dedup();
        words::list(events.into_iter(), " or ")
    }

    /// The actions of a run, and its state labels where they change.
    fn steps(&self, sights: &[Sight]) -> Vec<String> {
        let (mut steps, mut current) = (Vec::new(), None);
        for (position, sight) in sights.iter().enumerate() {
            match sight {
                Sight::Look(vector) => {
                    let Observed::Marks(marks) = self.statement.observed(*vector) else { continue };
                    let is_news = current.map_or(self.starts_differ, |known| known != vector);
                    if is_news && self.names.place(marks).is_some() {
                        steps.push(format!(
                            "{{{}}}",
                            words::list(marks.iter().map(names::label), ", ")
                        ));
                    }
                    current = Some(vector);
                }
                Sight::Move(test) => {
                    let labels = self.labels(test);
                    let is_plain = |label: &Label| match self.statement.label(*label).1 {
                        Event::Action(name) => name.is_empty(),
                        event => *event == Event::Change,
                    };
                    let changes = matches!(sights.get(position + 1), Some(Sight::Look(next)) if Some(next) != current);
                    if !(changes && labels.iter().all(is_plain)) {
                        steps.push(self.events(&labels));
                    }
                }
                Sight::NoneOf(test) => {
                    let labels = self.labels(test);
                    let is_change =
                        |label: &Label| *self.statement.label(*label).1 == Event::Change;
                    let absent = match labels.iter().all(is_change) {
                        true => "no visible change".to_owned(),
                        false => format!("not {}", self.events(&labels)),
                    };
                    steps.push(if steps.is_empty() { absent } else { format!("then {absent}") });
                }
            }
        }
        steps
    }

    /// `heads ×3, tails`, without the middle of a long run.
    fn run(&self, sights: &[Sight]) -> String {
        let steps = self.steps(sights);
        let repeated = |same: &[String]| match same {
            [only] => only.clone(),
            _ => format!("{} ×{}", same[0], same.len()),
        };
        let mut parts: Vec<String> = steps.chunk_by(|a, b| a == b).map(repeated).collect();
        if parts.len() > 2 * AT_EACH_END + 1 {
            parts.splice(AT_EACH_END..parts.len() - AT_EACH_END, ["…".to_owned()]);
        }
        if parts.is_empty() { "any run".to_owned() } else { parts.join(", ") }
    }
}
