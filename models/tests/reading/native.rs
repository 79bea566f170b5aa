use super::*;
use Format::{Ctmc, Pa, Sa};

pub const PA: &str = "# a coin\ninit 1/2 s + 0.5 \"t 1\"\ns -a-> 1/4 s + 3/4*(u,v)  # tail\ns -> s\n\
    label goal: s, (u,v)\nreward cost: 2 s + -1/2 \"t 1\" + s\n";
pub const CTMC: &str = "init q\nq -a-> u rate 1/2\nq -a-> u rate 2e1\n";
pub const SA: &str = "clock x ~ exp(1)\ninit q\nq sets x, y ~ hyperexp(1/3: 1, 2/3: 5)\n\
    u sets x ~ erlang(2, 4), z ~ hypoexp(1, 2)\nq -a-> u when x, y\nu -b-> q\n";

#[test]
fn an_automaton() {
    let expected = [
        "init 1/2 s + 1/2 t 1",
        "s $cost=3",
        "s -a-> 1/4 s + 3/4 (u,v)",
        "s --> 1 s",
        "t 1 $cost=-1/2",
        "goal: s (u,v)",
    ];
    assert_eq!(lines(&parse(Pa, PA)), expected);
}

#[test]
fn states_may_look_like_numbers_and_keywords() {
    let model = parse(Pa, "init -\"a\\\"\\u{e9}\"-> 1/2 1 + 1/2 0\n0 -b-> 1\n");
    assert_eq!(lines(&model), ["init -a\"é-> 1/2 1 + 1/2 0", "0 -b-> 1 1"]);
}

#[test]
fn numbers_are_literal() {
    assert_eq!(lines(&parse(Ctmc, "q -> q rate 0.3333333333")), ["q --> 3333333333/10000000000 q"]);
    assert_eq!(lines(&parse(Ctmc, CTMC)), ["init 1 q", "q -a-> 1/2 u", "q -a-> 20 u"]);
}

#[test]
fn a_location_may_override_a_law() {
    let model = parse(Sa, SA);
    let laws = |state| {
        Vec::from_iter(model.clocks().set_in(StateId(state)).iter().map(|set| set.1.to_string()))
    };
    assert_eq!(laws(0), ["exp(1)", "hyperexp(1/3: 1, 2/3: 5)"]);
    assert_eq!(laws(1), ["erlang(2, 4)", "hypoexp(1, 2)"]);
    let awaited =
        |state| model.clocks().awaited_by(model.choices(StateId(state)).next().unwrap()).len();
    assert_eq!((awaited(0), awaited(1)), (2, 0));
}

#[test]
fn likely_slips_are_noted() {
    assert_noted(&parse(Pa, "s -a-> s\nlabel goal: t"), "t is in no transition");
    assert_noted(&parse(Sa, "q -a-> q when x"), "x is never set");
}

#[test]
fn errors() {
    assert_all_refused(
        Pa,
        &[
            ("# nothing", "empty"),
            ("s -a-> 1/2 s + 2/5 t", "sum to 9/10"),
            ("s -a-> 3/2 s + -1/2 t", "negative"),
            ("s -a-> 0,5 s + 0,5 t", "decimal comma"),
            ("s -a-> 1/2s + 1/2t", "a weight, a blank and a state"),
            ("s -a-> s t", "expected `+`"),
            ("s-a->t", "with the blanks"),
            ("init s\ninit t", "line 2: a second `init`"),
            ("label goal s", "expected `:`"),
            ("init \"s", "not closed"),
        ],
    );
    assert_all_refused(
        Ctmc,
        &[("q -a-> u", "expected `rate`"), ("q -a-> u rate 1,5", "decimal comma")],
    );
    assert_all_refused(
        Sa,
        &[
            ("q sets x", "has no law"),
            ("clock x ~ exp(1)\nclock x ~ exp(1)", "declared twice"),
            ("q sets x ~ exp(1), x ~ exp(2)", "two laws"),
            ("clock x ~ uniform(0, 1)", "not supported"),
            ("clock x ~ exp(1,5)", "decimal comma"),
            ("clock x ~ exp(0)", "positive rate"),
            ("clock x ~ erlang(1/2, 1)", "a number of phases"),
        ],
    );
}
