//! Two sources held against each other: which variables and commands correspond, and which commands
//! were edited. Order, layout and the names of variables make no difference.

pub(super) mod terms;
pub(super) mod text;
mod variables;

pub(super) use variables::Shared;

use crate::monitor::{Meter, Monitor, Stop, within_budget};
use distbisim_models::view::{Assignment, Choice, Command, Listing, TermId, View};
use distbisim_models::{Rational, StateId};
use foldhash::HashMap;
use std::cmp::Reverse;
use std::collections::BTreeSet;
use terms::{Features, Fingerprint, in_any_order, in_order, of_text};
use text::Text;
use variables::Pair;

/// The least likeness, in thousandths, at which one command may be an edit of another.
const ALIKE: usize = 200;
/// About the most pairs of edited commands that are compared.
const COMPARED: usize = 20_000;

/// The codes of each side's variables in a pair of states; none in a state that no source has.
pub(super) type Values = [Vec<i64>; 2];

pub(super) struct Sources<'a> {
    pub(super) sides: [Source<'a>; 2],
    pub(super) variables: Vec<Pair>,
}

pub(super) struct Source<'a> {
    /// `None` for an explicit model, whose listing is empty.
    pub(super) file: Option<&'a str>,
    pub(super) view: Box<dyn View + 'a>,
    pub(super) text: Text,
    /// By variable.
    pub(super) shared: Vec<Shared>,
    /// By term.
    pub(super) prints: Vec<Fingerprint>,
    pub(super) commands: Vec<Outline>,
}

/// What is compared of a command.
pub(super) struct Outline {
    /// The same for all actions that only one side has.
    pub(super) action: Fingerprint,
    pub(super) conjuncts: Vec<TermId>,
    pub(super) features: Features,
    pub(super) updates: Vec<UpdateOutline>,
    /// Whether the other side lacks it, or has it less often.
    pub(super) is_edited: bool,
    guard_features: Features,
    effect_features: Features,
    print: Fingerprint,
    counterparts: Vec<usize>,
}

pub(super) struct UpdateOutline {
    /// Of its assignments, without its weight.
    pub(super) print: Fingerprint,
    pub(super) features: Features,
}

impl Outline {
    /// In thousandths. The guard counts as much as all updates together.
    pub(super) fn likeness(&self, other: &Self) -> usize {
        let guards = self.guard_features.likeness(&other.guard_features);
        guards.midpoint(self.effect_features.likeness(&other.effect_features))
    }
}

/// Two things by side, of which the first belongs to this side.
pub(super) fn by_side<T>(side: usize, own: T, other: T) -> [T; 2] {
    if side == 0 { [own, other] } else { [other, own] }
}

