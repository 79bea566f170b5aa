//! `--steps K`: the system of the pairs of a state and the number of visible steps taken so far.

use super::built_otherwise;
use crate::error::{Error, Result};
use crate::flags::{Flags, Relation};
use crate::limits;
use crate::model::Model;
use crate::model::numbers::NumberId;
use crate::model::rows::{Branch, StateId};
use crate::names::Table;
use crate::statement::vocabulary::{Event, Observed, Vocabulary};
use distbisim_kernel::{Label, LookId, ObservedId, System};
use foldhash::HashMap;

/// A state of the system before the unfolding, reached after some visible steps.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    state: StateId,
    taken: usize,
}

struct Unfolder<'a> {
    system: &'a System,
    /// For each label, whether its moves are steps. The pick of an initial state is none.
    counts: Vec<bool>,
    steps: usize,
}

/// Refuses the questions for which `--steps` has no meaning, and a source that needs it.
pub(in crate::statement) fn check(models: &[&Model], flags: &Flags, compares: bool) -> Result<()> {
    let refuse = |cause: &str, advice: &str| Err(Error::new(cause, advice));
    if flags.part.steps.is_none() {
        let unfinished = models.iter().find(|model| !model.unbuilt_states().is_empty());
        unfinished.map_or(Ok(()), |model| Err(built_otherwise(model)))
    } else if !compares {
        let cause = "--steps counts from the start of a comparison, and this is about all states";
        refuse(cause, "leave it out, or use `compare`")
    } else if models.iter().any(|model| model.kind.is_timed()) {
        refuse("--steps does not apply to continuous time", "leave it out, or see --until")
    } else if flags.relation == Some(Relation::Stay) {
        let cause = "--steps does not apply to the relation stay, under which no run stops";
        refuse(cause, "use another relation")
    } else {
        Ok(())
    }
}

/// Replaces the system, and carries the distributions of its question along.
pub(in crate::statement) fn unfold(
    steps: usize,
    models: &[&Model],
    system: &mut System,
    starts: [&mut Vec<Branch>; 2],
    vocabulary: &mut Vocabulary,
) -> Result<()> {
    let counts = |&(_, event): &(u32, u32)| *vocabulary.events.get(event) != Event::Start;
    let unfolder =
        Unfolder { system, counts: vocabulary.labels.iter().map(counts).collect(), steps };
    let pairs = unfolder.pairs(starts.iter().flat_map(|start| start.iter()).map(|b| b.target))?;
    for pair in pairs.iter().filter(|pair| pair.taken < steps) {
        if let Some((side, state)) = vocabulary.origin(pair.state)
            && models[side].unbuilt_states().binary_search(&state).is_ok()
        {
            return Err(built_otherwise(models[side]));
        }
    }
    let entered = |branch: &Branch, taken: usize| {
        let number = pairs.partition_point(|&pair| pair < Pair { state: branch.target, taken });
        Branch { target: StateId(number as u32), ..*branch }
    };
    let mut unfolded = system.without_states();
    unfolded.looks = Table::default();
    let (mut labels, mut vectors) = (Table::default(), Table::default());
    let mut looks: HashMap<(LookId, bool), LookId> = HashMap::default();
    for &Pair { state, taken } in &pairs {
        for step in system.moves(state).filter(|step| unfolder.allows(step.label, taken)) {
            let label = match step.label {
                Label::SILENT => Label::SILENT,
                Label(old) => Label(labels.id(&vocabulary.labels[old as usize])),
            };
            let taken = unfolder.after(step.label, taken);
            unfolded.push_move(label, step.branches.iter().map(|branch| entered(branch, taken)));
        }
        let is_last = taken == steps;
        let look = *looks.entry((system.look(state), is_last)).or_insert_with(|| {
            let look = renumbered(system.observed(state), is_last, vocabulary, &mut vectors);
            LookId(unfolded.looks.id(&look))
        });
        unfolded.end_state(look);
    }
    for start in starts {
        *start = start.iter().map(|branch| entered(branch, 0)).collect();
    }
    (vocabulary.labels, vocabulary.observed) = (labels.into_items(), vectors);
    vocabulary.copied = pairs.iter().map(|pair| pair.state).collect();
    vocabulary.taken = pairs.iter().map(|pair| pair.taken).collect();
    *system = unfolded;
    Ok(())
}

/// A state's values, with the vectors numbered by first use. After the last step there is no
/// action, and so no reward that it would earn.
fn renumbered(
    values: &[(ObservedId, NumberId)],
    is_last: bool,
    vocabulary: &Vocabulary,
    vectors: &mut Table<Observed>,
) -> Vec<(ObservedId, NumberId)> {
    let mut look = Vec::new();
    for &(old, value) in values {
        let vector = vocabulary.observed.get(old.0);
        if !(is_last && matches!(vector, Observed::ExpectedReward { .. })) {
            look.push((ObservedId(vectors.id(vector)), value));
        }
    }
    look.sort_unstable();
    look
}

impl Unfolder<'_> {
    /// Whether a move with this label is left after so many steps.
    fn allows(&self, label: Label, taken: usize) -> bool {
        taken < self.steps || (label != Label::SILENT && !self.counts[label.0 as usize])
    }

    /// The number of steps after such a move.
    fn after(&self, label: Label, taken: usize) -> usize {
        taken + usize::from(label != Label::SILENT && self.counts[label.0 as usize])
    }

    /// The pairs that can be reached, in order.
    fn pairs(&self, starts: impl Iterator<Item = StateId>) -> Result<Vec<Pair>> {
        let (mut pairs, mut size) = (Vec::new(), 0usize);
        let mut last_met = vec![None; self.system.state_count()];
        let (mut round, mut next_round): (Vec<StateId>, _) = (starts.collect(), Vec::new());
        let mut taken = 0;
        while !round.is_empty() {
            while let Some(state) = round.pop() {
                if last_met[state.index()].replace(taken) == Some(taken) {
                    continue;
                }
                pairs.push(Pair { state, taken });
                for step in self.system.moves(state).filter(|m| self.allows(m.label, taken)) {
                    let stays = self.after(step.label, taken) == taken;
                    let targets = step.branches.iter().map(|branch| branch.target);
                    if stays {
                        round.extend(targets)
                    } else {
                        next_round.extend(targets)
                    }
                    size += 1 + step.branches.len();
                }
                if size + pairs.len() > limits::ADDED_ENTRIES {
                    let what = "the size of the system that counts its steps";
                    return Err(Error::too_large(what, limits::ADDED_ENTRIES, "lower --steps"));
                }
            }
            std::mem::swap(&mut round, &mut next_round);
            taken += 1;
        }
        pairs.sort_unstable();
        Ok(pairs)
    }
}
