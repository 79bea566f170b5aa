//! What a picture shows, apart from where: nodes and arrows with their lines of text.

use crate::transform::parts::{action_name, labels_by_state};
use distbisim_models::{ChoiceId, Kind, Model, NumberId, Reward, StateId, printable};
use foldhash::HashMap;

/// A position in [`Graph::nodes`]. A state's node has the state's number.
pub(super) type NodeId = usize;

pub(super) enum Node {
    /// A state, with its name and a line for each kind of thing that holds in it.
    State { id: StateId, name: String, notes: Vec<String> },
    /// The dot where a choice branches at random.
    Chance,
    /// The unseen tail of an arrow that marks a start.
    Start,
}

pub(super) struct Arrow {
    pub(super) from: NodeId,
    pub(super) to: NodeId,
    /// One line for each of the parallel transitions that the arrow stands for.
    pub(super) lines: Vec<String>,
    /// Whether chance takes this arrow, and its lines are probabilities.
    pub(super) random: bool,
}

/// All text in a graph is free of control characters.
pub(super) struct Graph {
    pub(super) nodes: Vec<Node>,
    pub(super) arrows: Vec<Arrow>,
}

struct Sketch<'a> {
    model: &'a Model,
    graph: Graph,
    /// The position of the arrow with these ends.
    known: HashMap<(NodeId, NodeId), usize>,
}

impl Graph {
    pub(super) fn of(model: &Model) -> Self {
        let state = |(id, labels): (StateId, Vec<&str>)| Node::State {
            id,
            name: printable(&model.state_name(id)),
            notes: notes(model, id, &labels),
        };
        let nodes = model.states().zip(labels_by_state(model)).map(state).collect();
        let graph = Self { nodes, arrows: Vec::new() };
        let mut sketch = Sketch { model, graph, known: HashMap::default() };
        sketch.starts();
        for state in model.states() {
            model.choices(state).for_each(|choice| sketch.choice(state, choice));
        }
        let mut graph = sketch.graph;
        // A transition without text needs a line only beside others.
        for arrow in &mut graph.arrows {
            if arrow.lines.iter().all(String::is_empty) {
                arrow.lines.clear();
            }
            arrow.lines.iter_mut().filter(|line| line.is_empty()).for_each(|line| line.push('–'));
        }
        graph
    }
}

fn notes(model: &Model, state: StateId, labels: &[&str]) -> Vec<String> {
    let mut notes = Vec::new();
    if !labels.is_empty() {
        notes.push(format!("{{{}}}", labels.join(", ")));
    }
    if let Some(seen) = model.observation(state) {
        notes.push(format!("obs {}", model.observations()[seen.index()]));
    }
    notes.extend(earnings(model, |reward| reward.of_state(state)));
    for (clock, law) in model.clocks().set_in(state) {
        notes.push(format!("sets {} ~ {law}", model.clocks().names()[clock.0 as usize]));
    }
    notes.iter().map(|note| printable(note)).collect()
}

/// `cost = 2`, for each reward that is not 0.
fn earnings(model: &Model, value: impl Fn(&Reward) -> NumberId) -> Vec<String> {
    let earned = model.rewards().iter().filter(|reward| value(reward) != NumberId::ZERO);
    let text = |reward: &Reward| {
        let name = if reward.name().is_empty() { "reward" } else { reward.name() };
        format!("{name} = {}", model.numbers()[value(reward)])
    };
    earned.map(text).collect()
}

/// The parts that are not empty, with a separator.
fn joined(parts: [&str; 2], separator: &str) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(separator)
}

impl Sketch<'_> {
    fn node(&mut self, node: Node) -> NodeId {
        self.graph.nodes.push(node);
        self.graph.nodes.len() - 1
    }

    fn arrow(&mut self, from: NodeId, to: NodeId, line: &str, random: bool) {
        let arrows = &mut self.graph.arrows;
        let position = *self.known.entry((from, to)).or_insert_with(|| {
            arrows.push(Arrow { from, to, lines: Vec::new(), random });
            arrows.len() - 1
        });
        arrows[position].lines.push(printable(line));
    }

    /// Adds a dot, and the arrow that leads to it.
    fn chance(&mut self, from: NodeId, line: &str) -> NodeId {
        let dot = self.node(Node::Chance);
        self.arrow(from, dot, line, false);
        dot
    }

    fn starts(&mut self) {
        let model = self.model;
        for row in model.initial() {
            let start = self.node(Node::Start);
            if let [only] = row[..] {
                self.arrow(start, only.target.index(), "", false);
                continue;
            }
            let dot = self.chance(start, "");
            for branch in row {
                let probability = model.numbers()[branch.weight].to_string();
                self.arrow(dot, branch.target.index(), &probability, true);
            }
        }
    }

    fn choice(&mut self, state: StateId, choice: ChoiceId) {
        let model = self.model;
        let earned = earnings(model, |reward| reward.of_choice(choice)).join(", ");
        let earned = if earned.is_empty() { earned } else { format!("[{earned}]") };
        let line = joined([action_name(model, choice), &earned], " ");
        match model.branches(choice) {
            branches if model.kind() == Kind::Ctmc => {
                for branch in branches {
                    let rate = format!("rate {}", model.numbers()[branch.weight]);
                    let line = joined([&line, &rate], ", ");
                    self.arrow(state.index(), branch.target.index(), &line, false);
                }
            }
            // Chance picks the action along with the target.
            branches if model.kind() == Kind::Chain && model.choices(state).len() > 1 => {
                for branch in branches {
                    let line = joined([&model.numbers()[branch.weight].to_string(), &line], ", ");
                    self.arrow(state.index(), branch.target.index(), &line, true);
                }
            }
            [only] => {
                let line = joined([&line, &self.condition(choice)], " ");
                self.arrow(state.index(), only.target.index(), &line, false);
            }
            // A state of a plain chain is its own dot.
            _ if line.is_empty() && model.choices(state).len() == 1 => {
                self.branches(state.index(), choice)
            }
            _ => {
                let dot = self.chance(state.index(), &line);
                self.branches(dot, choice);
            }
        }
    }

    /// What a choice with one target waits for or shows, if anything.
    fn condition(&self, choice: ChoiceId) -> String {
        let clocks = self.model.clocks();
        let awaited = clocks.awaited_by(choice).iter();
        let awaited: Vec<&str> = awaited.map(|clock| &*clocks.names()[clock.0 as usize]).collect();
        if awaited.is_empty() {
            self.shown(choice, 0)
        } else {
            format!("when {}", awaited.join(", "))
        }
    }

    /// The observation on a choice's branch, where observations belong to steps.
    fn shown(&self, choice: ChoiceId, position: usize) -> String {
        let seen = self.model.step_observations(choice).get(position);
        seen.map(|seen| format!("obs {}", self.model.observations()[seen.index()]))
            .unwrap_or_default()
    }

    fn branches(&mut self, from: NodeId, choice: ChoiceId) {
        let model = self.model;
        for (position, branch) in model.branches(choice).iter().enumerate() {
            let probability = model.numbers()[branch.weight].to_string();
            let line = joined([&probability, &self.shown(choice, position)], ", ");
            self.arrow(from, branch.target.index(), &line, true);
        }
    }
}
