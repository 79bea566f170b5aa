use super::*;
use Format::{Pexp, Tra};
use distbisim_models::{Kind, ModelType};

pub const TRA: &str = "# Transitions (MDP)\n2 3 4\n0 0 0 1/4 a\n0 0 1 0.75 a\n0 1 1 1\n1 0 0 1 b\n";
const LAB: &str = "# Labels\n0=\"init\" 1=\"deadlock\" 2=\"the goal\"\n1: 0 2\n";
const STA: &str = "# States\n(x,b)\n0:(-1,false)\n1:(2,true)\n";
const SREW: &str = "# Reward structure \"r\"\n# State rewards\n2 1\n1 5\n";
const TREW: &str = "# Reward structure \"r\"\n# Transition rewards\n2 3 2\n0 0 0 4\n0 0 1 8\n";
pub const STORM: &str = "mDp\n\n0\t0  1 1 a\n0 1 0 0.5\n0 1 1 0.5\n1 0 1 1\n";
const CHAIN: &str = "2 2\n0 1 1\n1 1 1\n";

pub fn pexp() -> String {
    [TRA, STA, LAB, SREW, TREW].join("\n")
}

fn reward_names(model: &Model) -> Vec<&str> {
    model.rewards().iter().map(|reward| reward.name()).collect()
}

#[test]
fn separate_files_and_pexp_agree() {
    let expected = [
        "init 1 (x=2,b=true)",
        "(x=-1,b=false) -a-> 1/4 (x=-1,b=false) + 3/4 (x=2,b=true) $r=7",
        "(x=-1,b=false) --> 1 (x=2,b=true)",
        "(x=2,b=true) $r=5",
        "(x=2,b=true) -b-> 1 (x=-1,b=false)",
        "deadlock:",
        "the goal: (x=2,b=true)",
    ];
    let files =
        [("m.tra", TRA), ("m.lab", LAB), ("m.sta", STA), ("m.srew", SREW), ("m.trew", TREW)];
    let model = read(&files).unwrap();
    assert_eq!(lines(&model), expected);
    assert_eq!(model.notes(), ["read with m.lab, m.sta, m.srew, m.trew"]);
    assert_eq!(lines(&parse(Pexp, pexp())), expected);
}

#[test]
fn named_states_go_by_name_or_number() {
    let mut flags = distbisim_models::Flags::default();
    (flags.left, flags.right) =
        (Some("1/2 (x=-1,b=false) + 1/2 (x=2,b=true)".into()), Some("1".into()));
    let model = parse(Pexp, pexp());
    assert!(distbisim_models::Statement::compare(&model, &model, &flags).is_ok());
}

#[test]
fn siblings_may_be_packed_and_in_upper_case() {
    let (tra, lab) = (gzip(TRA), gzip(tar([("m.lab", LAB.as_bytes())])));
    let files = [
        ("M.TRA.GZ", &tra[..]),
        ("M.LAB.gz", &lab),
        ("M.lab", b"stale"),
        ("M.Sta", STA.as_bytes()),
    ];
    assert_eq!(lines(&read_with(&files, &ReadFlags::default()).unwrap())[0], "init 1 (x=2,b=true)");
    let twice = [("m.tra", TRA.as_bytes()), ("m.lab.gz", &lab), ("m.lab.xz", &lab)];
    assert_refused(read_with(&twice, &ReadFlags::default()), "both m.lab.gz and m.lab.xz");
}

#[test]
fn numbered_reward_files() {
    let old = "2 1\n0 3\n";
    let files =
        [("m.tra", TRA), ("m1.srew", old), ("m1.trew", TREW), ("m2.srew", old), ("mx.srew", old)];
    let model = read(&files).unwrap();
    assert_eq!(lines(&model)[1], "0 $2=3 $r=3");
    assert_eq!(reward_names(&read(&[("m.tra", TRA), ("m2.srew", old)]).unwrap()), [""]);
    let of_another = [("m.tra", TRA), ("m2.tra", TRA), ("m2.srew", old), ("m21.srew", old)];
    assert!(read(&of_another).unwrap().rewards().is_empty());
    assert_refused(read(&[("m.tra", TRA), ("m.srew", SREW), ("m1.srew", SREW)]), "called `r`");
    let unnamed = "# Reward structure\n# State rewards\n2 0\n";
    assert_eq!(reward_names(&parse(Pexp, [TRA, unnamed, unnamed].concat())), ["1", "2"]);
}

