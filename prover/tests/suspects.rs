//! The lines to blame: one edit of each kind among harmless ones, in PRISM and in JANI.

use distbisim::commands::{Compare, Comparison, Control, Outcome, compare};
use distbisim::{Side, Suspect};
use distbisim_models::{Aspect, Flags, Format, Model, ReadFlags};
use serde_json::{Value, json};

/// Two workers take jobs, and retry each a few times.
const WORKERS: &str = "mdp
const int TRIES = 2;
const int JOBS = 2;
const double LOSS = 1/10;
formula may_retry = t1<TRIES;
module first
  s1 : [0..4];
  t1 : [0..3];
  j1 : [0..JOBS] init 0;
  [one] s1=0 & j1<JOBS & s2!=1 -> (s1'=1) & (t1'=0);
  [one] s1=1 -> 1-LOSS : (s1'=3)
           + LOSS : (s1'=2);
  [one] s1=2 & may_retry -> (s1'=1) & (t1'=t1+1);
  [one] s1=2 & t1>=2 -> (s1'=4);
  [one] s1=3 -> (s1'=0) & (j1'=min(j1+1,JOBS));
endmodule
module second = first[one=two, s1=s2, s2=s1,
  t1=t2, j1=j2] endmodule
label \"failed\" = s1=4 | s2=4;
rewards \"work\"
  [one] s1=1 : 1;
endrewards";

/// The same with other names, in another order, and counting the jobs down.
const REFACTORED: &str = "mdp
const int TRIES = 2;
const int JOBS = 2;
const double LOSS = 1/10;
formula may_retry = TRIES>tries;
module first
  j1 : [0..JOBS] init JOBS;
  tries : [0..3];
  phase : [0..4];
  [one] 3=phase -> (j1'=max(j1-1,0)) & (phase'=0);
  [one] 2<=tries & phase=2 -> (phase'=4);
  [one] may_retry & phase=2 -> (tries'=1+tries) & (phase'=1);
  [one] phase=1 -> LOSS : (phase'=2)
              + 1-LOSS : (phase'=3);
  [one] other!=1 & j1>0 & phase=0 -> (tries'=0)
                                & (phase'=1);
endmodule
module second = first[one=two, phase=other, other=phase,
  tries=others, j1=j2] endmodule
label \"failed\" = other=4 | phase=4;
rewards \"work\"
  [one] phase=1 : 1;
endrewards";

fn edited(text: &str, old: &str, new: &str) -> String {
    assert_eq!(text.matches(old).count(), 1, "{old}");
    text.replace(old, new)
}

fn compared(texts: [&str; 2], flags: Flags) -> Outcome<Comparison> {
    let model = |text: &str, name: &str| {
        let format = match text {
            _ if text.starts_with('{') => Format::Jani,
            _ if text.starts_with("init") => Format::Pa,
            _ => Format::Prism,
        };
        Model::parse(text.as_bytes(), format, &ReadFlags::default()).unwrap().named(name)
    };
    let mut options = Compare::new(model(texts[0], "old"), model(texts[1], "new"));
    options.flags = flags;
    compare(&options, &Control::new()).unwrap()
}

fn suspects_under(texts: [&str; 2], flags: Flags) -> Vec<Suspect> {
    let outcome = compared(texts, flags);
    assert!(!outcome.answer.is_equivalent());
    outcome.answer.suspects
}

fn suspects(left: &str, right: &str) -> Vec<Suspect> {
    suspects_under([left, right], Flags::default())
}

fn lines(suspects: &[Suspect], side: Side) -> Vec<usize> {
    suspects.iter().filter(|suspect| suspect.side == side).map(|suspect| suspect.line).collect()
}

#[track_caller]
fn assert_first(suspects: &[Suspect], side: Side, line: usize, words: &str) {
    let first = suspects.iter().find(|suspect| suspect.side == side);
    assert!(first.is_some_and(|it| it.line == line && it.why.contains(words)), "{suspects:#?}");
}

#[test]
fn a_harmless_refactoring_has_no_suspects() {
    let outcome = compared([WORKERS, REFACTORED], Flags::default());
    assert!(outcome.answer.is_equivalent() && outcome.answer.suspects.is_empty());
    assert!(!outcome.json().contains("suspects"));
}

#[test]
fn each_kind_of_bug_is_found_in_a_refactored_source_on_either_side() {
    let bugs = [
        ("(tries'=0)", "(tries'=1)", 15, "sets tries to 1"),
        ("(tries'=1+tries) & ", "", 12, "leaves tries at 0"),
        ("2<=tries", "1<=tries", 11, "is enabled"),
        ("2<=tries", "2<tries", 11, "`2<tries` is false"),
        ("other!=1 & ", "", 15, "!=1` is false"),
        ("& (phase'=1);\nend", "& (phase'=2);\nend", 16, "sets phase to 2"),
        ("LOSS = 1/10", "LOSS = 1/100", 4, "the constant LOSS"),
        ("TRIES = 2", "TRIES = 3", 2, "the constant TRIES"),
        ("TRIES>tries", "TRIES>=tries", 5, "the formula may_retry"),
        ("j1=j2]", "j1=j2, TRIES=ONE]", 19, "puts ONE for TRIES"),
        (" other=phase,", "", 18, "leaves other as it is"),
        ("phase : [0..4]", "phase : [0..4] init 2", 9, "starts phase at 2"),
        ("other=4 | ", "", 20, "failed"),
        ("phase=1 : 1", "phase=1 : 2", 22, "adds 2 to the reward work"),
    ];
    for (number, (old, new, line, words)) in bugs.into_iter().enumerate() {
        let buggy = edited(REFACTORED, old, new) + "\nconst int ONE = 1;";
        println!("{old} becomes {new}");
        if number % 4 == 3 {
            assert_first(&suspects(&buggy, WORKERS), Side::Left, line, words);
        } else {
            assert_first(&suspects(WORKERS, &buggy), Side::Right, line, words);
        }
    }
}

#[test]
fn a_variable_that_differs_by_design_is_not_blamed() {
    let found = suspects(WORKERS, &edited(REFACTORED, "(tries'=0)\n", "(tries'=tries)\n"));
    assert_first(&found, Side::Right, 15, "to 1, while left line 10 sets t");
    assert!(!found[0].why.contains("j1"), "{found:#?}");
}

#[test]
fn a_command_that_is_gone_is_named_where_it_was() {
    let found = suspects(WORKERS, &edited(WORKERS, "  [one] s1=2 & t1>=2 -> (s1'=4);\n", ""));
    assert_first(&found, Side::Left, 14, "the right model has nothing like it");
}

#[test]
fn an_action_that_is_misspelt_is_named() {
    let named = |action: &str| {
        format!(
            "mdp\nmodule m x : [0..2];\n[a] x=0 -> (x'=1);\n[{action}] x=1 -> (x'=2);\nendmodule"
        )
    };
    assert_first(&suspects(&named("stop"), &named("stpo")), Side::Right, 4, "the action stpo");
}

#[test]
fn a_rate_is_named_with_both_values() {
    let queue = "ctmc\nmodule queue\nn : [0..5];\n[] n<5 -> 2 : (n'=n+1);\n\
                 [] n>0 -> 3*min(n,2) : (n'=n-1);\nendmodule\nlabel \"full\" = n=5;";
    let found = suspects(queue, &edited(queue, "min(n,2)", "min(n,3)"));
    let why = "After 3 steps, with n=3, this line gives its branch the rate 9, while left line 5 \
               gives its branch the rate 6.";
    assert_first(&found, Side::Right, 5, why);
}

/// The coin is tossed a step later on the right, which no observer can see.
#[test]
fn a_bug_is_found_behind_a_change_that_only_classical_bisimulation_sees() {
    let ending = |again: &str| {
        format!(
            "[] s=2 & n<3 -> (n'=n+1);\n[] s=2 & n=3 -> {again};\nendmodule\n\
             label \"heads\" = s=2 & coin=1;\nlabel \"done\" = s=3;"
        )
    };
    let opening = "dtmc\nmodule m s : [0..3]; coin : [0..2]; n : [0..3];";
    let early = "[] s=0 -> 1/2 : (s'=1) & (coin'=1) + 1/2 : (s'=1) & (coin'=2);\n[] s=1 -> (s'=2);";
    let late = "[] s=0 -> (s'=1);\n[] s=1 -> 1/2 : (s'=2) & (coin'=1) + 1/2 : (s'=2) & (coin'=2);";
    let left = format!("{opening}\n{early}\n{}", ending("(s'=3)"));
    let right = format!("{opening}\n{late}\n{}", ending("(n'=0)"));
    assert_eq!(lines(&suspects(&left, &right), Side::Right).first(), Some(&6));
}

#[test]
fn a_bug_is_found_behind_a_hidden_step_that_was_added() {
    let slower = edited(WORKERS, "[0..4]", "[0..5]");
    let slower = edited(&slower, "s1=3 -> (s1'=0)", "s1=3 -> (s1'=5); [one] s1=5 -> (s1'=0)");
    let slower = edited(&slower, "label", "label \"done\" = j1=JOBS;\nlabel");
    let workers = edited(WORKERS, "label", "label \"done\" = j1=JOBS;\nlabel");
    let mut flags = Flags::default();
    (flags.hidden.weak, flags.observe) = (true, Some(vec![Aspect::Labels]));
    assert!(compared([&workers, &slower], flags.clone()).answer.is_equivalent());
    let buggy = edited(&slower, " & (t1'=0)", "");
    assert_eq!(lines(&suspects_under([&workers, &buggy], flags), Side::Right).first(), Some(&10));
}

/// A counter in JANI that goes up by `step` while it is `test` its limit.
fn jani_counter(limit: u32, test: &str, step: u32) -> Value {
    let range = json!({ "kind": "bounded", "base": "int", "lower-bound": 0, "upper-bound": 9 });
    let assignment = json!({ "ref": "x", "value": { "op": "+", "left": "x", "right": step } });
    json!({
        "jani-version": 1, "name": "counter", "type": "dtmc", "actions": [{ "name": "up" }],
        "constants": [{ "name": "LIMIT", "type": "int", "value": limit }],
        "variables": [{ "name": "x", "type": range, "initial-value": 0 }],
        "automata": [{
            "name": "counter", "locations": [{ "name": "l" }], "initial-locations": ["l"],
            "edges": [{
                "location": "l", "action": "up",
                "guard": { "exp": { "left": "x", "op": test, "right": "LIMIT" } },
                "destinations": [{ "location": "l", "assignments": [assignment] }],
            }],
        }],
        "system": {
            "elements": [{ "automaton": "counter" }],
            "syncs": [{ "synchronise": ["up"], "result": "up" }],
        },
    })
}

#[test]
fn in_jani_the_line_of_the_operator_or_the_number_is_named() {
    let prism =
        "dtmc const int LIMIT = 4; module m x : [0..9]; [up] x<LIMIT -> (x'=x+1); endmodule";
    let bugs = [
        (jani_counter(4, "≤", 1), "\"op\": \"≤\","),
        (jani_counter(4, "<", 2), "\"right\": 2"),
        (jani_counter(5, "<", 1), "\"value\": 5"),
    ];
    for (buggy, line) in bugs {
        for original in [prism, &format!("{:#}", jani_counter(4, "<", 1))] {
            assert_eq!(suspects(original, &format!("{buggy:#}"))[0].text, line);
        }
        let in_one_line = &suspects(prism, &buggy.to_string())[0].text;
        assert!(in_one_line.contains(&line.replace(' ', "")) && in_one_line.chars().count() < 170);
    }
}

#[test]
fn against_an_explicit_model_the_last_commands_are_named() {
    let source = "mdp\nmodule m x : [0..3];\n[a] x=0 -> (x'=1);\n[b] x=1 -> (x'=0);\nendmodule";
    let found = suspects("init s\ns -a-> t\nt -c-> s", source);
    assert_first(&found, Side::Right, 4, "shortly before");
    assert!(lines(&found, Side::Left).is_empty());
}

#[test]
fn the_report_quotes_the_lines_and_the_json_has_them_as_data() {
    let model = |next: &str| {
        format!(
            "mdp\nmodule m x : [0..2]; y : bool;\n\t[a] x=0 -> (x'={next}); // \x1b[2J\n[b] x=1 -> true;\nendmodule"
        )
    };
    let outcome = compared([&model("1"), &model("2")], Flags::default());
    let why = "At the start, this line sets x to 2, while left line 3 sets x to 1.";
    let expected = format!(
        "Lines to look at, the likeliest first:\n  1. new:3 (right)\n       \
         | [a] x=0 -> (x'=2); // \\u{{1b}}[2J\n     {why}\n     old:3 (left)\n"
    );
    assert!(outcome.text().contains(&expected), "{}", outcome.text());
    let json: Value = serde_json::from_str(&outcome.json()).unwrap();
    let text = "[a] x=0 -> (x'=2); // \\u{1b}[2J";
    let first = json!({ "side": "right", "file": "new", "line": 3, "text": text, "why": why });
    assert_eq!(json["suspects"][0], first);
    let step = json!({ "moves": [{ "kind": "action", "action": "a", "labels": [] }] });
    assert_eq!(json["experiment"]["runs"][0]["data"], json!([step]));
    assert_eq!(json["experiment"]["observe"], json!({ "kind": "labels", "labels": [] }));
}

/// One bug shows at once, and one only after the search has looked beyond the nearest states.
#[test]
fn a_bug_is_found_near_the_start_and_far_from_it() {
    let noisy = "dtmc\nmodule noise bits : [0..255];\n\
                 [tick] true -> 1/2 : (bits'=mod(2*bits,256)) + 1/2 : (bits'=mod(2*bits+1,256));\n\
                 endmodule module clock t : [0..40];\n[tick] t<40 -> (t'=t+1);\nendmodule\n\
                 label \"seen\" = t=3 | t=39;";
    for (jump, words) in [(1, "After 1 step, with t=1,"), (35, "After 35 steps, with t=35,")] {
        let buggy = edited(noisy, "t+1", &format!("t={jump} ? t+2 : t+1"));
        assert_first(&suspects(noisy, &buggy), Side::Right, 5, words);
    }
}

#[test]
fn a_long_valuation_is_cut_down_to_the_variables_that_matter() {
    let idle: String = (0..9).map(|number| format!("idle{number} : bool;")).collect();
    let model = format!("mdp module m {idle} x : [0..2]; [a] x<2 -> (x'=x+1); endmodule");
    let outcome = compared([&model, &edited(&model, "x<2", "x<1")], Flags::default());
    assert!(
        outcome.text().contains("(…,x=1)") && !outcome.text().contains("idle0="),
        "{}",
        outcome.text()
    );
    assert!(outcome.json().contains("idle0=false"));
}

/// The new version settles whether a message is lost when it is sent, and not when it arrives.
#[test]
fn a_wrong_coin_is_found_behind_one_that_is_only_tossed_earlier() {
    let example = |name: &str| {
        let path = format!("{}/../examples/{name}.prism", env!("CARGO_MANIFEST_DIR"));
        edited(
            &std::fs::read_to_string(path).unwrap(),
            "const int TRIES",
            "const int TRIES = 2; //",
        )
    };
    let right = "[resend] true -> 1-loss : (doomed'=false) + loss";
    let wrong = "[resend] true -> loss : (doomed'=false) + 1-loss";
    let found = suspects(&example("retry-v1"), &edited(&example("retry-v2"), right, wrong));
    assert!(found[0].text.starts_with(wrong), "{found:#?}");
}

/// Two counters have become one, and the last branch now leads where the one before it does.
#[test]
fn of_two_branches_with_one_target_the_wrong_one_is_named() {
    let old = "dtmc module m high : [0..1] init 1; low : [0..2]; s : [0..2];
        [draw] s=0 -> 1/3 : (s'=1) & (low'=0) + 1/3 : (s'=1) & (low'=1) + 1/3 : (s'=1) & (low'=2);
        [tick] s=1 & low>0 -> (low'=low-1);
        [tick] s=1 & low=0 & high>0 -> (low'=2) & (high'=high-1);
        [ring] s=1 & low=0 & high=0 -> (s'=2); endmodule";
    let new = "dtmc module m high : [0..1] init 1; low : [0..5]; s : [0..2];
        [draw] s=0 -> 1/3 : (s'=1) & (low'=3*high+0)
                    + 1/3 : (s'=1) & (low'=3*high+1)
                    + 1/3 : (s'=1) & (low'=2*high+2);
        [tick] s=1 & low>0 -> (low'=low-1);
        [ring] s=1 & low=0 -> (s'=2); endmodule";
    assert_first(&suspects(old, new), Side::Right, 4, "sets low to 4");
}
