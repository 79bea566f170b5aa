//! Random small models, with certificates of bounds written from `spec/distance.md` alone. The checker
//! must accept just the bounds that these justify, and those must enclose the naive distance.

use crate::support::Case;
use crate::support::bounds::Sketch;
use crate::support::experiments::{self, Random, Term, Values};
use distbisim_check::Rule;
use distbisim_kernel::{Question, Rational, StateId, Statement, System};
use std::collections::{BTreeMap, BTreeSet};

const SEEDS: u64 = 50;
/// Moves lead from one layer of this many states to the next.
const WIDTH: usize = 3;
const LAYERS: usize = 3;

fn any_case(random: &mut Random, choices: bool) -> Case {
    let mut model = String::new();
    for state in 0..WIDTH * LAYERS {
        if state >= WIDTH && random.below(3) == 0 {
            model += &format!("label g: s{state}\n");
        }
        let next = (state / WIDTH + 1) * WIDTH;
        let most = if choices { 2 } else { 1 };
        let moves =
            if next == WIDTH * LAYERS || random.below(8) == 0 { 0 } else { 1 + random.below(most) };
        for _ in 0..moves {
            let [first, second] = [(); 2].map(|()| next + random.below(WIDTH));
            let action = ["a", "a", "b"][random.below(3)];
            model += &format!("s{state} -{action}-> 1/3 s{first} + 2/3 s{second}\n");
        }
    }
    model += "root -a-> 1/3 s0 + 1/3 s1 + 1/3 s2";
    let (left, right) = ("1/2 s0 + 1/2 s1", ["s2", "1/4 s1 + 3/4 s2"][random.below(2)]);
    let case = if random.below(2) == 0 {
        Case::sets(&model, left, right)
    } else {
        Case::single(&model, left, right)
    };
    case.measured(["1", "1", "3/2"][random.below(3)])
}

/// A move, written out in full.
type Move = (u32, Values);

/// By label, then lexicographically, without repeats.
fn moves(system: &System, state: usize) -> BTreeSet<Move> {
    let moves = system.moves(StateId(state as u32));
    moves.map(|step| (step.label.0, dense(system, step.branches))).collect()
}

fn dense(system: &System, row: &[distbisim_kernel::Branch]) -> Values {
    let mut values = vec![Rational::ZERO; system.state_count()];
    for branch in row {
        values[branch.target.index()] = system.numbers[branch.weight].clone();
    }
    values
}

fn add(sum: &mut Values, weight: &Rational, vector: &Values) {
    sum.iter_mut().zip(vector).for_each(|(sum, value)| *sum += weight * value);
}

fn total(vector: &Values) -> Rational {
    vector.iter().fold(Rational::ZERO, |sum, value| sum + value)
}

fn written(vector: &Values) -> String {
    let entries = vector.iter().enumerate().filter(|(_, value)| !value.is_zero());
    entries.map(|(state, value)| format!("{state}:{value} ")).collect()
}

struct Node {
    vector: Values,
    bound: Rational,
    answers: Vec<String>,
}

/// Unfolds vectors into a tree of nodes, with random answers and the least bounds that they allow.
struct Unfolding<'a> {
    statement: &'a Statement,
    random: &'a mut Random,
    nodes: Vec<Node>,
}

