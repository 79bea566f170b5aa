//! Whether a point is a convex combination of others: phase one of the simplex method, exactly.

use super::{Dense, Q, add_scaled};

/// Looks for weights λ ≥ 0 with Σ λ = 1 and Σ λ (other − point) = 0. Bland's rule ends the search.
pub fn inside(point: &[Q], others: &[&Dense]) -> bool {
    let width = others.len();
    let equation =
        |i: usize| others.iter().map(|other| &other[i] - &point[i]).chain([Q::ZERO]).collect();
    let mut rows: Vec<Dense> = (0..point.len()).map(equation).collect();
    rows.push(vec![Q::ONE; width + 1]);
    // Each row starts with an artificial variable; their sum is to fall to 0.
    let mut basic: Vec<usize> = (width..width + rows.len()).collect();
    let mut cost = vec![Q::ZERO; width + 1];
    rows.iter().for_each(|row| add_scaled(&mut cost, &Q::ONE, row));
    while let Some(column) = (0..width).find(|&column| cost[column] > Q::ZERO) {
        let leaving = (0..rows.len())
            .filter(|&i| rows[i][column] > Q::ZERO)
            .min_by_key(|&i| (&rows[i][width] / &rows[i][column], basic[i]))
            .expect("the sum of the artificial variables is bounded below");
        let pivot: Dense = rows[leaving].iter().map(|x| x / &rows[leaving][column]).collect();
        for row in rows.iter_mut().chain([&mut cost]) {
            let factor = -&row[column];
            add_scaled(row, &factor, &pivot);
        }
        (rows[leaving], basic[leaving]) = (pivot, column);
    }
    cost[width].is_zero()
}

#[test]
fn a_triangle_holds_its_edges_but_nothing_just_beyond() {
    let point = |x: i64, y: i64| vec![Q::from(x), Q::from(y)];
    let corners = [point(0, 0), point(4, 0), point(0, 4)];
    let triangle: Vec<&Dense> = corners.iter().collect();
    assert!([point(1, 1), point(2, 2), point(4, 0)].iter().all(|p| inside(p, &triangle)));
    assert!(!inside(&[Q::from(2), Q::from(2) + super::tiny()], &triangle));
    assert!(!inside(&point(-1, 1), &triangle));
    assert!(!inside(&point(0, 0), &[]));
}
