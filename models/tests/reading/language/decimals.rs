//! Rounded decimals in sources, held against the same numbers in a `.tra`.

use super::*;
use distbisim_models::NumberMode::{self, Auto, Literal, Recover};

const SEVENTHS: &str = "0.42857142857142855 0.5714285714285714";
/// These sum to exactly 1 as they stand.
const THIRDS: &str = "0.3333333333333333 0.6666666666666667";
const TYPED: &str = "0.333333 0.333333 0.333333";

/// Each row is a choice of state 0, to the states 0, 1, 2.
fn source(kind: &str, rows: &[&str], numbers: NumberMode) -> Result<Model> {
    let command = |row: &&str| {
        let updates = row.split(' ').enumerate().map(|(to, p)| format!("{p}:(x'={to})"));
        format!("[] x=0 -> {};\n", Vec::from_iter(updates).join(" + "))
    };
    let commands = String::from_iter(rows.iter().map(command));
    with(Prism, &format!("{kind} module m x : [0..2];\n{commands} endmodule"), |flags| {
        flags.numbers = numbers;
    })
}

fn export(rows: &[&str]) -> Model {
    let mut lines = Vec::new();
    for (choice, row) in rows.iter().enumerate() {
        lines.extend(row.split(' ').enumerate().map(|(to, p)| format!("0 {choice} {to} {p}\n")));
    }
    parse(Format::Tra, format!("3 {} {}\n{}", rows.len(), lines.len(), lines.concat()))
}

fn weights(model: &Model) -> Vec<String> {
    let branches = model.choices(distbisim_models::StateId(0)).flat_map(|c| model.branches(c));
    branches.map(|branch| model.numbers()[branch.weight].to_string()).collect()
}

#[test]
fn printed_doubles_are_read_as_in_an_export() {
    let arbitrary = "0.09699184706213101 0.903008152937869";
    let lost_zeros = "0.039408867 0.960591133";
    let ten_digits = "0.3333333333 0.3333333333 0.3333333333";
    for rows in [&[SEVENTHS][..], &[THIRDS, SEVENTHS], &[arbitrary], &[lost_zeros, ten_digits]] {
        let model = source("mdp", rows, Auto).unwrap();
        assert_eq!(weights(&model), weights(&export(rows)), "{rows:?}");
        assert!(model.numbers_changed());
        assert_eq!(model.command_lines(distbisim_models::StateId(0), 0), [2]);
        assert_refused(source("mdp", rows, Literal), "sum to");
    }
    let model = source("mdp", &[THIRDS, SEVENTHS], Auto).unwrap();
    assert_eq!(weights(&model), ["1/3", "2/3", "3/7", "4/7"]);
    assert_noted(&model, "0.3333333333333333 as 1/3");

    let jani = JANI.replace("0.1", "0.42857142857142855").replace("0.9", "0.5714285714285714");
    assert_eq!(weights(&parse(Jani, jani)), ["3/7", "4/7"]);
}

#[test]
fn a_source_that_is_right_as_written_changes_only_on_request() {
    for kind in ["mdp", "ctmc"] {
        let model = source(kind, &[THIRDS], Auto).unwrap();
        assert_eq!(weights(&model)[0], "3333333333333333/10000000000000000");
        assert!(!model.numbers_changed());
        assert_noted(&model, "--numbers recover reads it as 1/3");
        assert_eq!(weights(&source(kind, &[THIRDS], Recover).unwrap()), ["1/3", "2/3"]);
    }
    let text = "const double p = 0.3333333333333333;
        module m x : bool; [] !x -> p : true + 1-p : (x'=true); endmodule
        rewards !x : 2*p; [] true : -p; endrewards";
    let model = with(Prism, text, |flags| flags.numbers = Recover).unwrap();
    let expected = ["(x=false) $=2/3", "(x=false) --> 1/3 (x=false) + 2/3 (x=true) $=-1/3"];
    assert_eq!(lines(&model)[1..3], expected);
}

#[test]
fn typed_decimals_are_repaired_only_on_request() {
    for rows in [&[TYPED][..], &[SEVENTHS, TYPED], &["1 1e-12"], &["0.5 0.499987654321"]] {
        assert_refused(source("mdp", rows, Auto), "--numbers recover repairs them");
        assert_eq!(weights(&source("mdp", rows, Recover).unwrap()), weights(&export(rows)));
    }
    assert_eq!(weights(&source("mdp", &[TYPED], Recover).unwrap()), ["1/3"; 3]);
    assert_refused(source("mdp", &["0.33 0.33 0.33"], Recover), "sum to 99/100");
}
