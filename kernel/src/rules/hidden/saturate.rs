//! Removes all silent moves. For each state and test, the certificate gives the corners of what
//! schedulers can reach by the next visible move. Each test becomes a label, with these as moves.

use crate::arithmetic::Arithmetic;
use crate::failure::{Result, Rule};
use crate::rules::{goal::Goal, points::tests};
use crate::statement::{Label, StateId};
use crate::vector::{ONE, Vector, ZERO, ascending, combine, times};
use distbisim_certs::{Index, Inner, Offer, Polytope, Test};
use std::collections::{BTreeMap, BTreeSet};

type Points = Vec<Vector>;

/// The polytope of a state that can reach no label of a test.
static NOWHERE: [Vector; 1] = [Vec::new()];

struct Saturation<'a> {
    goal: &'a Goal<'a>,
    offers: &'a [Offer],
    /// For each state, its corners under each test within its labels.
    corners: Vec<BTreeMap<Test, Points>>,
}

pub(crate) fn reduce<'a>(goal: &Goal<'a>, offers: &[Offer]) -> Result<Goal<'a>> {
    let covered = offers.len() == goal.system.state_count();
    Rule::SaturateLabels.require(covered, "there is not one offer for each state")?;
    let corners = offers
        .iter()
        .map(|offer| read(goal, offer))
        .collect::<Result<_>>()?;
    let saturation = Saturation {
        goal,
        offers,
        corners,
    };
    let all: BTreeSet<&Test> = saturation.corners.iter().flat_map(BTreeMap::keys).collect();
    let mut holding = vec![Vec::new(); goal.labels];
    for (label, &test) in (0..).map(Label).zip(&all) {
        test.iter()
            .for_each(|&at| holding[at as usize].push((label, test)));
    }
    let mut reduced = goal.system.without_states().with_single_tests();
    for (state, offer) in goal.system.states().zip(offers) {
        saturation
            .verify(state)
            .map_err(|failure| failure.within("state", state.0))?;
        let meeting = offer.labels.iter().map(|&label| &holding[label as usize]);
        meeting
            .clone()
            .try_for_each(|tests| goal.exact.0.spend(tests.len(), 64))?;
        for &(label, test) in meeting.flatten().collect::<BTreeSet<_>>() {
            let mut corners = saturation.under(state, test)?.iter();
            corners.try_for_each(|corner| goal.push_move(&mut reduced, label, corner))?;
        }
        reduced.end_state(goal.system.look(state));
    }
    Ok(Goal {
        labels: all.len(),
        ..goal.on(reduced, goal.own_states, &|side| Ok(side.clone()))?
    })
}

fn read(goal: &Goal<'_>, offer: &Offer) -> Result<BTreeMap<Test, Points>> {
    ascending(offer.labels.iter().copied(), goal.labels)?;
    let labels = Vec::from_iter(offer.labels.iter().copied().map(Label));
    let tests = tests(&labels, goal.system.allows_label_sets(), goal.exact)?;
    let covered = tests.len() == offer.polytopes.len();
    Rule::SaturateLabels.require(covered, "there is not one polytope for each test")?;
    let corner = |terms: &Vec<_>| goal.exact.vector(terms, goal.system.state_count());
    let polytopes = tests
        .into_iter()
        .zip(&offer.polytopes)
        .map(|(test, polytope)| {
            Rule::SaturateCorners.require(!polytope.corners.is_empty(), "a polytope is empty")?;
            Ok((
                test,
                polytope.corners.iter().map(corner).collect::<Result<_>>()?,
            ))
        });
    polytopes.collect()
}