impl Unfolding<'_> {
    /// A cover with a node for each look, and its cost.
    fn cover(&mut self, vector: &Values) -> (String, Rational) {
        let system = self.statement.system();
        let mut parts = BTreeMap::new();
        for state in system.states().filter(|state| !vector[state.index()].is_zero()) {
            let part =
                parts.entry(system.look(state)).or_insert(vec![Rational::ZERO; vector.len()]);
            part[state.index()] = vector[state.index()].clone();
        }
        let (mut cover, mut cost) = (String::new(), Rational::ZERO);
        for part in parts.into_values() {
            let node = self.node(part);
            cover += &format!("{}:1 ", self.nodes.len());
            cost += &node.bound;
            self.nodes.push(node);
        }
        (cover, cost)
    }

    fn node(&mut self, vector: Values) -> Node {
        let mut answers = Vec::new();
        let mut bounds = [Rational::ZERO, total(&vector)];
        for group in experiments::groups(self.statement) {
            let mut gains = [Rational::ZERO, Rational::ZERO];
            for test in self.tests(&vector, &group) {
                for (mixtures, child) in self.children(&vector, &test) {
                    let (cover, cost) = self.cover(&child);
                    answers.push(mixtures + &cover);
                    gains = [
                        gains[0].clone().max(cost.clone()),
                        gains[1].clone().max(cost - total(&child)),
                    ];
                }
            }
            bounds.iter_mut().zip(gains).for_each(|(bound, gain)| *bound += gain);
        }
        Node { vector, bound: bounds.into_iter().max().unwrap(), answers }
    }

    /// The states of a vector with a move under the test, each with its weight and those moves.
    fn open(&self, vector: &Values, test: &[u32]) -> Vec<(Rational, Vec<Move>)> {
        let states = vector.iter().enumerate().filter(|(_, weight)| !weight.is_zero());
        let open = states.map(|(state, weight)| {
            let moves = moves(self.statement.system(), state).into_iter();
            (weight.clone(), Vec::from_iter(moves.filter(|(label, _)| test.contains(label))))
        });
        open.filter(|(_, moves)| !moves.is_empty()).collect()
    }

    /// There are at most two labels in a group.
    fn tests(&self, vector: &Values, group: &[u32]) -> Vec<Vec<u32>> {
        let members = self.open(vector, group);
        let labels = |moves: &[Move]| BTreeSet::from_iter(moves.iter().map(|(label, _)| *label));
        let enabled = BTreeSet::from_iter(members.iter().flat_map(|(_, moves)| labels(moves)));
        let signs = BTreeSet::from_iter(members.iter().map(|(weight, _)| *weight > Rational::ZERO));
        let is_pair = signs.len() == members.len()
            && members.iter().all(|(_, moves)| labels(moves) == enabled);
        let mut tests = Vec::from_iter(enabled.iter().map(|&label| vec![label]));
        if self.statement.system().allows_label_sets() && !is_pair && enabled.len() == 2 {
            tests.insert(1, Vec::from_iter(enabled));
        }
        tests
    }

    /// For each challenge, the mixtures of a random answer, and the child.
    fn children(&mut self, vector: &Values, test: &[u32]) -> Vec<(String, Values)> {
        let members = self.open(vector, test);
        let is_positive = |weight: &Rational| *weight > Rational::ZERO;
        let chooses = |sign: &bool| {
            members.iter().any(|(weight, moves)| is_positive(weight) == *sign && moves.len() > 1)
        };
        let signs = Vec::from_iter([true, false].into_iter().filter(chooses));
        let mut all = Vec::new();
        for sign in if signs.is_empty() { vec![true] } else { signs } {
            let mut children = vec![(String::new(), vec![Rational::ZERO; vector.len()])];
            for (weight, moves) in &members {
                let mut longer = Vec::new();
                for (mixtures, child) in children {
                    if is_positive(weight) == sign || moves.len() == 1 {
                        for (_, row) in moves {
                            let mut child = child.clone();
                            add(&mut child, weight, row);
                            longer.push((mixtures.clone(), child));
                        }
                    } else {
                        let share = Rational::from(self.random.below(3)) / Rational::from(2);
                        let shares = vec![Rational::ONE - &share, share];
                        let mut child = child;
                        for (share, (_, row)) in shares.iter().zip(moves) {
                            add(&mut child, &(weight * share), row);
                        }
                        longer.push((mixtures + &written(&shares) + "|", child));
                    }
                }
                children = longer;
            }
            all.extend(children);
        }
        all
    }
}

fn hair() -> Rational {
    Rational::ONE / Rational::from(1_000_000)
}

/// The upper bound that a random unfolding proves, after testing that the checker takes no less.
fn checked_upper(case: &Case, random: &mut Random) -> Rational {
    let statement = case.bare();
    let Question::Compare { left, right } = statement.question() else { unreachable!() };
    let mut unfolding = Unfolding { statement, random, nodes: Vec::new() };
    let [(left_cover, left_cost), (right_cover, right_cost)] =
        [(left, right), (right, left)].map(|(first, second)| {
            let mut root = dense(statement.system(), first);
            add(
                &mut root,
                &-statement.distance().unwrap().ratio(),
                &dense(statement.system(), second),
            );
            unfolding.cover(&root)
        });
    let is_symmetric = statement.distance().unwrap().ratio().is_one();
    let upper = if is_symmetric { left_cost.min(right_cost) } else { left_cost.max(right_cost) };

    let nodes = unfolding.nodes;
    let failure = |upper: &Rational, shaved: Option<usize>| {
        let mut sketch = case.bounds("0", &upper.to_string()).roots(&left_cover, &right_cover);
        for (index, node) in nodes.iter().enumerate() {
            let bound =
                if shaved == Some(index) { &node.bound - hair() } else { node.bound.clone() };
            let answers = Vec::from_iter(node.answers.iter().map(String::as_str));
            sketch = sketch.node(&written(&node.vector), &bound.to_string(), &answers);
        }
        case.check(sketch.proof()).err()
    };
    assert_eq!(failure(&upper, None), None);
    assert_eq!(failure(&(&upper - hair()), None).unwrap().rule(), Some(Rule::BoundRoot));
    let shaved = random.below(nodes.len());
    assert_eq!(failure(&upper, Some(shaved)).unwrap().rule(), Some(Rule::BoundStep));
    upper
}

