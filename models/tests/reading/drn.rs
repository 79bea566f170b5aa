use super::*;
use Format::Drn;
use distbisim_models::Kind;

pub const SAMPLE: &str = "// comment\n@type: MDP\n@parameters\n\n@reward_models\ntime cost \n\
    @nr_states\n2\n@nr_choices\n3\n@model\n\
    state 0 [1, 0] init \"two words\"\n\taction go [0, 1/2]\n\t\t1 : 0.25\n\t\t0 : 3/4\n\
    \taction __NOLABEL__ [0, 0]\n\t\t0 : 1\n\
    state 1 [0, 0] init goal\n//[x=1]\n\taction go [0, 0]\n\t\t1 : 1\n";

fn file(kind: &str, states: usize, body: &str) -> String {
    format!("@type: {kind}\n@nr_states\n{states}\n@model\n{body}")
}

#[test]
fn an_mdp_with_labels_rewards_and_two_starts() {
    let expected = [
        "init 1 0",
        "init 1 1",
        "0 $time=1",
        "0 -go-> 3/4 0 + 1/4 1 $cost=1/2",
        "0 --> 1 0",
        "1 -go-> 1 1",
        "goal: 1",
        "two words: 0",
    ];
    assert_eq!(lines(&parse(Drn, SAMPLE)), expected);
}

#[test]
fn positions_and_the_names_in_chains_are_no_actions() {
    let positions = file("MDP", 1, "state 0\naction 0\n0 : 1\naction 1\n0 : 1\n");
    assert_eq!(lines(&parse(Drn, positions)), ["0 --> 1 0", "0 --> 1 0"]);
    assert_eq!(lines(&parse(Drn, file("DTMC", 1, "state 0\naction ab\n0 : 1\n"))), ["0 --> 1 0"]);
}

#[test]
fn a_ctmc_is_its_rates() {
    let model = parse(Drn, file("CTMC", 1, "state 0 !4.0001\naction a\n0 : 3\n0 : 1\n"));
    assert_eq!((model.kind(), lines(&model)), (Kind::Ctmc, vec!["0 --> 4 0".to_owned()]));
    assert_noted(&model, "exit rate");
}

#[test]
fn a_pomdp_with_an_unnamed_reward() {
    let text = "@type: POMDP\n@reward_models\n \n@nr_states\n1\n@model\nstate 0 {07} [2]\n0 : 1\n";
    assert_eq!(lines(&parse(Drn, text)), ["0 ?7 $=2", "0 --> 1 0"]);
    for names in ["\n\n", "\n", "\n   \n"] {
        assert_eq!(lines(&parse(Drn, text.replace("\n \n", names))), lines(&parse(Drn, text)));
    }
}

#[test]
fn a_pomdp_takes_positions_as_names() {
    for [first, second] in [["0", "1"], ["__NOLABEL__"; 2]] {
        let body = format!("state 0 {{0}}\naction {first}\n0 : 1\naction {second}\n0 : 1\n");
        let model = parse(Drn, file("POMDP", 1, &body));
        assert_eq!(lines(&model), ["0 ?0", "0 -0-> 1 0", "0 -1-> 1 0"]);
    }
}

#[test]
fn blanks_between_reward_names_count_only_if_the_brackets_agree() {
    let text = |values| {
        format!("@type: MDP\n@reward_models\na  b\n@nr_states\n1\n@model\nstate 0 [{values}]")
    };
    assert_eq!(lines(&parse(Drn, text("1, 2"))), ["0 $a=1 $b=2"]);
    assert_eq!(lines(&parse(Drn, text("1, 2, 3"))), ["0 $=2 $a=1 $b=3"]);
}

#[test]
fn storm_counts_a_state_without_a_choice_as_one() {
    for choices in [1, 2] {
        let text = format!("@nr_choices\n{choices}\n{}", file("MDP", 2, "state 0\nstate 1\n0 : 1"));
        assert_eq!(lines(&parse(Drn, text)), ["1 --> 1 0"]);
    }
}

#[test]
fn no_cut_passes_in_silence() {
    let whole = lines(&parse(Drn, SAMPLE));
    let uncounted = SAMPLE.replace("@nr_choices\n3\n", "");
    for text in [SAMPLE, &uncounted] {
        for model in (0..text.len()).filter_map(|end| try_parse(Drn, &text[..end]).ok()) {
            assert!(lines(&model) == whole || model.notes().concat().contains("cut short"));
        }
    }
}

#[test]
fn errors() {
    let two = "@type: MDP\n@reward_models\na a \n@nr_states\n1\n@model\n";
    assert_all_refused(
        Drn,
        &[
            ("@type: Markov Automaton\n", "Markov automata"),
            ("@type: SMG\n", "games"),
            ("@type: PTA\n", "`PTA` is not supported"),
            ("@value_type: double-interval\n", "interval"),
            ("@parameters\np q\n", "parametric"),
            ("@type: MDP\n", "no @model"),
            ("@type: MDP\n@model\n", "no @nr_states"),
            ("@colour: red\n", "unknown header entry"),
            (two, "two reward models"),
            (&file("DTMC", 1, "state 0\n0 : [0.5, 1]\n"), "line 6: `[0.5, 1]` is an interval"),
            (&file("DTMC", 1, "state 0\n0 : (1-p)\n"), "parametric"),
            (&file("DTMC", 1, "state 0\n0 : 1,0\n"), "decimal comma"),
            (&file("DTMC", 1, "state 0\n1 : 1\n"), "not below 1"),
            (&file("DTMC", 2, "state 1\n"), "expected state 0"),
            (&file("DTMC", 2, "state 0\n0 : 1\n"), "announces 2 states"),
            (&file("DTMC", 1, "0 : 1\n"), "before the first state"),
            (&file("DTMC", 1, "state 0\naction a\n0 : 1\naction b\n"), "unexpected action"),
            (&file("MDP", 1, "state 0\naction a\n"), "sum to 0"),
            (&file("MDP", 2, "state 0 [1]\nstate 1 [1, 2]\n"), "does not hold 1 reward"),
            (&file("MDP", 1, "state 0 \"open\n"), "not closed"),
            (&file("CTMC", 1, "state 0\n0 : -1\n"), "negative"),
            (&file("POMDP", 1, "state 0\n0 : 1\n"), "observations are missing"),
            (&file("POMDP", 1, "state 0 {99999999999999999999999}\n"), "limit"),
        ],
    );
}
