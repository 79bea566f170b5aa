//! Sources that a program wrote, with a command, a label or a reward item for each state.

use super::*;

fn holders(model: &Model, label: &str) -> Vec<usize> {
    model.labels()[label].iter().map(|state| state.index()).collect()
}

#[test]
fn a_command_for_each_state_stays_within_the_limit_on_work() {
    // Trying every guard in every state would count 1,200,000,000 operations.
    let commands = (0..20_000).rev().map(|n| format!("[] x={n} -> (x'={});", n + 1));
    let text = format!("module m x : [0..20000]; {} endmodule", String::from_iter(commands));
    assert_eq!(parse(Prism, &text).state_count(), 20_001);
}

#[test]
fn many_labels_and_long_disjunctions_hold_where_they_should() {
    let even = Vec::from_iter((0..100).map(|n| format!("x={0} | {0}=x", 2 * n))).join(" | ");
    let labels = String::from_iter((0..200).map(|n| format!("label \"l{n}\" = x={n};")));
    let module = "module m x : [0..199]; [] x<199 -> (x'=x+1); endmodule";
    let model = parse(Prism, format!("{module} {labels} label \"even\" = {even};"));
    assert_eq!(holders(&model, "even"), Vec::from_iter((0..200).step_by(2)));
    (0..200).for_each(|n| assert_eq!(holders(&model, &format!("l{n}")), [n]));
}

#[test]
fn a_reward_item_for_each_state_gives_what_one_formula_does() {
    let model = |items: &dyn Fn(&str) -> String| {
        let (in_states, of_steps) = (items(""), items("[a]"));
        let text = format!(
            "module m x : [0..49]; [a] true -> (x'=mod(x+1,50)); endmodule
             rewards \"r\" {in_states} x>9 : 1; {of_steps} endrewards
             rewards \"s\" {of_steps} {in_states} {in_states} endrewards"
        );
        lines(&parse(Prism, &text))
    };
    let listed = model(&|action| (0..50).map(|n| format!("{action} x={n} : {n}/2;")).collect());
    assert_eq!(listed, model(&|action| format!("{action} true : x/2;")));
}

#[test]
fn each_location_can_set_a_label_of_its_own() {
    // A table by location for each label would pass the limit on the expanded source.
    let count = 3_000;
    let list = |entry: &str| {
        let numbered = |n: usize| {
            entry.replace('#', &n.to_string()).replace('@', &((n + 1) % count).to_string())
        };
        Vec::from_iter((0..count).map(numbered)).join(",")
    };
    let variables =
        list(r#"{"name": "p#", "type": "bool", "transient": true, "initial-value": false}"#);
    let locations = list(r#"{"name": "l#", "transient-values": [{"ref": "p#", "value": true}]}"#);
    let edges = list(r#"{"location": "l#", "destinations": [{"location": "l@"}]}"#);
    let text = format!(
        r#"{{"jani-version": 1, "name": "ring", "type": "mdp", "variables": [{variables}],
          "automata": [{{"name": "A", "locations": [{locations}], "initial-locations": ["l0"],
            "edges": [{edges}]}}], "system": {{"elements": [{{"automaton": "A"}}]}}}}"#
    );
    let model = parse(Jani, &text);
    (0..count).for_each(|n| assert_eq!(holders(&model, &format!("p{n}")), [n]));
}

#[test]
fn listed_initial_states_are_those_of_the_rule_that_they_follow() {
    let starts = |condition: &str| {
        let module = "module m x : [0..9999]; y : [0..2]; [] true -> true; endmodule";
        names(&parse(Prism, format!("{module} init {condition} endinit")))
    };
    // Trying every alternative in every box would pass the limit on work.
    let listed = (0..5_000).rev().map(|n| format!("y!={} & x={}", n % 3, 2 * n));
    let listed = starts(&Vec::from_iter(listed).join(" | "));
    assert_eq!(listed.len(), 10_000);
    assert_eq!(listed, starts("mod(x,2)=0 & y!=mod(floor(x/2),3)"));
}
