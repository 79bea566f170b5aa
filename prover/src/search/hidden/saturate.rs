//! The offers of a Saturate, component by component from the last silent move backwards. Within a
//! cycle, corners are the values of policies, and each that is missing shows where to look for one.

use super::SILENT;
use super::components::{Silent, silent_moves, silent_targets};
use super::eliminate::{self, Equation};
use super::hull;
use super::policy::{self, Choice};
use super::stage::tests_within;
use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::monitor::{Meter, Stop};
use distbisim_certs::{Inner, Offer, Polytope, Test};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The polytope of a state that can reach no label of a test.
static NOWHERE: [Vector; 1] = [Vec::new()];

/// Corners, and the thinnings that lead to them.
type Hull = (Vec<Vector>, Vec<Vec<Inner>>);

/// The labels within reach of a state, and the tests within them.
#[derive(Default)]
struct Reach {
    labels: Test,
    tests: Vec<Test>,
}

struct Saturation<'a> {
    silent: &'a Silent<'a>,
    reach: Vec<Rc<Reach>>,
    /// For each state, its corners under each test so far.
    corners: Vec<Vec<Vec<Vector>>>,
}

pub(crate) fn offers(silent: &Silent<'_>, meter: &mut Meter<'_>) -> Result<Vec<Offer>, Stop> {
    widened_offers(silent, &|labels| labels, meter)
}

/// The same, where each state's offer has the labels that `widen` makes of those within its reach.
pub(crate) fn widened_offers(
    silent: &Silent<'_>,
    widen: &dyn Fn(Test) -> Test,
    meter: &mut Meter<'_>,
) -> Result<Vec<Offer>, Stop> {
    let reach = reach(silent, widen, meter)?;
    let empty = |reach: &Rc<Reach>| Offer { labels: reach.labels.clone(), polytopes: Vec::new() };
    let mut offers: Vec<Offer> = reach.iter().map(empty).collect();
    let mut saturation = Saturation { silent, corners: vec![Vec::new(); reach.len()], reach };
    for members in silent.components.iter() {
        for test in &saturation.reach[members[0] as usize].clone().tests {
            let hulls = match silent.is_cyclic(members) {
                true => saturation.explore(members, test, meter)?,
                false => vec![saturation.hull(members[0], test, meter)?],
            };
            for (&state, (corners, thinnings)) in members.iter().zip(hulls) {
                let terms = corners.iter().map(|corner| sparse::to_terms(corner)).collect();
                offers[state as usize].polytopes.push(Polytope { corners: terms, thinnings });
                if !silent.is_cyclic(members) {
                    saturation.corners[state as usize].push(corners);
                }
            }
        }
    }
    Ok(offers)
}

/// Each state's reach. Pays beforehand for the tests, and for the moves that they will become.
fn reach(
    silent: &Silent<'_>,
    widen: &dyn Fn(Test) -> Test,
    meter: &mut Meter<'_>,
) -> Result<Vec<Rc<Reach>>, Stop> {
    let graph = silent.graph;
    let mut reach: Vec<Rc<Reach>> = vec![Rc::default(); graph.state_count()];
    let mut known: BTreeMap<Test, (Rc<Reach>, u64)> = BTreeMap::new();
    for members in silent.components.iter() {
        let mut labels = Test::new();
        for &state in members {
            labels.extend(graph.enabled(state).into_iter().filter(|&label| label != SILENT));
            silent_targets(graph, state).for_each(|to| labels.extend(&reach[to as usize].labels));
        }
        meter.spend(labels.len() as u64 + 1)?;
        labels.sort_unstable();
        labels.dedup();
        let labels = widen(labels);
        let count = if graph.label_sets { 1 << labels.len().min(40) } else { labels.len() as u64 };
        meter.spend(count.saturating_mul(8 * members.len() as u64))?;
        let (own, users) = known.entry(labels.clone()).or_insert_with(|| {
            (Rc::new(Reach { tests: tests_within(&labels, graph.label_sets), labels }), 0)
        });
        *users += members.len() as u64;
        members.iter().for_each(|&state| reach[state as usize] = own.clone());
    }
    let tests: BTreeSet<&Test> = known.values().flat_map(|(reach, _)| &reach.tests).collect();
    for (labels, (_, users)) in &known {
        let meeting =
            tests.iter().filter(|test| test.iter().any(|at| labels.binary_search(at).is_ok()));
        meter.spend(tests.len() as u64 + 8 * users * meeting.count() as u64)?;
    }
    Ok(reach)
}