impl<'a> Sources<'a> {
    pub(super) fn new(
        mut sides: [Source<'a>; 2],
        work: u64,
        monitor: &Monitor,
    ) -> Result<Self, Stop> {
        let listings = sides.each_ref().map(Source::listing);
        let variables = variables::pairs(listings, &mut monitor.budget(work / 2))?;
        let meter = &mut monitor.budget(work / 2);
        let [left_actions, right_actions] = sides.each_ref().map(|source| {
            BTreeSet::from_iter(source.listing().commands.iter().map(|it| it.action.clone()))
        });
        let actions = &left_actions & &right_actions;
        for (side, source) in sides.iter_mut().enumerate() {
            source.shared = vec![0; source.listing().variables.len()];
            for (shared, pair) in variables.iter().enumerate() {
                if let Some(own) = pair[side] {
                    source.shared[own] = shared;
                }
            }
            let of_variable = |variable: usize| in_order([source.shared[variable] as u64]);
            source.prints = terms::fingerprints(source.listing(), of_variable);
            let outline = |command| source.outline(command, &variables, &actions, meter);
            source.commands =
                source.listing().commands.iter().map(outline).collect::<Result<_, _>>()?;
        }
        let mut sources = Self { sides, variables };
        sources.match_equal_commands(meter)?;
        within_budget(sources.match_edited_commands(meter))?;
        Ok(sources)
    }

    fn match_equal_commands(&mut self, meter: &mut Meter<'_>) -> Result<(), Stop> {
        let mut equal: HashMap<Fingerprint, [Vec<usize>; 2]> = HashMap::default();
        for (side, source) in self.sides.iter().enumerate() {
            for (command, outline) in source.commands.iter().enumerate() {
                equal.entry(outline.print).or_default()[side].push(command);
            }
        }
        for (side, source) in self.sides.iter_mut().enumerate() {
            for outline in &mut source.commands {
                let (own, others) =
                    (&equal[&outline.print][side], &equal[&outline.print][1 - side]);
                meter.spend(others.len() as u64)?;
                outline.is_edited = own.len() > others.len();
                outline.counterparts.clone_from(others);
            }
        }
        Ok(())
    }

    /// Each edited command and those most like it on the other side stand for each other.
    fn match_edited_commands(&mut self, meter: &mut Meter<'_>) -> Result<(), Stop> {
        let edited = self.sides.each_ref().map(|source| {
            Vec::from_iter((0..source.commands.len()).filter(|&it| source.commands[it].is_edited))
        });
        let mut pairs = BTreeSet::new();
        for side in [0, 1] {
            for (position, &command) in edited[side].iter().enumerate() {
                // Of very many, only those in about the same place are compared.
                let middle = position * edited[1 - side].len() / edited[side].len();
                let most = (COMPARED / edited[side].len()).max(2);
                let others =
                    edited[1 - side].iter().skip(middle.saturating_sub(most)).take(2 * most);
                let (own, outlines) =
                    (&self.sides[side].commands[command], &self.sides[1 - side].commands);
                meter.spend(others.len() as u64 * (1 + own.features.count() as u64 / 8))?;
                let rated =
                    Vec::from_iter(others.map(|&other| (own.likeness(&outlines[other]), other)));
                let best = rated.iter().map(|&(likeness, _)| likeness).max().unwrap_or(0);
                let least = ALIKE.max(best - best / 20);
                for (likeness, other) in
                    rated.into_iter().filter(|&(likeness, _)| likeness >= least)
                {
                    pairs.insert((likeness, Reverse(by_side(side, command, other))));
                }
            }
        }
        for (_, Reverse(pair)) in pairs {
            for side in [0, 1] {
                self.sides[side].commands[pair[side]].counterparts.insert(0, pair[1 - side]);
            }
        }
        Ok(())
    }

    /// Whether both models are sources.
    pub(super) fn are_comparable(&self) -> bool {
        self.sides.iter().all(|source| source.file.is_some())
    }

    /// The commands of the other side that stand for this one, the most alike first. There are
    /// several where commands were merged or split.
    pub(super) fn counterparts(&self, side: usize, command: usize) -> &[usize] {
        &self.sides[side].commands[command].counterparts
    }

    /// Whether a command on the left and one on the right stand for each other.
    pub(super) fn correspond(&self, [left, right]: [usize; 2]) -> bool {
        self.counterparts(0, left).contains(&right)
    }

    /// A variable's value on one side, as it is written.
    pub(super) fn value(&self, side: usize, variable: Shared, values: &Values) -> Option<String> {
        let (source, own) = (&self.sides[side], self.variables[variable][side]?);
        let code = values[side].get(own).filter(|_| !source.listing().variables[own].is_transient);
        code.map(|&code| source.view.show(own, code))
    }

    /// A variable's name on one side, or else on the other.
    pub(super) fn name(&self, side: usize, variable: Shared) -> &str {
        let name = |side: usize| {
            Some(
                self.sides[side].listing().variables[self.variables[variable][side]?].name.as_str(),
            )
        };
        name(side).or_else(|| name(1 - side)).unwrap_or_default()
    }

    pub(super) fn is_paired(&self, variable: Shared) -> bool {
        !self.variables[variable].contains(&None)
    }

    /// Whether both sides have a variable, with the same value.
    pub(super) fn agree(&self, variable: Shared, values: &Values) -> bool {
        match self.variables[variable] {
            [Some(left), Some(right)] if self.is_plain(variable) => {
                values[0].get(left) == values[1].get(right)
            }
            [Some(_), Some(_)] => {
                self.value(0, variable, values) == self.value(1, variable, values)
            }
            _ => false,
        }
    }

    /// Whether both sides have a variable, and write its values in the same codes.
    pub(super) fn is_plain(&self, variable: Shared) -> bool {
        let is_plain = |side: usize| {
            let variables = &self.sides[side].listing().variables;
            self.variables[variable][side].is_some_and(|own| variables[own].is_plain)
        };
        is_plain(0) && is_plain(1)
    }

    /// The number of variables that agree.
    pub(super) fn agreement(&self, values: &Values) -> usize {
        (0..self.variables.len()).filter(|&variable| self.agree(variable, values)).count()
    }
}

impl<'a> Source<'a> {
    pub(super) fn new(source: Option<(&'a str, Box<dyn View + 'a>)>) -> Self {
        let (file, view) = source.unzip();
        let view = view.unwrap_or_else(|| Box::new(NoSource(Listing::default())));
        let text = Text::new(view.listing().text.clone());
        Self { file, view, text, shared: Vec::new(), prints: Vec::new(), commands: Vec::new() }
    }

