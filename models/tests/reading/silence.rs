//! Nothing that could be behaviour is dropped, guessed or changed without a warning.

use super::*;
use Format::*;
use distbisim_models::{Aspect, ChainActions, Flags, Statement, files};

/// The warnings that `--strict` refuses.
fn doubts(models: &[Model], flags: &Flags) -> String {
    Statement::of_models(models, flags).unwrap().misleading_notes().join("\n")
}

#[track_caller]
fn assert_doubted(models: &[Model], part: &str) {
    let mut flags = Flags::default();
    let found = doubts(models, &flags);
    assert!(found.contains(part), "expected `{part}` in {found:?}");
    flags.read.strict = true;
    assert_refused(Statement::of_models(models, &flags), part);
}

fn drn(kind: &str, body: &str) -> String {
    format!("@type: {kind}\n@nr_states\n1\n@model\n{body}\n")
}

const POMDP: &str = "states: 2 actions: a observations: o T: a identity O: a uniform";

#[test]
fn in_one_file() {
    let zero = format!("{POMDP} R: a : * : * : * 1 R: a : 0 0 2");
    let cases = [
        (Drn, &*drn("MDP", "state 0 init # start\n0 : 1"), "read as a comment"),
        (Drn, &drn("MDP", "state 0 init goal//end\n0 : 1"), "looks like a comment"),
        (Drn, &drn("MDP", "state 0 {1} init\n0 : 1"), "is @type right?"),
        (Drn, &drn("DTMC", "state 0 !2 init\n0 : 1"), "is @type right?"),
        (Drn, &drn("CTMC", "state 0 init\naction go\n0 : 1"), "names of a CTMC are dropped"),
        (Drn, &drn("MDP", "state 0 init\u{a0}goal\n0 : 1"), "invisible character"),
        (Drn, &drn("POMDP", "state 0 {0}\naction a\n0:1\naction a\n0:1"), "hidden state"),
        (Drn, &drn("CTMC", "state 0\n0 : 123456.789"), "too few digits"),
        (Tra, "1 1 1\n0 0 0 1 #loop\n", "looks like a comment"),
        (Tra, "1 2 2 1\n0 0 0 1 0\n0 1 0 1 0\n", "positions"),
        (Tra, "dtmc\n0 0 0.5\n0 1 0.49999\n", "rescaled"),
        (Pa, "init s\ns -“a”-> s", "curly quote"),
        (Pa, "init S\ns -a-> t", "is s meant?"),
        (Pa, "init s\ns -a-> t;\nt -b-> s", "is t meant?"),
        (Pa, "init strat\nstart -a-> end", "no transition leaves the start strat"),
        (Pa, "init s\ns -a-> s\nlabel goal: t", "t is in no transition"),
        (Sa, "init q\nq -a-> q when x", "never set"),
        (Pomdp, &zero, "leaves an earlier reward standing"),
    ];
    for (format, text, part) in cases {
        assert_doubted(&[parse(format, text)], part);
    }
}

#[test]
fn between_two_files() {
    let discounted = |discount| format!("discount: {discount} {POMDP}");
    let cases = [
        (Pomdp, &*discounted("0.9"), &*discounted("0.95"), "the discount is 9/10"),
        (Pomdp, POMDP, &POMDP.replace("observations: o", "observations: p"), "the observation o"),
        (Pa, "init s\ns -a-> s\nt -b-> t", "init s\ns -a-> s", "the action b"),
        (Pa, "init s\ns -a-> s\nlabel init: s", "init s\ns -a-> s", "the label init"),
        (Pa, "init s\ns -> s\nt -> t\nlabel g: t", "init s\ns -> s", "nothing is observed"),
    ];
    for (format, left, right, part) in cases {
        assert_doubted(&[parse(format, left), parse(format, right)], part);
    }
}

#[test]
fn a_deadlock_label_on_both_sides_misleads_if_it_tells_final_states_apart() {
    let model = |p: &str, q: &str, more: &str| {
        parse(
            Pa,
            format!("init s\ns -a-> {p} t + {q} u\nt -> t\nu -> u\nlabel deadlock: t\n{more}"),
        )
    };
    assert_doubted(&[model("1/2", "1/2", ""), model("1/9", "8/9", "")], "deadlock is not observed");
    let told = [(); 2].map(|()| model("1/2", "1/2", "label done: u"));
    assert_eq!(doubts(&told, &Flags::default()), "");
}

#[test]
fn a_warning_counts_only_where_its_part_is_observed() {
    let chain = [parse(Drn, drn("DTMC", "state 0 init up\naction go\n0 : 1"))];
    let mut observing = Flags::default();
    observing.observe = Some(vec![Aspect::Labels]);
    assert_eq!(doubts(&chain, &observing), "");
    let text = drn("DTMC", "state 0 init up\naction go\n0 : 1");
    let drop = flags(|flags| flags.chain_actions = Some(ChainActions::Drop));
    assert!(Model::parse(text.as_bytes(), Drn, &drop).unwrap().notes().is_empty());
    let native = Model::parse(b"q -a-> q rate 2", Ctmc, &drop).unwrap();
    assert_eq!(lines(&native), ["q --> 2 q"]);
}

