use super::*;
use Format::Pomdp;
use distbisim_models::Kind;

pub const SAMPLE: &str = "discount: 0.9 values: cost\nstates: l r\nactions: go\nobservations: x y\n\
    start include: l\nT: go\n0.5 0.5\n0 1\nO:*:* uniform # ünï\nO: go : r\n0.2 0.8\n\
    R: go : * : r : y 5\n";

const MDP: &str = "states: l m r actions: a\n";
const POMDP: &str = "states: l r actions: a observations: x y T: * uniform\n";

/// The lines after `init`.
fn choices(preamble: &str, entries: &str) -> Vec<String> {
    lines(&parse(Pomdp, format!("{preamble}{entries}"))).split_off(1)
}

#[test]
fn a_step_weighs_t_times_o_and_costs_are_negative() {
    let expected = [
        "init 1 l",
        "l -go-> 1/4 l?x + 1/4 l?y + 1/10 r?x + 2/5 r?y $=-2",
        "r -go-> 1/5 r?x + 4/5 r?y $=-4",
    ];
    assert_eq!(lines(&parse(Pomdp, SAMPLE)), expected);
}

#[test]
fn every_form_of_start() {
    let start = |entry: &str| lines(&parse(Pomdp, format!("{MDP}{entry} T: a identity"))).remove(0);
    assert_eq!(start(""), "init 1/3 l + 1/3 m + 1/3 r");
    assert_eq!(start("start: uniform"), start(""));
    assert_eq!(start("start: 0.25 0 7.5e-1"), "init 1/4 l + 3/4 r");
    assert_eq!(start("start: 0 1 0"), "init 1 m");
    assert_eq!(start("start: m"), "init 1 m");
    assert_eq!(start("start: 2"), "init 1 r");
    assert_eq!(start("start: l r"), "init 1/2 l + 1/2 r");
    assert_eq!(start("start include: 0 1 m"), "init 1/2 l + 1/2 m");
    assert_eq!(start("start exclude: l"), "init 1/2 m + 1/2 r");
    for only in ["0", "1", "1.0"] {
        let model = parse(Pomdp, format!("states: 1 actions: 1 start: {only} T: 0 identity"));
        assert_eq!(lines(&model), ["init 1 0", "0 -0-> 1 0"]);
    }
}

#[test]
fn every_form_of_t() {
    let entries = "start: m\nT: a identity\nT: a : m uniform\nT: 0 : 2 reset";
    assert_eq!(choices(MDP, entries), ["l -a-> 1 l", "m -a-> 1/3 l + 1/3 m + 1/3 r", "r -a-> 1 m"]);
    let entries = "T: a : * 0 0 1\nT: a : l : r : 0.5 T: * : l : m 0.5";
    assert_eq!(choices(MDP, entries), ["l -a-> 1/2 m + 1/2 r", "m -a-> 1 r", "r -a-> 1 r"]);
    assert_eq!(parse(Pomdp, format!("{MDP}{entries}")).kind(), Kind::Automaton);
}

#[test]
fn the_last_write_wins_however_general() {
    let entries = "T: a : l : m 1\nT: * : * : * 0\nT: a : * : r 1\nT: a : m : l 1\nT: * : m : r 0";
    assert_eq!(choices(MDP, entries), ["l -a-> 1 r", "m -a-> 1 l", "r -a-> 1 r"]);
    let entries = "T: a identity R: a : l : l 1 R: * : * : * 2 R: a : m : * 3 R: * : * : m 0";
    assert_eq!(choices(MDP, entries), ["l -a-> 1 l $=2", "m -a-> 1 m", "r -a-> 1 r $=2"]);
}

#[test]
fn observations_belong_to_the_state_entered() {
    let both = |entries| choices(POMDP, entries);
    let plain = ["l -a-> 1/2 l?x + 1/2 r?y", "r -a-> 1/2 l?x + 1/2 r?y"];
    assert_eq!(both("O: a 1 0 0 1"), plain);
    assert_eq!(both("O: a : l : x 1 O: * : r : 1 1"), plain);
    let from_r = [plain[0], "r -a-> 1/2 l?y + 1/2 r?y"];
    assert_eq!(both("O: a 1 0 0 1 OO: a : r : l 0 1"), from_r);
    assert_eq!(both("O: a 1 0 0 1 OO: a : r 0 1 0 1"), from_r);
    assert_eq!(both("O: a 1 0 0 1 OO: a : r : l : x 0 OO: * : r : l : y 1"), from_r);
    assert_eq!(both("OO: a : r : l 0 1 O: a 1 0 0 1"), plain);
}