impl Saturation<'_> {
    fn under(&self, state: State, test: &Test) -> &[Vector] {
        let Reach { labels, tests } = &*self.reach[state as usize];
        let part: Test =
            test.iter().copied().filter(|at| labels.binary_search(at).is_ok()).collect();
        tests.binary_search(&part).map_or(&NOWHERE, |at| &self.corners[state as usize][at])
    }

    /// The corners that a state's moves give, formed in the checker's order, and the thinnings.
    fn hull(&self, state: State, test: &Test, meter: &mut Meter<'_>) -> Result<Hull, Stop> {
        let graph = self.silent.graph;
        let mut points: Vec<Vector> =
            graph.moves_under(state, test).map(|step| graph.row(step)).collect();
        let mut rows: Vec<Vector> =
            silent_moves(graph, state).map(|step| graph.row(step)).collect();
        rows.sort_by(sparse::lexicographic);
        let mut thinnings = Vec::new();
        for row in &rows {
            let behind = row.iter().map(|(target, weight)| (weight, self.under(*target, test)));
            let (fixed, open): (Vec<_>, Vec<_>) =
                behind.partition(|(_, corners)| corners.len() == 1);
            let mut sums =
                vec![sparse::combination(Exact, fixed.iter().map(|(w, only)| (*w, &only[0])))];
            for (weight, corners) in open {
                meter.spend((sums.len() * corners.len()) as u64 * 4)?;
                let pairs = sums.iter().flat_map(|sum| corners.iter().map(move |next| (sum, next)));
                let longer = pairs.map(|(sum, next)| sparse::plus(sum, weight, next)).collect();
                let (corners, inner) = hull::thin(longer, meter)?;
                sums = corners;
                thinnings.push(inner);
            }
            points.extend(sums);
        }
        if points.is_empty() {
            points.extend(NOWHERE.clone());
        }
        let (corners, inner) = hull::thin(points, meter)?;
        thinnings.push(inner);
        thinnings.truncate(
            thinnings.iter().rposition(|inner| !inner.is_empty()).map_or(0, |last| last + 1),
        );
        Ok((corners, thinnings))
    }

    /// Finds the corners of a cyclic component under its next test. They grow until the moves of
    /// each member give just its own.
    fn explore(
        &mut self,
        members: &[State],
        test: &Test,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Hull>, Stop> {
        members.iter().for_each(|&state| self.corners[state as usize].push(Vec::new()));
        let axis = self.axis(members, test);
        self.add_policy(members, test, &axis, meter)?;
        if !axis.is_empty() {
            self.add_policy(members, test, &sparse::scaled(Exact, &-&Q::ONE, &axis), meter)?;
        }
        let (mut hulls, mut sound) = (vec![Hull::default(); members.len()], 0);
        for (at, &state) in members.iter().enumerate().cycle() {
            hulls[at] = self.hull(state, test, meter)?;
            while let Some(direction) = self.missing(state, test, &hulls[at].0, meter)? {
                self.add_policy(members, test, &direction, meter)?;
                (hulls[at], sound) = (self.hull(state, test, meter)?, 0);
            }
            sound += 1;
            if sound == members.len() {
                break;
            }
        }
        Ok(hulls)
    }

    /// A direction in which the ways out of a component differ. Its two ends are often all corners.
    fn axis(&self, members: &[State], test: &Test) -> Vector {
        let graph = self.silent.graph;
        let visible = members.iter().flat_map(|&state| graph.moves_under(state, test));
        let visible: Vec<Vector> = visible.map(|step| graph.row(step)).collect();
        let behind = members.iter().flat_map(|&state| silent_targets(graph, state));
        let exits = behind.flat_map(|target| self.under(target, test)).chain(&visible);
        let order = |a: &&Vector, b: &&Vector| sparse::lexicographic(a, b);
        let exits: Vec<&Vector> = exits.collect();
        let ends = exits.iter().copied().max_by(order).zip(exits.iter().copied().min_by(order));
        let span = ends.map(|(last, first)| sparse::minus(last, first)).unwrap_or_default();
        span.into_iter().map(|(at, value)| (at, Q::ratio(value.sign() as i64, 1))).collect()
    }

    /// A direction in which the hull of a state's moves reaches further than its corners.
    fn missing(
        &self,
        state: State,
        test: &Test,
        hull: &[Vector],
        meter: &mut Meter<'_>,
    ) -> Result<Option<Vector>, Stop> {
        let known = self.under(state, test);
        let is_new = |point: &&Vector| {
            known.binary_search_by(|at| sparse::lexicographic(at, point)).is_err()
        };
        let Some(new) = hull.iter().find(is_new) else { return Ok(None) };
        Ok(hull::locate(new, known, &vec![true; known.len()], meter)?.err())
    }

    /// Adds the values of a policy that is best in a direction.
    fn add_policy(
        &mut self,
        members: &[State],
        test: &Test,
        direction: &Vector,
        meter: &mut Meter<'_>,
    ) -> Result<(), Stop> {
        let graph = self.silent.graph;
        let height = |point: &Vector| sparse::dot(Exact, point, direction);
        let equation = |step| {
            let (row, mut inner) = (graph.row(step), Vec::new());
            if graph.label(step) != SILENT {
                return Equation { inner, known: row };
            }
            let mut outer: Vec<(&Q, &Vector)> = Vec::new();
            for (target, weight) in &row {
                match members.binary_search(target) {
                    Ok(at) => inner.push((at as u32, weight.clone())),
                    Err(_) => outer.extend(
                        self.under(*target, test)
                            .iter()
                            .max_by_key(|p| height(p))
                            .map(|p| (weight, p)),
                    ),
                }
            }
            Equation { inner, known: sparse::combination(Exact, outer) }
        };
        let open = |&state: &State| self.silent.open_moves(state, test).map(equation).collect();
        let equations: Vec<Vec<Equation>> = members.iter().map(open).collect();
        meter
            .spend(equations.iter().flatten().map(|e| 4 + sparse::cost::<Exact>(&e.known)).sum())?;
        let choice = |e: &Equation| Choice { inner: e.inner.clone(), yields: height(&e.known) };
        let choices: Vec<Vec<Choice>> =
            equations.iter().map(|own| own.iter().map(choice).collect()).collect();
        let picked = equations.into_iter().zip(policy::best(&choices, meter)?.0);
        let values =
            eliminate::solve(picked.map(|(mut own, at)| own.swap_remove(at)).collect(), meter)?;
        for (&state, value) in members.iter().zip(values) {
            if let Some(corners) =
                self.corners[state as usize].last_mut().filter(|known| !known.contains(&value))
            {
                corners.push(value);
                *corners = hull::thin(std::mem::take(corners), meter)?.0;
            }
        }
        Ok(())
    }
}
