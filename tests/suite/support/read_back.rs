//! Brings a file that the program wrote back into the tests' own model type.

use crate::naive::automaton::{Automaton, Choice, Row, State};
use crate::naive::text::{LABELS, REWARDS};
use distbisim_models::{Branch, Kind, Model, NumberId, Reward};
use std::path::Path;

pub fn read_back(path: &Path) -> Automaton {
    let model = Model::read(path, &Default::default()).unwrap_or_else(|error| panic!("{error}"));
    let value = |number: NumberId| model.numbers()[number].clone();
    let row = |branches: &[Branch]| -> Row {
        branches.iter().map(|branch| (branch.target.index(), value(branch.weight))).collect()
    };
    let rewards = |of: &dyn Fn(&Reward) -> NumberId| {
        let named = |name| model.rewards().iter().find(|reward| reward.name() == name);
        REWARDS.map(|name| value(named(name).map_or(NumberId::ZERO, of)))
    };
    let choice = |choice| {
        let name = &model.actions()[model.action(choice).index()];
        let action = name.strip_prefix('a').map_or(0, |number| number.parse().unwrap());
        let rewards = rewards(&|reward| reward.of_choice(choice));
        Choice { action, row: row(model.branches(choice)), rewards }
    };
    let state = |state| {
        let holds =
            |bit: &usize| model.labels().get(LABELS[*bit]).is_some_and(|on| on.contains(&state));
        State {
            marks: (0..2).filter(holds).map(|bit| 1 << bit).sum(),
            rewards: rewards(&|reward| reward.of_state(state)),
            choices: model.choices(state).map(choice).collect(),
        }
    };
    Automaton {
        timed: model.kind() == Kind::Ctmc,
        states: model.states().map(state).collect(),
        starts: model.initial().iter().map(|start| row(start)).collect(),
    }
}
