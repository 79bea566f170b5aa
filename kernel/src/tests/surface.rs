//! What the library offers, and the rules do not use.

use super::random::{Random, fraction};
use crate::{Numbers, Options, Verdict, check};
use distbisim_certs::{Certificate, Conclusion, Reduction, Tableau};

#[test]
fn bounds_decide_a_claim_only_from_one_side() {
    let (lower, upper) = (fraction(2, 8), fraction(4, 8));
    let bounds = Verdict::Distance { lower, upper };
    let claims = [1, 2, 3, 4, 5].map(|eighths| bounds.is_within(&fraction(eighths, 8)));
    assert_eq!(claims, [Some(false), None, None, Some(true), Some(true)]);
    assert_eq!(Verdict::Equivalent.is_within(&fraction(1, 1)), None);
}

#[test]
fn a_table_adds_its_numbers() {
    let mut numbers = Numbers::default();
    let [a, b] = [2, 3].map(|denominator| numbers.id(&fraction(1, denominator)));
    for _ in 0..2 {
        let sum = numbers.sum(a, b);
        assert_eq!(numbers[sum], fraction(5, 6));
    }
}

#[test]
fn states_and_looks_are_counted_from_0() {
    let mut sketch = Random(0).sketch(3, 2);
    for (state, look) in sketch.states.iter_mut().zip([1, 0, 1]) {
        state.look = look;
    }
    let statement = sketch.statement();
    let system = statement.system();
    assert_eq!(system.rows.state_count(), 3);
    let looks = system.states().map(|state| system.look(state).index());
    assert_eq!(Vec::from_iter(looks), [0, 1, 0]);
}

#[test]
fn a_proof_is_by_partitions_only_if_it_uses_nothing_else() {
    let mut sketch = Random(0).sketch(2, 1);
    sketch.right = sketch.left.clone();
    let statement = sketch.statement();
    let by_partitions = |reduction, conclusion| {
        let certificate = Certificate {
            statement: statement.digest(),
            reductions: vec![reduction],
            conclusion,
        };
        let verified = check(&statement, &certificate.encode(), &Options::default());
        verified.unwrap().by_partitions
    };
    let partition = || Reduction::Partition(vec![1, 2]);
    let tableau = Conclusion::Tableau(Tableau {
        root: Vec::new(),
        nodes: Vec::new(),
    });
    assert!(by_partitions(partition(), Conclusion::Identical));
    assert!(!by_partitions(partition(), tableau));
    assert!(!by_partitions(
        Reduction::Matrix(Vec::new()),
        Conclusion::Identical
    ));
}
