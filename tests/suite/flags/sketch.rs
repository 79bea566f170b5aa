//! Small random models, as plain data, as sources and as explicit models.

use crate::generate::random::Random;
use distbisim_models::{Builder, Kind, Model, Rational, StateId};
use std::collections::BTreeMap;

pub const LABELS: [&str; 3] = ["bad", "goal1", "goal2"];
const SOURCE_ACTIONS: [&str; 6] = ["", "", "tau", "a1", "a2", "b"];
const OTHER_ACTIONS: [&str; 9] = ["", "", "tau", "a1", "a2", "b", "m(1)", "m(2)", "b|m(1)"];

pub type Row = BTreeMap<usize, Rational>;

#[derive(Debug, Clone)]
pub struct Command {
    pub action: &'static str,
    pub row: Row,
}

/// State 0 is initial, and each state can be reached. In a source, the state is the variable `x`.
#[derive(Debug, Clone)]
pub struct Sketch {
    pub is_source: bool,
    /// If so, each command of a state is as likely as any other.
    pub is_chain: bool,
    pub commands: Vec<Vec<Command>>,
    /// For each state, those of [`LABELS`] that hold there.
    pub labels: Vec<Vec<&'static str>>,
}

pub fn whole(number: usize) -> Rational {
    Rational::from(number)
}

/// The state reward `cost`.
pub fn state_reward(state: usize) -> Rational {
    whole(state % 2)
}

/// What an action earns of `cost`.
pub fn action_reward(action: &str) -> Rational {
    whole(if action == "a1" { 5 } else { 0 })
}

impl Sketch {
    pub fn new(random: &mut Random, is_chain: bool) -> Self {
        let (is_source, size) = (!random.one_in(3), random.within(3..=5));
        let actions = if is_source { &SOURCE_ACTIONS[..] } else { &OTHER_ACTIONS };
        let mut commands: Vec<Vec<Command>> = vec![Vec::new(); size];
        for (state, own) in commands.iter_mut().enumerate() {
            let is_last = state + 1 == size;
            for position in 0..if is_last { random.below(2) } else { random.within(1..=3) } {
                let first = if position == 0 && !is_last { state + 1 } else { random.below(size) };
                let mut row = Row::from([(first, whole(1) / whole(3))]);
                let second = if random.one_in(2) { first } else { random.below(size) };
                *row.entry(second).or_default() += whole(2) / whole(3);
                let action = *random.pick(actions);
                if !(is_chain && own.iter().any(|other| other.action == action)) {
                    own.push(Command { action, row });
                }
            }
        }
        let mut labels = |_| LABELS.into_iter().filter(|_| random.one_in(3)).collect();
        Self { is_source, is_chain, commands, labels: (0..size).map(&mut labels).collect() }
    }

    pub fn states(&self) -> std::ops::Range<usize> {
        0..self.commands.len()
    }

    pub fn source(&self) -> String {
        let kind = if self.is_chain { "dtmc" } else { "mdp" };
        let mut text = format!("{kind}\nmodule m\n  x : [0..9];\n");
        for (state, commands) in self.commands.iter().enumerate() {
            for Command { action, row } in commands {
                let updates: Vec<String> =
                    row.iter().map(|(to, p)| format!("{p}:(x'={to})")).collect();
                text += &format!("  [{action}] x={state} -> {};\n", updates.join(" + "));
            }
        }
        text += "endmodule\n";
        for label in LABELS {
            let holders = self.states().filter(|&state| self.labels[state].contains(&label));
            let tests: String = holders.map(|state| format!(" | x={state}")).collect();
            text += &format!("label \"{label}\" = false{tests};\n");
        }
        let earns = self.commands.iter().flatten().any(|command| command.action == "a1");
        let on_action = if earns { "[a1] true : 5;" } else { "" };
        text + &format!("rewards \"cost\" true : mod(x, 2); {on_action} endrewards\n")
    }

    pub fn explicit(&self) -> Model {
        let mut builder = Builder::new(if self.is_chain { Kind::Chain } else { Kind::Automaton });
        let id = |state: usize| StateId(state as u32);
        builder.ensure_states(self.commands.len()).unwrap();
        builder.initial(&[(id(0), Rational::ONE)]).unwrap();
        for (state, commands) in self.commands.iter().enumerate() {
            let share = whole(if self.is_chain { commands.len() } else { 1 });
            for Command { action, row } in commands {
                let row: Vec<_> = row.iter().map(|(&to, p)| (id(to), p / &share)).collect();
                let choice = builder.choice(id(state), action, &row).unwrap();
                builder.choice_reward("cost", choice, &action_reward(action));
            }
            builder.state_reward("cost", id(state), &state_reward(state));
        }
        for label in LABELS {
            let holders = self.states().filter(|&state| self.labels[state].contains(&label));
            builder.label_all(label, holders.map(id));
        }
        builder.finish().unwrap()
    }
}