#[test]
fn rows_and_matrices_of_rewards() {
    let paid = |preamble: &str, entries: &str| {
        let first = choices(preamble, entries).remove(0);
        first.split_once("$=").map_or("0".to_owned(), |(_, value)| value.to_owned())
    };
    let pomdp = format!("{POMDP}O: a uniform\n");
    assert_eq!(paid(&pomdp, "R: a : l : r 4 8"), "3");
    assert_eq!(paid(&pomdp, "R: a : l 1 2 3 -10"), "-1");
    assert_eq!(paid(&pomdp, "R: a : * : * : * 4 R: a : l : r 0 0"), "2");
    assert_eq!(paid(&pomdp, "R: a : * : * : * 4 R: a : l 0 0 0 8"), "5");
    let mdp = format!("{MDP}T: a uniform\n");
    assert_eq!(paid(&mdp, "R: a : l 1 2 6"), "3");
    assert_eq!(paid(&mdp, "R: a 3 0 0 9 9 9 9 9 9"), "1");
}

#[test]
fn each_row_is_repaired_before_the_product() {
    let text = "states: 1 actions: 1 observations: 3 T: 0 0.99999 O: 0 0.333333 0.333333 0.333333";
    assert_eq!(choices(text, ""), ["0 -0-> 1/3 0?0 + 1/3 0?1 + 1/3 0?2"]);
}

#[test]
fn an_action_may_be_called_like_an_entry() {
    let model = parse(Pomdp, "actions: L R states: T\nT: L identity T: R : T : T 1 R: R : T : T 2");
    assert_eq!(lines(&model), ["init 1 T", "T -L-> 1 T", "T -R-> 1 T $=2"]);
}

#[test]
fn reward_wildcards_are_not_expanded() {
    let text =
        "states: 5000 actions: 2 observations: 5000 T: * identity O: * : * : 0 1 R: *:*:*:* 7";
    let model = parse(Pomdp, text);
    assert_eq!(lines(&model).last().unwrap(), "4999 -1-> 1 4999?0 $=7");
}

#[test]
fn errors() {
    let mdp = |entries: &str| format!("{MDP}{entries}");
    assert_all_refused(
        Pomdp,
        &[
            ("actions: 2\nT: * identity", "line 2: expected `states:`"),
            ("states: 2 states: 2", "a second `states:`"),
            ("states: 0", "is empty"),
            ("states: a a", "repeated"),
            ("states: 1 0", "is an index"),
            ("values: money", "`reward` or `cost`"),
            ("discount: 0,95", "decimal comma"),
            (&mdp(""), "`T: a : l`: the probabilities sum to 0"),
            (
                &mdp("T: a identity\nT: a : m : l 0.5"),
                "line 3: `T: a : m`: the probabilities [0.5 1] sum to 3/2",
            ),
            (&mdp("start: 0.5 0.4 0"), "line 2: the start: "),
            (&mdp("start: 0.5 0.5 T: a identity"), "too few numbers"),
            (&mdp("start exclude: l m r"), "sum to 0"),
            (&mdp("T: a : l 1 0 0 0\nT: a identity"), "too many values"),
            (&mdp("T: a : l : m -1"), "negative"),
            (&mdp("T: a : ll uniform"), "did you mean l?"),
            (&mdp("T: 1 identity"), "there is no action `1`"),
            (&mdp("T: a :"), "found the end of the file"),
            (&mdp("O: a uniform"), "O needs `observations:`"),
            (&mdp("T: a identity start: l"), "unexpected entry `start`"),
            (&format!("{POMDP}O: a identity"), "not a number"),
            (&format!("{POMDP}O: a : l uniform"), "`O: a : r`: the probabilities sum to 0"),
            (&format!("{POMDP}R: a 1"), "too few indices"),
        ],
    );
}

#[test]
fn a_value_may_follow_its_index_without_a_blank() {
    let file = |entry: &str| {
        let text = format!(
            "states: a b\nactions: x\nobservations: p q-1\nT: x identity\nO: x uniform\n{entry}"
        );
        lines(&parse(Format::Pomdp, text))
    };
    for (tight, spaced) in
        [("*-5", "* -5"), ("*5", "* 5"), ("0-5", "0 -5"), ("p+5", "p 5"), ("q-1+5", "1 5")]
    {
        assert_eq!(file(&format!("R:x:a:*:{tight}")), file(&format!("R:x:a:*:{spaced}")));
    }
    assert_eq!(file("T:*uniform"), file("T: * uniform"));
}

#[test]
fn a_mistyped_count_or_list_is_no_name() {
    for (states, cause) in [("1,000", "thousands"), ("1_000", "thousands"), ("a,b,c", "commas")] {
        let text = format!("states: {states}\nactions: x\nT: x identity");
        assert_refused(try_parse(Format::Pomdp, text), cause);
    }
}
