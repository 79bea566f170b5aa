//! Shapes that lead the search down one particular path. The checker confirms each answer.

use crate::support::claim::{Answer, parse};
use distbisim::{Options, prove};
use distbisim_models::{Flags, Statement};

/// Hidden steps give each state that is seen a helper, which the closure may prefer as a pivot.
#[test]
fn the_rows_of_own_states_use_no_helpers() {
    for outcomes in [2, 6, 150] {
        let toss = Vec::from_iter((0..outcomes).map(|face| format!("1/{outcomes} d{face}")));
        let labels: String =
            (0..outcomes).map(|face| format!("label f{face}: d{face}\n")).collect();
        let model = parse("pa", &format!("init s\ns -tau-> {}\n{labels}", toss.join(" + ")));
        let mut flags = Flags::default();
        flags.hidden.weak = true;
        let proof =
            prove(&Statement::matrix(&model, &flags).unwrap(), &Options::default()).unwrap();
        assert_eq!(Answer::of(proof.verdict()), Answer::Rank(outcomes + 1));
    }
}
