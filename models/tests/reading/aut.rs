use super::*;
use Format::Aut;

pub const SAMPLE: &str =
    "des (0 1/3 1, 3, 4)\n(0,\"a b\",2 1/4 1 2/4 2)\n(1, tau, 1)\n(0,\"c\",0)\n";

#[test]
fn the_last_state_gets_the_rest_and_repeats_add_up() {
    let model = parse(Aut, SAMPLE);
    let expected = ["init 1/3 0 + 2/3 1", "0 -a b-> 1/2 1 + 1/2 2", "0 -c-> 1 0", "1 -tau-> 1 1"];
    assert_eq!(lines(&model), expected);
    assert_eq!(model.state_count(), 4);
}

#[test]
fn white_space_is_free_between_tokens() {
    let model = parse(Aut, "des(0,1,2)   \n\n( 0 ,\n a , 0 1 /\n2 1 )\t\n\u{4}ignored");
    assert_eq!(lines(&model), ["init 1 0", "0 -a-> 1/2 0 + 1/2 1"]);
}

#[test]
fn zero_probabilities_vanish_and_duplicates_stay() {
    let model = parse(Aut, "des (0,2,2)\n(0,a,0 0/1 1)\n(0,a,1 1/1 0)");
    assert_eq!(lines(&model), ["init 1 0", "0 -a-> 1 1", "0 -a-> 1 1"]);
}

#[test]
fn labels_are_multi_actions() {
    let action =
        |label: &str| parse(Aut, format!("des (0,1,1)\n(0,{label},0)")).actions()[1].clone();
    assert_eq!(action("\"b|a\""), "a|b");
    assert_eq!(action("\"f(y|x, 1)|e\""), "e|f(y|x, 1)");
    assert_eq!(action("send (1, 2)"), "send(1,2)");
    assert_eq!(action("\"probe 1\""), "probe 1");
}

#[test]
fn errors() {
    assert_all_refused(
        Aut,
        &[
            ("(0,a,0)", "line 1: expected `des`"),
            ("des (0,2,1)\n(0,a,0)", "announces 2 transitions, but the file has 1"),
            ("des (0,0,1)\n(0,a,0)", "announces 0 transitions"),
            ("des (0,1,1)\n(0,a,0", "expected `)`, found the end of the file"),
            ("des (0,1,1)\n\n(0,a,1)", "line 3: there is no state 1"),
            ("des (2,0,2)", "there is no state 2"),
            ("des (0,1,1)\n(0,\"a,0)", "expected a label"),
            ("des (0,1,2)\n(0,a,0 0.5 1)", "no decimals"),
            ("des (0,1,2)\n(0,a,0 1/0 1)", "divides by zero"),
            ("des (0,1,2)\n(0,a,0 2/3 1 2/3 1)", "4/3, above 1"),
            ("des (0,1,2)\n(0,a,0 1/2 1 1/2)", "expected a state"),
            ("des (0,1,1)\n(0,\"prob 0.5\",0)", "CADP"),
            ("des (0,1,1)\n(0,a; prob 1,0)", "CADP"),
            ("des (0,1,1)\n(0,\"go; rate 2.5\",0)", "CADP"),
        ],
    );
}
