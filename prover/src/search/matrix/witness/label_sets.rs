//! The tests that one relation has to pass, smallest first and without storing them.

use super::Member;
use distbisim_certs::Test;

/// Each enabled label; with label sets, each non-empty subset of one state's enabled labels.
pub(super) fn tests(members: &[Member], label_sets: bool) -> impl Iterator<Item = Test> {
    let mut sets: Vec<Test> = members.iter().map(Member::enabled).collect();
    if !label_sets {
        sets = sets.into_iter().flatten().map(|label| vec![label]).collect();
    }
    sets.sort();
    sets.dedup();
    // A whole enabled set often fails where its small subsets pass, so it comes early.
    let largest = sets.iter().map(Vec::len).max().unwrap_or(0);
    let sizes = [Some(1), None].into_iter().chain((2..largest).map(Some));
    sizes.flat_map(move |size| {
        let sets = sets.clone();
        (0..sets.len()).flat_map(move |index| {
            let set = sets[index].clone();
            let wanted = match size {
                Some(1) => 1,
                Some(size) if size < set.len() => size,
                None if set.len() > 1 => set.len(),
                _ => 0,
            };
            // A subset belongs to the first set that has it, or to itself if it is one of them.
            let (earlier, whole): (Vec<Test>, Vec<Test>) = match label_sets && size.is_some() {
                true => (
                    sets[..index].to_vec(),
                    sets.iter()
                        .filter(|other| other.len() == wanted && wanted > 1)
                        .cloned()
                        .collect(),
                ),
                false => (Vec::new(), Vec::new()),
            };
            subsets(set, wanted).filter(move |test| {
                !whole.contains(test)
                    && !earlier
                        .iter()
                        .any(|other| test.iter().all(|label| other.binary_search(label).is_ok()))
            })
        })
    })
}

/// The subsets with `size` members; none if that is 0.
fn subsets(set: Test, size: usize) -> impl Iterator<Item = Test> {
    let count = set.len();
    let first = (1..=count).contains(&size).then(|| (0..size).collect::<Vec<usize>>());
    let next = move |picked: &Vec<usize>| {
        let raised = (0..size).rfind(|&at| picked[at] + size - at < count)?;
        Some(picked[..raised].iter().copied().chain(picked[raised] + 1..).take(size).collect())
    };
    std::iter::successors(first, next).map(move |picked| picked.iter().map(|&at| set[at]).collect())
}

#[cfg(test)]
mod checks {
    use super::*;
    use crate::algebra::Q;

    #[test]
    fn every_subset_of_an_enabled_set_comes_once() {
        let member = |labels: &[u32]| {
            Member::new(0, Q::ONE, labels.iter().map(|&label| (label, Vec::new())).collect())
        };
        let members =
            [member(&[0, 1, 2, 3]), member(&[1, 2]), member(&[2, 3, 4]), member(&[]), member(&[5])];
        let mut found: Vec<Test> = tests(&members, true).collect();
        found.sort();
        let subset = |mask: u32| (0..6).filter(|bit| mask >> bit & 1 == 1).collect::<Test>();
        let fits = |test: &Test| {
            members.iter().any(|member| test.iter().all(|label| member.enabled().contains(label)))
        };
        let mut expected: Vec<Test> = (1..64).map(subset).filter(fits).collect();
        expected.sort();
        assert_eq!(found, expected);
        assert_eq!(tests(&members, false).collect::<Vec<_>>(), [[0], [1], [2], [3], [4], [5]]);
    }
}
