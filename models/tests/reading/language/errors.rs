//! What is wrong with a source is said with its place, its line and its state.

use super::*;

fn message(name: &str, text: &str) -> String {
    let error = read(&[(name, text)]).unwrap_err().to_string();
    error[error.find(name).unwrap()..].to_owned()
}

#[test]
fn a_fault_in_the_text_has_file_line_column_and_source_line() {
    let expected = "m.prism:4:17: there is no variable, constant or formula `cuont`
  | [] count<2 & cuont>0 -> true; // é
  |              ^
  did you mean count?";
    let text =
        "mdp\nmodule m\n\tcount : [0..2];\n\t  [] count<2 & cuont>0 -> true; // é\nendmodule";
    assert_eq!(message("m.prism", text), expected);
    assert_eq!(message("m.prism", &text.replace('\n', "\r\n")), expected);
    assert_eq!(message("m.prism", &text.replace('\n', "\r")), expected);
}

#[test]
fn a_fault_at_run_time_also_has_its_state() {
    let expected = "m.prism:2:14: x would be 3, which is outside its range [0..2]
  | [] true -> (x'=x+1) & (b'=!b);
  |             ^
  in the state (x=2,b=false)
  widen the range, or keep the value within it";
    let text = "module m x : [0..2]; b : bool;\n [] true -> (x'=x+1) & (b'=!b);\nendmodule";
    assert_eq!(message("m.prism", text), expected);

    for (command, place, cause) in [
        ("[] x=1 -> 0.3 : true + 0.6 : true;", "3:1", "sum to 9/10"),
        ("[] x=1 -> 1+x : true + -x : true;", "3:1", "-1 is negative"),
        ("[] x=1 -> pow(x+1, 0.5) : true;", "3:11", "pow(2, 1/2) is not a rational number"),
        ("[] (x-1)/(1-x) > 0 -> true;", "3:9", "division by zero"),
    ] {
        let text = format!("module m x : [0..1];\n[] x=0 -> (x'=1);\n{command} endmodule");
        let found = message("m.prism", &text);
        let parts = [&format!("m.prism:{place}: "), cause, command, "in the state (x=1)"];
        assert!(parts.iter().all(|part| found.contains(part)), "{found}");
    }
}

#[test]
fn jani_has_the_same_messages() {
    let found = message("m.jani", &JANI.replace("0.9", "0.8"));
    let parts = ["m.jani:4:15: ", "sum to 9/10", "\"edges\": [{", "in the state (é=false)"];
    assert!(parts.iter().all(|part| found.contains(part)), "{found}");
    let found = message("m.jani", &JANI.replace("\"exp\": \"é\"", "\"exp\": \"e\""));
    assert!(found.starts_with("m.jani:7:65: there is no variable or constant `e`"), "{found}");
}

#[test]
fn a_long_line_is_cut_and_control_characters_stay_out() {
    let text = format!("module m [] {} ? \u{1b}[2J {}", "1+".repeat(900) + "1", "x".repeat(900));
    let found = message("m.prism", &text);
    assert!(found.len() < 600 && !found.contains('\u{1b}'), "{found}");
}

#[test]
fn other_model_types_are_refused_by_name() {
    for (ty, name) in [("pta", "timed automata"), ("ma", "Markov automata"), ("smg", "games")] {
        assert_refused(try_parse(Prism, PRISM.replace("dtmc", ty)), &format!("{name} (`{ty}`)"));
        assert_refused(try_parse(Jani, JANI.replace("mdp", ty)), &format!("{name} (`{ty}`)"));
    }
}

