//! A zero-sum game in which one player picks a row and wants much, and the other a column. It is
//! solved exactly by the simplex method, with Bland's rule.

use crate::algebra::{Exact, Field, Q};
use crate::monitor::{Meter, Stop};

pub(super) struct Equilibrium {
    pub(super) value: Q,
    /// The probability of each row, and of each column.
    pub(super) rows: Vec<Q>,
    pub(super) columns: Vec<Q>,
}

/// With all payoffs made positive, the best columns are the y ≥ 0 with the greatest sum and
/// `payoffs` · y ≤ 1, scaled to the sum 1. The dual solution gives the rows.
pub(super) fn solve(payoffs: &[Vec<Q>], meter: &mut Meter<'_>) -> Result<Equilibrium, Stop> {
    let (height, width) = (payoffs.len(), payoffs[0].len());
    let shift = &Q::ONE - payoffs.iter().flatten().min().unwrap_or(&Q::ZERO);
    // Each line has the columns, a slack for each row, and last the right-hand side.
    let side = width + height;
    let line = |(at, row): (usize, &Vec<Q>)| {
        let mut line: Vec<Q> = row.iter().map(|payoff| payoff + &shift).collect();
        line.resize(side + 1, Q::ZERO);
        (line[width + at], line[side]) = (Q::ONE, Q::ONE);
        line
    };
    let mut lines: Vec<Vec<Q>> = payoffs.iter().enumerate().map(line).collect();
    let mut prices = vec![-&Q::ONE; width];
    prices.resize(side + 1, Q::ZERO);
    let mut basic: Vec<usize> = (width..side).collect();
    while let Some(entering) = prices[..side].iter().position(|price| price.sign().is_lt()) {
        let limiting = (0..height).filter(|&at| lines[at][entering].sign().is_gt());
        let room = |&at: &usize| (&lines[at][side] / &lines[at][entering], basic[at]);
        let Some(leaving) = limiting.min_by_key(room) else { break };
        let factor = lines[leaving][entering].inverse();
        let pivot: Vec<Q> = lines[leaving].iter().map(|entry| entry * &factor).collect();
        meter.spend(pivot.iter().map(Exact::cost).sum::<u64>() * (height as u64 + 1))?;
        for line in lines.iter_mut().chain([&mut prices]) {
            let factor = -&line[entering];
            line.iter_mut().zip(&pivot).for_each(|(at, own)| Exact.add_product(at, &factor, own));
        }
        (lines[leaving], basic[leaving]) = (pivot, entering);
    }
    let scale = prices[side].inverse();
    let mut columns = vec![Q::ZERO; width];
    for (line, &column) in lines.iter().zip(&basic).filter(|(_, column)| **column < width) {
        columns[column] = &line[side] * &scale;
    }
    let rows = prices[width..side].iter().map(|price| price * &scale).collect();
    Ok(Equilibrium { value: &scale - &shift, rows, columns })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::monitor::Monitor;

    #[test]
    fn both_players_mix_and_a_dominated_column_is_not_played() {
        let payoffs = [[2, -1, 3], [-1, 1, 2]].map(|row| row.map(|at| Q::ratio(at, 1)).to_vec());
        let solved = solve(&payoffs, &mut Monitor::default().unlimited()).unwrap();
        assert_eq!(solved.value, Q::ratio(1, 5));
        assert_eq!(solved.rows, [Q::ratio(2, 5), Q::ratio(3, 5)]);
        assert_eq!(solved.columns, [Q::ratio(2, 5), Q::ratio(3, 5), Q::ZERO]);
    }
}
