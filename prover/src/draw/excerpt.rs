//! A picture of a few states and moves that the caller picks, however large their model is.

use super::graph::{Arrow, Graph, Node, NodeId};
use super::placement::Placement;
use super::vector::{self, Look};
use distbisim_models::{StateId, printable};

#[derive(Default)]
pub(crate) struct Excerpt {
    nodes: Vec<Node>,
    /// By node.
    colours: Vec<Option<usize>>,
    arrows: Vec<Arrow>,
}

impl Excerpt {
    fn node(&mut self, node: Node, colour: Option<usize>) -> NodeId {
        self.nodes.push(node);
        self.colours.push(colour);
        self.nodes.len() - 1
    }

    fn arrow(&mut self, from: NodeId, to: NodeId, line: &str, random: bool) {
        let line = (!line.is_empty()).then(|| printable(line));
        match self.arrows.iter_mut().find(|arrow| (arrow.from, arrow.to) == (from, to)) {
            Some(known) => known.lines.extend(line),
            None => self.arrows.push(Arrow { from, to, lines: Vec::from_iter(line), random }),
        }
    }

    /// Adds a state with lines below its name, and returns its number.
    pub(crate) fn state(&mut self, name: &str, notes: &[String], colour: Option<usize>) -> usize {
        let (id, name) = (StateId(self.nodes.len() as u32), printable(name));
        let notes = notes.iter().map(|note| printable(note)).collect();
        self.node(Node::State { id, name, notes }, colour)
    }

    /// Marks the state at which the picture begins.
    pub(crate) fn start(&mut self, state: usize) {
        let tail = self.node(Node::Start, None);
        self.arrow(tail, state, "", false);
    }

    /// Adds a move, with the text of the weight on each target.
    pub(crate) fn step(&mut self, from: usize, action: &str, targets: &[(usize, String)]) {
        match targets {
            [] => {}
            [(only, weight)] if weight.is_empty() => self.arrow(from, *only, action, false),
            [(only, weight)] => self.arrow(from, *only, &format!("{action}, {weight}"), false),
            _ => {
                let dot = self.node(Node::Chance, None);
                self.arrow(from, dot, action, false);
                targets.iter().for_each(|(to, weight)| self.arrow(dot, *to, weight, true));
            }
        }
    }

    /// As [`svg_fragment`](super::svg_fragment); `None` if it is too tangled.
    pub(crate) fn svg_fragment(self, id_prefix: &str) -> Option<String> {
        let graph = Graph { nodes: self.nodes, arrows: self.arrows };
        let colour_of = |state: StateId| self.colours[state.index()];
        let look = Look { colour_of: &colour_of, id_prefix, standalone: false };
        Some(vector::render(&graph, &Placement::of(&graph)?, &look))
    }
}
