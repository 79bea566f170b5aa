//! Warnings that depend on which states can be reached: a question that sees nothing, and an
//! action that changes the relation `stay` without ever being enabled.

use super::scope::{Names, list};
use super::vocabulary::{Event, Observed, Vocabulary};
use super::warnings::Warnings;
use crate::model::rows::StateId;
use distbisim_kernel::{Label, System};

/// How the warning about a question that sees nothing starts.
pub(super) const NOTHING_OBSERVED: &str = "nothing is observed";

/// The states that can be reached from the roots, found as they are asked for.
pub(super) fn reachable(system: &System, mut todo: Vec<StateId>) -> impl Iterator<Item = StateId> {
    let mut met = vec![false; system.state_count()];
    todo.retain(|state| !std::mem::replace(&mut met[state.index()], true));
    std::iter::from_fn(move || {
        let state = todo.pop()?;
        let targets = system.moves(state).flat_map(|step| step.branches).map(|b| b.target);
        todo.extend(targets.filter(|state| !std::mem::replace(&mut met[state.index()], true)));
        Some(state)
    })
}

pub(super) fn check(
    system: &System,
    vocabulary: &Vocabulary,
    roots: &[StateId],
    weak: bool,
    unseen_coins: bool,
    warnings: &mut Warnings,
) {
    let vectors =
        |state| system.observed(state).iter().map(|(vector, _)| vocabulary.observed.get(vector.0));
    let is_named = |label: Label| match vocabulary.events.get(vocabulary.labels[label.0 as usize].1)
    {
        Event::Action(name) => !name.is_empty(),
        Event::OneOf(names) => names.iter().any(|name| !name.is_empty()),
        event => !matches!(event, Event::Start | Event::Time),
    };
    let shows = |state: StateId| {
        system.moves(state).any(|step| step.label != Label::SILENT && is_named(step.label))
            || vectors(state).any(|vector| match vector {
                Observed::Marks(marks) => !marks.is_empty(),
                Observed::Start | Observed::Enabled(_) => false,
                _ => true,
            })
    };
    if !reachable(system, roots.to_vec()).any(shows) {
        let steps = if weak { "" } else { " but whether a step is possible" };
        let hidden = if weak { ", or hide less" } else { "" };
        let text = format!(
            "{NOTHING_OBSERVED}{steps}: no reachable state has an observed label, action name or \
             reward; export them{hidden}, or see --observe and --labels"
        );
        warnings.add(&text, true);
    } else if unseen_coins {
        let text = "nothing that is observed depends on the coins that the models toss, so any odds \
                    would pass; observe their outcomes with --show or a label, or say what counts \
                    with --observe";
        warnings.add(text, true);
    }

    let mut unreached: Names<'_> = vocabulary.observed.items().iter().filter_map(enabled).collect();
    let mut states = reachable(system, roots.to_vec());
    while let Some(state) = states.next().filter(|_| !unreached.is_empty()) {
        vectors(state).filter_map(enabled).for_each(|action| _ = unreached.remove(action));
    }
    if !unreached.is_empty() {
        let text = format!(
            "only unreachable states enable the action {}, yet its self-loops can make the \
             relation stay finer; remove those states",
            list(&unreached)
        );
        warnings.add(&text, true);
    }
}

fn enabled(vector: &Observed) -> Option<&str> {
    if let Observed::Enabled(action) = vector { Some(action) } else { None }
}
