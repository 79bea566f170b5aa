//! Whether the checker's rule Cancel will settle a relation, so that it needs no witness.

use super::{Figure, Member};
use crate::algebra::{Exact, Q, Vector, sparse};
use crate::search::graph::LabelId;
use foldhash::HashMap;

/// Cancel on the labelled points, which settles all label sets at once.
pub(super) fn labelled(members: &[Member]) -> bool {
    let moving = members.iter().filter(|member| !member.points.is_empty());
    cancels(moving.map(|member| {
        (&member.weight, member.points.iter().map(|(label, point)| (*label, point)).collect())
    }))
}

/// Cancel under one test.
pub(super) fn plain(figures: &[Figure<'_>]) -> bool {
    cancels(
        figures
            .iter()
            .map(|figure| (figure.weight, figure.points.iter().map(|&point| (0, point)).collect())),
    )
}

fn cancels<'a>(states: impl Iterator<Item = (&'a Q, Vec<(LabelId, &'a Vector)>)>) -> bool {
    let mut anchors: HashMap<Vec<LabelId>, Vec<(&Q, &Vector)>> = HashMap::default();
    let mut sizes: HashMap<Vec<(LabelId, Vector)>, Q> = HashMap::default();
    for (weight, points) in states {
        let anchor = points[0].1;
        let mut labels: Vec<LabelId> = points.iter().map(|(label, _)| *label).collect();
        labels.dedup();
        anchors.entry(labels).or_default().push((weight, anchor));
        if let Some((_, other)) = points.iter().find(|(_, point)| *point != anchor) {
            let size = sparse::minus(other, anchor)[0].1.abs();
            let shrunk =
                |point| sparse::scaled(Exact, &size.inverse(), &sparse::minus(point, anchor));
            let total = sizes
                .entry(points.iter().map(|&(label, point)| (label, shrunk(point))).collect())
                .or_default();
            *total = &*total + &(weight * &size);
        }
    }
    sizes.values().all(Q::is_zero)
        && anchors.into_values().all(|terms| sparse::combination(Exact, terms).is_empty())
}
