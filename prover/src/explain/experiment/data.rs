//! An experiment as data, for programs that read the JSON.

use crate::algebra::Q;
use crate::diagnose::inquiry::{LabelId, step_of};
use crate::explain::wording::names::Names;
use distbisim_certs::Node;
use distbisim_models::{Event, Label, Observed, ObservedId};
use serde_json::{Value, json};

/// The moves that a test allows.
pub(super) fn test(names: &Names<'_>, test: &[LabelId]) -> Value {
    names.labels(test).into_iter().map(|label| one_move(names, Label(label))).collect()
}

fn one_move(names: &Names<'_>, label: Label) -> Value {
    let (labels, event) = names.statement.label(label);
    let (kind, action) = match event {
        Event::Action(action) | Event::Seen(action, _) => ("action", Some(action)),
        Event::OneOf(_) => ("any action", None),
        Event::Now(action) => ("now", Some(action)),
        Event::Later(action) => ("later", Some(action)),
        Event::Time => ("time", None),
        Event::Start => ("start", None),
        Event::Change => ("change", None),
        Event::ChangeNow => ("change now", None),
        Event::ChangeLater => ("change later", None),
        _ => ("other", None),
    };
    let mut json =
        json!({ "kind": kind, "action": action.filter(|it| !it.is_empty()), "labels": labels });
    match event {
        Event::Seen(_, observation) => json["observation"] = json!(observation),
        Event::OneOf(actions) => json["enabled"] = json!(actions),
        _ => {}
    }
    json
}

/// What an observed vector measures.
pub(super) fn observed(observed: &Observed) -> Value {
    match observed {
        Observed::Marks(labels) => json!({ "kind": "labels", "labels": labels[..] }),
        Observed::StateReward { reward, marks } => {
            json!({ "kind": "state reward", "reward": reward, "labels": marks[..] })
        }
        Observed::ActionReward(reward) => json!({ "kind": "action reward", "reward": reward }),
        Observed::ExpectedReward { reward, action, marks } => {
            json!({ "kind": "expected reward", "reward": reward, "action": action, "labels": marks[..] })
        }
        Observed::Enabled(action) => json!({ "kind": "enabled", "action": action }),
        Observed::Start => json!({ "kind": "start" }),
        _ => json!({ "kind": "other" }),
    }
}

/// A line of a program. Lines are counted from 1.
pub(super) fn line(names: &Names<'_>, node: &Node) -> Value {
    match (node, step_of(node)) {
        (Node::Observed(vector), _) => {
            json!({ "observe": observed(names.statement.observed(ObservedId(*vector))) })
        }
        (Node::Sum(terms), _) => {
            let terms = terms.iter().map(
                |it| json!({ "line": it.index + 1, "factor": Q::from(&it.value).to_string() }),
            );
            json!({ "sum": terms.collect::<Value>() })
        }
        (_, Some((moves, prefer, value))) => {
            let prefer: Vec<u32> = prefer.iter().map(|line| line + 1).collect();
            json!({ "moves": test(names, moves), "line": value + 1, "prefer": prefer })
        }
        _ => Value::Null,
    }
}
