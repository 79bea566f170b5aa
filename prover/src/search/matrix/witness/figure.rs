//! The geometry of a relation: each state's points, and the best of them in a direction.

use crate::algebra::{Exact, Q, State, Vector, scramble, sparse};
use crate::search::graph::LabelId;

/// A state of a relation, with its weight there and its moves times the matrix.
pub(crate) struct Member {
    pub(crate) state: State,
    pub(crate) weight: Q,
    /// By label, then in lexicographic order, without repeats.
    pub(crate) points: Vec<(LabelId, Vector)>,
}

impl Member {
    pub(super) fn new(state: State, weight: Q, mut points: Vec<(LabelId, Vector)>) -> Self {
        points.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| sparse::lexicographic(&a.1, &b.1)));
        points.dedup();
        Self { state, weight, points }
    }

    pub(crate) fn enabled(&self) -> Vec<LabelId> {
        let mut labels: Vec<LabelId> = self.points.iter().map(|(label, _)| *label).collect();
        labels.dedup();
        labels
    }

    pub(super) fn cost(&self) -> u64 {
        self.points.iter().map(|(_, point)| 1 + sparse::cost::<Exact>(point)).sum()
    }
}

/// A member under one test. A tuple's pick is a position in `points`.
pub(crate) struct Figure<'a> {
    pub(crate) weight: &'a Q,
    /// In lexicographic order, without repeats; the one point 0 for a state without a move.
    pub(crate) points: Vec<&'a Vector>,
}

pub(crate) fn figures<'a>(members: &'a [Member], test: &[LabelId]) -> Vec<Figure<'a>> {
    static NOWHERE: Vector = Vec::new();
    let figure = |member: &'a Member| {
        let allowed = member.points.iter().filter(|(label, _)| test.binary_search(label).is_ok());
        let mut points: Vec<&Vector> = allowed.map(|(_, point)| point).collect();
        points.sort_by(|a, b| sparse::lexicographic(a, b));
        points.dedup();
        points.resize(points.len().max(1), &NOWHERE);
        Figure { weight: &member.weight, points }
    };
    members.iter().map(figure).collect()
}

/// Linear functionals that rank points, the first one most.
pub(super) type Direction = Vec<Vector>;

/// The positions of the best points among `points`.
pub(super) fn best<'a>(
    points: impl Fn(usize) -> &'a Vector,
    mut tied: Vec<usize>,
    direction: &[Vector],
) -> Vec<usize> {
    for functional in direction {
        if tied.len() == 1 {
            break;
        }
        let values: Vec<Q> =
            tied.iter().map(|&at| sparse::dot(Exact, points(at), functional)).collect();
        let top = values.iter().max();
        tied = tied
            .iter()
            .zip(&values)
            .filter(|(_, value)| Some(*value) == top)
            .map(|(&at, _)| at)
            .collect();
    }
    tied
}

/// Extends a direction by coordinates until each set of points has one best. The extension agrees
/// with the lexicographic order.
pub(super) fn untie<'a>(
    sets: impl Iterator<Item = Vec<&'a Vector>>,
    mut direction: Direction,
) -> Direction {
    let mut axes = Vec::new();
    for points in sets {
        let mut tied: Vec<&Vector> = best(|at| points[at], (0..points.len()).collect(), &direction)
            .into_iter()
            .map(|at| points[at])
            .collect();
        tied.sort_by(|a, b| sparse::lexicographic(b, a));
        axes.extend(tied[1..].iter().map(|other| sparse::minus(tied[0], other)[0].0));
    }
    axes.sort_unstable();
    axes.dedup();
    direction.extend(axes.into_iter().map(|axis| vec![(axis, Q::ONE)]));
    direction
}

/// [`untie`] for the figures of a relation.
pub(super) fn generic(figures: &[Figure<'_>], direction: Direction) -> Direction {
    untie(figures.iter().map(|figure| figure.points.clone()), direction)
}

/// Each figure's best point, in a direction without ties.
pub(super) fn picks(figures: &[Figure<'_>], direction: &Direction) -> Vec<usize> {
    figures
        .iter()
        .map(|figure| {
            best(|at| figure.points[at], (0..figure.points.len()).collect(), direction)[0]
        })
        .collect()
}

/// Σ weight · best point. The relation is stable if this is 0 in every direction.
pub(super) fn gradient(figures: &[Figure<'_>], direction: &Direction) -> Vector {
    let picked = figures.iter().zip(picks(figures, direction));
    sparse::combination(Exact, picked.map(|(figure, pick)| (figure.weight, figure.points[pick])))
}

/// Tries a few scrambled directions, in which most unstable relations fail.
pub(super) fn random_failure(figures: &[Figure<'_>]) -> Option<Direction> {
    let choices = figures.iter().filter(|figure| figure.points.len() > 1);
    let mut axes: Vec<u32> = choices
        .flat_map(|figure| figure.points.iter().copied().flatten())
        .map(|(axis, _)| *axis)
        .collect();
    axes.sort_unstable();
    axes.dedup();
    let direction = |round: u64| {
        let sign = if round.is_multiple_of(2) { 1 } else { -1 };
        let entry = |&axis: &u32| {
            (
                axis,
                Q::ratio(
                    sign * (2 * (scramble((round / 2) << 32 | u64::from(axis)) % 64) as i64 - 63),
                    1,
                ),
            )
        };
        generic(figures, vec![axes.iter().map(entry).collect()])
    };
    (0..6).map(direction).find(|direction| !gradient(figures, direction).is_empty())
}
