//! A general formula as a numbered program, each line of which gives every state a value; and the
//! witness of minimality, which is such a program with pivots.

use super::data;
use super::score::Score;
use super::trace::has_choice;
use crate::algebra::sparse;
use crate::diagnose::inquiry::step_of;
use crate::explain::Detail;
use crate::explain::layout::document::{Document, aligned};
use crate::explain::replay::Stage;
use crate::explain::wording::names::Names;
use crate::explain::wording::words::{self, count};
use distbisim_certs::{Independence, Node};
use serde_json::{Value, json};

/// The most lines of a program that a summary lists.
const SHORT: usize = 8;

fn variable(node: u32) -> String {
    format!("e{}", node + 1)
}

/// Adds the program after an introduction, and returns it as JSON.
pub(crate) fn list(
    names: &Names<'_>,
    nodes: &[Node],
    opening: &str,
    document: &mut Document,
) -> Value {
    let choices = has_choice(names.statement.system(), |_| true);
    let line = |(index, node): (u32, &Node)| {
        let definition = match (node, step_of(node)) {
            (Node::Observed(vector), _) => names.observed(*vector),
            (Node::Sum(terms), _) => words::sum(&sparse::from_terms(terms), variable),
            (_, Some((test, prefer, value))) => {
                let step = format!("{} after {}", variable(value), names.test(test));
                let prefer = words::list(prefer.iter().copied().map(variable), ", then ");
                match (choices, prefer.is_empty()) {
                    (false, _) => step,
                    (true, true) => format!("max {step}"),
                    (true, false) => format!("max {step}, among the moves that maximise {prefer}"),
                }
            }
            _ => "a kind of line that this release cannot show".to_owned(),
        };
        format!("{} = {definition}", variable(index))
    };
    // A program is worth reading whole, but a part of one only gives its flavour.
    let most = if nodes.len() <= 2 * document.limit { nodes.len() } else { document.limit / 2 };
    let shown: Vec<String> = (0..).zip(nodes).take(most).map(line).collect();
    let after = match names.statement.is_timed() {
        true => {
            "the sum of e over the targets of the move a, weighted by their rates or probabilities"
        }
        _ if names.statement.system().has_silent_moves() => {
            "the expected value of e after any hidden steps and the move a"
        }
        false => "the expected value of e after the move a",
    };
    let max = if choices { "; \"max\" takes the best such move" } else { "" };
    document.prose(format!(
        "{opening} Each line gives every state a value. \"e after a\" is {after}, or 0 in a state \
         without one{max}."
    ));
    let omitted = nodes.len() - shown.len();
    document.lines(shown.iter().cloned().chain(words::more(omitted, 0)).collect());
    let data: Value = nodes[..most].iter().map(|node| data::line(names, node)).collect();
    json!({ "length": nodes.len(), "lines": shown, "data": data, "lines_omitted": omitted })
}

/// Says what is computed and what is measured, and returns the experiment as JSON. A score says it
/// better than a program, and a summary has no room for a long one.
pub(super) fn experiment(
    names: &Names<'_>,
    nodes: &[Node],
    detail: Detail,
    document: &mut Document,
) -> Value {
    let opening = format!("Experiment: a program of {}", count(nodes.len(), "line"));
    let score = Score::of(nodes).filter(|_| !names.statement.is_timed() && !names.is_saturated());
    let listed = score.is_none() && (detail == Detail::Full || nodes.len() <= SHORT);
    let mut unseen = Document::new(String::new(), document.limit);
    let shown = if listed { &mut *document } else { &mut unseen };
    let mut json = list(names, nodes, &format!("{opening}."), shown);
    let measure = format!("expected value of e{} at the start", nodes.len());
    match score {
        Some(score) => score.describe(names, &mut json, document),
        None if listed => document.prose(format!("The {measure}:")),
        None => document.prose(format!("{opening}, which `distbisim explain` lists. Its values:")),
    }
    json["measure"] = json!(measure);
    json
}

pub(crate) fn minimality(
    names: &Names<'_>,
    last: Stage<'_>,
    witness: &Independence,
    document: &mut Document,
) {
    let Independence { modulus, nodes, pivots } = witness;
    let opening = format!(
        "Equivalent distributions agree on all that this program of {} computes.",
        count(nodes.len(), "line")
    );
    let program = list(names, nodes, &opening, document);
    let helpers = last.states().iter().filter(|&&state| !names.is_own(state)).count();
    let helpers = (helpers > 0).then(|| format!(" ({helpers} added by the translation)"));
    document.prose(format!(
        "Each remaining state has a pivot, {} in all{}: a line that is not 0 at that state, and \
         is 0 at the states listed before it{}. So these lines are linearly independent, and no \
         further relation holds.",
        pivots.len(),
        helpers.unwrap_or_default(),
        modulus.map(|prime| format!(", modulo the prime {prime}")).unwrap_or_default(),
    ));
    let shown = pivots.iter().take(document.limit);
    let rows: Vec<Vec<String>> = shown
        .map(|p| vec![variable(p.node), names.state(last.states()[p.state as usize])])
        .collect();
    document
        .lines(aligned(&rows).into_iter().chain(words::more(pivots.len(), rows.len())).collect());
    let listed: Value = rows.iter().map(|row| json!({ "line": row[0], "state": row[1] })).collect();
    let omitted = pivots.len() - rows.len();
    document.set(
        "minimality",
        json!({ "modulus": modulus, "program": program, "pivots": listed, "pivots_omitted": omitted }),
    );
}
