//! Cancel and Walls on many small figures, against evaluating F in every direction of a grid.

use crate::support::{Case, build::*};
use distbisim_certs::Witness;
use distbisim_check::Rule;

/// Sixteenths of the probability of `x`, `y` and `z`. The rest goes to `w`.
type Point = [i32; 3];

/// Each state's points under the labels `a` and `b`, for the row `s = p + q − r`.
type States = [[Vec<Point>; 2]; 4];

const WEIGHTS: [i32; 4] = [1, 1, -1, -1];

fn model(states: &States) -> String {
    let mut model = "label x: x\nlabel y: y\nlabel z: z\nreward none: 0 w\n".to_owned();
    for (state, labels) in ["p", "q", "r", "s"].iter().zip(states) {
        model += &format!("reward none: 0 {state}\n");
        for (label, points) in ["a", "b"].iter().zip(labels) {
            for [x, y, z] in points {
                let w = 16 - x - y - z;
                model += &format!("{state} -{label}-> {x}/16 x + {y}/16 y + {z}/16 z + {w}/16 w\n");
            }
        }
    }
    model
}

/// Whether F is 0 under a test, which is a range of the two labels.
fn vanishes(states: &States, test: std::ops::Range<usize>) -> bool {
    let points = states.each_ref().map(|labels| labels[test.clone()].concat());
    // With `w` valued at 1, a state without a move counts too.
    let value = |v: Point, p: &Point| 16 + v[0] * p[0] + v[1] * p[1] + v[2] * p[2];
    (0..11 * 11 * 11).map(|n| [n % 11 - 5, n / 11 % 11 - 5, n / 121 - 5]).all(|v| {
        let best = |points: &Vec<Point>| points.iter().map(|p| value(v, p)).max().unwrap_or(0);
        points.iter().zip(WEIGHTS).map(|(points, weight)| weight * best(points)).sum::<i32>() == 0
    })
}

/// The rule that rejects the row with Walls for these tests and Cancel for the others.
fn rejection(states: &States, walls: &[&[u32]]) -> Option<Rule> {
    let case = Case::sets(&model(states), "1/2 p + 1/2 q", "1/2 r + 1/2 s");
    let witnesses: Vec<_> = walls.iter().map(|&test| (test, Witness::Walls)).collect();
    let row = witnessed(case.row("s", "p:1 q:1 r:-1"), &witnesses);
    case.check(by_rows(&[row])).err().map(|failure| failure.rule().unwrap())
}

#[test]
fn minkowski_sums_and_near_misses() {
    let mut seed = 7u64;
    let mut below = |bound: usize| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 33) as usize % bound
    };
    let mut counts = [0; 3];
    for round in 0..120 {
        let [a, b, c, d] = [3, 2, 2, 2].map(|most| {
            (0..=below(most)).map(|_| [(); 3].map(|()| below(2) as i32)).collect::<Vec<_>>()
        });
        let mut states: States = [(&a, &b), (&c, &d), (&a, &c), (&b, &d)].map(|(one, other)| {
            let sums =
                |p: &Point| Vec::from_iter(other.iter().map(|q| [0, 1, 2].map(|i| p[i] + q[i])));
            [one.iter().flat_map(sums).collect(), Vec::new()]
        });
        if round % 2 == 1 {
            states[below(4)][0].push([(); 3].map(|()| below(3) as i32));
        }
        let stable = vanishes(&states, 0..1);
        assert_eq!(rejection(&states, &[&[0]]), (!stable).then_some(Rule::Walls), "{states:?}");
        let cancels = rejection(&states, &[]).is_none();
        assert!(stable || !cancels, "{states:?}");
        counts[usize::from(stable) + usize::from(cancels)] += 1;
    }
    assert!(counts.iter().all(|&count| count >= 10), "unstable, Walls only, Cancel: {counts:?}");
}

#[test]
fn moves_swapped_between_labels() {
    let figures: [&[Point]; 4] = [&[], &[[2, 0, 0]], &[[0, 2, 0]], &[[2, 0, 0], [0, 2, 0]]];
    let mut counts = [0; 2];
    // `p` enables both labels, which fixes their numbers and the list of tests.
    for choice in (0..256).filter(|n| n & 3 != 0 && n & 12 != 0) {
        let [a, b, c, d] = [0, 2, 4, 6].map(|shift| figures[choice >> shift & 3]);
        let states: States = [[a, b], [c, d], [a, d], [c, b]].map(|two| two.map(<[_]>::to_vec));
        let stable = vanishes(&states, 0..2);
        assert_eq!(rejection(&states, &[&[0, 1]]), (!stable).then_some(Rule::Walls), "{states:?}");
        assert!(stable || rejection(&states, &[]) == Some(Rule::Cancel), "{states:?}");
        counts[usize::from(stable)] += 1;
    }
    assert!(counts.iter().all(|&count| count >= 10), "unstable, stable: {counts:?}");
}
