//! Removes all silent moves. For each state and test, the certificate gives the corners of what
//! schedulers can reach by the next visible move. Each test becomes a label, with these as moves.

use crate::arithmetic::{Arithmetic, Exact};
use crate::failure::{Result, Rule};
use crate::rules::goal::{Goal, push_move};
use crate::rules::points::tests;
use crate::vector::{ONE, Vector, ZERO, ascending, combine, times};
use distbisim_certs::{Index, Inner, Offer, Test};
use distbisim_models::{Label, StateId, System};
use std::collections::{BTreeMap, BTreeSet};

/// The polytope of a state that can reach no label of a test.
static NOWHERE: [Vector; 1] = [Vec::new()];

struct Saturation<'a> {
    system: &'a System,
    offers: &'a [Offer],
    /// For each state, its corners under each test within its labels.
    corners: Vec<BTreeMap<Test, Vec<Vector>>>,
    exact: Exact<'a>,
}

pub(in crate::rules) fn reduce(
    goal: &Goal<'_>,
    offers: &[Offer],
    exact: Exact<'_>,
) -> Result<Goal<'static>> {
    let system = &*goal.system;
    let covered = offers.len() == system.state_count();
    Rule::SaturateLabels.require(covered, "there is not one offer for each state")?;
    let corners = offers.iter().map(|offer| read(goal, offer, exact)).collect::<Result<_>>()?;
    let saturation = Saturation { system, offers, corners, exact };
    let all: BTreeSet<&Test> = saturation.corners.iter().flat_map(BTreeMap::keys).collect();
    let mut holding = vec![Vec::new(); goal.labels];
    for (label, &test) in (0..).map(Label).zip(&all) {
        test.iter().for_each(|&at| holding[at as usize].push((label, test)));
    }
    let mut reduced = system.without_states().with_single_tests();
    for (state, offer) in system.states().zip(offers) {
        saturation.verify(state).map_err(|failure| failure.within("state", state.0))?;
        let meeting = offer.labels.iter().map(|&label| &holding[label as usize]);
        meeting.clone().try_for_each(|tests| exact.0.spend(tests.len(), 64))?;
        for &(label, test) in meeting.flatten().collect::<BTreeSet<_>>() {
            let mut corners = saturation.under(state, test)?.iter();
            corners.try_for_each(|corner| push_move(&mut reduced, label, corner, exact))?;
        }
        reduced.end_state(system.look(state));
    }
    Ok(Goal { labels: all.len(), ..goal.on(reduced, goal.own_states, |side| Ok(side.clone()))? })
}

fn read(goal: &Goal<'_>, offer: &Offer, exact: Exact<'_>) -> Result<BTreeMap<Test, Vec<Vector>>> {
    ascending(offer.labels.iter().copied(), goal.labels)?;
    let labels = Vec::from_iter(offer.labels.iter().copied().map(Label));
    let tests = tests(&labels, goal.system.allows_label_sets(), exact)?;
    let covered = tests.len() == offer.polytopes.len();
    Rule::SaturateLabels.require(covered, "there is not one polytope for each test")?;
    let polytopes = tests.into_iter().zip(&offer.polytopes).map(|(test, polytope)| {
        let corners = polytope.corners.iter().map(|at| exact.vector(at, goal.system.state_count()));
        Rule::SaturateCorners.require(corners.len() > 0, "a polytope is empty")?;
        Ok((test, corners.collect::<Result<_>>()?))
    });
    polytopes.collect()
}

