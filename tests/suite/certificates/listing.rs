//! A decoded certificate, line by line. Unlike `explain` it uses no names and leaves nothing out.

use super::hex;
use crate::naive::Q;
use distbisim_certs::{Certificate, Conclusion, Fraction, Node, Reduction, Row, Term, Witness};

pub fn listing(certificate: &Certificate) -> String {
    let mut lines = vec![format!("statement {}", hex(&certificate.statement))];
    for reduction in &certificate.reductions {
        match reduction {
            Reduction::Partition(blocks) => lines.push(format!("partition {blocks:?}")),
            Reduction::Matrix(rows) => {
                lines.push("matrix".to_owned());
                rows.iter().for_each(|one| row(one, &mut lines));
            }
            other => lines.push(format!("{other:?}")),
        }
    }
    match &certificate.conclusion {
        Conclusion::Tableau(tableau) => {
            lines.push(format!("tableau, root = {}", sum(&tableau.root, "n")));
            for (number, node) in tableau.nodes.iter().enumerate() {
                lines.push(format!("  n{number} = {}", sum(&node.difference, "s")));
                lines.extend(
                    node.children.iter().map(|child| format!("    child {}", sum(child, "n"))),
                );
            }
        }
        Conclusion::Formula(nodes) => {
            lines.push("formula".to_owned());
            lines.extend(nodes.iter().enumerate().map(node));
        }
        Conclusion::Minimal(proof) => {
            lines.push(
                proof.modulus.map_or("minimal".to_owned(), |p| format!("minimal modulo {p}")),
            );
            lines.extend(proof.nodes.iter().enumerate().map(node));
            lines.extend(
                proof.pivots.iter().map(|at| format!("  pivot n{} at s{}", at.node, at.state)),
            );
        }
        other => lines.push(format!("{other:?}").to_lowercase()),
    }
    lines.join("\n")
}

fn row(row: &Row, lines: &mut Vec<String>) {
    lines.push(format!("  s{} = {}", row.state, sum(&row.coefficients, "s")));
    for (test, witness) in &row.witnesses {
        let Witness::Extremal(tuples) = witness else {
            lines.push(format!("    test {test:?}: {witness:?}"));
            continue;
        };
        lines.push(format!("    test {test:?}: Extremal"));
        for (number, tuple) in tuples.iter().enumerate() {
            let cones: Vec<String> = tuple.cones.iter().map(|cone| sum(cone, "t")).collect();
            lines.push(format!(
                "      t{number} picks {:?}, cones {}",
                tuple.picks,
                cones.join("; ")
            ));
        }
    }
}

fn node((number, node): (usize, &Node)) -> String {
    let value = match node {
        Node::Observed(vector) => format!("observed {vector}"),
        Node::Sum(terms) => sum(terms, "n"),
        Node::Step { test, prefer, value } if prefer.is_empty() => {
            format!("step {test:?} n{value}")
        }
        Node::Step { test, prefer, value } => format!("step {test:?} n{value}, prefer {prefer:?}"),
        other => format!("{other:?}"),
    };
    format!("  n{number} = {value}")
}

fn sum(terms: &[Term], letter: &str) -> String {
    let term = |term: &Term| format!("{} {letter}{}", number(&term.value), term.index);
    if terms.is_empty() {
        "0".to_owned()
    } else {
        terms.iter().map(term).collect::<Vec<_>>().join(" + ")
    }
}

fn number(fraction: &Fraction) -> Q {
    let whole =
        |bytes: &[u8]| bytes.iter().rfold(Q::ZERO, |n, &byte| n * Q::from(256) + Q::from(byte));
    let size = whole(&fraction.numerator) / whole(&fraction.denominator);
    if fraction.negative { -size } else { size }
}
