//! Traces what is seen at the end of two runs back to its causes.
//!
//! Where both sides have the same text and yet do different things, the variables that it reads
//! are followed to the step that set them. Where the texts differ, that is a finding. So variables
//! that differ by design are left alone, unless the difference in the end depends on them.

use super::{Evidence, Finding, Part, action, by_side, most_alike, unequalled};
use crate::diagnose::suspects::source::{Shared, Sources, Values, terms};
use crate::diagnose::suspects::walk::{Firing, Run, Step};
use crate::monitor::{Meter, Stop};
use distbisim_models::view::{Assignment, Reading, ReadingKind, TermId};
use distbisim_models::{Observed, Rational, StateId, Statement, quoted};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// The work of evaluating a term, and of listing what it reads.
const TERM_WORK: u64 = 32;
/// The most counterparts of a command whose guards are evaluated.
const COUNTERPARTS: usize = 8;
/// The most variables that are tried one by one, to see which of them decide a term.
const TRIED: usize = 16;

pub(crate) struct Slice<'a> {
    statement: &'a Statement,
    sources: &'a Sources<'a>,
    run: &'a Run,
    /// The step in hand.
    now: usize,
    /// The variables whose values before that step differ, and matter.
    wanted: BTreeSet<Shared>,
    /// The terms that have been looked at since the meter was last told.
    terms: u64,
    /// About moves and weights, and about assignments; the latest first.
    refusals: Vec<Finding>,
    assignments: Vec<Finding>,
    /// All variables that have been followed.
    pub(crate) followed: BTreeSet<Shared>,
}

/// The assignment by which a step sets a variable.
#[derive(Clone, Copy)]
struct Write<'a> {
    firing: Firing,
    assignment: &'a Assignment,
}

impl<'a> Slice<'a> {
    pub(crate) fn new(statement: &'a Statement, sources: &'a Sources<'a>, run: &'a Run) -> Self {
        let (wanted, followed, refusals, assignments) = Default::default();
        let now = run.steps.len() - 1;
        Self { statement, sources, run, now, wanted, terms: 0, refusals, assignments, followed }
    }

    /// Goes from the end to the start. What it has found stays if the work runs out.
    pub(crate) fn trace(&mut self, meter: &mut Meter<'_>) -> Result<(), Stop> {
        self.explain_labels();
        self.explain_rewards();
        self.explain_moves();
        while self.now > 0 {
            meter.spend(TERM_WORK * (1 + std::mem::take(&mut self.terms)))?;
            self.now -= 1;
            self.followed.extend(&self.wanted);
            let (mut moves_matter, writes) = (!self.step().is_matched, self.writes());
            for variable in std::mem::take(&mut self.wanted) {
                let writes = writes.get(&variable).copied().unwrap_or_default();
                moves_matter |= !self.explain_value(variable, writes);
            }
            if moves_matter {
                self.explain_moves();
            }
        }
        self.followed.extend(&self.wanted);
        self.explain_start();
        Ok(())
    }

    /// The likeliest first. Once a side cannot follow the other, later differences are mere
    /// consequences, so the earliest refusal leads.
    pub(crate) fn findings(self) -> impl Iterator<Item = Finding> {
        let mut refusals = self.refusals;
        refusals.sort_by_key(|finding| finding.step);
        refusals.into_iter().chain(self.assignments)
    }

