//! The nearby questions that the user may have meant, and whether their verdict is another. All work
//! is counted, and no verdict depends on it.

mod exports;
mod matching;
mod naming;
mod suspects;
mod variables;

pub(crate) use exports::LostReward;

use crate::monitor::Monitor;
use crate::{Proof, Verdict, search};
use distbisim_certs::{Certificate, Conclusion, Node};
use distbisim_models::{Aspect, Flags, Model, Relation, Statement};
use suspects::Suspects;

/// The transitions that all attempts together may translate, and the most attempts.
const TRANSITIONS: usize = 1_500_000;
const ATTEMPTS: usize = 12;
/// The work of one attempt.
const WORK: u64 = 3_000_000;

/// One step from the question that was asked to another.
#[derive(Clone, PartialEq)]
pub(crate) enum Change {
    /// The entries of a `--rename-right`.
    Rename(Vec<String>),
    DropFinalLoops,
    Single,
    Weak,
    /// The entries of a `--hide`.
    Hide(Vec<String>),
    /// An aspect is no longer observed, and these others remain.
    Ignore(Aspect, Vec<Aspect>),
}

impl Change {
    pub(crate) fn apply(&self, flags: &mut Flags) {
        match self {
            Self::Rename(entries) => flags.edit.rename_right.push(entries.join(",")),
            Self::DropFinalLoops => flags.edit.drop_final_loops = true,
            Self::Single => flags.relation = Some(Relation::Single),
            Self::Weak => flags.hidden.weak = true,
            Self::Hide(names) => flags.hidden.hide.push(names.join(",")),
            Self::Ignore(_, others) => flags.observe = Some(others.clone()),
        }
    }
}

pub(crate) enum Hint {
    /// After "not equivalent": a question under which the models are equivalent, or may be.
    Nearby(Nearby),
    /// After "not equivalent": the exporter may be at fault.
    LostReward(LostReward),
    /// After "equivalent": the checker has accepted a proof of "not equivalent" with these
    /// expressions shown, each of which is a variable.
    Show(Vec<String>),
}

pub(crate) struct Nearby {
    pub(crate) changes: Vec<Change>,
    /// Whether the checker has accepted a proof of "equivalent". If not, nothing is known.
    pub(crate) proved: bool,
    /// Whether the changes hide steps, and so leave out rewards that were observed.
    pub(crate) loses_rewards: bool,
}

/// What the search for hints keeps of a comparison's models.
pub(crate) struct Hints {
    suspects: Suspects,
    lost_reward: Option<LostReward>,
    unobserved: Vec<String>,
    /// Empty if they are too large for any attempt, so that their memory is free for the proof.
    models: Vec<Model>,
    attempts: usize,
}

/// How an attempt ended.
#[derive(PartialEq)]
enum Finding {
    Equivalent,
    /// They differ there too, or that question is refused or empty.
    Useless,
    Unknown,
}

impl Hints {
    pub(crate) fn new(models: Vec<Model>, flags: &Flags, statement: &Statement) -> Self {
        let size = statement.system().state_count() + statement.system().branch_count();
        let attempts = (TRANSITIONS / size.max(1)).min(ATTEMPTS);
        let suspects = Suspects::of(&models, flags, statement);
        let lost_reward = exports::lost_reward(&models, flags);
        let unobserved = statement.unobserved_variables().to_vec();
        Self {
            suspects,
            lost_reward,
            unobserved,
            models: if attempts > 0 { models } else { Vec::new() },
            attempts,
        }
    }

    /// The hints for the comparison's proof.
    pub(crate) fn find(mut self, flags: &Flags, proof: &Proof, monitor: &Monitor) -> Vec<Hint> {
        if matches!(proof.verdict(), Verdict::NotEquivalent { .. }) {
            monitor.begin("hints");
            let nearby = self.nearby(flags, proof, monitor).into_iter().map(Hint::Nearby);
            self.lost_reward.map(Hint::LostReward).into_iter().chain(nearby).collect()
        } else if self.models.len() == 2 && self.models.iter().all(Model::is_source) {
            monitor.begin("hints");
            let shown = variables::Search::run(&self.models, flags, &self.unobserved, monitor);
            shown.into_iter().map(Hint::Show).collect()
        } else {
            Vec::new()
        }
    }