impl Saturation<'_> {
    fn offers(&self, state: StateId, label: &Index) -> bool {
        self.offers[state.index()].labels.binary_search(label).is_ok()
    }

    /// A state's corners under any test.
    fn under(&self, state: StateId, test: &Test) -> Result<&[Vector]> {
        self.exact.0.spend(test.len(), 64)?;
        let within: Test = test.iter().copied().filter(|label| self.offers(state, label)).collect();
        Ok(self.corners[state.index()].get(&within).map_or(&NOWHERE, Vec::as_slice))
    }

    /// Rule SaturateLabels: the offer has the state's labels, and those behind its silent moves.
    fn verify(&self, state: StateId) -> Result<()> {
        let (mut silent, mut visible) = (Vec::new(), Vec::new());
        for step in self.system.moves(state) {
            let row = self.exact.row(self.system, step.branches)?;
            let mut offered = step.label == Label::SILENT || self.offers(state, &step.label.0);
            for (target, _) in row.iter().filter(|_| step.label == Label::SILENT) {
                let behind = &self.offers[*target as usize].labels;
                self.exact.0.spend(behind.len(), 16)?;
                offered &= behind.iter().all(|label| self.offers(state, label));
            }
            Rule::SaturateLabels.require(offered, "a label within reach is not offered")?;
            if step.label == Label::SILENT {
                silent.push(row)
            } else {
                visible.push((step.label, row))
            }
        }
        self.exact.tidy(&mut silent)?;
        let polytopes =
            self.corners[state.index()].iter().zip(&self.offers[state.index()].polytopes);
        for ((test, corners), polytope) in polytopes {
            self.exact.0.spend(visible.len(), 16)?;
            let taken = visible.iter().filter(|(label, _)| test.binary_search(&label.0).is_ok());
            let solved = self.exact.0.scope(|| {
                let taken = taken.map(|(_, row)| combine(&self.exact, [(&ONE, row)]));
                Ok(self.hull(taken.collect::<Result<_>>()?, &silent, test, &polytope.thinnings)?
                    == *corners)
            })?;
            Rule::SaturateCorners.require(solved, "the corners are not those of its moves")?;
        }
        Ok(())
    }

    /// Points with the same hull as `points` and the Minkowski sums behind the silent moves.
    fn hull(
        &self,
        mut points: Vec<Vector>,
        silent: &[Vector],
        test: &Test,
        thinnings: &[Vec<Inner>],
    ) -> Result<Vec<Vector>> {
        let mut thinnings = thinnings.iter();
        for row in silent {
            let behind =
                row.iter().map(|(at, weight)| Ok((weight, self.under(StateId(*at), test)?)));
            let (fixed, open): (Vec<_>, Vec<_>) =
                behind.collect::<Result<Vec<_>>>()?.into_iter().partition(|part| part.1.len() == 1);
            let mut sums =
                vec![combine(&self.exact, fixed.iter().map(|(w, only)| (*w, &only[0])))?];
            for (weight, corners) in open {
                let pairs = sums.iter().flat_map(|sum| corners.iter().map(move |next| (sum, next)));
                let longer =
                    pairs.map(|(sum, next)| combine(&self.exact, [(&ONE, sum), (weight, next)]));
                sums = self.thin(longer.collect::<Result<_>>()?, thinnings.next())?;
            }
            points.extend(sums);
        }
        points.resize(points.len().max(1), Vec::new());
        let corners = self.thin(points, thinnings.next())?;
        Rule::SaturateHull.require(thinnings.len() == 0, "a thinning is left over")?;
        Ok(corners)
    }

    /// Rule SaturateHull: sorts the points, and takes out those shown to be mixtures of the rest.
    fn thin(&self, mut points: Vec<Vector>, inner: Option<&Vec<Inner>>) -> Result<Vec<Vector>> {
        self.exact.tidy(&mut points)?;
        let mut gone = vec![false; points.len()];
        for Inner { point, mixture } in inner.into_iter().flatten() {
            ascending([*point].into_iter(), points.len())?;
            gone[*point as usize] = true;
            let mixture = self.exact.vector(mixture, points.len())?;
            let inside = mixture.iter().all(|(at, weight)| *weight > ZERO && !gone[*at as usize])
                && self.exact.dot(mixture.iter().map(|(_, weight)| (weight, &ONE)))? == ONE
                && times(&self.exact, &mixture, &points)? == points[*point as usize];
            Rule::SaturateHull
                .require(inside, "a point is not shown to be a mixture of the rest")?;
        }
        Ok(points.into_iter().zip(gone).filter(|(_, gone)| !gone).map(|(point, _)| point).collect())
    }
}