impl Saturation<'_> {
    fn offers(&self, state: StateId, label: &Index) -> bool {
        self.offers[state.index()]
            .labels
            .binary_search(label)
            .is_ok()
    }

    /// A state's corners under any test.
    fn under(&self, state: StateId, test: &Test) -> Result<&[Vector]> {
        self.goal.exact.0.spend(test.len(), 64)?;
        let within: Test = test
            .iter()
            .copied()
            .filter(|label| self.offers(state, label))
            .collect();
        Ok(self.corners[state.index()]
            .get(&within)
            .map_or(&NOWHERE, Vec::as_slice))
    }

    /// Rule SaturateLabels: the offer has the state's labels, and those behind its silent moves.
    fn verify(&self, state: StateId) -> Result<()> {
        let (Goal { system, exact, .. }, offer) = (self.goal, &self.offers[state.index()]);
        let (mut silent, mut within_reach) = (Vec::new(), Vec::new());
        for step in system.moves(state) {
            if step.label == Label::SILENT {
                silent.push(exact.row(system, step.branches)?);
            } else {
                within_reach.push(step.label.0);
            }
        }
        let behind = silent
            .iter()
            .flatten()
            .map(|(at, _)| &self.offers[*at as usize].labels);
        behind
            .clone()
            .try_for_each(|labels| exact.0.spend(labels.len(), 16))?;
        let offered = behind
            .flatten()
            .chain(&within_reach)
            .all(|label| self.offers(state, label));
        Rule::SaturateLabels.require(offered, "a label within reach is not offered")?;
        exact.tidy(&mut silent)?;
        for ((test, corners), claim) in self.corners[state.index()].iter().zip(&offer.polytopes) {
            let solved = exact
                .0
                .scope(|| Ok(self.hull(state, &silent, test, claim)? == *corners))?;
            Rule::SaturateCorners.require(solved, "the corners are not those of its moves")?;
        }
        Ok(())
    }

    /// Points with the same hull as the visible moves and the sums behind the silent ones.
    fn hull(&self, of: StateId, silent: &[Vector], test: &Test, by: &Polytope) -> Result<Points> {
        let (Goal { system, exact, .. }, mut thinnings) = (self.goal, by.thinnings.iter());
        exact.0.spend(system.moves(of).len(), 16)?;
        let taken = system
            .moves(of)
            .filter(|step| test.binary_search(&step.label.0).is_ok());
        let mut points: Vec<_> = Result::from_iter(taken.map(|m| exact.row(system, m.branches)))?;
        for row in silent {
            let behind = row
                .iter()
                .map(|(at, p)| Ok((p, self.under(StateId(*at), test)?)));
            let behind = behind.collect::<Result<Vec<_>>>()?;
            let fixed = behind.iter().filter(|(_, corners)| corners.len() == 1);
            let mut sums = vec![combine(
                exact,
                fixed.map(|(weight, only)| (*weight, &only[0])),
            )?];
            for &(weight, corners) in behind.iter().filter(|(_, corners)| corners.len() > 1) {
                let pairs = sums
                    .iter()
                    .flat_map(|sum| corners.iter().map(move |next| (sum, next)));
                let longer = pairs.map(|(sum, next)| combine(exact, [(&ONE, sum), (weight, next)]));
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
    fn thin(&self, mut points: Points, inner: Option<&Vec<Inner>>) -> Result<Points> {
        let exact = self.goal.exact;
        exact.tidy(&mut points)?;
        let mut gone = vec![false; points.len()];
        for Inner { point, mixture } in inner.into_iter().flatten() {
            ascending([*point].into_iter(), points.len())?;
            gone[*point as usize] = true;
            let mixture = exact.vector(mixture, points.len())?;
            let inside = mixture
                .iter()
                .all(|(at, weight)| *weight > ZERO && !gone[*at as usize])
                && exact.dot(mixture.iter().map(|(_, weight)| (weight, &ONE)))? == ONE
                && times(&exact, &mixture, &points)? == points[*point as usize];
            Rule::SaturateHull.require(inside, "a point is not shown to be a mixture of others")?;
        }
        Ok(points
            .into_iter()
            .zip(gone)
            .filter(|(_, gone)| !gone)
            .map(|(point, _)| point)
            .collect())
    }
}
