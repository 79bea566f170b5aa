//! Turns what the search leaves of a system with hidden steps back into a model. There a step that
//! changes the labels is a *door*, a state with one move; here it is an unnamed step again.

use super::assemble::{Assembly, Row};
use super::map::Image;
use super::{Reduced, Request};
use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::monitor::Monitor;
use crate::search::draft::{Ask, Goal};
use crate::search::graph::vector_of;
use crate::search::hidden::Stage;
use crate::search::schedule::Schedule;
use crate::transform::parts::all_choices;
use distbisim_models::{ActionId, Event, Label, LookId, Model, Move, StateId, Statement};
use foldhash::HashMap;
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

const STUCK: &str = "stuck";

struct Node {
    look: LookId,
    /// The old state whose name it takes, or a word for one that is new.
    name: Result<StateId, &'static str>,
    rows: Vec<Row>,
    is_door: bool,
}

/// A model whose rows lead to its nodes.
struct Sketch {
    nodes: Vec<Node>,
    starts: Vec<Vector>,
}

pub(super) fn reduce(
    model: &Model,
    request: &Request,
    monitor: &Monitor,
) -> Result<Reduced, crate::Error> {
    monitor.begin("translate");
    let (statement, left) = with_start(model, request)?;
    let system = statement.system();
    let goal = Goal { system, ask: Ask::Compare { right: left.clone(), left } };
    let stage = Schedule::new(monitor).simplify(&goal)?;
    monitor.begin("mix");
    let mut sketch = Sketch::of(&stage, &statement, model);
    sketch.close_loops();
    if sketch.has_hidden_choices() {
        sketch.toss_behind_doors();
    }
    sketch.pass_doors();
    sketch.join_starts(model, request.mixes_start());
    sketch.join_doors();

    let origins = system.states().filter_map(|s| Some((system.look(s), statement.origin(s)?.1)));
    let looks: HashMap<LookId, StateId> = origins.collect();
    let Sketch { mut nodes, starts } = sketch;
    let take_rows = |node: StateId| std::mem::take(&mut nodes[node.index()].rows);
    let assembly = Assembly::explore(model, starts.into_iter(), take_rows);
    let describe = |node: State| {
        let Node { look, name, .. } = &nodes[node as usize];
        (looks[look], name.map_or_else(Cow::from, |state| model.state_name(state)))
    };
    let reduced = assembly.finish(request, describe, |_| Image::Gone)?;
    Ok(Reduced { notes: statement.notes().to_vec(), ..reduced })
}

/// The model's system, and its start there. Only a comparison has a state that picks among several.
fn with_start(model: &Model, request: &Request) -> distbisim_models::Result<(Statement, Vector)> {
    if let [start] = model.initial() {
        let start = start.iter().map(|b| (b.target.0, Q::from(&model.numbers()[b.weight])));
        return Ok((Statement::matrix(model, &request.flags)?, start.collect()));
    }
    let statement = Statement::compare(model, model, &request.flags)?;
    let start = start_of(Goal::of(&statement));
    Ok((statement, start))
}

fn start_of(goal: Goal<'_>) -> Vector {
    match goal.ask {
        Ask::Compare { left, .. } => left,
        Ask::Matrix { .. } => unreachable!("the goal is a comparison"),
    }
}

fn hidden_row(targets: Vector) -> Row {
    Row { action: ActionId::UNNAMED, targets, earns_as: None }
}

