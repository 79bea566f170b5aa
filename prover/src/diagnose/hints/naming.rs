//! Whether two names can be a mere matter of naming. If they stand for different outcomes, a
//! renaming would make the models equivalent by hiding just what tells them apart.

use distbisim_models::{Flags, Kind, Model};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sort {
    Action,
    Label,
    Observation,
    Reward,
}

pub(super) type Name<'a> = (Sort, &'a str);

/// Whether the second model's name `old` may be offered as another name for the first one's `new`.
pub(super) fn is_harmless(
    [left, right]: [&Model; 2],
    flags: &Flags,
    [(sort, new), (_, old)]: [Name<'_>; 2],
) -> bool {
    let has_positions = left.kind() == Kind::Pomdp && right.kind() == Kind::Pomdp;
    let is_number = |name: &str| {
        let digits = name.trim_matches('"').bytes().all(|byte| byte.is_ascii_digit());
        digits && (sort != Sort::Label) && (sort != Sort::Action || has_positions)
    };
    if is_number(old) && is_number(new) {
        return true;
    }
    let is_shown = |name: &str| sort == Sort::Label && (flags.shows(name) || name.starts_with('('));
    let values_differ = matches!((values(old), values(new)), (Some(old), Some(new)) if old != new);
    !(is_shown(old)
        || is_shown(new)
        || values_differ
        || declares(left, (sort, old))
        || declares(right, (sort, new)))
}

/// Whether a model has a name, even if no run meets it.
fn declares(model: &Model, (sort, name): Name<'_>) -> bool {
    match sort {
        Sort::Action => model.actions().iter().any(|action| action == name),
        Sort::Label => model.labels().contains_key(name),
        Sort::Observation => model.observations().iter().any(|seen| seen == name),
        Sort::Reward => model.rewards().iter().any(|reward| reward.name() == name),
    }
}

/// The values in a name such as `send(1, true)` or `(x=1,done=true)`, in any order.
fn values(name: &str) -> Option<Vec<&str>> {
    let (_, inside) = name.strip_suffix(')')?.split_once('(')?;
    let mut values: Vec<&str> =
        inside.split(',').filter_map(|entry| entry.rsplit('=').next()).map(str::trim).collect();
    values.sort_unstable();
    Some(values)
}
