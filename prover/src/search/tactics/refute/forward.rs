//! Follows the difference of two distributions forwards, one label at a time and breadth first,
//! until something observed sees it. Only differences outside the span of the earlier ones are
//! followed (Tzeng's algorithm), so where they stay short the cost is linear in the graph.

use super::ascending;
use super::observations::{self, Observations};
use super::span::Span;
use super::trace::Trace;
use crate::algebra::{Field, Modular, Q, State, Vector, primes, sparse};
use crate::monitor::{Meter, Stop, within_budget};
use crate::search::draft::Formula;
use crate::search::graph::{self, Graph, LabelId, MoveId, Weight};
use distbisim_models::{Branch, StateId, System};
use std::collections::VecDeque;

/// The mean work of a step at a narrow pace: enough for differences of a few states.
const NARROW_STEP: u64 = 24;
/// The steps that may be paid for before they are made, so that one wide place does not end a search.
const CREDIT: u64 = 1024;
/// The most states of a difference that is short. Only those are worth an offer.
const SHORT: usize = 32;
/// While fewer differences wait, following a long one is cheaper than an elimination.
const FEW_WAITING: usize = 8;
/// The most forks that are kept. The budget of an offer lasts for no more.
const FORKS: usize = 32;
/// The most states of a side that the checker follows forwards. Beyond that it needs the partition.
const CHECKED_FORWARDS: usize = 256;

/// How wide the differences may become before the search gives up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pace {
    /// A few states on average, as between a model and a faulty copy.
    Narrow,
    Any,
}

/// What a search on a graph has found.
#[derive(Default)]
pub(crate) struct Walked {
    /// A shortest trace that meets no choice. Its gap is not 0 modulo a prime, so it is not 0.
    pub(crate) trace: Option<Formula<Q>>,
    /// The first sequences of labels after which a scheduler may see more than single labels do.
    pub(crate) forks: Vec<Vec<LabelId>>,
}

/// Searches the graph of the blocks.
pub(crate) fn trace_on_graph(
    graph: &Graph,
    difference: &Vector,
    pace: Pace,
    mut meter: Meter<'_>,
) -> Result<Walked, Stop> {
    meter.monitor.begin("refute");
    let blocks = Blocks { graph, observations: Observations::of(graph) };
    let Some(mut walk) = Walk::new(&blocks, &graph.numbers, difference) else {
        return Ok(Walked::default());
    };
    let found = within_budget(walk.run(pace, &mut meter))?.flatten();
    Ok(Walked {
        trace: found.map(|(labels, observed)| Trace::along(&labels, observed).formula()),
        forks: walk.forks.iter().map(|&word| walk.labels(word)).collect(),
    })
}

/// Searches the system itself, at a narrow pace and up to the first choice. That needs neither a
/// partition nor a graph. A trace counts only if the checker needs no partition for it either.
pub(crate) fn trace_on_system(
    system: &System,
    [left, right]: [&Vector; 2],
    mut meter: Meter<'_>,
) -> Result<Option<Formula<Q>>, Stop> {
    let (numbers, difference) = (graph::numbers_of(system), sparse::minus(left, right));
    let Some(mut walk) = Walk::new(system, &numbers, &difference) else { return Ok(None) };
    walk.ends_at_choice = true;
    let Some((labels, observed)) = within_budget(walk.run(Pace::Narrow, &mut meter))?.flatten()
    else {
        return Ok(None);
    };
    let cheap = [left, right].iter().all(|side| is_checked_forwards(system, side, &labels));
    Ok(cheap.then(|| Trace::along(&labels, observed).formula()))
}

/// Whether a side passes few states along the labels, and none of them with a choice.
fn is_checked_forwards(system: &System, side: &Vector, labels: &[LabelId]) -> bool {
    let mut states = Vec::from_iter(side.iter().map(|(state, _)| StateId(*state)));
    for &label in labels {
        let taken =
            |&state: &StateId| system.moves(state).filter(move |step| step.label.0 == label);
        if states.len() > CHECKED_FORWARDS || states.iter().any(|state| taken(state).count() > 1) {
            return false;
        }
        let branches = states.iter().flat_map(taken).flat_map(|step| step.branches);
        states = ascending(branches.map(|branch| branch.target));
    }
    true
}

