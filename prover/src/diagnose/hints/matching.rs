//! Guesses which names of the second model stand for which of the first. A name's fingerprint is
//! its weight over all runs up to some length, modulo a prime, with each run weighted by the
//! fingerprints along it. Models that are equivalent but for their names get the same ones.

use super::naming::{self, Name, Sort};
use super::{Change, suspects};
use crate::algebra::{Field, Modular, Q, primes, scramble};
use distbisim_models::{Aspect, Flags, Model, NumberId, StateId, listed};
use std::collections::{BTreeMap, BTreeSet};

/// The branches that one round may follow in each model, and the most rounds.
const WORK: usize = 1_000_000;
const ROUNDS: u64 = 8;

/// Pairs of a name in the first model and one in the second.
type Matching<'a> = Vec<[Name<'a>; 2]>;

/// The renamings of the second model that are worth a try.
pub(super) fn renamings(models: &[Model], flags: &Flags, drop_loops: bool) -> Vec<Change> {
    let mut flags = flags.clone();
    (flags.read.strict, flags.edit.drop_final_loops) =
        (false, flags.edit.drop_final_loops || drop_loops);
    let (prepared, flags) = flags.settle(models).unwrap_or_default();
    let [left, right] = &prepared[..] else { return Vec::new() };
    let names = [left, right].map(|model| names(model, &flags));
    let entry = |[(sort, new), (_, old)]: &[Name<'_>; 2]| {
        let shared = names[1].iter().filter(|(_, name)| name == old).count() > 1;
        let prefix = match sort {
            Sort::Observation => "observation:",
            Sort::Label if shared => "label:",
            Sort::Reward if shared || old.is_empty() => "reward:",
            _ if shared => "action:",
            _ => "",
        };
        format!("{prefix}{}={}", listed(old), listed(new))
    };
    let mut changes = Vec::new();
    for mut matching in by_fingerprint([left, right], &names).into_iter().chain([by_order(&names)])
    {
        matching.retain(|[new, old]| new != old);
        matching.sort_by_key(|[_, old]| *old);
        let change = Change::Rename(matching.iter().map(entry).collect());
        let is_harmless =
            matching.iter().all(|&pair| naming::is_harmless([left, right], &flags, pair));
        if is_harmless && !matching.is_empty() && !changes.contains(&change) {
            changes.push(change);
        }
    }
    changes
}

/// The observed names of a model, in its own order.
fn names<'a>(model: &'a Model, flags: &Flags) -> Vec<Name<'a>> {
    let actions = suspects::actions(model).filter(|name| !name.is_empty());
    let labels = model.labels().keys().filter(|name| flags.observes_label(name));
    let all = (actions.map(|name| (Sort::Action, &**name)))
        .chain(labels.map(|name| (Sort::Label, &**name)))
        .chain(model.observations().iter().map(|name| (Sort::Observation, &**name)))
        .chain(model.rewards().iter().map(|reward| (Sort::Reward, reward.name())));
    let aspect = |sort: Sort| match sort {
        Sort::Action => Aspect::Actions,
        Sort::Label | Sort::Observation => Aspect::Labels,
        Sort::Reward => Aspect::Rewards,
    };
    all.filter(|(sort, _)| flags.observes(aspect(*sort))).collect()
}

/// The names of each list that the other lacks.
fn one_sided<'a>(names: &[Vec<Name<'a>>; 2]) -> [Vec<Name<'a>>; 2] {
    [0, 1].map(|side| {
        let others: BTreeSet<&Name<'a>> = names[1 - side].iter().collect();
        names[side].iter().filter(|name| !others.contains(name)).copied().collect()
    })
}

/// Pairs the names that only one side has in their order, if each sort has equally many.
fn by_order<'a>(names: &[Vec<Name<'a>>; 2]) -> Matching<'a> {
    let [left, right] = one_sided(names);
    let fit = left.iter().map(|name| name.0).eq(right.iter().map(|name| name.0));
    left.into_iter().zip(right).filter(|_| fit).map(<[_; 2]>::from).collect()
}