/// Adds random offers for every look, whose terms go on with `next`, and whose tables are exact.
/// Gives a blend of them, and its value.
fn add_layer<'a>(
    mut sketch: Sketch<'a>,
    statement: &Statement,
    (next, next_values): &(String, Values),
    rank: u32,
    random: &mut Random,
) -> (Sketch<'a>, (String, Values)) {
    let system = statement.system();
    let (mut blend, mut blended) = (String::new(), vec![Rational::ZERO; system.state_count()]);
    let looks = BTreeMap::from_iter(system.states().map(|state| (system.look(state), state)));
    for (look, like) in looks {
        for weight in ["1/4", "2/3"] {
            let score = Rational::from(random.below(3)) / Rational::from(2);
            blend += &format!("{}:{weight} ", sketch.offer_count());
            sketch = sketch.offer(&like.0.to_string(), &score.to_string());
            let mut terms = Vec::new();
            for group in experiments::groups(statement) {
                let (test, is_friend) =
                    (experiments::any_test(system, &group, random), random.below(2) == 0);
                let labels = group.iter().filter(|&label| test >> label & 1 == 1);
                sketch = sketch.term(
                    &labels.map(|label| format!("{label} ")).collect::<String>(),
                    is_friend,
                    next,
                );
                terms.push(Term { test, is_friend, next: next_values });
            }
            let values = experiments::offer(system, &score, &terms);
            let mut high = String::new();
            for state in
                system.states().filter(|&state| system.look(state) == look).map(StateId::index)
            {
                let entry = format!("{state}:{} ", values[state]);
                sketch = sketch.low(&entry, rank, &best_picks(system, state, &terms));
                high += &entry;
                blended[state] += weight.parse::<Rational>().unwrap() * &values[state];
            }
            sketch = sketch.high(&high);
        }
    }
    (sketch, (blend, blended))
}

/// All moves have the mass 1, so the score does not matter.
fn best_picks(system: &System, state: usize, terms: &[Term<'_>]) -> Vec<u32> {
    let pick = |term: &Term<'_>| {
        let open =
            moves(system, state).into_iter().filter(|(label, _)| term.test >> label & 1 == 1);
        let values = Vec::from_iter(
            open.map(|(_, row)| total(&row.iter().zip(term.next).map(|(a, b)| a * b).collect())),
        );
        let best = (0..values.len()).max_by_key(|&at| &values[at]);
        best.filter(|_| term.is_friend && values.len() > 1).map(|at| at as u32)
    };
    terms.iter().filter_map(pick).collect()
}

/// The lower bound that a random trial proves, after testing that the checker takes no more.
fn checked_lower(case: &Case, random: &mut Random) -> Rational {
    let statement = case.bare();
    let mut sketch = case.bounds("0", "1");
    let mut root = (String::new(), vec![Rational::ZERO; statement.system().state_count()]);
    for rank in 0..LAYERS as u32 {
        (sketch, root) = add_layer(sketch, statement, &root, rank, random);
    }
    let (blend, values) = root;
    let lower = experiments::gap(statement, &values).max(Rational::ZERO);
    let accepts = |lower: &Rational| {
        let plain = sketch.clone().trial(&blend).lower(&lower.to_string());
        [plain.clone(), plain.mirrored()]
            .into_iter()
            .any(|sketch| case.check(sketch.proof()).is_ok())
    };
    assert!(accepts(&lower));
    assert!(!accepts(&(&lower + hair())));
    lower
}

#[test]
fn accepted_bounds_enclose_the_naive_distance() {
    let mut met = 0;
    for seed in 0..SEEDS {
        println!("seed {seed}");
        let random = &mut Random(seed);
        let case = any_case(random, true);
        let (lower, upper) = (checked_lower(&case, random), checked_upper(&case, random));
        let naive = experiments::best_gap(case.bare(), 40);
        assert!(lower <= upper && naive <= upper, "{lower} and {naive} against {upper}");
        met += u64::from(naive == upper);
    }
    assert!(met > SEEDS / 10, "only {met} upper bounds are tight, so the test shows little");
}

/// The probability of each whole trace from a state: its looks and labels, in turn.
fn add_traces(
    system: &System,
    state: StateId,
    weight: Rational,
    mut trace: Vec<u32>,
    all: &mut BTreeMap<Vec<u32>, Rational>,
) {
    trace.push(system.look(state).0);
    let Some(step) = system.moves(state).next() else {
        *all.entry(trace).or_default() += weight;
        return;
    };
    trace.push(step.label.0);
    for branch in step.branches {
        add_traces(
            system,
            branch.target,
            &weight * &system.numbers[branch.weight],
            trace.clone(),
            all,
        );
    }
}

#[test]
fn without_choices_the_unfolding_proves_the_total_variation() {
    for seed in 0..SEEDS {
        let random = &mut Random(seed);
        let case = any_case(random, false);
        let (system, ratio) = (case.bare().system(), case.bare().distance().unwrap().ratio());
        let [left, right] = experiments::starts(case.bare());
        let excesses = [(left, right), (right, left)].map(|(first, second)| {
            let mut traces = BTreeMap::new();
            for (start, factor) in [(first, Rational::ONE), (second, -ratio)] {
                for branch in start {
                    add_traces(
                        system,
                        branch.target,
                        &factor * &system.numbers[branch.weight],
                        Vec::new(),
                        &mut traces,
                    );
                }
            }
            total(&traces.into_values().map(|excess| excess.max(Rational::ZERO)).collect())
        });
        let distance = excesses.into_iter().max().unwrap();
        assert_eq!(checked_upper(&case, random), distance, "seed {seed}");
        assert!(checked_lower(&case, random) <= distance, "seed {seed}");
    }
}