/// What the search reads of a system or a graph.
trait Transitions {
    type Move<'a>: Copy
    where
        Self: 'a;

    fn state_count(&self) -> usize;
    fn moves_of(&self, state: State) -> impl Iterator<Item = (LabelId, Self::Move<'_>)>;
    fn branches_of<'a>(&'a self, step: Self::Move<'a>) -> impl Iterator<Item = (State, Weight)>;
    /// The observed vectors that are not 0 at a state, with their values.
    fn observation(&self, state: State) -> impl Iterator<Item = (u32, Weight)>;
    /// Whether a test may join several of a state's labels.
    fn offers_label_sets(&self, state: State) -> bool;
}

impl Transitions for System {
    type Move<'a> = &'a [Branch];

    fn state_count(&self) -> usize {
        System::state_count(self)
    }

    fn moves_of(&self, state: State) -> impl Iterator<Item = (LabelId, &[Branch])> {
        self.moves(StateId(state)).map(|step| (step.label.0, step.branches))
    }

    fn branches_of<'a>(&'a self, step: &'a [Branch]) -> impl Iterator<Item = (State, Weight)> {
        step.iter().map(|branch| (branch.target.0, branch.weight.index() as Weight))
    }

    fn observation(&self, state: State) -> impl Iterator<Item = (u32, Weight)> {
        let values = self.observed(StateId(state)).iter();
        values.map(|(vector, value)| (vector.0, value.index() as Weight))
    }

    fn offers_label_sets(&self, state: State) -> bool {
        let mut labels = self.moves(StateId(state)).map(|step| step.label);
        let first = labels.next();
        self.allows_label_sets() && labels.any(|label| Some(label) != first)
    }
}

struct Blocks<'g> {
    graph: &'g Graph,
    observations: Observations,
}

impl Transitions for Blocks<'_> {
    type Move<'a>
        = MoveId
    where
        Self: 'a;

    fn state_count(&self) -> usize {
        self.graph.state_count()
    }

    fn moves_of(&self, state: State) -> impl Iterator<Item = (LabelId, MoveId)> {
        self.graph.moves(state).map(|step| (self.graph.label(step), step))
    }

    fn branches_of<'a>(&'a self, step: Self::Move<'a>) -> impl Iterator<Item = (State, Weight)> {
        self.graph.branches(step).iter().copied()
    }

    fn observation(&self, state: State) -> impl Iterator<Item = (u32, Weight)> {
        self.observations.at(state).iter().copied()
    }

    fn offers_label_sets(&self, state: State) -> bool {
        self.graph.offers_label_sets(state)
    }
}

/// A sequence of labels, as a shorter one and one more label. The first word is the empty one.
#[derive(Clone, Copy)]
struct Word {
    shorter: u32,
    label: LabelId,
    /// The number of states in the difference after it.
    states: u32,
}

/// A move of a state in a difference, with that state's weight there.
struct Outgoing<Move> {
    label: LabelId,
    source: State,
    mass: u32,
    step: Move,
}

struct Walk<'a, T> {
    transitions: &'a T,
    field: Modular,
    weights: Vec<u32>,
    /// Whether the search is only meant for differences that are short and meet no choice.
    ends_at_choice: bool,
    /// The words that are followed, in the order of their turns.
    words: Vec<Word>,
    /// The differences after the words whose turn has not come, end to end.
    waiting: VecDeque<(State, u32)>,
    /// Positions in `words`.
    forks: Vec<usize>,
}

impl<'a, T: Transitions> Walk<'a, T> {
    /// Works modulo the first prime that divides no denominator.
    fn new(transitions: &'a T, numbers: &[Q], difference: &Vector) -> Option<Self> {
        primes().map(Modular::new).find_map(|field| {
            let weights =
                numbers.iter().map(|number| field.import(number)).collect::<Option<_>>()?;
            let start = sparse::import(field, difference)?;
            Some(Self {
                transitions,
                field,
                weights,
                ends_at_choice: false,
                words: vec![Word { shorter: 0, label: 0, states: start.len() as u32 }],
                waiting: start.into(),
                forks: Vec::new(),
            })
        })
    }

