use super::*;
use crate::algebra::scramble;
use crate::monitor::Monitor;

/// Equations with cycles, ties, loops that never end, and both aims.
fn random(seed: u64, count: u32, denominator: i64) -> Equations {
    let mut word = seed;
    let mut below = |bound: u64| {
        word = scramble(word);
        word % bound
    };
    let mut equations = Equations::default();
    for _ in 0..count {
        for _ in 0..=below(2) {
            let first = below(count.into()) as Unknown;
            let second = (first + 1 + below(u64::from(count) - 1) as Unknown) % count;
            let share = Q::ratio(1 + below(denominator as u64 - 1) as i64, denominator);
            let other = &Q::ONE - &share;
            match below(8) {
                0 => equations.push_choice(other, [(first, share)]),
                1 => equations.push_choice(Q::ZERO, [(first, share)]),
                2 | 3 => equations.push_choice(Q::ZERO, [(first, Q::ONE)]),
                _ => equations.push_choice(Q::ZERO, [(first, share), (second, other)]),
            }
        }
        equations.end_unknown(if below(4) == 0 { Aim::Min } else { Aim::Max });
    }
    equations
}

fn solved(equations: &Equations, rounding: Rounding, work: u64) -> Solution {
    let accuracy = Accuracy { rounding, bits: 64, work };
    solve(equations, accuracy, &mut Monitor::default().unlimited()).unwrap()
}

/// Value iteration from 0, which tends to the least solution.
fn iterated(equations: &Equations) -> Vec<f64> {
    let mut values = vec![0.0; equations.unknowns().len()];
    for unknown in equations.unknowns().cycle().take(20_000 * values.len()) {
        let value = |choice| {
            let terms = equations.terms(choice).iter();
            let sum = terms.map(|(used, w)| rounding::to_float(w) * values[*used as usize]);
            rounding::to_float(equations.constant(choice)) + sum.sum::<f64>()
        };
        let all = equations.choices(unknown).map(value);
        values[unknown as usize] = match equations.aim(unknown) {
            Aim::Max => all.fold(0.0, f64::max),
            Aim::Min => all.fold(1.0, f64::min),
        };
    }
    values
}

#[test]
fn the_solution_is_the_least_one() {
    for seed in 0..60 {
        let equations = random(seed, 8, 4);
        let solution = solved(&equations, Rounding::Up, 1 << 20);
        assert!(solution.is_exact);
        for (exact, limit) in solution.values.iter().zip(iterated(&equations)) {
            assert!((rounding::to_float(exact) - limit).abs() < 1e-9, "seed {seed}");
        }
    }
}

#[test]
fn rounded_solutions_enclose_the_exact_one_closely() {
    let mut rounded = 0;
    for seed in 0..12 {
        let equations = random(seed, 150, 1_000_003);
        let exact = solved(&equations, Rounding::Up, 1 << 40);
        let [low, high] = [Rounding::Down, Rounding::Up].map(|side| solved(&equations, side, 0));
        rounded += usize::from(!high.is_exact);
        for ((low, exact), high) in low.values.iter().zip(&exact.values).zip(&high.values) {
            assert!(low <= exact && exact <= high, "seed {seed}");
            assert!(rounding::to_float(&(high - low)) < 1e-7, "seed {seed}");
        }
    }
    assert!(rounded >= 3, "only {rounded} were rounded");
}