#[test]
fn a_chain_without_a_type_is_a_ctmc_if_a_value_exceeds_one() {
    let kind = |text| parse(Tra, text).kind();
    assert_eq!((kind(CHAIN), kind("2 1\n0 1 1.5\n")), (Kind::Chain, Kind::Ctmc));
    assert_eq!(kind("2 1\n0 1 1.0000000000000002\n"), Kind::Chain);
    assert_noted(&parse(Tra, CHAIN), "read as a DTMC");
    assert_noted(&parse(Tra, "2 1\n0 1 1.5\n"), "read as a CTMC");
    assert_refused(try_parse(Tra, "2 1\n0 1 0.5\n"), "--type ctmc");
    let typed = |text: &str, asked| {
        Model::parse(text.as_bytes(), Tra, &flags(|f| f.model_type = Some(asked)))
    };
    assert_eq!(typed(CHAIN, ModelType::Ctmc).unwrap().kind(), Kind::Ctmc);
    assert_refused(typed("2 1\n0 1 1.5\n", ModelType::Dtmc), "sum to 3/2");
    assert_refused(typed(CHAIN, ModelType::Mdp), "holds a Markov chain, but --type");
    assert_refused(typed(&format!("# Transitions (DTMC)\n{CHAIN}"), ModelType::Ctmc), "--type");
}

#[test]
fn a_dtmc_drops_its_actions_and_rows_come_in_any_order() {
    let model = parse(Tra, "3 4\n1 2 1 c\n0 1 0.25 a\n0 0 0.5\n0 1 0.25 b\n");
    assert_eq!(lines(&model), ["init 1 0", "0 --> 1/2 0 + 1/2 1", "1 --> 1 2"]);
    assert_noted(&model, "action names of a DTMC are dropped");
}

#[test]
fn a_ctmc_has_a_choice_for_each_action_and_mean_rewards() {
    let tra = "# Transitions (CTMC)\n3 4\n0 1 1 a\n0 1 2 b\n0 2 3 a\n0 0 5\n";
    let with = |trew| read(&[("m.tra", tra), ("m.trew", trew)]).unwrap();
    let each = with("3 3\n0 1 8\n0 2 4\n0 1 6\n");
    assert_eq!(lines(&each)[1..], ["0 --> 5 0", "0 -a-> 1 1 + 3 2 $=5", "0 -b-> 2 1 $=6"]);
    let unclear = with("3 1\n0 1 8\n");
    let mut flags = distbisim_models::Flags::default();
    assert_refused(flags.prepare([&unclear]), "m.trew:2: 2 transitions lead from 0 to 1");
    flags.observe = Some(vec![distbisim_models::Aspect::Actions]);
    assert!(flags.prepare([&unclear]).is_ok());
    let shared =
        read(&[("m.tra", "ctmc\n0 0 1 a\n0 0 2 b\n"), ("m.trans.rew", "0 0 8\n")]).unwrap();
    assert_eq!(lines(&shared)[1..], ["0 -a-> 1 0 $=8", "0 -b-> 2 0 $=8"]);
    assert_noted(&shared, "each gets it");
}

#[test]
fn a_transition_system_has_no_values() {
    let expected = ["init 1 0", "0 -a-> 1 1", "0 --> 1 0"];
    assert_eq!(lines(&parse(Tra, "# Transitions (LTS)\n2 2 2\n0 0 1 a\n0 1 0\n")), expected);
    assert_eq!(lines(&parse(Tra, "2 2 2\n0 0 1 a\n0 1 0\n")), expected);
}

#[test]
fn a_pomdp_observes_its_targets() {
    let new = parse(Tra, "# Transitions (POMDP)\n2 1 1 4\n- - 1 - 3\n1 0 0 1 2 a\n");
    assert_eq!(lines(&new), ["init 1 1", "0 ?2", "1 ?3", "1 -a-> 1 0"]);
    let old = parse(Tra, "2 1 1 2\n0 0 1 1 1\n");
    assert_eq!(lines(&old), ["init 1 0", "0 ?unknown", "0 --> 1 1", "1 ?1"]);
    assert_noted(&old, "no observation");
}

#[test]
fn storms_dialect() {
    let files = [
        ("m.tra", STORM),
        ("m.lab", "#DECLARATION\ninit one\ntwo\n#END\n0 init\n1\tinit one\n"),
        ("m.choicelab", "#DECLARATION\nx y\n#END\n0 1 y x\n1 0 x\n"),
        ("m.state.rew", "1 2.5\n"),
        ("m.flips.trans.rew", "0 1 1 3\n"),
    ];
    let expected = [
        "init 1 0",
        "init 1 1",
        "0 --> 1 1",
        "0 -x|y-> 1/2 0 + 1/2 1 $flips=3/2",
        "1 $=5/2",
        "1 -x-> 1 1",
        "one: 1",
        "two:",
    ];
    assert_eq!(lines(&read(&files).unwrap()), expected);
    assert_eq!(lines(&parse(Tra, STORM))[1], "0 -a-> 1 1");
    let cut = parse(Tra, "ctmc\n0 3 0.5\n");
    assert_eq!((cut.kind(), cut.state_count()), (Kind::Ctmc, 4));
    assert_noted(&cut, "3 state(s) have no transitions");
}