    fn step(&self) -> &'a Step {
        &self.run.steps[self.now]
    }

    fn values(&self) -> &'a Values {
        &self.step().values
    }

    fn evaluate(&mut self, side: usize, term: TermId) -> Option<Rational> {
        self.terms += 1;
        self.sources.sides[side].view.evaluate(term, &self.values()[side])
    }

    fn follow(&mut self, variables: impl IntoIterator<Item = Shared>) {
        let (sources, values) = (self.sources, self.values());
        self.wanted.extend(variables.into_iter().filter(|&it| !sources.agree(it, values)));
    }

    /// Follows the variables that give a term, which both sides have, different values: those that
    /// do so alone, or else all that differ.
    fn follow_deciding(&mut self, side: usize, term: TermId) {
        let (sources, values) = (self.sources, self.values());
        let mut differing = sources.sides[side].reads(term);
        differing.retain(|&variable| !sources.agree(variable, values));
        let value = self.evaluate(side, term);
        let with_other_value = |variable: Shared| {
            let (pair, mut changed) = (sources.variables[variable], values[side].clone());
            *changed.get_mut(pair[side]?)? = *values[1 - side].get(pair[1 - side]?)?;
            sources.sides[side].view.evaluate(term, &changed)
        };
        let decides =
            |&variable: &Shared| !sources.is_plain(variable) || with_other_value(variable) != value;
        if (2..=TRIED).contains(&differing.len()) && differing.iter().any(decides) {
            self.terms += 2 * differing.len() as u64;
            differing.retain(decides);
        }
        self.wanted.append(&mut differing);
    }

    /// Makes a finding of parts whose texts differ, and follows what they read.
    fn finding(
        &mut self,
        mut parts: [Option<Part>; 2],
        mut variables: BTreeSet<Shared>,
    ) -> Finding {
        let (sources, values) = (self.sources, self.values());
        for (source, part) in sources.sides.iter().zip(&parts) {
            variables.extend(part.iter().flat_map(|it| it.term).flat_map(|it| source.reads(it)));
        }
        for (side, part) in parts.iter_mut().enumerate() {
            let Some(part) = part else { continue };
            let shown = |&variable: &Shared| {
                let value = sources.value(side, variable, values)?;
                Some(format!("{}={value}", sources.name(side, variable)))
            };
            part.reads = variables.iter().filter_map(shown).collect();
        }
        self.terms += 8;
        self.follow(variables.iter().copied());
        let evidence = |&variable: &Shared| match sources.is_paired(variable) {
            true if sources.agree(variable, values) => Evidence::Cause,
            true => Evidence::Involved,
            false => Evidence::Possible,
        };
        let evidence = variables.iter().map(evidence).max().unwrap_or(Evidence::Cause);
        Finding { evidence, step: Some(self.step().number), variables, parts }
    }

    /// The labels that hold in just one of the last two states.
    fn differing_marks(&self) -> BTreeSet<&'a str> {
        let statement = self.statement;
        let [left, right] = self.step().states.map(|state| {
            let look = statement.system().observed(StateId(state)).iter();
            let marks = look.flat_map(|(vector, _)| match statement.observed(*vector) {
                Observed::Marks(marks) => &marks[..],
                _ => &[],
            });
            BTreeSet::from_iter(marks.map(String::as_str))
        });
        &left ^ &right
    }

    fn readings(
        &self,
        side: usize,
        kind: ReadingKind,
    ) -> impl Iterator<Item = &'a Reading> + use<'a> {
        self.sources.sides[side].listing().readings.iter().filter(move |it| it.kind == kind)
    }

    fn explain_labels(&mut self) {
        let marks = self.differing_marks();
        let makes = |reading: &Reading, mark: &str| {
            let rest = mark.strip_prefix(&reading.name);
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('='))
        };
        let is_seen = |reading: &&Reading| marks.iter().any(|mark| makes(reading, mark));
        let mut labels: Vec<&Reading> = self.readings(0, ReadingKind::Label).collect();
        // A mark of another name is renamed, an observation, or made from a property.
        if marks.iter().all(|mark| labels.iter().any(|label| makes(label, mark))) {
            labels.retain(is_seen);
        }
        let mut is_explained = marks.is_empty();
        for left in labels {
            let mut others = self.readings(1, ReadingKind::Label);
            let Some(right) = others.find(|other| other.name == left.name) else { continue };
            let values = [self.evaluate(0, left.term), self.evaluate(1, right.term)];
            if values[0] == values[1] {
                continue;
            }
            is_explained |= is_seen(&left);
            if self.sources.sides[0].prints[left.term] == self.sources.sides[1].prints[right.term] {
                self.follow_deciding(0, left.term);
                continue;
            }
            let parts = [(0, left), (1, right)].map(|(side, label)| {
                let does = match marks.contains(label.name.as_str()) {
                    true => format!(
                        "makes {} {}",
                        quoted(&label.name),
                        values[side] == Some(Rational::ONE)
                    ),
                    false => format!(
                        "gives {} the value {}",
                        quoted(&label.name),
                        values[side].as_ref()?
                    ),
                };
                Some(self.reading_part(side, label.term, does))
            });
            let finding = self.finding(parts, BTreeSet::new());
            self.assignments.push(finding);
        }
        if !is_explained {
            self.follow_mentioned(&marks);
        }
    }

    /// Follows the variables that some marks mention, and without any, all that differ.
    fn follow_mentioned(&mut self, marks: &BTreeSet<&str>) {
        let words =
            marks.iter().flat_map(|mark| mark.split(|c: char| !c.is_alphanumeric() && c != '_'));
        let (sources, words) = (self.sources, BTreeSet::from_iter(words));
        let all = 0..sources.variables.len();
        self.follow(all.clone().filter(|&it| {
            words.contains(sources.name(0, it)) || words.contains(sources.name(1, it))
        }));
        if self.wanted.is_empty() && self.assignments.is_empty() {
            self.follow(all);
        }
    }

    fn reading_part(&self, side: usize, term: TermId, does: String) -> Part {
        Part::new(None, self.sources.sides[side].listing().terms[term].at, Some(term), does)
    }

    /// The rewards of the last states, and of the moves that they take.
    fn explain_rewards(&mut self) {
        let (step, statement) = (self.step(), self.statement);
        let looks = step.states.map(|state| statement.system().look(StateId(state)));
        let is_earned = step.moves.iter().all(Option::is_some);
        let mut items: BTreeMap<&str, [Vec<TermId>; 2]> = BTreeMap::new();
        for (side, source) in self.sources.sides.iter().enumerate() {
            for reading in &source.listing().readings {
                let counts = match &reading.kind {
                    ReadingKind::Label => false,
                    ReadingKind::StateReward => {
                        is_earned || (looks[0] != looks[1] && self.differing_marks().is_empty())
                    }
                    ReadingKind::ActionReward(action) => {
                        is_earned && step.actions[side].contains(action)
                    }
                };
                if counts {
                    items.entry(&reading.name).or_default()[side].push(reading.term);
                }
            }
        }
        for (name, items) in items {
            let totals = [0, 1].map(|side| {
                let values = items[side].iter().filter_map(|&term| self.evaluate(side, term));
                values.fold(Rational::ZERO, |sum, value| sum + value)
            });
            if totals[0] != totals[1] {
                [0, 1].into_iter().for_each(|side| self.explain_items(side, name, &items));
            }
        }
    }

    fn explain_items(&mut self, side: usize, name: &str, items: &[Vec<TermId>; 2]) {
        let (sources, other) = (self.sources, 1 - side);
        let edited = unequalled(sources, other, &items[other], &items[side]);
        let reward = if name.is_empty() {
            "the reward".to_owned()
        } else {
            format!("the reward {}", quoted(name))
        };
        for &term in &items[side] {
            let Some(value) = self.evaluate(side, term).filter(|value| !value.is_zero()) else {
                continue;
            };
            let print = sources.sides[side].prints[term];
            let equal = items[other].iter().find(|&&it| sources.sides[other].prints[it] == print);
            let rival = equal.copied().or_else(|| most_alike(sources, side, term, &edited));
            let rival_value = rival.and_then(|rival| self.evaluate(other, rival));
            if rival_value.as_ref() == Some(&value) {
                continue;
            } else if equal.is_some() {
                self.follow_deciding(side, term);
                continue;
            }
            // An item that both have is earned on one side only if the moves have other actions.
            let readings = |side: usize| {
                let (source, all) =
                    (&sources.sides[side], sources.sides[side].listing().readings.iter());
                all.filter(move |it| it.name == name && source.prints[it.term] == print)
                    .map(|it| &it.kind)
            };
            if readings(side).all(|kind| readings(other).any(|it| it == kind)) {
                continue;
            }
            let own = self.reading_part(side, term, format!("adds {value} to {reward}"));
            let rival = rival.zip(rival_value).map(|(it, value)| {
                self.reading_part(other, it, format!("adds {value} to {reward}"))
            });
            let finding = self.finding(by_side(side, Some(own), rival), BTreeSet::new());
            self.assignments.push(finding);
        }
    }

    /// Why one side has a command in its move that the other lacks, or gives it another weight.
    fn explain_moves(&mut self) {
        let (sources, step) = (self.sources, self.step());
        for side in [1, 0] {
            for &command in &step.commands[side] {
                let counterparts = sources.counterparts(side, command);
                self.terms += 1 + counterparts.len() as u64 / 8;
                match counterparts.iter().find(|it| step.commands[1 - side].contains(it)) {
                    Some(&partner) => {
                        self.explain_action(side, command, partner);
                        self.explain_weights(side, command, partner);
                    }
                    None => self.explain_refusal(side, command, counterparts),
                }
            }
        }
    }

    fn explain_refusal(&mut self, side: usize, command: usize, counterparts: &[usize]) {
        let (sources, other) = (self.sources, 1 - side);
        let (own, others) = (&sources.sides[side], &sources.sides[other]);
        let enabled = |term| Some(Part::of_command(own, command, term, "is enabled".to_owned()));
        let mut rated = Vec::new();
        for &rival in counterparts.iter().take(COUNTERPARTS) {
            let mut failing = others.commands[rival].conjuncts.clone();
            failing.retain(|&test| self.evaluate(other, test) == Some(Rational::ZERO));
            let likeness = own.commands[command].likeness(&others.commands[rival]);
            rated.push((Reverse(likeness / (2 + failing.len())), rival, failing));
        }
        let Some((_, rival, failing)) = rated.into_iter().min() else {
            let finding = self
                .finding(by_side(side, enabled(None), None), own.reads(own.command(command).guard));
            return self.refusals.push(finding);
        };
        if failing.is_empty() {
            return self.explain_action(side, command, rival);
        }
        let conjuncts = &own.commands[command].conjuncts;
        let edited = unequalled(sources, other, &failing, conjuncts);
        let candidates = unequalled(sources, side, conjuncts, &others.commands[rival].conjuncts);
        for &test in &failing {
            if !edited.contains(&test) {
                self.follow_deciding(other, test);
                continue;
            }
            let does =
                format!("is not enabled, as `{}` is false", terms::written(others.listing(), test));
            let refuses = Some(Part::of_command(others, rival, Some(test), does));
            let parts =
                by_side(side, enabled(most_alike(sources, other, test, &candidates)), refuses);
            let mut finding = self.finding(parts, BTreeSet::new());
            if edited.len() < failing.len() {
                finding.evidence = Evidence::Involved;
            }
            self.refusals.push(finding);
        }
    }

    fn explain_action(&mut self, side: usize, command: usize, partner: usize) {
        let (sources, commands) = (self.sources, by_side(side, command, partner));
        let names = [0, 1].map(|side| &sources.sides[side].command(commands[side]).action);
        let prints = [0, 1].map(|side| sources.sides[side].commands[commands[side]].action);
        // A flag may rename one action to the other, unless a move has no answer.
        if names[0] != names[1] && (prints[0] != prints[1] || self.step().moves.contains(&None)) {
            let parts = [0, 1].map(|side| {
                let (source, command) = (&sources.sides[side], commands[side]);
                Some(Part::of_command(
                    source,
                    command,
                    None,
                    format!("has {}", action(source, command)),
                ))
            });
            let finding = self.finding(parts, BTreeSet::new());
            self.refusals.push(finding);
        }
    }

    /// The weight of an update, with the term that gives it: the rate, if that is all there is.
    fn weight(&mut self, side: usize, firing: Firing) -> Option<(Rational, TermId)> {
        let command = self.sources.sides[side].command(firing.command);
        let own = command.updates[firing.update].weight;
        let weight = self.evaluate(side, own)?;
        let Some(rate) = command.rate else { return Some((weight, own)) };
        let factor = self.evaluate(side, rate)?;
        let term = if weight.is_one() && !factor.is_one() { rate } else { own };
        Some((weight * factor, term))
    }

    /// Names the first update whose counterpart has another weight.
    fn explain_weights(&mut self, side: usize, command: usize, partner: usize) {
        let (sources, other) = (self.sources, 1 - side);
        let updates = &sources.sides[side].commands[command].updates;
        let rivals = &sources.sides[other].commands[partner].updates;
        for (update, outline) in updates.iter().enumerate() {
            self.terms += rivals.len() as u64 / 4;
            let rating = |&at: &usize| {
                (
                    rivals[at].print == outline.print,
                    outline.features.likeness(&rivals[at].features),
                    Reverse(at.abs_diff(update)),
                )
            };
            let Some(rival) = (0..rivals.len()).max_by_key(rating) else { return };
            let firings = by_side(
                side,
                Firing { command, update },
                Firing { command: partner, update: rival },
            );
            let (Some(left), Some(right)) =
                (self.weight(0, firings[0]), self.weight(1, firings[1]))
            else {
                continue;
            };
            if left.0 == right.0 {
                continue;
            } else if sources.sides[0].prints[left.1] == sources.sides[1].prints[right.1] {
                self.follow_deciding(0, left.1);
                continue;
            }
            let noun = if self.statement.is_timed() { "rate" } else { "probability" };
            let parts = [(0, left), (1, right)].map(|(side, (weight, term))| {
                let (source, firing) = (&sources.sides[side], firings[side]);
                let does = format!("gives its branch the {noun} {weight}");
                Some(Part::new(
                    Some(firing.command),
                    source.update_position(firing.command, firing.update),
                    Some(term),
                    does,
                ))
            });
            let finding = self.finding(parts, BTreeSet::new());
            return self.refusals.push(finding);
        }
    }

    /// The assignments of the step in hand, by the variables that they may set.
    fn writes(&mut self) -> BTreeMap<Shared, [Option<Write<'a>>; 2]> {
        let mut writes: BTreeMap<Shared, [Option<Write<'a>>; 2]> = BTreeMap::new();
        if self.wanted.is_empty() {
            return writes;
        }
        for (side, source) in self.sources.sides.iter().enumerate() {
            for &firing in &self.step().fired[side] {
                for assignment in &source.command(firing.command).updates[firing.update].assignments
                {
                    for variable in source.reads(assignment.target) {
                        self.terms += 1;
                        writes.entry(variable).or_default()[side] =
                            Some(Write { firing, assignment });
                    }
                }
            }
        }
        writes
    }

    /// Why a variable differs after the step in hand. False if that is because the sides took
    /// commands that do not correspond.
    fn explain_value(&mut self, variable: Shared, writes: [Option<Write<'a>>; 2]) -> bool {
        let (sources, step) = (self.sources, self.step());
        let (mut inputs, mut prints) = (BTreeSet::new(), [None, None]);
        for (side, (source, write)) in sources.sides.iter().zip(writes).enumerate() {
            let Some(Write { assignment, .. }) = write else {
                inputs.insert(variable);
                continue;
            };
            prints[side] = Some(source.assignment_print(assignment));
            inputs.extend(source.reads(assignment.value));
            // An element of an array may be left as it is, and its index is read.
            inputs.extend(
                Some(source.reads(assignment.target))
                    .into_iter()
                    .filter(|all| all.len() > 1)
                    .flatten(),
            );
        }
        if prints[0] == prints[1] {
            self.follow(inputs);
            return true;
        }
        // A side that does not assign is represented by the counterpart of the command that does.
        let firing = |side: usize| {
            writes[side].map(|write| write.firing).or_else(|| {
                let assigning = writes[1 - side]?.firing.command;
                let stands_for =
                    |it: &&Firing| sources.correspond(by_side(side, it.command, assigning));
                step.fired[side].iter().find(stands_for).copied()
            })
        };
        let firings = firing(0).zip(firing(1)).map(<[Firing; 2]>::from);
        let is_only_update = |firings: &[Firing; 2]| {
            (0..2).all(|side| sources.sides[side].command(firings[side].command).updates.len() == 1)
        };
        let firings = firings.filter(|firings| {
            sources.correspond(firings.map(|it| it.command))
                && (step.is_matched || is_only_update(firings))
        });
        let Some(firings) = firings else {
            self.follow(inputs);
            return false;
        };
        let after = &self.run.steps[self.now + 1].values;
        let parts = [0, 1].map(|side| {
            let (name, Firing { command, update }) = (sources.name(side, variable), firings[side]);
            let value = sources.value(side, variable, after);
            Some(match (writes[side], value) {
                (Some(Write { assignment, .. }), value) => {
                    let does = format!("sets {name} to {}", value.unwrap_or_default());
                    Part::new(Some(command), assignment.at, Some(assignment.value), does)
                }
                (None, value) => {
                    let does = value.map_or(format!("has no {name} to set"), |value| {
                        format!("leaves {name} at {value}")
                    });
                    Part::new(
                        Some(command),
                        sources.sides[side].update_position(command, update),
                        None,
                        does,
                    )
                }
            })
        });
        let mut finding = self.finding(parts, BTreeSet::new());
        self.follow(inputs);
        if !sources.is_paired(variable) {
            finding.evidence = Evidence::Involved;
        }
        finding.variables.insert(variable);
        self.assignments.push(finding);
        true
    }

    /// The variables that differ from the start.
    fn explain_start(&mut self) {
        let (sources, values) = (self.sources, self.values());
        for variable in std::mem::take(&mut self.wanted) {
            let parts = [0, 1].map(|side| {
                let listing = sources.sides[side].listing();
                let declared = &listing.variables[sources.variables[variable][side]?];
                let does = format!(
                    "starts {} at {}",
                    declared.name,
                    sources.value(side, variable, values)?
                );
                let reads = |&&test: &&TermId| sources.sides[side].reads(test).contains(&variable);
                let block =
                    listing.initial.iter().find(reads).filter(|_| declared.initial.is_none());
                let at = block.map_or(declared.at, |&test| listing.terms[test].at);
                Some(Part::new(None, at, declared.initial.or(block.copied()), does))
            });
            let prints = [0, 1]
                .map(|side| parts[side].as_ref()?.term.map(|it| sources.sides[side].prints[it]));
            if parts.iter().all(Option::is_some) && prints[0] != prints[1] {
                let variables = BTreeSet::from([variable]);
                self.assignments.push(Finding {
                    evidence: Evidence::Cause,
                    step: None,
                    variables,
                    parts,
                });
            }
        }
    }
}
