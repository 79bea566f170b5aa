//! The parts of the sources that were edited, whether or not a run blames them.

use super::{Evidence, Finding, Part, action, by_side, most_alike, unequalled};
use crate::diagnose::suspects::source::{Source, Sources, terms};
use distbisim_models::view::{Assignment, TermId};
use std::collections::{BTreeMap, BTreeSet};

/// The most edited commands, and the most edited labels and rewards, that are described.
const DESCRIBED: usize = 8;

/// For the position of a side's command, how far before the difference it was last taken.
pub(crate) type Distances = BTreeMap<(usize, usize), usize>;

/// The edited commands, the nearest first, and then the edited labels, rewards and initial values.
pub(crate) fn findings(sources: &Sources<'_>, distances: &Distances) -> Vec<Finding> {
    let mut edited = Vec::new();
    for (side, source) in sources.sides.iter().enumerate() {
        for command in (0..source.commands.len()).filter(|&it| source.commands[it].is_edited) {
            let distance = distances.get(&(side, source.command(command).at)).copied();
            edited.push((distance.unwrap_or(usize::MAX), 1 - side, command));
        }
    }
    edited.sort_unstable();
    let commands = edited.into_iter().take(DESCRIBED).map(|(distance, other, command)| {
        let evidence = if distance == usize::MAX { Evidence::Edited } else { Evidence::Met };
        let parts = command_parts(sources, 1 - other, command);
        Finding { evidence, step: None, variables: BTreeSet::new(), parts }
    });
    commands.chain(declarations(sources)).collect()
}

/// `has` and a term.
fn has(source: &Source<'_>, term: TermId) -> String {
    format!("has `{}`", terms::written(source.listing(), term))
}

/// The first thing in which a command differs from its nearest counterpart.
fn command_parts(sources: &Sources<'_>, side: usize, command: usize) -> [Option<Part>; 2] {
    let Some(&partner) = sources.counterparts(side, command).first() else {
        let part =
            Part::of_command(&sources.sides[side], command, None, "adds a command".to_owned());
        return by_side(side, Some(part), None);
    };
    let commands = by_side(side, command, partner);
    let conjuncts =
        [0, 1].map(|side| sources.sides[side].commands[commands[side]].conjuncts.clone());
    let weights = [0, 1].map(|side| {
        let command = sources.sides[side].command(commands[side]);
        Vec::from_iter(command.updates.iter().map(|update| update.weight).chain(command.rate))
    });
    let of_terms = |terms: [Option<TermId>; 2]| {
        [0, 1].map(|side| {
            let source = &sources.sides[side];
            let lacks = |term| {
                format!("lacks `{}`", terms::written(sources.sides[1 - side].listing(), term))
            };
            let does = terms[side].map(|term| has(source, term)).or(terms[1 - side].map(lacks))?;
            Some(Part::of_command(source, commands[side], terms[side], does))
        })
    };
    let in_guards = first_difference(sources, &conjuncts).map(of_terms);
    let in_weights = || first_difference(sources, &weights).map(of_terms);
    in_guards.or_else(|| assignment_parts(sources, commands)).or_else(in_weights).unwrap_or_else(
        || {
            let actions = [0, 1].map(|side| action(&sources.sides[side], commands[side]));
            [0, 1].map(|side| {
                let does = match actions[0] == actions[1] {
                    true => "shares its weight out in one way".to_owned(),
                    false => format!("has {}", actions[side]),
                };
                Some(Part::of_command(&sources.sides[side], commands[side], None, does))
            })
        },
    )
}

/// A term that only one side's list has, with the one most like it that only the other's has.
fn first_difference(
    sources: &Sources<'_>,
    lists: &[Vec<TermId>; 2],
) -> Option<[Option<TermId>; 2]> {
    let only = [0, 1].map(|side| unequalled(sources, side, &lists[side], &lists[1 - side]));
    let (side, &term) = [1, 0].into_iter().find_map(|side| Some((side, only[side].first()?)))?;
    let others = &only[1 - side];
    let rival = most_alike(sources, side, term, others).or(others.first().copied());
    Some(by_side(side, Some(term), rival))
}