/// `None` if the fingerprints of the two sides differ, so that no renaming will do.
fn by_fingerprint<'a>(models: [&Model; 2], names: &[Vec<Name<'a>>; 2]) -> Option<Matching<'a>> {
    let field = Modular::new(primes().next()?);
    let size = models.iter().map(|model| model.state_count() + model.transition_count()).max()?;
    let length = (1 + models.iter().map(|model| depth(model)).max()?).min(WORK / size.max(1));
    let mut colours: [BTreeMap<Name<'a>, u64>; 2] =
        names.each_ref().map(|names| names.iter().map(|&name| (name, name.0 as u64)).collect());
    let mut classes: BTreeMap<u64, [Vec<Name<'a>>; 2]> = BTreeMap::new();
    for round in 0..ROUNDS {
        let before = std::mem::take(&mut classes).len();
        for (side, model) in models.into_iter().enumerate() {
            let weights = weights(model, &colours[side], length, field)?;
            // A name that no run meets tells nothing.
            colours[side].retain(|name, _| weights.get(name).is_some_and(|weight| *weight != 0));
            for (name, colour) in &mut colours[side] {
                *colour = scramble(scramble(*colour) ^ u64::from(weights[name]));
                classes.entry(*colour).or_default()[side].push(*name);
            }
        }
        if classes.values().any(|[left, right]| left.len() != right.len()) {
            return None;
        }
        let Some(tied) = classes.values().find(|[left, _]| left.len() > 1) else { break };
        // Nothing splits this class, so it is taken for a symmetry, which one pair may break.
        if classes.len() == before {
            let same = tied[0].iter().find(|name| tied[1].binary_search(name).is_ok());
            let pair = same.map_or([tied[0][0], tied[1][0]], |&name| [name; 2]);
            for (colours, name) in colours.iter_mut().zip(pair) {
                colours.insert(name, scramble(!round));
            }
        }
    }
    Some(classes.values().flat_map(by_order).collect())
}

/// The steps that it takes to meet every state that can be reached.
fn depth(model: &Model) -> usize {
    let mut met = vec![false; model.state_count()];
    let mut layer: Vec<StateId> = model.initial().iter().flatten().map(|to| to.target).collect();
    let mut depth = 0;
    while !layer.is_empty() {
        layer.retain(|state| !std::mem::replace(&mut met[state.index()], true));
        let choices = layer.iter().flat_map(|&state| model.choices(state));
        layer = choices.flat_map(|choice| model.branches(choice)).map(|to| to.target).collect();
        depth += 1;
    }
    depth
}

/// The weight of each name over the runs of up to `length` states. A state shares its weight
/// evenly among its choices with one action.
fn weights<'m>(
    model: &'m Model,
    colours: &BTreeMap<Name<'_>, u64>,
    length: usize,
    field: Modular,
) -> Option<BTreeMap<Name<'m>, u32>> {
    let numbers = model.numbers().values().iter().map(|value| field.import(&Q::from(value)));
    let numbers: Vec<u32> = numbers.collect::<Option<_>>()?;
    let number = |id: NumberId| numbers[id.index()];
    let times = |a: u32, b: u32| field.multiply(&a, &b);
    let colour = |name: Name<'_>| colours.get(&name).map_or(1, |&c| field.reduce(scramble(c)));
    let of_sort =
        |sort, names: &[String]| names.iter().map(|n| colour((sort, n))).collect::<Vec<_>>();
    let actions = of_sort(Sort::Action, model.actions());
    let observations = of_sort(Sort::Observation, model.observations());

    let shown = |state| model.observation(state).map_or(1, |seen| observations[seen.index()]);
    let mut looks: Vec<u32> = model.states().map(shown).collect();
    for (label, states) in model.labels() {
        let colour = colour((Sort::Label, label));
        states.iter().for_each(|state| looks[state.index()] = times(looks[state.index()], colour));
    }
    // Each branch with its source, its choice, what it shows, and its weight.
    let mut edges = Vec::new();
    for state in model.states() {
        let mut shares: BTreeMap<usize, u32> = BTreeMap::new();
        model.choices(state).for_each(|c| *shares.entry(model.action(c).index()).or_default() += 1);
        for choice in model.choices(state) {
            let action = model.action(choice).index();
            let share = times(actions[action], field.invert(&shares[&action]));
            for (at, branch) in model.branches(choice).iter().enumerate() {
                let seen = model.step_observations(choice).get(at).map(|seen| seen.index());
                let factor = times(share, seen.map_or(1, |seen| observations[seen]));
                let weight = times(factor, number(branch.weight));
                edges.push((state.index(), choice, seen, branch.target.index(), weight));
            }
        }
    }

    let (mut mass, mut total) = (vec![0; looks.len()], vec![0; looks.len()]);
    for start in model.initial().iter().flatten() {
        field.add_product(&mut mass[start.target.index()], &1, &number(start.weight));
    }
    for step in 0..length {
        let factor = field.reduce(scramble(step as u64));
        for ((mass, total), look) in mass.iter_mut().zip(&mut total).zip(&looks) {
            *mass = times(*mass, *look);
            field.add_product(total, &factor, mass);
        }
        let mut next = vec![0; mass.len()];
        for (source, _, _, target, weight) in &edges {
            field.add_product(&mut next[*target], &mass[*source], weight);
        }
        mass = next;
    }

    let mut weights: BTreeMap<Name<'m>, u32> = BTreeMap::new();
    let mut add = |name: Name<'m>, state: usize, weight: u32| {
        field.add_product(weights.entry(name).or_default(), &total[state], &weight)
    };
    for (label, states) in model.labels() {
        states.iter().for_each(|state| add((Sort::Label, label), state.index(), 1));
    }
    for state in model.states() {
        if let Some(seen) = model.observation(state) {
            add((Sort::Observation, &model.observations()[seen.index()]), state.index(), 1);
        }
        for reward in model.rewards() {
            add((Sort::Reward, reward.name()), state.index(), number(reward.of_state(state)));
        }
    }
    for &(source, choice, seen, _, weight) in &edges {
        add((Sort::Action, &model.actions()[model.action(choice).index()]), source, weight);
        if let Some(seen) = seen {
            add((Sort::Observation, &model.observations()[seen]), source, weight);
        }
        for reward in model.rewards() {
            add(
                (Sort::Reward, reward.name()),
                source,
                times(weight, number(reward.of_choice(choice))),
            );
        }
    }
    Some(weights)
}