    pub(super) fn listing(&self) -> &Listing {
        self.view.listing()
    }

    pub(super) fn command(&self, command: usize) -> &Command {
        &self.listing().commands[command]
    }

    /// Where an update's first assignment stands, and without one its command.
    pub(super) fn update_position(&self, command: usize, update: usize) -> usize {
        let command = self.command(command);
        command.updates[update].assignments.first().map_or(command.at, |first| first.at)
    }

    /// The variables that a term reads.
    pub(super) fn reads(&self, term: TermId) -> BTreeSet<Shared> {
        terms::variables(self.listing(), term).into_iter().map(|own| self.shared[own]).collect()
    }

    /// The fingerprints of a term and of all terms in it.
    pub(super) fn features(&self, term: TermId) -> Features {
        terms::within(self.listing(), term).into_iter().map(|term| self.prints[term]).collect()
    }

    pub(super) fn assignment_print(&self, assignment: &Assignment) -> Fingerprint {
        in_order([self.prints[assignment.target], self.prints[assignment.value]])
    }

    /// Whether an assignment only sets what is no part of the state, and the other side lacks. So
    /// JANI writes the action rewards that PRISM keeps apart.
    fn is_aside(&self, assignment: &Assignment, variables: &[Pair]) -> bool {
        terms::variables(self.listing(), assignment.target).into_iter().all(|own| {
            self.listing().variables[own].is_transient
                && variables[self.shared[own]].contains(&None)
        })
    }

    /// An action that is not among those of both sides may have been renamed, and is left out.
    fn outline(
        &self,
        command: &Command,
        variables: &[Pair],
        actions: &BTreeSet<String>,
        meter: &mut Meter<'_>,
    ) -> Result<Outline, Stop> {
        let action = if actions.contains(&command.action) { of_text(&command.action) } else { 0 };
        let conjuncts = terms::conjuncts(self.listing(), command.guard);
        let mut features = vec![action];
        for &test in &conjuncts {
            features.extend([self.prints[test], in_order([self.prints[test], action])]);
            features.extend(self.reads(test).into_iter().map(|variable| variable as u64));
        }
        let guard_features = Features::from_iter(std::mem::take(&mut features));
        let (mut updates, mut weighted) = (Vec::new(), Vec::new());
        for update in &command.updates {
            let own = update.assignments.iter().filter(|it| !self.is_aside(it, variables));
            let mut details = Vec::new();
            for assignment in own.clone() {
                let target = self.prints[assignment.target];
                let parts = self.features(assignment.value);
                features.extend([target, self.assignment_print(assignment)]);
                details.extend([target, in_order([self.assignment_print(assignment)])]);
                details.extend(parts.iter().map(|part| in_order([of_text("uses"), target, part])));
            }
            meter.spend(16 + 8 * details.len() as u64)?;
            let print = in_any_order(own.map(|assignment| self.assignment_print(assignment)));
            let factors = command.rate.iter().chain([&update.weight]).map(|&it| self.prints[it]);
            let weight = in_any_order(factors.filter(|&factor| factor != of_text("1")));
            weighted.push(in_order([weight, print]));
            updates.push(UpdateOutline { print, features: Features::from_iter(details) });
        }
        meter.spend(8 * (features.len() + guard_features.count()) as u64)?;
        let effect_features = Features::from_iter(features);
        let guard = in_any_order(conjuncts.iter().map(|&test| self.prints[test]));
        Ok(Outline {
            print: in_order([action, guard, in_any_order(weighted)]),
            features: guard_features.iter().chain(effect_features.iter()).collect(),
            is_edited: false,
            counterparts: Vec::new(),
            action,
            guard_features,
            effect_features,
            conjuncts,
            updates,
        })
    }
}

/// The view of an explicit model.
struct NoSource(Listing);

impl View for NoSource {
    fn listing(&self) -> &Listing {
        &self.0
    }

    fn values(&self, _: StateId) -> Vec<i64> {
        Vec::new()
    }

    fn show(&self, _: usize, code: i64) -> String {
        code.to_string()
    }

    fn evaluate(&self, _: TermId, _: &[i64]) -> Option<Rational> {
        None
    }

    fn choices(&self, _: StateId) -> Vec<Choice> {
        Vec::new()
    }
}
