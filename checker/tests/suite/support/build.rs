//! Short ways to write the parts of a certificate. None of them repairs anything.

use super::Proof;
use distbisim_certs::{
    Conclusion, Fraction, Independence, Index, Node, Pivot, Reduction, Row, Tableau, TableauNode,
    Term, Tuple, Witness,
};

/// A fraction exactly as written, such as `-2/4`.
pub fn fraction(text: &str) -> Fraction {
    let unsigned = text.trim_start_matches('-');
    let (above, below) = unsigned.split_once('/').unwrap_or((unsigned, "1"));
    let [numerator, denominator] = [above, below].map(|digits| {
        let value: u128 = digits.parse().unwrap();
        value.to_le_bytes()[..16 - value.leading_zeros() as usize / 8].to_vec()
    });
    Fraction { negative: unsigned != text, numerator, denominator }
}

pub fn terms_by(text: &str, index: impl Fn(&str) -> Index) -> Vec<Term> {
    let entries = text.split_whitespace().map(|entry| entry.split_once(':').unwrap());
    entries.map(|(name, value)| Term { index: index(name), value: fraction(value) }).collect()
}

/// A vector in the order written, such as `0:1/2 3:-1`.
pub fn terms(text: &str) -> Vec<Term> {
    terms_by(text, |index| index.parse().unwrap())
}

pub fn by_partition(blocks: &[Index]) -> Proof {
    (vec![Reduction::Partition(blocks.to_vec())], Conclusion::Identical)
}

pub fn by_rows(rows: &[Row]) -> Proof {
    (vec![Reduction::Matrix(rows.to_vec())], Conclusion::Identical)
}

pub fn witnessed(row: Row, witnesses: &[(&[Index], Witness)]) -> Row {
    let witnesses = witnesses.iter().map(|(test, witness)| (test.to_vec(), witness.clone()));
    Row { witnesses: witnesses.collect(), ..row }
}

pub fn tuple(picks: &[Index], cones: &[&str]) -> Tuple {
    Tuple { picks: picks.to_vec(), cones: cones.iter().map(|cone| terms(cone)).collect() }
}

pub fn by_tableau(root: &str, nodes: &[(Vec<Term>, &[&str])]) -> Proof {
    let node = |(difference, children): &(Vec<Term>, &[&str])| TableauNode {
        difference: difference.clone(),
        children: children.iter().map(|child| terms(child)).collect(),
    };
    let tableau = Tableau { root: terms(root), nodes: nodes.iter().map(node).collect() };
    (Vec::new(), Conclusion::Tableau(tableau))
}

/// The first observed vector, which is 1 everywhere in a model without state labels.
pub const ONE: Node = Node::Observed(0);

pub fn sum(text: &str) -> Node {
    Node::Sum(terms(text))
}

pub fn step(test: &[Index], prefer: &[Index], value: Index) -> Node {
    Node::Step { test: test.to_vec(), prefer: prefer.to_vec(), value }
}

pub fn by_formula(nodes: &[Node]) -> Proof {
    (Vec::new(), Conclusion::Formula(nodes.to_vec()))
}

/// Each pivot is a node and a state.
pub fn minimal(modulus: Option<u32>, nodes: &[Node], pivots: &[(Index, Index)]) -> Conclusion {
    let pivots = pivots.iter().map(|&(node, state)| Pivot { node, state }).collect();
    Conclusion::Minimal(Independence { modulus, nodes: nodes.to_vec(), pivots })
}

/// The verdict "not equivalent", with its two values.
pub fn apart(left: &str, right: &str) -> distbisim_check::Verdict {
    let [left, right] = [left, right].map(|value| value.parse().unwrap());
    distbisim_check::Verdict::NotEquivalent { left, right }
}
