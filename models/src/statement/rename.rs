//! `--rename` and `--rename-right`: new names for actions, labels, rewards and observations.

use crate::error::{Error, Result};
use crate::flags::EditFlags;
use crate::model::numbers::total;
use crate::model::rows::{Branch, Rows, StateId};
use crate::model::{ActionId, Model, ObservationId};
use crate::names::lists::list_item;
use crate::names::{Table, excerpt, quoted, suggest};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sort {
    Action,
    Label,
    Reward,
    Observation,
}

const SORTS: [(Sort, &str); 4] = [
    (Sort::Action, "action"),
    (Sort::Label, "label"),
    (Sort::Reward, "reward"),
    (Sort::Observation, "observation"),
];

/// One `[sort:]old=new`.
struct Entry {
    sort: Option<(Sort, &'static str)>,
    old: String,
    new: String,
}

/// The new names in one model.
#[derive(Default)]
pub(super) struct Renaming(BTreeMap<Sort, BTreeMap<String, String>>);

fn entries(mut text: &str) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    loop {
        let advice = "write it like a=b,label:c=d; put a name that has , or = in double quotes";
        let bad = move || Error::new(format!("expected old=new, found {}", excerpt(text)), advice);
        let prefix = text.split_once(':').and_then(|(word, rest)| {
            let word = word.trim().to_ascii_lowercase();
            let fits = |(_, name): &(Sort, &str)| *name == word.trim_end_matches('s');
            Some((SORTS.into_iter().find(fits)?, rest))
        });
        let (old, rest) = list_item(prefix.map_or(text, |(_, rest)| rest), ",=")?;
        let (new, rest) = list_item(rest.strip_prefix('=').ok_or_else(bad)?, ",=")?;
        entries.push(Entry { sort: prefix.map(|(sort, _)| sort), old, new });
        if rest.is_empty() {
            return Ok(entries);
        }
        text = rest.strip_prefix(',').ok_or_else(bad)?;
    }
}

fn names(model: &Model, sort: Sort) -> BTreeSet<&str> {
    match sort {
        Sort::Action => model.used_actions(),
        Sort::Label => model.labels.keys().map(String::as_str).collect(),
        Sort::Reward => model.rewards.iter().map(|reward| reward.name()).collect(),
        Sort::Observation => model.observations.iter().map(String::as_str).collect(),
    }
}

impl Renaming {
    /// One renaming for each model.
    pub(super) fn of(flags: &EditFlags, models: &[&Model]) -> Result<Vec<Self>> {
        let mut all: Vec<Self> = models.iter().map(|_| Self::default()).collect();
        for (flag, list) in flags.lists() {
            let first = usize::from(flag == "--rename-right");
            if models.len() <= first {
                let cause = "--rename-right is given, but there is no second model";
                return Err(Error::new(cause, "use --rename"));
            }
            let added = Self::add(list, &models[first..], &mut all[first..]);
            added.map_err(|error| error.in_file(flag))?;
        }
        Ok(all)
    }

    fn add(list: &str, models: &[&Model], renamings: &mut [Self]) -> Result<()> {
        let known: Vec<(usize, Sort, BTreeSet<&str>)> = (models.iter().enumerate())
            .flat_map(|(at, model)| SORTS.map(|(sort, _)| (at, sort, names(model, sort))))
            .collect();
        for Entry { sort: wanted, old, new } in entries(list)? {
            let meant =
                known.iter().filter(|(_, sort, _)| wanted.is_none_or(|(only, _)| only == *sort));
            let mut holders = meant.clone().filter(|(.., names)| names.contains(&*old)).peekable();
            if holders.peek().is_none() {
                let what = wanted.map_or("action, label, reward or observation", |(_, name)| name);
                let files: Vec<&str> = models.iter().map(|model| model.source()).collect();
                let names: BTreeSet<&str> = meant.flat_map(|(.., names)| names).copied().collect();
                return Err(Error::new(
                    format!("there is no {what} {} in {}", quoted(&old), files.join(" or ")),
                    suggest(&old, names.iter().copied()),
                ));
            }
            for (at, sort, _) in holders {
                let map = renamings[*at].0.entry(*sort).or_default();
                if let Some(other) = map.insert(old.clone(), new.clone()).filter(|o| *o != new) {
                    let [old, other, new] = [&old, &other, &new].map(|name| quoted(name));
                    let cause = format!("{old} is renamed to both {other} and {new}");
                    return Err(Error::new(cause, "keep one of the two"));
                }
            }
        }
        Ok(())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn name<'a>(&'a self, sort: Sort, old: &'a str) -> &'a str {
        self.0.get(&sort).and_then(|map| map.get(old)).map_or(old, String::as_str)
    }

    /// Renames all at once. What gets the same name becomes one, except for rewards.
    pub(super) fn apply(&self, model: &mut Model) -> Result<()> {
        let mut actions: Table<String> = Table::default();
        actions.id("");
        let ids: Vec<u32> =
            model.actions.iter().map(|old| actions.id(self.name(Sort::Action, old))).collect();
        model.rows.tags.iter_mut().for_each(|action| *action = ActionId(ids[action.index()]));
        model.actions = actions.into_items();

        let mut labels: BTreeMap<String, Vec<StateId>> = BTreeMap::new();
        for (old, states) in std::mem::take(&mut model.labels) {
            labels.entry(self.name(Sort::Label, &old).to_owned()).or_default().extend(states);
        }
        for states in labels.values_mut() {
            states.sort_unstable();
            states.dedup();
        }
        model.labels = labels;

        for reward in &mut model.rewards {
            reward.name = self.name(Sort::Reward, &reward.name).to_owned();
        }
        model.rewards.sort_by(|a, b| a.name.cmp(&b.name));
        if let Some(pair) = model.rewards.windows(2).find(|pair| pair[0].name == pair[1].name) {
            let cause = format!("after renaming, two rewards are called {}", quoted(&pair[0].name));
            return Err(Error::new(cause, "give each its own name"));
        }

        let mut observations: Table<String> = Table::default();
        let renamed = model.observations.iter().map(|old| self.name(Sort::Observation, old));
        let ids: Vec<u32> = renamed.map(|name| observations.id(name)).collect();
        for seen in model.state_observations.iter_mut().chain(&mut model.step_observations) {
            *seen = ObservationId(ids[seen.index()]);
        }
        model.observations = observations.into_items();
        if model.has_step_observations() && model.observations.len() < ids.len() {
            add_up_steps(model)?;
        }
        Ok(())
    }
}

/// Adds up the entries of a row that now have the same target and observation.
fn add_up_steps(model: &mut Model) -> Result<()> {
    let mut rows = Rows { first_row: model.rows.first_row.clone(), ..Rows::default() };
    let mut observations = Vec::new();
    for (row, &action) in (0..).zip(&model.rows.tags) {
        let seen = &model.step_observations[model.rows.span(row)];
        let mut steps: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (branch, &seen) in model.rows.row(row).iter().zip(seen) {
            steps.entry((branch.target, seen)).or_default().push(branch.weight);
        }
        let mut branches = Vec::new();
        for ((target, seen), weights) in steps {
            let sum = total(weights.iter().map(|&weight| &model.numbers[weight]))?;
            branches.push(Branch { target, weight: model.numbers.id(&sum) });
            observations.push(seen);
        }
        rows.push_row(action, branches);
    }
    (model.rows, model.step_observations) = (rows, observations);
    Ok(())
}
