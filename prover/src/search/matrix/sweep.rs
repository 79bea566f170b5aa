//! All relations of a graph without choices and with few cycles, in one pass from its ends to its
//! start. Once the relations among a state's successors are known, the state is a combination of
//! earlier ones exactly if its observation and its moves are. Those are short vectors, where V's are long.

use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::monitor::{Meter, Stop, within_budget};
use crate::search::draft::Relations;
use crate::search::graph::Graph;
use foldhash::HashMap;

/// The work of handling a vector. Long numbers count little: the answer often needs them.
fn work(vector: &Vector) -> u64 {
    1 + vector.len() as u64 + sparse::cost::<Exact>(vector) / 16
}

/// The relations of the minimal matrix; `None` if too much of the graph lies on or behind cycles,
/// or if the rows fill up and exhaust the budget. `of_core` finds the relations of that part.
pub(crate) fn relations(
    graph: &Graph,
    of_core: impl FnOnce(&Graph) -> Result<Relations, Stop>,
    mut meter: Meter<'_>,
) -> Result<Option<Relations>, Stop> {
    let monitor = meter.monitor;
    let (above, core) = peel(graph);
    if core.len() > above.len() {
        return Ok(None);
    }
    let mut sweep = Sweep::new(graph);
    for (state, row) in of_core(&graph.part(&core))? {
        let row = row.into_iter().map(|(used, share)| (core[used as usize], share));
        sweep.rows[core[state as usize] as usize] = Some(row.collect());
    }
    monitor.begin("sweep");
    let mut order = core;
    order.retain(|&state| sweep.rows[state as usize].is_none());
    order.extend(above.iter().rev());
    let swept = within_budget(order.iter().enumerate().try_for_each(|(done, &state)| {
        monitor.advance(done, order.len());
        sweep.add(state, &mut meter)
    }))?;
    let row = |(state, row): (State, Option<Vector>)| Some((state, row?));
    Ok(swept.map(|()| (0..).zip(sweep.rows).filter_map(row).collect()))
}

/// The states that no cycle leads to, each before its successors; and the others, ascending.
fn peel(graph: &Graph) -> (Vec<State>, Vec<State>) {
    let mut waiting: Vec<usize> = graph.states().map(|state| graph.incoming(state).len()).collect();
    let mut above: Vec<State> =
        graph.states().filter(|&state| waiting[state as usize] == 0).collect();
    let mut done = 0;
    while let Some(&state) = above.get(done) {
        for &(target, _) in graph.moves(state).flat_map(|step| graph.branches(step)) {
            waiting[target as usize] -= 1;
            above.extend((waiting[target as usize] == 0).then_some(target));
        }
        done += 1;
    }
    (above, graph.states().filter(|&state| waiting[state as usize] > 0).collect())
}

/// A combination of basis states, and its profile without the last entry, which is 1.
struct Known {
    profile: Vector,
    states: Vector,
}

/// A state's *profile* is its observation and its moves over the basis, as one vector. Its columns are the
/// observed vectors, and then each pair of a label and a basis state in the order of first use.
struct Sweep<'a> {
    graph: &'a Graph,
    observations: Vec<Vec<(u32, u32)>>,
    columns: HashMap<(u32, State), u32>,
    /// In echelon form, by the last column.
    known: HashMap<u32, Known>,
    rows: Vec<Option<Vector>>,
}

impl<'a> Sweep<'a> {
    fn new(graph: &'a Graph) -> Self {
        let mut observations = vec![Vec::new(); graph.state_count()];
        for (column, vector) in (0..).zip(&graph.observed) {
            vector
                .iter()
                .for_each(|&(state, value)| observations[state as usize].push((column, value)));
        }
        let rows = vec![None; graph.state_count()];
        Self { graph, observations, columns: HashMap::default(), known: HashMap::default(), rows }
    }

    fn profile(&mut self, state: State) -> Vector {
        let graph = self.graph;
        let observation = self.observations[state as usize].iter();
        let mut entries: Vector =
            observation.map(|&(column, id)| (column, graph.numbers[id as usize].clone())).collect();
        for step in graph.moves(state) {
            for &(target, weight) in graph.branches(step) {
                let unit = [(target, Q::ONE)];
                for (used, share) in self.rows[target as usize].as_deref().unwrap_or(&unit) {
                    let next = (graph.observed.len() + self.columns.len()) as u32;
                    let column = *self.columns.entry((graph.label(step), *used)).or_insert(next);
                    entries.push((column, &graph.numbers[weight as usize] * share));
                }
            }
        }
        sparse::gather(Exact, entries)
    }

    /// Gives a state its row, or takes it into the basis.
    fn add(&mut self, state: State, meter: &mut Meter<'_>) -> Result<(), Stop> {
        let (mut rest, mut taken) = (self.profile(state), Vec::new());
        while let Some((column, lead)) = rest.pop() {
            meter.spend(work(&rest))?;
            let Some(known) = self.known.get(&column) else {
                let scale = lead.inverse();
                let states = sparse::minus(&vec![(state, Q::ONE)], &sparse::gather(Exact, taken));
                let [profile, states] =
                    [rest, states].map(|part| sparse::scaled(Exact, &scale, &part));
                self.known.insert(column, Known { profile, states });
                return Ok(());
            };
            meter.spend(work(&known.profile) + work(&known.states))?;
            rest.extend(sparse::scaled(Exact, &-&lead, &known.profile));
            rest = sparse::gather(Exact, rest);
            taken.extend(sparse::scaled(Exact, &lead, &known.states));
        }
        self.rows[state as usize] = Some(sparse::gather(Exact, taken));
        Ok(())
    }
}
