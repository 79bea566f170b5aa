use super::*;
use distbisim_models::NumberMode;

fn row(header: &str, values: &str, numbers: NumberMode) -> Result<Model> {
    let rows = values.split(' ').enumerate().map(|(to, value)| format!("{to} : {value}\n"));
    let rest = (1..4).map(|state| format!("state {state}\n"));
    let (rows, rest) = (String::from_iter(rows), String::from_iter(rest));
    let text = format!("{header}\n@nr_states\n4\n@nr_choices\n1\n@model\nstate 0\n{rows}{rest}");
    Model::parse(text.as_bytes(), Format::Drn, &flags(|flags| flags.numbers = numbers))
}

#[track_caller]
fn assert_read_as(kind: &str, written: &str, expected: &str, note: Option<&str>) {
    let model = row(&format!("@type: {kind}"), written, NumberMode::Recover).unwrap();
    let branches = model.branches(model.choices(StateId(0)).next().unwrap());
    let values = branches.iter().map(|branch| model.numbers()[branch.weight].to_string());
    assert_eq!(Vec::from_iter(values).join(" "), expected);
    assert_eq!(model.notes(), Vec::from_iter(note));
}

#[test]
fn nine_to_seventeen_digits_are_recovered() {
    let note = |example| format!("1 rounded number(s) recovered as fractions, such as {example}");
    assert_read_as("CTMC", "0.333333333", "1/3", Some(&note("0.333333333 as 1/3")));
    assert_read_as("CTMC", "7.69230769200e-2", "1/13", Some(&note("7.69230769200e-2 as 1/13")));
    assert_read_as(
        "CTMC",
        "0.98000000000000009",
        "49/50",
        Some(&note("0.98000000000000009 as 49/50")),
    );
    assert_read_as("CTMC", "0.33333333", "33333333/100000000", None);
    assert_read_as("CTMC", "0.333333333333333333", "333333333333333333/1000000000000000000", None);
    assert_read_as("CTMC", "1234567890123457", "1234567890123457", None);
    assert_read_as("CTMC", "333333333/1000000000", "333333333/1000000000", None);
}

#[track_caller]
fn rates(written: &str) -> Vec<String> {
    let model = row("@type: CTMC", written, NumberMode::Recover).unwrap();
    let branches = model.branches(model.choices(StateId(0)).next().unwrap());
    branches.iter().map(|branch| model.numbers()[branch.weight].to_string()).collect()
}

#[test]
fn neighbouring_decimals_are_never_one_fraction() {
    assert_eq!(rates("1234567.87 1234567.88"), ["123456787/100", "30864197/25"]);
    for (even, odd) in [("123456.062", "123456.063"), ("0.5004882812", "0.5004882813")] {
        assert_ne!(rates(even), rates(odd));
    }
    assert_eq!(rates("3.051757812e-05"), ["1/32768"]);
}

#[test]
fn other_numbers_show_that_a_short_one_is_rounded() {
    assert_eq!(rates("0.99865182"), ["49932591/50000000"]);
    assert_eq!(rates("0.99865182 0.3333333333"), ["20000/20027", "1/3"]);
    // These are near no simple fraction, and sixteen digits leave no room for one.
    assert_eq!(rates("0.12345678 0.000625 0.3333333333"), ["6172839/50000000", "1/1600", "1/3"]);
    assert_eq!(rates("0.99865182 0.3333333333333333"), ["49932591/50000000", "1/3"]);
    let note = "2 rounded number(s) recovered as fractions, such as 0.039408867 as 8/203";
    assert_read_as("DTMC", "0.039408867 0.960591133", "8/203 195/203", Some(note));
}

#[test]
fn recovery_never_spoils_an_exact_row() {
    let exact = "333333333/1000000000 3/5 66666667/1000000000";
    assert_read_as("DTMC", "0.333333333 0.6 0.066666667", exact, None);
}

#[test]
fn short_decimals_are_simplified_if_that_gives_one() {
    let note = "1 rounded row(s) repaired by the simplest nearby fractions, such as 0.3333 as 1/3";
    assert_read_as("DTMC", "0.3333 0.3333 0.3333", "1/3 1/3 1/3", Some(note));
}

#[test]
fn other_near_rows_are_rescaled() {
    let note = "1 rounded row(s) rescaled to sum to 1, such as 0.5 as 5000/9999";
    assert_read_as("DTMC", "0.5 0.4999", "5000/9999 4999/9999", Some(note));
}

#[test]
fn nothing_changes_under_literal_or_in_exact_files() {
    let thirds = "0.3333333333 0.3333333333 0.3333333333";
    assert_refused(row("@type: DTMC", thirds, NumberMode::Literal), "--numbers recover");
    let declared = "@type: DTMC\n@value_type: rational";
    assert_refused(row(declared, thirds, NumberMode::Recover), "declares exact values");
    let rate = row("@type: CTMC", "0.3333333333", NumberMode::Literal).unwrap();
    assert_eq!(lines(&rate), ["0 --> 3333333333/10000000000 0"]);
}

#[test]
fn a_row_that_is_far_off_is_shown_with_its_sum() {
    let far = row("@type: DTMC", "0.5 0.49989", NumberMode::Recover);
    assert_refused(far, "[0.5 0.49989] sum to 99989/100000");
}

#[test]
fn spellings() {
    assert_read_as("CTMC", ".5 2. +1E+2 4/6", "1/2 2 100 2/3", None);
    for word in ["nan", "inf", "1e", "0x10", "1/2/3", "1/-2", ".", "½"] {
        assert_refused(row("@type: CTMC", word, NumberMode::Recover), "is not a number");
    }
}