    fn nearby(&mut self, flags: &Flags, proof: &Proof, monitor: &Monitor) -> Vec<Nearby> {
        let loops = self.suspects.final_loops.contains(&true).then_some(Change::DropFinalLoops);
        let renamings = matching::renamings(&self.models, flags, loops.is_some());
        let both = renamings.iter().zip(loops.iter().cycle());
        let mut edits: Vec<Vec<Change>> =
            renamings.iter().chain(&loops).map(|edit| vec![edit.clone()]).collect();
        edits.extend(both.map(|(rename, loops)| vec![rename.clone(), loops.clone()]));
        let weakenings = self.suspects.weakenings(flags, || needs_sets(proof));

        let mut questions = edits.clone();
        questions.extend(weakenings.iter().map(|change| vec![change.clone()]));
        let weaker =
            weakenings.iter().filter(|change| matches!(change, Change::Single | Change::Weak));
        for change in weaker {
            let needed = |edit: &&Vec<Change>| {
                *change != Change::Weak || !edit.contains(&Change::DropFinalLoops)
            };
            let both = |edit: &Vec<Change>| [edit, std::slice::from_ref(change)].concat();
            questions.extend(edits.iter().filter(needed).map(both));
        }
        let mut hints: Vec<Nearby> = Vec::new();
        let (mut questions, mut ahead) = (questions.into_iter().peekable(), None);
        while let Some(changes) = questions.next() {
            let known = ahead.take();
            if hints.iter().any(|hint| hint.proved && settles(&hint.changes, &changes)) {
                continue;
            }
            let attempt = |changes: &[Change]| self.attempt(changes, flags, monitor);
            let finding = match (known, questions.peek()) {
                _ if self.attempts == 0 => Finding::Unknown,
                (Some(finding), _) => finding,
                // A second core tries the next question, in case that is still asked.
                (None, Some(next)) if self.attempts > 1 && rayon::current_num_threads() > 1 => {
                    let (finding, later) = rayon::join(|| attempt(&changes), || attempt(next));
                    ahead = Some(later);
                    finding
                }
                _ => attempt(&changes),
            };
            self.attempts = self.attempts.saturating_sub(1);
            let proved = match finding {
                Finding::Equivalent => true,
                Finding::Unknown if self.suspects.is_likely(&changes) => false,
                _ => continue,
            };
            let hides = changes.iter().any(|step| matches!(step, Change::Weak | Change::Hide(_)));
            hints.push(Nearby { changes, proved, loses_rewards: hides && self.suspects.rewards });
        }
        let any_proved = hints.iter().any(|hint| hint.proved);
        hints.retain(|hint| hint.proved || !any_proved);
        hints
    }

    fn attempt(&self, changes: &[Change], flags: &Flags, monitor: &Monitor) -> Finding {
        if monitor.in_time().is_err() {
            return Finding::Unknown;
        }
        let mut flags = flags.clone();
        flags.read.strict = false;
        changes.iter().for_each(|change| change.apply(&mut flags));
        let Ok(statement) = Statement::of_models(&self.models, &flags) else {
            return Finding::Useless;
        };
        let is_empty = |note: &String| {
            ["nothing is observed", "nothing that is observed"]
                .iter()
                .any(|start| note.starts_with(start))
        };
        if changes != [Change::DropFinalLoops] && statement.misleading_notes().iter().any(is_empty)
        {
            return Finding::Useless;
        }
        match search::attempt(&statement, WORK, monitor) {
            Some(true) => Finding::Equivalent,
            Some(false) => Finding::Useless,
            None => Finding::Unknown,
        }
    }
}

/// Whether the experiment may use a test of several labels. If not, it holds under `single` too.
fn needs_sets(proof: &Proof) -> bool {
    let single = |node: &Node| match node {
        Node::Step { test, .. } | Node::Await { test, .. } => test.len() == 1,
        _ => matches!(node, Node::Observed(_) | Node::Sum(_)),
    };
    let conclusion = Certificate::decode(proof.certificate()).map(|decoded| decoded.conclusion);
    !matches!(conclusion, Ok(Conclusion::Formula(nodes)) if nodes.iter().all(single))
}

/// Whether a proved hint leaves nothing to learn from another question.
fn settles(proved: &[Change], other: &[Change]) -> bool {
    match (proved, other) {
        (_, [_, _, ..] | [Change::Hide(_) | Change::Ignore(Aspect::Actions, _)]) => true,
        ([Change::Rename(_)], [Change::Rename(_) | Change::Ignore(..)]) => true,
        // `--weak` leaves rewards out, and would get the credit for that.
        ([Change::Rename(_) | Change::Ignore(Aspect::Rewards, _)], [Change::Weak]) => true,
        _ => false,
    }
}
