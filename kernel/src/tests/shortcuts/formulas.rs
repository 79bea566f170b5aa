//! Formulas as the kernel evaluates them, visiting few states, dropping old values and following
//! traces forwards, against the table of `spec/rules.md` on dense vectors.

use crate::Verdict;
use crate::rules::formula::evaluation::{Evaluator, Step, evaluate};
use crate::rules::formula::separate;
use crate::rules::formula::shortcuts::shorten;
use crate::shortcuts::last_uses::LastUses;
use crate::statement::{Label, Rational};
use crate::tests::random::{
    Dense, LABELS, LOOKS, Random, Sketch, dot, fraction, mix, sparse, terms,
};
use crate::tests::with_goal;
use distbisim_certs::{Node, Test};

const STATES: usize = 5;

fn random_test(random: &mut Random, sketch: &Sketch) -> Test {
    let one = random.label().0;
    let others = |&label: &u32| label == one || (sketch.label_sets && random.one_in(2));
    (0..LABELS as u32).filter(others).collect()
}

fn step_by_definition(sketch: &Sketch, test: &Test, ranking: &[&Dense]) -> Dense {
    let states = sketch.states.iter().map(|state| {
        let open = state
            .moves
            .iter()
            .filter(|(label, _)| test.contains(&label.0));
        let products = open.map(|(_, row)| Vec::from_iter(ranking.iter().map(|by| dot(row, by))));
        products
            .max()
            .and_then(|mut best| best.pop())
            .unwrap_or_default()
    });
    states.collect()
}

/// A formula that mostly steps from the node before, with the value of each node.
fn random_formula(random: &mut Random, sketch: &Sketch) -> (Vec<Node>, Vec<Dense>) {
    let mut nodes = Vec::new();
    let mut values: Vec<Dense> = Vec::new();
    for earlier in 0..random.below(6) + LOOKS {
        if earlier < LOOKS {
            nodes.push(Node::Observed(earlier as u32));
            let shown = sketch
                .states
                .iter()
                .map(|state| u8::from(state.look == earlier));
            values.push(shown.map(Rational::from).collect());
        } else if random.one_in(4) {
            let coefficients = random.vector(earlier);
            nodes.push(Node::Sum(terms(&coefficients)));
            values.push(mix(&coefficients, &values, STATES));
        } else {
            let test = random_test(random, sketch);
            let preferred = if random.one_in(3) { random.below(3) } else { 0 };
            let prefer: Vec<u32> = (0..preferred)
                .map(|_| random.below(earlier) as u32)
                .collect();
            let value = if random.one_in(4) {
                random.below(earlier)
            } else {
                earlier - 1
            } as u32;
            let ranking = prefer
                .iter()
                .chain([&value])
                .map(|&node| &values[node as usize]);
            values.push(step_by_definition(sketch, &test, &Vec::from_iter(ranking)));
            nodes.push(Node::Step {
                test,
                prefer,
                value,
            });
        }
    }
    (nodes, values)
}

#[test]
fn each_node_has_the_value_of_its_definition() {
    for seed in 0..150 {
        let mut random = Random(seed);
        let sketch = random.sketch(STATES, 7);
        let (nodes, values) = random_formula(&mut random, &sketch);
        let mut seen = Vec::new();
        with_goal(&sketch.statement(), |goal| {
            evaluate(goal, &nodes, &goal.exact, |_, value| {
                seen.push(value.clone());
                Ok(())
            })
        })
        .unwrap();
        assert_eq!(
            seen,
            Vec::from_iter(values.iter().map(sparse)),
            "seed {seed}"
        );
    }
}

#[test]
fn a_trace_has_the_same_values_forwards() {
    let mut shortened_and_separating = 0;
    for seed in 0..300 {
        let mut random = Random(seed);
        let sketch = random.sketch(STATES, 5);
        let (nodes, values) = random_formula(&mut random, &sketch);
        let left = dot(&sketch.left, values.last().unwrap());
        let right = dot(&sketch.right, values.last().unwrap());
        let expected = (left != right).then_some(Verdict::NotEquivalent { left, right });
        with_goal(&sketch.statement(), |goal| {
            let pair = goal.pair.as_ref().unwrap();
            assert_eq!(separate(goal, &nodes, pair).ok(), expected, "seed {seed}");
            let (rest, _) = shorten(goal, &nodes, pair).unwrap();
            shortened_and_separating += usize::from(rest.len() < nodes.len() && expected.is_some());
        });
    }
    assert!(shortened_and_separating >= 15, "{shortened_and_separating}");
}

#[test]
fn only_few_states_are_followed_forwards() {
    for (count, expected) in [(256, 1), (257, 2)] {
        let mut sketch = Random(0).sketch(count, 1);
        sketch.left = vec![fraction(1, count as i64); count];
        sketch.states[0].moves = vec![(Label(0), sketch.right.clone())];
        let step = Node::Step {
            test: vec![0],
            prefer: Vec::new(),
            value: 0,
        };
        let nodes = [Node::Observed(0), step];
        let left = with_goal(&sketch.statement(), |goal| {
            let (rest, _) = shorten(goal, &nodes, goal.pair.as_ref().unwrap()).unwrap();
            rest.len()
        });
        assert_eq!(left, expected);
    }
}

#[test]
fn a_step_with_silent_moves_is_0_at_the_states_that_it_does_not_visit() {
    for seed in 0..150 {
        let mut random = Random(seed);
        let mut sketch = random.sketch(STATES, 3);
        for state in &mut sketch.states {
            if random.one_in(2) {
                state
                    .moves
                    .push((Label::SILENT, random.distribution(STATES)));
            }
        }
        let test = random_test(&mut random, &sketch);
        let later = sparse(&random.vector(STATES));
        let step = Step {
            test: &test,
            prefer: &[],
            value: 0,
            later: &later,
        };
        let node = Node::Await {
            test: test.clone(),
            value: 0,
            result: Vec::new(),
        };
        with_goal(&sketch.statement(), |goal| {
            let mut evaluator = Evaluator::new(goal, &goal.exact, &[node]).unwrap();
            evaluator.values.push(sparse(&random.vector(STATES)));
            let everywhere = goal
                .system
                .states()
                .map(|state| evaluator.step_at(&step, state));
            let everywhere: Dense = everywhere.map(Result::unwrap).collect();
            assert_eq!(
                evaluator.step(&step),
                Ok(sparse(&everywhere)),
                "seed {seed}"
            );
        });
    }
}

#[test]
fn each_value_is_dropped_after_its_last_use() {
    let operands = [vec![], vec![0], vec![0], vec![1]];
    let last_uses = LastUses::of(&operands);
    let ending = |index| Vec::from_iter(last_uses.ending_at(index));
    assert_eq!(
        [0, 1, 2, 3].map(ending),
        [vec![], vec![], vec![0, 2], vec![1, 3]]
    );
}
