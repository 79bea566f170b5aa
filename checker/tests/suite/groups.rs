//! The statement of a distance: its groups, what it leaves out and refuses, and its bytes.

use distbisim_models::{Flags, Format, Model, Rational, Statement};

fn distance(
    format: Format,
    texts: [&str; 2],
    flags: &Flags,
) -> distbisim_models::Result<Statement> {
    let models = texts.map(|text| Model::parse(text.as_bytes(), format, &flags.read).unwrap());
    Statement::distance(&models, flags, &Rational::ONE)
}

/// The joined actions of an automaton that starts in s, against itself.
fn joined(moves: &str, weak: bool) -> Vec<String> {
    let mut flags = Flags::default();
    flags.hidden.weak = weak;
    let text = format!("init s\n{moves}");
    let statement = distance(Format::Pa, [&text, &text], &flags).unwrap();
    statement.joined_actions().iter().map(|actions| actions.join(" ")).collect()
}

#[test]
fn choices_join_labels() {
    let choices = "s -a-> t\ns -b-> t\nt -c-> u\nt -d-> u\nu -e-> v";
    assert_eq!(joined(choices, false), ["a b", "c d"]);
    assert_eq!(joined(&format!("{choices}\nv -d-> v\nv -b-> v"), false), ["a b c d"]);
}

#[test]
fn an_unreachable_choice_joins_nothing() {
    assert_eq!(joined("s -a-> t\nt -b-> s\nu -a-> s\nu -b-> s", false), [""; 0]);
}

#[test]
fn a_hidden_choice_joins_all_labels_of_its_look() {
    let actions = "t -a-> u\nu -b-> v\nv -c-> w\nw -d-> x\nlabel g: v w";
    assert_eq!(joined(&format!("s -tau-> t\ns -tau-> u\n{actions}"), true), ["a b"]);
    assert_eq!(joined(&format!("s -tau-> t\ns -e-> u\n{actions}"), true), ["a b e"]);
    // Neither a coin nor a repeated move is a choice.
    assert_eq!(joined(&format!("s -tau-> 1/2 t + 1/2 u\n{actions}"), true), [""; 0]);
    assert_eq!(joined(&format!("s -tau-> t\ns -tau-> t\n{actions}"), true), [""; 0]);
}

#[cfg(feature = "languages")]
#[test]
fn the_outcomes_of_a_chain_are_no_choice() {
    let source =
        |kind| format!("{kind}\nmodule m\n [a] true -> true;\n [b] true -> true;\nendmodule");
    let (chain, mdp) = (source("dtmc"), source("mdp"));
    let groups =
        |texts| distance(Format::Prism, texts, &Flags::default()).unwrap().joined_actions();
    assert!(groups([&chain, &chain]).is_empty());
    assert_eq!(groups([&chain, &mdp]), [["a", "b"]]);
}

#[test]
fn rewards_are_left_out_with_a_note() {
    let (plain, paid) = ("init s\ns -a-> s", "init s\ns -a-> s\nreward r: 1 s");
    let statement = |texts| distance(Format::Pa, texts, &Flags::default()).unwrap();
    let with_reward = statement([plain, paid]);
    assert_eq!(with_reward.digest(), statement([plain, plain]).digest());
    assert!(with_reward.notes()[0].contains("its rewards are left out"));
    assert!(with_reward.misleading_notes().is_empty());
}

#[test]
fn what_has_no_distance_is_refused_with_the_cause() {
    let refusal = |format, text| distance(format, [text, text], &Flags::default()).unwrap_err();
    let timed = refusal(Format::Ctmc, "init s\ns -a-> s rate 1");
    assert!(timed.to_string().contains("continuous time"), "{timed}");
    let pomdp = "discount: 0.5\nvalues: reward\nstates: 1\nactions: 1\nobservations: 2
T: 0\nidentity\nO: 0\nuniform\n";
    let paired = refusal(Format::Pomdp, pomdp);
    assert!(paired.to_string().contains("observations on its steps"), "{paired}");
}

#[test]
fn the_bytes_follow_the_spec() {
    let flags = Flags::default();
    let texts = ["init s\ns -a-> s\ns -b-> s", "init s\ns -c-> s"];
    let models = texts.map(|text| Model::parse(text.as_bytes(), Format::Pa, &flags.read).unwrap());
    let statement = Statement::distance(&models, &flags, &"17/2".parse().unwrap()).unwrap();
    let words = [
        // Sets of labels; two states, each with its look and its moves.
        &[1u32, 2][..],
        &[1, 0, 1, 2, 0, 1, 0, 1, 1, 1, 0, 1],
        &[1, 0, 1, 1, 2, 1, 1, 1],
        // A distance; left; right; the ratio; three labels, and their groups.
        &[2, 1, 0, 1, 1, 1, 1, 2, 3, 0, 0, 1],
    ];
    let mut bytes: Vec<u8> = words.concat().into_iter().flat_map(u32::to_le_bytes).collect();
    bytes.extend(b"1/1;11/2;");
    assert_eq!(statement.canonical_bytes(), bytes);
}