#[test]
fn faulty_prism() {
    let module = |body: &str| format!("module m x : [0..1]; {body} endmodule ");
    let after = |rest: &str| module("[a] true -> true;") + rest;
    for (text, cause) in [
        ("dtmc".to_owned(), "has no module"),
        (module("c : clock;"), "timed automata"),
        (module("[] true -> [0.1,0.9] : true;"), "interval models"),
        (module("<> true -> 1 : true;"), "the model is no ctmc"),
        (module("[] x==1 -> true;"), "are written once"),
        (module("[] true -> true"), "a semicolon ends"),
        (module("/* no */"), "comments start with //"),
        (module("[] x≥1 -> true;"), "unexpected character"),
        (module("[] true -> 1. : true;"), "needs a digit after it"),
        (module("[] x -> true;"), "expected a truth value"),
        (module("[] true -> (x'=(x+1)/2);"), "the value 1/2 is not an integer"),
        (module("[] true -> (x'=0) & (x'=0);"), "written twice"),
        (module("y : [2..1];"), "is empty"),
        (module("y : [0..1] init 2;"), "outside its range"),
        (module("y : [0..x];"), "must be constant"),
        (module("x : bool;"), "second declaration of `x`"),
        (module("[] \"l\" -> true;") + "label \"l\" = true;", "cannot be used here"),
        (module("y : bool init true;") + "init true endinit", "although there is an init block"),
        (after("dtmc mdp"), "second model type"),
        (after("module n [] true -> (x'=1); endmodule"), "belongs to another module"),
        (after("formula f = x; module n [] true -> (f'=1); endmodule"), "not a variable"),
        (after("module n = m [a=b] endmodule"), "gives the variable x no new name"),
        (after("module n = m [x=y, x=z] endmodule"), "second renaming"),
        (after("module n = n [x=y] endmodule"), "renaming of itself"),
        (after("const a = b; const b = a;"), "in terms of itself"),
        (after("formula f = f;"), "in terms of itself"),
        (after("const c = 1/2;"), "expected an integer"),
        (after("label \"l\" = true; label \"l\" = true;"), "second label"),
        (after("label \"init\" = true;"), "reserved"),
        (after("rewards [b] true : 1; endrewards"), "there is no action `b`"),
        (after("dtmc observables x endobservables"), "only a POMDP"),
        (after("init x>1 endinit"), "no initial state"),
        (after("global u : int; init u>0 & u-1>9223372036854775000 endinit"), "have no bound"),
        (after("system m || m endsystem"), "used twice"),
        (after("module n endmodule system m endsystem"), "leaves out the module n"),
        (after("system m / {b} endsystem"), "there is no action `b`"),
    ] {
        assert_refused(try_parse(Prism, text), cause);
    }
}

#[test]
fn capitals_and_stray_characters_are_named() {
    for word in ["dtmc", "const", "double", "module", "init", "endmodule", "label"] {
        let text = PRISM.replacen(word, &word.to_uppercase(), 1);
        assert_refused(try_parse(Prism, text), &format!("lower case: {word}"));
    }
    for (old, new, cause) in [
        ("x=2;", "TRUE;", "did you mean true? It is written in lower case"),
        ("x=2;", "MIN(x,1)=1;", "did you mean min? It is written in lower case"),
        ("x=2;", "x=2; rewards true : 1; EndRewards", "lower case: endrewards"),
        ("module walk", "\u{200b}module walk", "the invisible character U+200B"),
        ("walk", "wa\u{ad}lk", "U+00AD"),
        ("\"top\"", "“top”", "curly quote “"),
        ("\"top\"", "\"top”", "curly quote ”"),
        ("x'=0", "x’=0", "type a plain ' in its place"),
        ("1-p", "1–p", "typographic dash"),
    ] {
        assert_refused(try_parse(Prism, PRISM.replace(old, new)), cause);
    }
    for (old, new, cause) in [
        ("mdp", "MDP", "lower case"),
        ("\"bool\"", "\"Bool\"", "lower case"),
        ("\"assignments", "\"Assignments", "lower case"),
        ("\"walk\"", "“walk”", "curly quote"),
        ("\"variables", "\u{feff}\"variables", "U+FEFF"),
        ("\"ref\": \"é", "\"ref\": \"é\u{2060}", "U+2060"),
    ] {
        assert_refused(try_parse(Jani, JANI.replace(old, new)), cause);
    }
    assert_noted(&parse(Prism, PRISM.replace("top", "to\u{200b}p")), "U+200B");
}

#[test]
fn a_file_that_is_cut_short_never_panics() {
    for (format, text) in [(Prism, PRISM), (Jani, JANI)] {
        let refused =
            text.char_indices().filter(|&(end, _)| try_parse(format, &text[..end]).is_err());
        assert!(refused.count() > text.chars().count() - 6);
    }
}

#[test]
fn flags_for_sources_need_a_source() {
    assert_refused(with_constants(Format::Pa, "s -a-> s", "N=1"), "no model is a source");
}
