//! Removes all silent moves. For each state and test, the certificate gives the corners of what
//! schedulers can reach by the next visible move. Each test becomes a label, with these as moves.

use crate::arithmetic::Exact;
use crate::failure::{Result, Rule};
use crate::rules::form::{ascending, below};
use crate::rules::goal::Goal;
use crate::rules::points::{allows, tests_within};
use crate::statement::{Label, StateId};
use crate::vector::{ONE, Vector, ZERO, combine, times, values};
use distbisim_certs::{Index, Inner, Offer, Polytope, Test};
use std::collections::{BTreeMap, BTreeSet};

/// The corners of a state that can reach no label of a test.
static NOWHERE: [Vector; 1] = [Vec::new()];

/// A polytope's lists of inner points that are still to be used.
type Thinnings<'a> = std::slice::Iter<'a, Vec<Inner>>;

struct Saturation<'a> {
    goal: &'a Goal<'a>,
    offers: &'a [Offer],
    /// For each state s, the corners P(s, C) of each test C within its offer.
    corners: Vec<BTreeMap<Test, Vec<Vector>>>,
}

pub(crate) fn reduce<'a>(goal: &Goal<'a>, offers: &[Offer]) -> Result<Goal<'a>> {
    let saturation = Saturation::read(goal, offers)?;

    // The new labels are the tests within some offer, in lexicographic order.
    let tests: BTreeSet<&Test> = saturation.corners.iter().flat_map(BTreeMap::keys).collect();
    let tests: Vec<&Test> = tests.into_iter().collect();
    // For each old label, the new ones whose tests have it.
    let mut new_labels = vec![Vec::new(); goal.label_count];
    for (position, test) in tests.iter().enumerate() {
        for &old in *test {
            new_labels[old as usize].push(Label(position as Index));
        }
    }

    let mut reduced = goal.system.without_states().with_single_tests();
    for (state, offer) in goal.system.states().zip(offers) {
        saturation
            .verify(state)
            .map_err(|failure| failure.within("state", state.0))?;
        let mut meeting: BTreeSet<Label> = BTreeSet::new();
        for &old in &offer.labels {
            goal.exact
                .budget
                .spend(new_labels[old as usize].len(), 64)?;
            meeting.extend(&new_labels[old as usize]);
        }
        for label in meeting {
            for corner in saturation.corners_under(state, tests[label.0 as usize])? {
                goal.push_move(&mut reduced, label, corner)?;
            }
        }
        reduced.end_state(goal.system.look(state));
    }
    Ok(Goal {
        label_count: tests.len(),
        ..goal.reduced(reduced, goal.pair.clone(), goal.own_states)
    })
}

impl<'a> Saturation<'a> {
    /// Rule SaturateLabels: there is one offer for each state, with one polytope for each test.
    fn read(goal: &'a Goal<'a>, offers: &'a [Offer]) -> Result<Self> {
        let system = &*goal.system;
        Rule::SaturateLabels.require(
            offers.len() == system.state_count(),
            "there is not one offer for each state",
        )?;
        let mut corners = Vec::with_capacity(offers.len());
        for offer in offers {
            ascending(offer.labels.iter().copied(), goal.label_count)?;
            let labels: Vec<Label> = offer.labels.iter().copied().map(Label).collect();
            let tests = tests_within(&labels, system.allows_label_sets(), goal.exact)?;
            Rule::SaturateLabels.require(
                offer.polytopes.len() == tests.len(),
                "there is not one polytope for each test",
            )?;
            let polytopes = tests.into_iter().zip(&offer.polytopes);
            let polytopes = polytopes.map(|(test, it)| Ok((test, read_corners(goal, it)?)));
            corners.push(polytopes.collect::<Result<_>>()?);
        }
        Ok(Self {
            goal,
            offers,
            corners,
        })
    }

    fn is_offered(&self, state: StateId, label: Index) -> bool {
        self.offers[state.index()]
            .labels
            .binary_search(&label)
            .is_ok()
    }

    /// P(state, test), for any test.
    fn corners_under(&self, state: StateId, test: &Test) -> Result<&[Vector]> {
        self.goal.exact.budget.spend(test.len(), 64)?;
        let mut offered = test.clone();
        offered.retain(|&label| self.is_offered(state, label));
        match self.corners[state.index()].get(&offered) {
            Some(corners) => Ok(corners),
            None => Ok(&NOWHERE),
        }
    }

    fn verify(&self, state: StateId) -> Result<()> {
        let system = &*self.goal.system;
        let exact = self.goal.exact;
        self.require_labels(state)?;
        let mut silent_rows = Vec::new();
        for step in system.moves(state).filter(|it| it.label == Label::SILENT) {
            silent_rows.push(exact.row(system, step.branches)?);
        }
        exact.tidy(&mut silent_rows)?;
        let tests = self.corners[state.index()].keys();
        for (test, polytope) in tests.zip(&self.offers[state.index()].polytopes) {
            let thinnings = polytope.thinnings.iter();
            exact
                .budget
                .scope(|| self.require_corners(state, &silent_rows, test, thinnings))?;
        }
        Ok(())
    }

