//! Lumps a model, and replaces each state that is a mixture of others by that mixture.

use super::assemble::{Assembly, Row};
use super::map::Image;
use super::{Reduced, Request};
use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::monitor::Monitor;
use crate::search::graph;
use crate::search::lump::Quotient;
use crate::search::matrix::mixtures;
use crate::search::schedule::Schedule;
use distbisim_models::{ActionId, Branch, Event, Label, Model, StateId, Statement};
use foldhash::HashSet;

/// Whether mixtures are replaced, or states only lumped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mixing {
    On,
    Off,
}

pub(super) fn reduce(
    model: &Model,
    request: &Request,
    mixing: Mixing,
    monitor: &Monitor,
) -> Result<Reduced, crate::Error> {
    monitor.begin("translate");
    let statement = Statement::matrix(model, &request.flags)?;
    let roots = model.initial().iter().flatten().map(|branch| branch.target);
    let quotient = Quotient::new(statement.system(), roots, 0, monitor)?;
    let relations = match mixing {
        Mixing::On => Schedule::new(monitor).minimal_matrix(quotient.graph())?.relations,
        Mixing::Off => Vec::new(),
    };
    monitor.begin("mix");
    let partition = &quotient.partition;
    let mixtures = mixtures::mixtures(partition.count, relations, monitor)?;
    let representatives = partition.representatives();
    let numbers: Vec<Q> = model.numbers().values().iter().map(Q::from).collect();

    let lifted = |row: &[Branch]| partition.lift(&graph::vector_of(row, &numbers));
    // Blocks are in the order of their first states, so the result stays sorted.
    let on_states = |row: Vector| -> Vector {
        row.into_iter().map(|(block, weight)| (representatives[block as usize], weight)).collect()
    };
    let mixed = |row: Vector| {
        let parts = row.into_iter().flat_map(|(block, weight)| match &mixtures[block as usize] {
            Some(mixture) => sparse::scaled(Exact, &weight, mixture),
            None => vec![(block, weight)],
        });
        on_states(sparse::gather(Exact, parts.collect()))
    };
    let start = |row: &Vec<Branch>| match mixed(lifted(row)) {
        mixed if request.mixes_start() || mixed.len() == 1 => mixed,
        _ => on_states(lifted(row)),
    };
    let visible = request.flags.hidden.is_weak().then(|| visible_actions(&statement));
    let rows = |state: StateId| {
        let row = |choice| Row::of(model, choice, mixed(lifted(model.branches(choice))));
        let rows = model.choices(state).map(row);
        match &visible {
            Some(visible) => rows.filter_map(|row| concealed(model, state, row, visible)).collect(),
            None => rows.collect(),
        }
    };
    let image = |state: State| match partition.blocks[state as usize] {
        0 => Image::Unreachable,
        _ => Image::Is(mixed(vec![(partition.block(state), Q::ONE)])),
    };
    let describe = |state: State| (StateId(state), model.state_name(StateId(state)));
    let assembly = Assembly::explore(model, model.initial().iter().map(start), rows);
    Ok(Reduced { notes: statement.notes().to_vec(), ..assembly.finish(request, describe, image)? })
}

fn visible_actions(statement: &Statement) -> HashSet<&str> {
    let events = (0..statement.label_count() as u32).map(|label| statement.label(Label(label)).1);
    events
        .filter_map(|event| if let Event::Later(name) = event { Some(name.as_str()) } else { None })
        .collect()
}

/// A CTMC's hidden jumps lose their name. One that leads back to its state shows nothing.
fn concealed(model: &Model, state: StateId, mut row: Row, visible: &HashSet<&str>) -> Option<Row> {
    if !visible.contains(model.actions()[row.action.index()].as_str()) {
        row.action = ActionId::UNNAMED;
        row.targets.retain(|(target, _)| *target != state.0);
    }
    (!row.targets.is_empty()).then_some(row)
}
