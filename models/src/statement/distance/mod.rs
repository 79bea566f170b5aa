//! The statement of a distance (`spec/distance.md`): a comparison without rewards, with a ratio and
//! with its labels in groups.

mod groups;
mod numbers;

pub use numbers::{parse_ratio, parse_within};

use super::scope::{Names, list};
use super::{Event, Observed, Statement};
use crate::error::{Error, Result};
use crate::flags::{Aspect, Flags, Relation};
use crate::model::{Kind, Model};
use crate::names::quoted;
use distbisim_kernel::{Distance, Group, Label, Question, Rational, StateId, System};
use groups::Grouping;
use std::collections::{BTreeMap, BTreeSet};

impl Statement {
    /// Asks how far apart two models are, or two distributions of one model. With a `ratio` R above
    /// 1, that is the least δ for which they are (ln R, δ)-differentially private.
    pub fn distance(models: &[Model], flags: &Flags, ratio: &Rational) -> Result<Self> {
        numbers::check_ratio(ratio)?;
        if flags.properties.is_given() {
            let advice = "say what is observed with --show, --labels or --observe";
            return Err(Error::new("--properties does not apply to a distance", advice));
        }
        check_question(models, flags)?;
        let mut statement = Self::of_models(models, &without_rewards(flags)?)?;
        statement.check_observations()?;
        if flags.observes(Aspect::Rewards) {
            for model in models.iter().filter(|model| !model.rewards.is_empty()) {
                let source = &model.source;
                let text = format!("{source}: its rewards are left out, as a distance has none");
                statement.warnings.add(&text, false);
            }
        }
        if *ratio != Rational::ONE {
            let flags_used = format!("{} --ratio {ratio}", statement.flags_used);
            flags_used.trim_start().clone_into(&mut statement.flags_used);
        }

        let (labels, observed) = (statement.label_count(), statement.observed_count());
        let (mut system, question) = statement.bare.into_parts();
        clear_unreachable(&mut system, &question);
        // The moves of a chain's state are outcomes. Its picker chooses, but has only one label.
        let grouping = if models.iter().all(|model| model.kind == Kind::Chain) {
            Grouping::apart(labels)
        } else {
            Grouping::of(&system, labels)
        };
        let comparison = distbisim_kernel::Statement::new(system, question, labels, observed);
        statement.bare = comparison.measuring(ratio.clone(), grouping.groups);
        statement.warn_of_hidden_choices(&grouping.hidden_choices);
        statement.warnings.hold_against(flags)?;
        Ok(statement)
    }

    /// The ratio and the groups, if the statement asks for a distance and not for equivalence.
    /// [`Statement::question`] has the two distributions.
    pub fn distance_question(&self) -> Option<&Distance> {
        self.bare.distance()
    }

    /// For a distance, the sets of actions that an observer cannot tell apart once one is taken:
    /// each group of two or more, by name, without repeats.
    pub fn joined_actions(&self) -> Vec<Vec<String>> {
        let groups = self.events_by_group().into_values().filter(|events| events.len() > 1);
        let names = groups.map(|events| {
            let names: BTreeSet<String> = events.into_iter().map(event_name).collect();
            Vec::from_iter(names)
        });
        Vec::from_iter(names.collect::<BTreeSet<_>>())
    }

    fn events_by_group(&self) -> BTreeMap<Group, Vec<&Event>> {
        let mut events: BTreeMap<Group, Vec<&Event>> = BTreeMap::new();
        let groups = self.distance_question().map_or(&[][..], Distance::groups);
        for (label, &group) in (0..).map(Label).zip(groups) {
            events.entry(group).or_default().push(self.label(label).1);
        }
        events
    }

    /// An experiment is a probability, so it sees state labels and actions, and nothing else.
    fn check_observations(&self) -> Result<()> {
        let is_paired = |event: &Event| matches!(event, Event::Seen(..));
        if self.vocabulary.events.items().iter().any(is_paired) {
            let cause = "a distance is not defined for a POMDP with observations on its steps";
            return Err(Error::new(cause, "hide its actions with --observe labels"));
        }
        let is_label = |vector: &Observed| matches!(vector, Observed::Marks(_) | Observed::Start);
        if !self.vocabulary.observed.items().iter().all(is_label) {
            let cause = "a distance cannot observe rewards";
            return Err(Error::new(cause, "leave out what mentions them"));
        }
        Ok(())
    }

    /// The actions that a hidden choice joins may be the very outputs that were to be compared.
    fn warn_of_hidden_choices(&mut self, hidden_choices: &BTreeMap<Group, StateId>) {
        let events = self.events_by_group();
        let warning = hidden_choices.iter().find_map(|(group, &state)| {
            let actions: Names<'_> =
                events.get(group)?.iter().copied().filter_map(action).collect();
            (actions.len() > 1).then(|| {
                format!(
                    "the hidden choice of state {} joins the actions {} in one group; an observer \
                     does not see which of them is taken, so the distance may be smaller than you \
                     expect; make outputs state labels, as --show does",
                    quoted(&self.state_name(state)),
                    list(&actions)
                )
            })
        });
        if let Some(text) = warning {
            self.warnings.add(&text, true);
        }
    }
}

fn check_question(models: &[Model], flags: &Flags) -> Result<()> {
    if models.len() == 1 && (flags.left.is_none() || flags.right.is_none()) {
        let advice = "give a second model, or both --left and --right";
        return Err(Error::new("a distance needs two things to compare", advice));
    }
    if let Some(model) = models.iter().find(|model| model.kind.is_timed()) {
        let cause = "a distance is not defined in continuous time";
        let advice = "give models in discrete time, or ask for equivalence with `compare`";
        return Err(Error::new(cause, advice).in_file(&model.source));
    }
    if let Some(relation @ (Relation::Exact | Relation::Stay)) = flags.relation {
        let cause = format!("a distance is not defined for the relation {relation}");
        return Err(Error::new(cause, "use --relation sets or --relation single"));
    }
    Ok(())
}

fn without_rewards(flags: &Flags) -> Result<Flags> {
    let mut flags = flags.clone();
    flags.observe_is_default = flags.observe.is_none();
    let observed = flags.observe.get_or_insert(vec![Aspect::Labels, Aspect::Actions]);
    if observed.contains(&Aspect::Rewards) {
        let cause = "a distance cannot observe rewards";
        return Err(Error::new(cause, "leave rewards out of --observe"));
    }
    Ok(flags)
}

/// Takes the moves of unreachable states away, so that their choices join no labels.
fn clear_unreachable(system: &mut System, question: &Question) {
    let Question::Compare { left, right } = question else { return };
    let roots = left.iter().chain(right).map(|branch| branch.target).collect();
    let mut is_reached = vec![false; system.state_count()];
    for state in super::reach::reachable(system, roots) {
        is_reached[state.index()] = true;
    }
    if !is_reached.contains(&false) {
        return;
    }
    let mut cleared = system.without_states();
    for state in system.states() {
        for step in system.moves(state).filter(|_| is_reached[state.index()]) {
            cleared.push_move(step.label, step.branches.iter().copied());
        }
        cleared.end_state(system.look(state));
    }
    *system = cleared;
}

fn action(event: &Event) -> Option<&str> {
    if let Event::Action(name) = event { Some(name) } else { None }
}

/// Only actions, and a hidden step that changes the state labels, can share a group.
fn event_name(event: &Event) -> String {
    match action(event) {
        Some("") => "(unnamed)".to_owned(),
        Some(name) => quoted(name),
        None => "(a change of state labels)".to_owned(),
    }
}