    /// Rule SaturateLabels: the offer has the state's labels, and those behind its silent moves.
    fn require_labels(&self, state: StateId) -> Result<()> {
        for step in self.goal.system.moves(state) {
            if step.label != Label::SILENT {
                Rule::SaturateLabels.require(
                    self.is_offered(state, step.label.0),
                    "the label of a move is not offered",
                )?;
                continue;
            }
            for branch in step.branches {
                let behind = &self.offers[branch.target.index()].labels;
                self.goal.exact.budget.spend(behind.len(), 16)?;
                Rule::SaturateLabels.require(
                    behind.iter().all(|&label| self.is_offered(state, label)),
                    "a label behind a silent move is not offered",
                )?;
            }
        }
        Ok(())
    }

    /// Rule SaturateCorners: P(state, test) is what thinning leaves of the state's visible moves
    /// and of the sums behind its silent ones.
    fn require_corners(
        &self,
        state: StateId,
        silent_rows: &[Vector],
        test: &Test,
        mut thinnings: Thinnings<'_>,
    ) -> Result<()> {
        let system = &*self.goal.system;
        let exact = self.goal.exact;
        exact.budget.spend(system.moves(state).len(), 16)?;
        let mut points = Vec::new();
        for step in system.moves(state).filter(|it| allows(test, it.label)) {
            points.push(exact.row(system, step.branches)?);
        }
        for row in silent_rows {
            points.extend(self.sums_behind(row, test, &mut thinnings)?);
        }
        if points.is_empty() {
            points.push(Vector::new());
        }
        let corners = thin(points, &mut thinnings, exact)?;
        Rule::SaturateHull.require(thinnings.next().is_none(), "a thinning is left over")?;
        Rule::SaturateCorners.require(
            corners == self.corners[state.index()][test],
            "the corners are not those of its moves",
        )
    }

    /// Points with the same hull as all Σ_t row(t) · p_t, where each p_t is in P(t, test).
    fn sums_behind(
        &self,
        row: &Vector,
        test: &Test,
        thinnings: &mut Thinnings<'_>,
    ) -> Result<Vec<Vector>> {
        let exact = self.goal.exact;
        let mut with_one_corner = Vec::new();
        let mut with_several = Vec::new();
        for (target, weight) in row {
            match self.corners_under(StateId(*target), test)? {
                [only] => with_one_corner.push((weight, only)),
                several => with_several.push((weight, several)),
            }
        }
        let mut sums = vec![combine(&exact, with_one_corner)?];
        for (weight, corners) in with_several {
            let mut longer = Vec::new();
            for sum in &sums {
                for corner in corners {
                    longer.push(combine(&exact, [(&ONE, sum), (weight, corner)])?);
                }
            }
            sums = thin(longer, thinnings, exact)?;
        }
        Ok(sums)
    }
}

/// Rule SaturateCorners: no list of corners is empty.
fn read_corners(goal: &Goal<'_>, polytope: &Polytope) -> Result<Vec<Vector>> {
    Rule::SaturateCorners.require(!polytope.corners.is_empty(), "a polytope is empty")?;
    let state_count = goal.system.state_count();
    let corners = polytope.corners.iter();
    corners
        .map(|terms| goal.exact.vector(terms, state_count))
        .collect()
}

/// Rule SaturateHull: sorts the points, and strikes out those that the next thinning shows to be
/// mixtures of the rest.
fn thin(
    mut points: Vec<Vector>,
    thinnings: &mut Thinnings<'_>,
    exact: Exact<'_>,
) -> Result<Vec<Vector>> {
    exact.tidy(&mut points)?;
    let Some(inner_points) = thinnings.next() else {
        return Ok(points);
    };
    let mut is_struck = vec![false; points.len()];
    for inner in inner_points {
        below(inner.point, points.len())?;
        is_struck[inner.point as usize] = true;
        let mixture = exact.vector(&inner.mixture, points.len())?;
        Rule::SaturateHull.require(
            mixture.iter().all(|(used, _)| !is_struck[*used as usize]),
            "a mixture uses a point that is struck out",
        )?;
        Rule::SaturateHull.require(
            values(&mixture).all(|weight| *weight > ZERO),
            "a mixture has a negative coefficient",
        )?;
        Rule::SaturateHull.require(
            exact.sum_to_one(values(&mixture))?,
            "the coefficients of a mixture do not sum to 1",
        )?;
        Rule::SaturateHull.require(
            times(&exact, &mixture, &points)? == points[inner.point as usize],
            "a point is not shown to be a mixture of others",
        )?;
    }
    let marked = points.into_iter().zip(is_struck);
    let kept = marked.filter(|(_, is_struck)| !is_struck);
    Ok(kept.map(|(point, _)| point).collect())
}
