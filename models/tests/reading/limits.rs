//! Small files that ask for a lot. Each is refused before it gets it.

use super::*;
use Format::*;
use distbisim_models::limits;
use serde_json::json;

fn repeat(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

#[test]
fn states_are_in_proportion_to_the_file() {
    let aut = |states: usize| format!("des (0,1,{states})\n(0,a,0)\n");
    assert_eq!(parse(Aut, aut(limits::STATES_FLOOR)).state_count(), limits::STATES_FLOOR);
    assert_eq!(parse(Aut, aut(1_100_000) + &" ".repeat(400_000)).state_count(), 1_100_000);
    let cases = [
        (Aut, &*aut(99_000_000)),
        (Aut, "des (0,0,99999999999999999999999)"),
        (Tra, "99000000 1\n0 0 1"),
        (Tra, "dtmc\n0 98000000 1"),
        (Drn, "@nr_states\n999999999999\n"),
        (Pomdp, "states: 99000000 actions: 1"),
        (Pomdp, "states: 1 actions: 4000000000"),
        (Pomdp, "states: 1 actions: 1 observations: 99000000"),
    ];
    for (format, text) in cases {
        assert_refused(try_parse(format, text), "limit");
    }
    for count in ["#states", "#choices", "#branches"] {
        assert_refused(umb::Umb::mdp().set(count, json!(99_000_000)).read(), "limit");
        assert_refused(umb::Umb::mdp().set(count, json!(u64::MAX)).read(), "limit");
    }
}

#[test]
fn wildcards_are_in_proportion_to_the_file() {
    assert_all_refused(
        Pomdp,
        &[
            ("states: 1000000 actions: 1 T: * uniform", "limit"),
            ("states: 1000000 actions: 1000 T: * identity", "limit"),
            ("states: 999 actions: 1 observations: 9999 T: * uniform O: * uniform", "limit"),
        ],
    );
}

#[test]
fn many_rewards_on_many_states() {
    let states = repeat(5_000, |state| format!(" s{state}"));
    let rewards = repeat(5_000, |reward| format!("reward r{reward}: s4999\n"));
    assert_refused(try_parse(Pa, format!("label all:{states}\n{rewards}")), "limit");
    let parts = repeat(5_000, |_| "# State rewards\n1000000 1\n999999 1\n".to_owned());
    assert_refused(try_parse(Pexp, format!("# Transitions\n1000000 0\n{parts}")), "limit");
}

#[test]
fn one_long_thing_in_many_places() {
    let law = format!("clock x ~ hypoexp(1{})\n", ",1".repeat(5_000));
    assert_refused(try_parse(Sa, law + &repeat(5_000, |q| format!("q{q} sets x\n"))), "limit");
    let clocks = repeat(limits::CLOCKS + 1, |x| format!("q sets x{x} ~ exp(1)\n"));
    assert_refused(try_parse(Sa, clocks), "limit");
    let (variable, states) = ("x".repeat(100_000), repeat(9_000, |s| format!("{s}:({s})\n")));
    let text = format!("# Transitions\n9000 0\n# States\n({variable})\n{states}");
    assert_refused(try_parse(Pexp, text), "limit");
}

#[test]
fn long_numbers() {
    let rate = |value: &str| try_parse(Ctmc, format!("q -> q rate {value}"));
    assert!(rate("1e-1000").is_ok() && rate(&"7".repeat(limits::DIGITS)).is_ok());
    assert_refused(rate("1e-1001"), "limit");
    assert_refused(rate(&"7".repeat(limits::DIGITS + 1)), "limit");
    let swelling = repeat(40, |n| format!("1/1{n:09000} s + "));
    assert_refused(try_parse(Pa, format!("s -> {swelling} s")), "limit");
    let inexact = format!("dtmc\n0 0 0.5\n0 1 0.4{}", "9".repeat(5_000));
    assert_refused(try_parse(Tra, inexact), "limit");
}

#[test]
fn bombs() {
    // A mebibyte of blanks, and a small file whose header asks for a huge dictionary.
    let blanks = include_bytes!("fixtures/blanks.xz");
    let dictionary = include_bytes!("fixtures/gibibyte-dictionary.xz");
    assert_refused(try_parse(Pa, blanks.repeat(100_000)), "unpacked size exceeds the limit");
    assert_refused(
        try_parse(Pa, gzip(vec![b' '; 1 << 20]).repeat(10_000)),
        "unpacked size exceeds",
    );
    assert_refused(try_parse(Pa, dictionary), "dictionary exceeds the limit");
}

#[test]
fn padding_earns_no_room() {
    let wildcard = "states: 4000 actions: 1 T: * uniform";
    assert_refused(try_parse(Pomdp, format!("{wildcard} #{}", "x".repeat(9_000_000))), "limit");
    let terms = gzip(format!("reward r: {} s", "s + ".repeat(2_000_000)));
    assert_refused(try_parse(Pa, terms), "unpacked size exceeds");
    let zeros =
        format!("states: 1700 actions: 1 T: * {}", format!("1{} ", " 0".repeat(1699)).repeat(1700));
    assert_eq!(parse(Pomdp, gzip(zeros)).transition_count(), 1700);
}

#[test]
fn many_rewards_on_one_state_share_its_labels() {
    use distbisim_models::{Flags, Observed, ObservedId, Statement};
    let text = repeat(300, |i| format!("label l{i}: s\nreward r{i}: s\n"));
    let model = Model::parse(text.as_bytes(), Pa, &ReadFlags::default()).unwrap();
    let statement = Statement::matrix(&model, &Flags::default()).unwrap();
    let Observed::Marks(all) = statement.observed(ObservedId(0)) else {
        panic!("marks come first")
    };
    assert_eq!((all.len(), statement.observed_count()), (300, 301));
    for vector in (1..=300).map(|id| statement.observed(ObservedId(id))) {
        assert!(
            matches!(vector, Observed::StateReward { marks, .. } if std::sync::Arc::ptr_eq(marks, all))
        );
    }
}