fn assignment_parts(sources: &Sources<'_>, commands: [usize; 2]) -> Option<[Option<Part>; 2]> {
    // An assignment may be missing from just one of several updates that make it.
    let mut only = [0, 1].map(|side| {
        let (source, mut all) = (&sources.sides[side], BTreeMap::<_, Vec<&Assignment>>::new());
        for assignment in
            source.command(commands[side]).updates.iter().flat_map(|it| &it.assignments)
        {
            all.entry(source.assignment_print(assignment)).or_default().push(assignment);
        }
        all
    });
    let [left, right] = &mut only;
    for (print, own) in left {
        let Some(others) = right.get_mut(print) else { continue };
        let shared = own.len().min(others.len());
        own.drain(..shared);
        others.drain(..shared);
    }
    let first = |side: usize| Some((side, *only[side].values().flatten().min_by_key(|it| it.at)?));
    let (side, own) = first(1).or_else(|| first(0))?;
    let target =
        |side: usize, assignment: &Assignment| sources.sides[side].prints[assignment.target];
    let rival = only[1 - side]
        .values()
        .flatten()
        .filter(|it| target(1 - side, it) == target(side, own))
        .min_by_key(|it| it.at);
    let assignments = by_side(side, Some(own), rival.copied());
    Some([0, 1].map(|side| {
        let source = &sources.sides[side];
        let Some(&Assignment { at, target, value }) = assignments[side] else {
            let name = terms::written(sources.sides[1 - side].listing(), own.target);
            return Some(Part::of_command(
                source,
                commands[side],
                None,
                format!("leaves {name} as it is"),
            ));
        };
        let [name, text] = [target, value].map(|term| terms::written(source.listing(), term));
        Some(Part::new(Some(commands[side]), at, Some(value), format!("sets {name} to `{text}`")))
    }))
}

/// The labels, rewards and initial values that both sides have under one name, with other terms.
fn declarations(sources: &Sources<'_>) -> Vec<Finding> {
    let mut readings: BTreeMap<&str, [Vec<TermId>; 2]> = BTreeMap::new();
    let mut initial: BTreeMap<Option<usize>, [Vec<TermId>; 2]> = BTreeMap::new();
    for (side, source) in sources.sides.iter().enumerate() {
        let listing = source.listing();
        for reading in &listing.readings {
            readings.entry(&reading.name).or_default()[side].push(reading.term);
        }
        for (variable, &shared) in listing.variables.iter().zip(&source.shared) {
            initial.entry(Some(shared)).or_default()[side].extend(variable.initial);
        }
        initial.entry(None).or_default()[side].extend(&listing.initial);
    }
    let lists = initial.into_values().chain(readings.into_values());
    let lists = lists.filter(|lists| lists.iter().all(|list| !list.is_empty()));
    let finding = |terms: [Option<TermId>; 2]| {
        let parts = [0, 1].map(|side| {
            let (source, term) = (&sources.sides[side], terms[side]?);
            Some(Part::new(None, source.listing().terms[term].at, Some(term), has(source, term)))
        });
        Finding { evidence: Evidence::Edited, step: None, variables: BTreeSet::new(), parts }
    };
    lists
        .filter_map(|lists| first_difference(sources, &lists))
        .take(DESCRIBED)
        .map(finding)
        .collect()
}

/// For want of anything better: the commands that are taken nearest to the difference.
pub(crate) fn nearest(sources: &Sources<'_>, distances: &Distances) -> Vec<Finding> {
    let mut taken = Vec::from_iter(distances);
    taken.sort_by_key(|&(&(side, at), &distance)| (distance, 1 - side, at));
    let finding = |(&(side, at), _): (&(usize, usize), _)| {
        let does = "is taken shortly before the models are seen to differ".to_owned();
        let parts = by_side(side, Some(Part::new(None, at, None, does)), None);
        Finding { evidence: Evidence::End, step: None, variables: BTreeSet::new(), parts }
    };
    let in_source = taken.into_iter().filter(|((side, _), _)| sources.sides[*side].file.is_some());
    in_source.take(DESCRIBED).map(finding).collect()
}