#[test]
fn siblings_that_are_left_out() {
    let (tra, lab, srew) = ("1 1\n0 0 1\n", "0=\"init\" 1=\"up\"\n0: 0 1\n", "1 1\n0 3\n");
    let with =
        |others: &[(&str, &str)]| read(&[&[("m.tra", tra), ("m.lab", lab)], others].concat());
    for name in ["M.srew", "m.srew.txt", "m.time.srew", "m_cost.trew", "m.rew", "m.lab.gz"] {
        assert_doubted(&[with(&[(name, srew)]).unwrap()], &format!("{name} is left out"));
    }
    let shared = [("m2.tra", tra), ("m2.lab", lab), ("m2.srew", srew), ("m.tra", tra)];
    assert_doubted(&[read(&shared).unwrap()], "it also fits m.tra");
    let apart = [
        ("m.srew", srew),
        ("m2.tra", tra),
        ("m2.srew", srew),
        ("m_b.tra", tra),
        ("m_b.srew", srew),
    ];
    let model = with(&apart).unwrap();
    let names = model.files().iter().map(|file| file.file_name().unwrap().to_str().unwrap());
    assert_eq!(Vec::from_iter(names), ["m.tra", "m.lab", "m.srew"]);
    assert_eq!(doubts(&[model], &Flags::default()), "");
    let names = ["m.tra", "m.lab", "m.LAB", "m1.srew", "m2.srew", "m2.tra", "n.lab"];
    assert_eq!(files::siblings_among("m.tra", &names), [1, 2, 3]);
}

#[test]
fn slips_that_are_refused() {
    let cases = [
        (Pa, "s -a-> t\nlabel goal: t // not s", "a comment starts with #"),
        (Pa, "init s.\ns -a-> t.", "line 1: the start s. has no transitions"),
        (Pomdp, "states: 2; actions: 1", "`2;` is no name"),
        (Pomdp, "states: a b % both\nactions: 1", "a comment starts with #"),
        (Pomdp, "states: 2.0 actions: 1", "`2.0` is no name"),
        (Drn, "@type: MDP\n@type: CTMC\n", "@type twice"),
        (Drn, "@parameters: p\n", "parametric"),
        (Drn, &drn("CTMC", "state 0 !1 !2\n0 : 1"), "exit rate twice"),
        (Drn, &drn("CTMC", "state 0 !1"), "exit rate is not the sum"),
        (Drn, &drn("MDP", "state 0\naction a [1] [2]\n0 : 1"), "rewards twice"),
    ];
    for (format, text, cause) in cases {
        assert_refused(try_parse(format, text), cause);
    }
}

#[test]
fn keywords_in_any_letter_case() {
    let pomdp = "discount: 1 values: cost states: 2 actions: 1 observations: 1 start: uniform \
                 T: * identity O: * uniform R: * : * : * : * 1";
    let cases = [
        (Pa, "init 0\nlabel 1: 0\nreward 2: 0\n0 -> 0"),
        (Ctmc, "0 -> 0 rate 1"),
        (Sa, "clock 1 ~ erlang(2, 1)\n0 sets 1\n0 -> 0 when 1"),
        (Aut, "des (0, 1, 1)\n(0, 1, 0)"),
        (Drn, "@type: mdp\n@value_type: rational\n@nr_states: 1\n@model\nstate 0\naction 7\n0 : 1"),
        (Pomdp, pomdp),
        (
            Pexp,
            "# Transitions (ctmc)\n1 1\n0 0 1\n# Reward structure \"7\"\n# State rewards\n1 1\n0 2",
        ),
    ];
    for (format, text) in cases {
        for other in [text.to_uppercase(), text.to_lowercase()] {
            assert_eq!(lines(&parse(format, other)), lines(&parse(format, text)));
        }
    }
    // A state that is named like a keyword stays a state.
    assert_eq!(lines(&parse(Sa, "init Sets + 0 q"))[0], "init 1 Sets");
    let named = parse(Pomdp, "states: a Uniform actions: 1 start: Uniform T: * identity");
    assert_eq!(lines(&named)[0], "init 1 Uniform");
}

#[test]
fn an_error_names_the_stray_character_of_its_line() {
    for (format, text, cause) in [
        (Format::Pa, "s -a-> t\n\u{200b}init s", "the invisible character U+200B"),
        (Format::Ctmc, "s –a–> t rate 1", "typographic dash"),
        (Format::Tra, "1 1\n0\u{a0}0 1", "U+00A0"),
        (Format::Aut, "des (0,1,1)\n(0,a,\u{2060}0)", "U+2060"),
    ] {
        assert_refused(try_parse(format, text), cause);
    }
    assert_refused(read(&[("m.tra", "1 1\n0 0 1"), ("m.lab", "0=“init”\n0: 0")]), "curly quote");
}