#[test]
fn errors_in_the_transitions() {
    assert_all_refused(
        Tra,
        &[
            ("# Transitions (MDP)\n", "empty"),
            ("# Transitions (IMDP)\n1 1 1\n", "interval"),
            ("1 1\n0 0 [1,1]\n", "interval"),
            ("1 1\n0 0 (1-p)\n", "parametric"),
            ("# Transitions (SMG)\n1:2 1 1\n", "games"),
            ("ma\n0 0 0 !1\n", "Markov automata"),
            ("2 2\n0 0.5:0 0.5:1\n", "\"rows\" layout"),
            ("STATES 1\nTRANSITIONS 1\n1 1 1\n", "MRMC"),
            ("P = sparse(2,2);\nP(1,2)=1;\n", "Matlab"),
            ("# Transitions (MDP)\n1 1\n", "line 2: cannot read `1 1`"),
            ("2 2\n0 1 1\n", "announces 2 transitions, but there are 1"),
            ("1 2 1\n0 0 0 1\n", "announces 2 choices"),
            ("1 1\n0 0\n", "source target value"),
            ("# Transitions (DTMC)\n1 1\n0 0 0 1\n", "source target value"),
            ("1 1\n0 0 1 a b\n", "source target value"),
            ("1 1\n0 1 1\n", "line 2: there is no state 1"),
            ("1 1\n0 0 -2\n", "negative"),
            ("1 1\n0 0 1,0\n", "decimal comma"),
            ("1 1 1\n0 1 0 1\n", "no choice 0"),
            ("2 1 2\n0 0 0 0.5 a\n0 0 1 0.5 b\n", "several action names"),
            ("1 2 2 2\n0 0 0 1 0\n0 1 0 1 1\n", "the observations 0 and 1"),
        ],
    );
    assert_all_refused(
        Pexp,
        &[
            (CHAIN, "under no heading"),
            (LAB, "no `# Transitions` part"),
            (&[TRA, LAB, LAB].concat(), "line 10: this part is repeated"),
            (&[TRA, "# Reward structure \"r\"\n"].concat(), "incomplete"),
            (&[TRA, "# Labels\n0=\"init\"\n7: 0\n"].concat(), "line 9: there is no state 7"),
        ],
    );
}

#[test]
fn errors_name_the_sibling() {
    let cases = [
        ("m.lab", "", "m.lab: the list of labels is empty"),
        ("m.lab", "0=\"init\" 1=\"dead", "m.lab:1: expected label 1"),
        ("m.lab", "0=\"a\" 1=\"a\"", "expected label 1"),
        ("m.lab", "0=\"init\"\n0: 0\n1:", "m.lab:3: cannot read `1:`"),
        ("m.lab", "0=\"init\"\n0: 1", "`1` is not declared"),
        ("m.lab", "#DECLARATION\ninit\n", "#END"),
        ("m.lab", "#DECLARATION\ninit\n#END\n0 ini", "`ini` is not declared"),
        ("m.sta", "(x)\n0:(1)\n", "only 1 of 2 states"),
        ("m.sta", "(x)\n0:(1)\n1:(1)\n", "values of its own"),
        ("m.sta", "(x)\n0:(1,2)\n", "a value for each variable"),
        ("m.srew", "2 2\n0 1\n", "announces 2 rewards"),
        ("m.srew", "3 0\n", "announces 3 states"),
        ("m.srew", "2 2\n0 1\n0 1\n", "m.srew:3: this reward is given twice"),
        ("m.trew", "2 1\n", "states choices entries"),
        ("m.trew", "2 3 1\n1 0 1 1\n", "names no transition"),
        ("m.choicelab", "#DECLARATION\na\n#END\n1 1 a\n", "names no choice"),
    ];
    for (name, text, cause) in cases {
        assert_refused(read(&[("m.tra", TRA), (name, text)]), cause);
    }
    let listed = [("m.tra", "2 0\n- 0 -\n"), ("m.lab", LAB)];
    assert_refused(read(&listed), "different initial states");
}