impl Sketch {
    fn of(stage: &Stage<'_>, statement: &Statement, model: &Model) -> Self {
        let system = &*stage.system;
        let numbers: Vec<Q> = system.numbers.values().iter().map(Q::from).collect();
        let actions = all_choices(model).map(|choice| model.action(choice));
        let actions: HashMap<&str, ActionId> =
            actions.map(|action| (model.actions()[action.index()].as_str(), action)).collect();
        let event = |label: Label| (label != Label::SILENT).then(|| statement.label(label).1);
        let node = |state: StateId| {
            let row = |step: Move<'_>| {
                let row = hidden_row(vector_of(step.branches, &numbers));
                match event(step.label) {
                    Some(Event::Action(name)) => Row { action: actions[name.as_str()], ..row },
                    _ => row,
                }
            };
            let is_door = system.moves(state).any(|step| event(step.label) == Some(&Event::Change));
            let origin = stage.origins[state.index()].and_then(|origin| statement.origin(origin));
            let name = origin.map(|(_, state)| state).ok_or(if is_door { "step" } else { STUCK });
            Node {
                look: system.look(state),
                name,
                rows: system.moves(state).map(row).collect(),
                is_door,
            }
        };
        let (nodes, start): (Vec<Node>, _) =
            (system.states().map(node).collect(), start_of(stage.goal()));
        let starts = match model.initial().len() {
            1 => vec![start],
            _ => nodes[start[0].0 as usize].rows.iter().map(|row| row.targets.clone()).collect(),
        };
        Self { nodes, starts }
    }

    /// A distribution after one more step in each door.
    fn passed(&self, row: &Vector) -> Vector {
        let parts = row.iter().flat_map(|(node, weight)| match &self.nodes[*node as usize] {
            Node { is_door: true, rows, .. } => sparse::scaled(Exact, weight, &rows[0].targets),
            _ => vec![(*node, weight.clone())],
        });
        sparse::gather(Exact, parts.collect())
    }

    /// A hidden step to a new state without moves is the option to stay silent for ever, which a
    /// loop gives too.
    fn close_loops(&mut self) {
        let is_stuck: Vec<bool> = self.nodes.iter().map(|node| node.name == Err(STUCK)).collect();
        for (own, node) in (0..).zip(&mut self.nodes) {
            for row in node.rows.iter_mut().filter(|row| row.action == ActionId::UNNAMED) {
                if let [(target, _)] = &mut row.targets[..]
                    && is_stuck[*target as usize]
                    && !node.is_door
                {
                    *target = own;
                }
            }
        }
    }

    fn has_hidden_choices(&self) -> bool {
        let is_hidden = |row: &Row| row.action == ActionId::UNNAMED;
        self.nodes.iter().any(|node| node.rows.len() > 1 && node.rows.iter().any(is_hidden))
    }

    /// Gives a door that leads to a distribution a state to lead to, so that it is read back as the
    /// same door. Beside hidden choices, the search could not match it with a mixture of doors.
    fn toss_behind_doors(&mut self) {
        let mut tosses: BTreeMap<Vector, State> = BTreeMap::new();
        for door in 0..self.nodes.len() {
            let Node { is_door, rows, .. } = &mut self.nodes[door];
            if !*is_door || rows[0].targets.len() == 1 {
                continue;
            }
            let mixture = std::mem::take(&mut rows[0].targets);
            let toss = *tosses.entry(mixture).or_insert_with_key(|mixture| {
                let look = self.nodes[mixture[0].0 as usize].look;
                let rows = vec![hidden_row(mixture.clone())];
                self.nodes.push(Node { look, name: Err("toss"), rows, is_door: false });
                self.nodes.len() as State - 1
            });
            self.nodes[door].rows[0].targets = vec![(toss, Q::ONE)];
        }
    }

    /// A hidden step need not stop at a door.
    fn pass_doors(&mut self) {
        for node in 0..self.nodes.len() {
            for at in 0..self.nodes[node].rows.len() {
                let Node { rows, is_door, .. } = &self.nodes[node];
                if !is_door && rows[at].action == ActionId::UNNAMED {
                    self.nodes[node].rows[at].targets = self.passed(&rows[at].targets);
                }
            }
        }
    }

    /// Adds a state that equals a distribution over nodes of one look.
    fn add_toss(&mut self, row: &Vector, name: Result<StateId, &'static str>) -> State {
        let (look, rows) = (self.nodes[row[0].0 as usize].look, vec![hidden_row(self.passed(row))]);
        self.nodes.push(Node { look, name, rows, is_door: false });
        self.nodes.len() as State - 1
    }

    /// A start in one state stays one, if it has doors to show for it or the format demands it.
    fn join_starts(&mut self, model: &Model, may_mix: bool) {
        let name = match model.initial() {
            [start] if start.len() == 1 => Ok(start[0].target),
            _ => Err("start"),
        };
        for mut start in std::mem::take(&mut self.starts) {
            let nodes = || start.iter().map(|(node, _)| &self.nodes[*node as usize]);
            let alike = nodes().all(|node| node.look == self.nodes[start[0].0 as usize].look);
            match start[..] {
                [(only, _)] if name.is_ok() => self.nodes[only as usize].name = name,
                [_, _, ..] if alike && (!may_mix || nodes().any(|node| node.is_door)) => {
                    start = vec![(self.add_toss(&start, name), Q::ONE)];
                }
                _ => {}
            }
            self.starts.push(start);
        }
    }

    /// A row's doors, by look: their weight, and the distribution among them.
    fn doors_in(&self, row: &Vector) -> BTreeMap<LookId, (Q, Vector)> {
        let mut groups: BTreeMap<LookId, (Q, Vector)> = BTreeMap::new();
        for (door, weight) in row.iter().filter(|(node, _)| self.nodes[*node as usize].is_door) {
            let (sum, doors) = groups.entry(self.nodes[*door as usize].look).or_default();
            *sum = &*sum + weight;
            doors.push((*door, weight.clone()));
        }
        groups
            .values_mut()
            .for_each(|(sum, doors)| *doors = sparse::scaled(Exact, &sum.inverse(), doors));
        groups
    }

    /// Makes one state of each mixture of doors that a row enters, for each look that has no more
    /// such mixtures than doors.
    fn join_doors(&mut self) {
        let mut mixtures: BTreeMap<LookId, BTreeSet<Vector>> = BTreeMap::new();
        let rows = self.nodes.iter().flat_map(|node| &node.rows).map(|row| &row.targets);
        for (look, (_, doors)) in rows.chain(&self.starts).flat_map(|row| self.doors_in(row)) {
            mixtures.entry(look).or_default().insert(doors);
        }
        mixtures.retain(|_, entered| {
            let doors: BTreeSet<State> = entered.iter().flatten().map(|(door, _)| *door).collect();
            entered.len() <= doors.len()
        });
        let joined = mixtures.into_values().flatten().filter(|doors| doors.len() > 1);
        let tosses: BTreeMap<Vector, State> = joined.zip(self.nodes.len() as State..).collect();
        let entering = |this: &Self, row: &Vector| {
            let mut parts = row.clone();
            for (sum, doors) in this.doors_in(row).into_values() {
                if let Some(&toss) = tosses.get(&doors) {
                    parts.extend(sparse::scaled(Exact, &-&sum, &doors));
                    parts.push((toss, sum));
                }
            }
            sparse::gather(Exact, parts)
        };
        for node in 0..self.nodes.len() {
            for at in 0..self.nodes[node].rows.len() {
                self.nodes[node].rows[at].targets =
                    entering(self, &self.nodes[node].rows[at].targets);
            }
        }
        self.starts = self.starts.iter().map(|start| entering(self, start)).collect();
        let mut in_order: Vec<(&Vector, &State)> = tosses.iter().collect();
        in_order.sort_by_key(|(_, toss)| **toss);
        in_order.into_iter().for_each(|(doors, _)| _ = self.add_toss(doors, Err("toss")));
    }
}
