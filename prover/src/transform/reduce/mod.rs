//! A smaller equivalent model: lump, replace each state that is a mixture of others by that
//! mixture, and drop what can no longer be reached.

use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::monitor::{Monitor, Stop};
use crate::search::graph::{self, Graph};
use crate::search::lump::{self, Partition};
use crate::search::mixtures::{self, Rows};
use crate::search::solve::{self, Request, Solution};
use distbisim_models::{
    Aspect, Branch, Builder, Error, Flags, Format, Kind, Model, Rational, StateId, Statement,
};
use std::collections::{BTreeMap, BTreeSet};

/// The reduced model, fit to be written in `format`. The caller proves it equivalent.
pub(crate) fn reduce(
    model: &Model,
    flags: &Flags,
    format: Format,
    monitor: &Monitor,
) -> Result<Model, crate::Error> {
    refuse_unsuitable(model).map_err(|error| error.in_file(model.source()))?;
    let statement = Statement::matrix(model, flags)?;
    monitor.begin("lump");
    let (system, numbers) = (statement.system(), graph::numbers_of(statement.system()));
    let roots = model.initial().iter().flatten().map(|branch| branch.target);
    let partition = lump::lump(system, &numbers, roots, 0, monitor)?;
    let graph = Graph::quotient(system, &numbers, &partition);
    let request = Request { difference: None, minimality: false, primes: true };
    let Solution::Matrix(matrix) = solve::solve(&graph, request, monitor)? else {
        return Err(Stop::Budget.into());
    };
    monitor.begin("mix");
    let mixtures = mixtures::mixtures(graph.state_count(), matrix.relations, monitor)?;
    let numbers = model.numbers().values().iter().map(Q::from).collect();
    let reducer = Reducer {
        model,
        flags,
        numbers,
        representatives: partition.representatives(),
        partition,
        mixtures,
    };
    // Only these formats can start in a distribution. For the others an initial state stays, even
    // if it is a mixture of several states.
    Ok(reducer.build(matches!(format, Format::Pa | Format::Ctmc | Format::Aut))?)
}

fn refuse_unsuitable(model: &Model) -> Result<(), Error> {
    let advice = "`distbisim matrix` shows which of its states are redundant";
    if model.kind() == Kind::Clocked {
        Err(Error::new(
            "a stochastic automaton cannot be reduced: a mixture of clock states is no location",
            advice,
        ))
    } else if model.has_step_observations() {
        Err(Error::new(
            "a POMDP with observations on its steps cannot be reduced: no output format holds the result",
            advice,
        ))
    } else if model.initial().is_empty() {
        Err(Error::new("the model has no initial state", "mark one with `init`"))
    } else {
        Ok(())
    }
}

struct Reducer<'a> {
    model: &'a Model,
    flags: &'a Flags,
    numbers: Vec<Q>,
    partition: Partition,
    representatives: Vec<State>,
    mixtures: Rows,
}

impl Reducer<'_> {
    /// A row over the blocks that remain.
    fn mixed(&self, branches: &[Branch]) -> Vector {
        let lifted = self.partition.lift(&graph::vector_of(branches, &self.numbers));
        let parts =
            lifted.into_iter().flat_map(|(block, weight)| match &self.mixtures[block as usize] {
                Some(mixture) => sparse::scaled(Exact, &weight, mixture),
                None => vec![(block, weight)],
            });
        sparse::gather(Exact, parts.collect())
    }

    fn state(&self, block: State) -> StateId {
        StateId(self.representatives[block as usize])
    }

    fn build(&self, mixed_start: bool) -> Result<Model, Error> {
        let model = self.model;
        let start = |row: &Vec<Branch>| match self.mixed(row) {
            mixed if mixed_start || mixed.len() == 1 => mixed,
            _ => self.partition.lift(&graph::vector_of(row, &self.numbers)),
        };
        let starts: BTreeSet<Vector> = model.initial().iter().map(start).collect();
        let mut rows: BTreeMap<State, Vec<Vector>> = BTreeMap::new();
        let mut todo: Vec<State> = starts.iter().flatten().map(|(block, _)| *block).collect();
        while let Some(block) = todo.pop() {
            rows.entry(block).or_insert_with(|| {
                let own: Vec<Vector> = model
                    .choices(self.state(block))
                    .map(|choice| self.mixed(model.branches(choice)))
                    .collect();
                todo.extend(own.iter().flatten().map(|(block, _)| *block));
                own
            });
        }
        let observed = model.kind() == Kind::Pomdp && self.flags.observes(Aspect::Labels);
        let mut builder = Builder::new(if model.kind() == Kind::Pomdp && !observed {
            Kind::Automaton
        } else {
            model.kind()
        });
        let mut places: BTreeMap<State, StateId> = BTreeMap::new();
        for &block in rows.keys() {
            places.insert(block, builder.state(&model.state_name(self.state(block)))?);
        }
        let placed = |row: &Vector| {
            row.iter()
                .map(|(block, weight)| (places[block], Rational::from(weight)))
                .collect::<Vec<_>>()
        };
        starts.iter().try_for_each(|start| builder.initial(&placed(start)))?;
        let rewards = if self.flags.observes(Aspect::Rewards) { model.rewards() } else { &[] };
        for (block, own) in &rows {
            let (old, new) = (self.state(*block), places[block]);
            let held =
                model.labels().iter().filter(|(_, states)| states.binary_search(&old).is_ok());
            held.filter(|(name, _)| self.flags.observes_label(name))
                .for_each(|(name, _)| builder.label(name, new));
            if let Some(shown) = model.observation(old).filter(|_| observed) {
                builder.observe(new, &model.observations()[shown.index()]);
            }
            rewards.iter().for_each(|reward| {
                builder.state_reward(reward.name(), new, &model.numbers()[reward.of_state(old)])
            });
            let mut written = BTreeSet::new();
            for (choice, row) in model.choices(old).zip(own) {
                let action = if self.flags.observes(Aspect::Actions) {
                    &model.actions()[model.action(choice).index()]
                } else {
                    ""
                };
                let earned: Vec<_> =
                    rewards.iter().map(|reward| reward.of_choice(choice)).collect();
                // Equal choices count once, but equal rates add up.
                if written.insert((action, row, earned.clone())) || model.kind() == Kind::Ctmc {
                    let choice = builder.choice(new, action, &placed(row))?;
                    rewards.iter().zip(earned).for_each(|(reward, value)| {
                        builder.choice_reward(reward.name(), choice, &model.numbers()[value])
                    });
                }
            }
        }
        builder.finish()
    }
}
