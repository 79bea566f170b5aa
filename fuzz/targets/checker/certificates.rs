//! Certificates whose lists mostly ascend and whose numbers are simple, so that they get past the
//! rules of form and reach the mathematics.

use crate::Dice;
use distbisim_certs::*;
use distbisim_kernel::Statement;

const FRACTIONS: [(u8, u8); 8] = [(1, 1), (1, 2), (2, 1), (1, 3), (2, 3), (1, 4), (3, 2), (0, 2)];

/// Mostly below the bound.
fn index(dice: &mut Dice, bound: usize) -> Index {
    dice.below(bound + 1) as Index
}

fn ascending(dice: &mut Dice, bound: usize) -> Vec<Index> {
    let chosen = dice.below(256);
    (0..=bound.min(7) as Index).filter(|index| chosen >> index & 1 == 1).collect()
}

pub fn terms(dice: &mut Dice, bound: usize) -> Vec<Term> {
    let indices = ascending(dice, bound);
    let term = |index| {
        let choice = dice.below(16);
        let (above, below) = FRACTIONS[choice / 2];
        let (numerator, denominator) = (vec![above], vec![below]);
        Term { index, value: Fraction { negative: choice % 2 == 1, numerator, denominator } }
    };
    indices.into_iter().map(term).collect()
}

fn witness(dice: &mut Dice) -> Witness {
    let tuple = |dice: &mut Dice| Tuple {
        picks: dice.list(4, |dice| index(dice, 3)),
        cones: dice.list(5, |dice| terms(dice, 3)),
    };
    if dice.below(2) == 0 { Witness::Walls } else { Witness::Extremal(dice.list(4, tuple)) }
}

fn blocks(dice: &mut Dice, states: &mut usize) -> Vec<Index> {
    let mut count = 0;
    let block = |_| {
        // 0 opens a block, so the default is the partition that is always right.
        let block = count + 1 - dice.below(count + 2);
        count = count.max(block);
        block as Index
    };
    let blocks = (0..*states).map(block).collect();
    *states = count;
    blocks
}

fn skip(dice: &mut Dice, states: &mut usize) -> Reduction {
    let skipped = ascending(dice, *states);
    let row = |state| {
        let coefficients = terms(dice, *states);
        let picks = |dice: &mut Dice| coefficients.iter().map(|_| index(dice, 2)).collect();
        SkipRow { state, matches: dice.list(2, picks), coefficients }
    };
    let rows: Vec<SkipRow> = skipped.into_iter().map(row).collect();
    *states = states.saturating_sub(rows.len());
    Reduction::Skip(rows)
}

fn offer(dice: &mut Dice, states: usize, labels: usize) -> Offer {
    let inner = |dice: &mut Dice| Inner { point: index(dice, 3), mixture: terms(dice, 3) };
    let labels = ascending(dice, labels.min(2));
    let tests = if dice.below(2) == 0 { (1 << labels.len()) - 1 } else { labels.len() };
    let polytope = |_| Polytope {
        corners: (0..=dice.below(3)).map(|_| terms(dice, states)).collect(),
        thinnings: dice.list(2, |dice| dice.list(2, inner)),
    };
    Offer { polytopes: (0..tests).map(polytope).collect(), labels }
}

fn reduction(dice: &mut Dice, states: &mut usize, labels: usize) -> Reduction {
    match dice.below(5) {
        0 => Reduction::Partition(blocks(dice, states)),
        1 => matrix(dice, states, labels),
        2 => {
            let blocks = blocks(dice, states);
            // The states that stand for staying silent.
            *states += dice.below(3);
            Reduction::Collapse(blocks)
        }
        3 => skip(dice, states),
        _ => Reduction::Saturate((0..*states).map(|_| offer(dice, *states, labels)).collect()),
    }
}

fn matrix(dice: &mut Dice, states: &mut usize, labels: usize) -> Reduction {
    let dependent = ascending(dice, *states);
    let row = |state| Row {
        state,
        coefficients: terms(dice, *states),
        witnesses: dice.list(3, |dice| (ascending(dice, labels), witness(dice))),
    };
    let rows: Vec<Row> = dependent.into_iter().map(row).collect();
    *states = states.saturating_sub(rows.len());
    Reduction::Matrix(rows)
}

fn formula(dice: &mut Dice, states: usize, labels: usize) -> Vec<Node> {
    let length = dice.below(9);
    let node = |earlier| match dice.below(4) {
        0 => Node::Observed(index(dice, 2)),
        1 => Node::Sum(terms(dice, earlier)),
        2 => Node::Await {
            test: ascending(dice, labels),
            value: index(dice, earlier),
            result: terms(dice, states),
        },
        _ => Node::Step {
            test: ascending(dice, labels),
            prefer: dice.list(2, |dice| index(dice, earlier)),
            value: index(dice, earlier),
        },
    };
    (0..length).map(node).collect()
}

pub fn any(dice: &mut Dice, statement: &Statement) -> Certificate {
    let (mut states, labels) = (statement.system().state_count(), statement.label_count());
    let reductions = dice.list(3, |dice| reduction(dice, &mut states, labels));
    let conclusion = match dice.below(5) {
        0 => Conclusion::Identical,
        1 => Conclusion::Stable,
        2 => Conclusion::Formula(formula(dice, states, labels)),
        3 => {
            let node = |dice: &mut Dice| TableauNode {
                difference: terms(dice, states),
                children: dice.list(3, |dice| terms(dice, 3)),
            };
            Conclusion::Tableau(Tableau { root: terms(dice, 3), nodes: dice.list(4, node) })
        }
        _ => {
            let modulus = [None, Some(2), Some(3), Some(4), Some(65_537)][dice.below(5)];
            let nodes = formula(dice, states, labels);
            let listed = ascending(dice, nodes.len()).into_iter();
            let pivots = listed.map(|node| Pivot { node, state: index(dice, states) }).collect();
            Conclusion::Minimal(Independence { modulus, nodes, pivots })
        }
    };
    Certificate { statement: statement.digest(), reductions, conclusion }
}