    /// Labels, and an observed vector that sees the difference after them.
    fn run(
        &mut self,
        pace: Pace,
        meter: &mut Meter<'_>,
    ) -> Result<Option<(Vec<LabelId>, u32)>, Stop> {
        let transitions = self.transitions;
        let mut next: Vector<u32> = self.waiting.iter().copied().collect();
        if let Some(observed) = self.seeing(&next) {
            return Ok(Some((Vec::new(), observed)));
        }
        let mut span = Span::new(self.field, transitions.state_count());
        // The meter counts the entries of a step's result. The pace counts those that cancel too.
        let (mut steps, mut cancelled) = (0, 0);
        let (mut word, mut moves) = (0, Vec::new());
        while let Some(&Word { states, .. }) = self.words.get(word) {
            moves.clear();
            for (source, mass) in self.waiting.drain(..states as usize) {
                let outgoing = |(label, step)| Outgoing { label, source, mass, step };
                moves.extend(transitions.moves_of(source).map(outgoing));
            }
            moves.sort_by_key(|outgoing| outgoing.label);
            let mut is_fork = false;
            for group in moves.chunk_by(|a, b| a.label == b.label) {
                if pace == Pace::Narrow && meter.used + cancelled > (CREDIT + steps) * NARROW_STEP {
                    return Ok(None);
                }
                if group.windows(2).any(|pair| pair[0].source == pair[1].source) {
                    if self.ends_at_choice {
                        return Ok(None);
                    }
                    is_fork = true;
                    continue;
                }
                // Two states can match each other label by label. A mixture may not.
                is_fork |= group.len() > 2
                    && group.iter().any(|outgoing| transitions.offers_label_sets(outgoing.source));

                self.spread(group, &mut next);
                let entries = next.len();
                next = sparse::gather(self.field, next);
                meter.spend((group.len() + next.len()) as u64)?;
                steps += 1;
                cancelled += (entries - next.len()) as u64;

                let label = group[0].label;
                if let Some(observed) = self.seeing(&next) {
                    return Ok(Some(([self.labels(word), vec![label]].concat(), observed)));
                }
                if self.spares_elimination(word, &next) || span.extend(&next, meter)? {
                    self.waiting.extend(&next);
                    self.words.push(Word {
                        shorter: word as u32,
                        label,
                        states: next.len() as u32,
                    });
                }
            }
            if is_fork && states as usize <= SHORT && self.forks.len() < FORKS {
                self.forks.push(word);
            }
            word += 1;
        }
        Ok(None)
    }

    /// Fills `entries` with where these moves take their masses, in any order and with repeats.
    fn spread(&self, moves: &[Outgoing<T::Move<'a>>], entries: &mut Vec<(State, u32)>) {
        entries.clear();
        for Outgoing { mass, step, .. } in moves {
            entries.extend(self.transitions.branches_of(*step).map(|(target, weight)| {
                (target, self.field.multiply(mass, &self.weights[weight as usize]))
            }));
        }
    }

    /// Whether a difference that follows from `word` is followed without asking if it is new. That
    /// happens to no more words than there are states, so the search still ends.
    fn spares_elimination(&self, word: usize, difference: &Vector<u32>) -> bool {
        let (followed, waiting) = (self.words.len() - 1, self.words.len() - 1 - word);
        let few = waiting < FEW_WAITING && followed < self.transitions.state_count();
        !self.ends_at_choice && few && difference.len() > SHORT
    }

    fn seeing(&self, difference: &Vector<u32>) -> Option<u32> {
        let observation = |state| self.transitions.observation(state);
        observations::seeing(self.field, &self.weights, difference, observation)
    }

    fn labels(&self, mut word: usize) -> Vec<LabelId> {
        let mut labels = Vec::new();
        while word != 0 {
            labels.push(self.words[word].label);
            word = self.words[word].shorter as usize;
        }
        labels.reverse();
        labels
    }
}
