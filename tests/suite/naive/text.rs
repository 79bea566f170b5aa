//! Writes the tests' own models as files, the only way in which they reach the real programs.

use super::automaton::{Automaton, Rewards, Row, State};

pub const LABELS: [&str; 2] = ["red", "blue"];
pub const REWARDS: [&str; 2] = ["cost", "energy"];

pub fn action(number: usize) -> String {
    format!("a{number}")
}

/// States go by number, which both the native formats and DRN accept.
pub fn distribution(row: &Row) -> String {
    row.iter().map(|(state, weight)| format!("{weight} {state}")).collect::<Vec<_>>().join(" + ")
}

fn labels(state: &State) -> impl Iterator<Item = &str> {
    (0..2).filter(|bit| state.marks >> bit & 1 == 1).map(|bit| LABELS[bit])
}

impl Automaton {
    /// The extension and the text of a file: a native one, unless only DRN holds the model.
    pub fn file(&self) -> (&'static str, String) {
        let earns = self.choices().any(|choice| choice.rewards != Rewards::default());
        match (earns || self.starts.len() > 1, self.timed) {
            (true, _) => ("drn", self.drn()),
            (false, true) => ("ctmc", self.native()),
            (false, false) => ("pa", self.native()),
        }
    }

    fn native(&self) -> String {
        let mut lines = Vec::new();
        for (i, name) in REWARDS.iter().enumerate() {
            // The zeros declare every state, in order, also one that no edge touches.
            let values = self.states.iter().map(|state| state.rewards[i].clone()).enumerate();
            lines.push(format!("reward {name}: {}", distribution(&values.collect())));
        }
        lines.extend(self.starts.iter().map(|start| format!("init {}", distribution(start))));
        for (source, state) in self.states.iter().enumerate() {
            lines.extend(labels(state).map(|label| format!("label {label}: {source}")));
            for choice in &state.choices {
                let arrow = format!("{source} -{}->", action(choice.action));
                if self.timed {
                    let edge = |(target, rate)| format!("{arrow} {target} rate {rate}");
                    lines.extend(choice.row.iter().map(edge));
                } else {
                    lines.push(format!("{arrow} {}", distribution(&choice.row)));
                }
            }
        }
        lines.join("\n") + "\n"
    }

    /// DRN starts in states, so a start that is a proper distribution is left out.
    fn drn(&self) -> String {
        let mut text = format!(
            "@type: {}\n@value_type: rational\n@parameters\n\n@reward_models\n{}\n\
             @nr_states\n{}\n@nr_choices\n{}\n@model\n",
            if self.timed { "CTMC" } else { "MDP" },
            REWARDS.join(" "),
            self.states.len(),
            self.choices().count(),
        );
        let earned = |[first, second]: &Rewards| format!("[{first}, {second}]");
        for (number, state) in self.states.iter().enumerate() {
            let initial = self.starts.iter().any(|start| start.keys().eq([&number]));
            let labels: Vec<&str> = labels(state).chain(initial.then_some("init")).collect();
            text += &format!("state {number} {} {}\n", earned(&state.rewards), labels.join(" "));
            for choice in &state.choices {
                text +=
                    &format!("\taction {} {}\n", action(choice.action), earned(&choice.rewards));
                choice.row.iter().for_each(|(to, value)| text += &format!("\t\t{to} : {value}\n"));
            }
        }
        text
    }
}
