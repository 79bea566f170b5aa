//! JANI's variables, arrays, functions and networks.

use super::*;
use serde_json::{Value, json};

fn op(left: impl Into<Value>, op: &str, right: impl Into<Value>) -> Value {
    json!({"op": op, "left": left.into(), "right": right.into()})
}

fn at(array: impl Into<Value>, index: impl Into<Value>) -> Value {
    json!({"op": "aa", "exp": array.into(), "index": index.into()})
}

fn list(elements: Value) -> Value {
    json!({"op": "av", "elements": elements})
}

fn call(function: &str, argument: impl Into<Value>) -> Value {
    json!({"op": "call", "function": function, "args": [argument.into()]})
}

fn up_to(high: i64) -> Value {
    json!({"kind": "bounded", "base": "int", "lower-bound": 0, "upper-bound": high})
}

fn array(base: impl Into<Value>) -> Value {
    json!({"kind": "array", "base": base.into()})
}

fn variable(name: &str, ty: impl Into<Value>, initial: impl Into<Value>) -> Value {
    json!({"name": name, "type": ty.into(), "initial-value": initial.into()})
}

fn set(target: impl Into<Value>, value: impl Into<Value>) -> Value {
    json!({"ref": target.into(), "value": value.into()})
}

/// An automaton that makes these assignments, one list after the other, and then stops.
fn sequence(variables: Value, steps: &[Value]) -> Value {
    let locations = Vec::from_iter((0..=steps.len()).map(|n| json!({"name": format!("l{n}")})));
    let edge = |(n, assignments): (usize, &Value)| {
        let destination = json!({"location": format!("l{}", n + 1), "assignments": assignments});
        json!({"location": format!("l{n}"), "destinations": [destination]})
    };
    json!({
        "jani-version": 1, "name": "test", "type": "mdp", "variables": variables,
        "automata": [{"name": "A", "locations": locations, "initial-locations": ["l0"],
            "edges": Vec::from_iter(steps.iter().enumerate().map(edge))}],
        "system": {"elements": [{"automaton": "A"}]},
    })
}

fn build(model: &Value) -> Result<Model> {
    try_parse(Jani, model.to_string())
}

#[track_caller]
fn last_state(model: &Value) -> String {
    names(&build(model).unwrap()).pop().unwrap()
}

/// Assigns an expression to the real variable `r`, in a state with x=-7.
fn evaluating(expression: Value) -> Value {
    let variables = json!([variable("x", "int", -7), variable("r", "real", 0)]);
    sequence(variables, &[json!([set("r", expression)])])
}

#[test]
fn operators() {
    let unary = |name: &str, operand: Value| json!({"op": name, "exp": operand});
    for (expression, expected) in [
        (op("x", "%", 3), "2"),
        (op("x", "%", -3), "2"),
        (op("x", "%", 1.5), "1/2"),
        (op("x", "/", 2), "-7/2"),
        (op(2, "pow", "x"), "1/128"),
        (op(8, "log", 2), "3"),
        (unary("trc", op("x", "/", 2)), "-3"),
        (unary("sgn", json!("x")), "-1"),
        (unary("abs", op("x", "*", 0.1)), "7/10"),
        (unary("-", json!("x")), "7"),
        (unary("cos", op("x", "+", 7)), "1"),
    ] {
        let state = last_state(&evaluating(expression.clone()));
        assert_eq!(state, format!("(x=-7,r={expected},A=l1)"), "{expression}");
    }
    for irrational in [json!({"constant": "π"}), unary("exp", json!(1)), op(3, "log", 2)] {
        assert_refused(build(&evaluating(irrational)), "not a rational number");
    }
    assert_refused(build(&evaluating(json!({"op": "nondet"}))), "`nondet` is not supported");
}

#[test]
fn a_decimal_never_passes_through_a_double() {
    let text = evaluating(json!(12345)).to_string().replace("12345", "0.10000000000000000000001");
    let exact = "r=10000000000000000000001/100000000000000000000000,";
    assert!(names(&parse(Jani, text))[1].contains(exact));
}

#[test]
fn functions_may_recurse() {
    let ite =
        |test, then, otherwise| json!({"op": "ite", "if": test, "then": then, "else": otherwise});
    let with_body = |argument: Value, body: Value| {
        let mut model = evaluating(call("f", argument));
        let parameters = json!([{"name": "n", "type": "int"}]);
        model["functions"] =
            json!([{"name": "f", "type": "int", "parameters": parameters, "body": body}]);
        model
    };
    let again = || call("f", op("n", "-", 1));
    let factorial = ite(op("n", "≤", 0), json!(1), op("n", "*", again()));
    for argument in [json!(7), op(0, "-", "x")] {
        assert_eq!(last_state(&with_body(argument, factorial.clone())), "(x=-7,r=5040,A=l1)");
    }
    let endless = ite(op("n", "=", 0), json!(1), again());
    assert_refused(build(&with_body(json!("x"), endless.clone())), "the depth of recursion");
    assert_refused(build(&with_body(json!(-1), endless)), "the depth of recursion");
    let count = ite(op("n", "≤", 0), json!(0), op(1, "*", op(1, "+", op(again(), "max", 0))));
    for argument in [json!(4_990), op(4_997, "+", "x")] {
        assert_eq!(last_state(&with_body(argument, count.clone())), "(x=-7,r=4990,A=l1)");
    }
    let mut constant = with_body(json!(0), count);
    constant["variables"][0]["initial-value"] = call("f", 3_000);
    assert_eq!(last_state(&constant), "(x=3000,r=0,A=l1)");
    let wrapped = (0..40).fold(again(), |inner, _| op(inner, "max", 0));
    let nested = with_body(op(4_000, "+", "x"), ite(op("n", "≤", 0), json!(0), wrapped));
    assert_refused(build(&nested), "the nesting within a recursion");
    // The deepest stack: a full expansion, and on top of it calls within conditions.
    let tested = (0..9).fold(again(), |inner, _| ite(op(inner, "=", 0), json!(0), json!(1)));
    let deepest = with_body(json!(9_000), ite(op("n", "≤", 0), json!(0), tested));
    assert_refused(build(&deepest), "exceeds the limit");
    let doubling = ite(op("n", "<", -70), json!(1), op(again(), "+", again()));
    assert_refused(build(&with_body(json!("x"), doubling)), "the work of a recursion");
    assert_refused(build(&with_body(json!(0.5), json!("n"))), "not an integer");
}

#[test]
fn arrays_are_values() {
    let squares = json!({"op": "ac", "var": "i", "length": 2, "exp": op("i", "+", 3)});
    let variables = json!([
        variable("a", array(up_to(9)), squares),
        variable("m", array(array("int")), list(json!([list(json!([1, 2])), list(json!([0, 0]))]))),
        variable("k", up_to(2), 1),
    ]);
    let run = |steps: &[Value]| sequence(variables.clone(), steps);
    let swap = json!([set("a", at("m", 0)), set(at("m", "k"), "a"), set("k", 0)]);
    let poke = json!([set(at(at("m", "k"), 1), at("a", "k"))]);
    let expected = "(a[0]=1,a[1]=2,m[0][0]=1,m[0][1]=1,m[1][0]=3,m[1][1]=4,k=0,A=l2)";
    assert_eq!(last_state(&run(&[swap, poke])), expected);
    for (step, cause) in [
        (json!([set("k", at("a", op("k", "+", 1)))]), "the index 2 is out of bounds"),
        (json!([set(at("a", -1), 0)]), "the index -1 is out of bounds"),
        (json!([set(at("a", "k"), 10)]), "a[1] would be 10"),
        (json!([set(at("a", "k"), 0), set(at("a", 1), 0)]), "writes a[1] twice"),
        (json!([set("k", "a")]), "type error"),
    ] {
        assert_refused(build(&run(&[step])), cause);
    }
}

#[test]
fn an_array_may_change_its_length() {
    let variables =
        json!([variable("a", array("int"), list(json!([5]))), variable("k", up_to(3), 2)]);
    let run = |steps: &[Value]| sequence(variables.clone(), steps);
    let resize = json!([set("a", json!({"op": "ac", "var": "i", "length": "k", "exp": "i"}))]);
    let grow = json!([set("a", list(json!([7, 8, 9])))]);
    let expected = "(a[0]=0,a[1]=1,a[2]=0,a.length=2,k=2,A=l2)";
    assert_eq!(last_state(&run(&[grow.clone(), resize.clone()])), expected);
    assert_refused(build(&run(&[grow, resize.clone(), json!([set("k", at("a", 2))])])), "bounds");

    for (other, equal) in [(json!([0, 1]), 1), (json!([0, 1, 0]), 0), (json!([0]), 0)] {
        let test = json!({"op": "ite", "if": op("a", "=", list(other)), "then": 1, "else": 0});
        let state = last_state(&run(&[resize.clone(), json!([set("k", test)])]));
        assert!(state.contains(&format!("k={equal}")), "{state}");
    }
    let jagged = |first: Value, second: Value| list(json!([list(first), list(second)]));
    let rows = json!([variable("m", array(array("int")), jagged(json!([1]), json!([2, 3])))]);
    let swap = json!([set("m", list(json!([at("m", 1), at("m", 0)])))]);
    let expected =
        "(m[0][0]=2,m[0][1]=3,m[0].length=2,m[1][0]=1,m[1][1]=0,m[1].length=1,m.length=2";
    assert_eq!(last_state(&sequence(rows, &[swap])), format!("{expected},A=l1)"));

    let empty = json!([variable("m", array(array("int")), list(json!([])))]);
    let into_nothing = json!([set(at("m", 0), list(json!([1])))]);
    assert_refused(build(&sequence(empty, &[into_nothing])), "out of bounds");
}

#[test]
fn indices_order_the_assignments() {
    let indexed = |index: i64, target: &str, value: Value| json!({"ref": target, "value": value, "index": index});
    let step = json!([
        indexed(3, "x", op("x", "*", 10)),
        indexed(-1, "x", op("y", "+", 1)),
        indexed(-1, "y", json!("x")),
        indexed(3, "y", op("x", "+", "y")),
    ]);
    let variables = json!([variable("x", "int", 1), variable("y", "int", 2)]);
    assert_eq!(last_state(&sequence(variables, &[step])), "(x=30,y=4,A=l1)");
}

#[test]
fn initial_states_are_all_that_the_restrictions_allow() {
    let free = json!([{"name": "x", "type": up_to(3)}, {"name": "b", "type": "bool"}]);
    let mut model = sequence(free, &[json!([])]);
    model["restrict-initial"] = json!({"exp": op("x", "≥", 3)});
    model["automata"][0]["initial-locations"] = json!(["l1", "l0"]);
    model["automata"][0]["restrict-initial"] = json!({"exp": "b"});
    assert_eq!(names(&build(&model).unwrap()), ["(x=3,b=true,A=l0)", "(x=3,b=true,A=l1)"]);
}

/// Two copies of an automaton that takes `go` once.
fn network(system: Value) -> Value {
    let mut model = sequence(json!([]), &[json!([])]);
    model["actions"] = json!([{"name": "go"}, {"name": "both"}]);
    model["automata"][0]["edges"][0]["action"] = json!("go");
    model["system"] = system;
    model
}

#[test]
fn vectors_and_input_enabling() {
    let syncs = json!([
        {"synchronise": ["go", "go"], "result": "both"},
        {"synchronise": [null, "go"]},
    ]);
    let elements = json!([{"automaton": "A"}, {"automaton": "A", "input-enable": ["go"]}]);
    let model = build(&network(json!({"elements": elements, "syncs": syncs}))).unwrap();
    let expected = [
        "(A[0]=l0,A[1]=l0) -both-> 1 (A[0]=l1,A[1]=l1)",
        "(A[0]=l0,A[1]=l0) --> 1 (A[0]=l0,A[1]=l1)",
        "(A[0]=l1,A[1]=l1) --> 1 (A[0]=l1,A[1]=l1)",
        "(A[0]=l0,A[1]=l1) -both-> 1 (A[0]=l1,A[1]=l1)",
        "(A[0]=l0,A[1]=l1) --> 1 (A[0]=l0,A[1]=l1)",
    ];
    assert_eq!(lines(&model)[1..], expected);
}

#[test]
fn the_rewards_of_an_edge_and_of_a_destination_add_up() {
    let pay = |value: Value, index: i64| json!([{"ref": "r", "value": value, "index": index}]);
    let reward = |initial| json!([{"name": "r", "type": "int", "transient": true, "initial-value": initial}]);
    let earned = |model: &Value| {
        let model = build(model).unwrap();
        let first = model.choices(distbisim_models::StateId(0)).next().unwrap();
        model.numbers()[model.rewards()[0].of_choice(first)].to_string()
    };
    for (initial, on_destination, expected) in [
        (0, pay(json!(1), 0), "11"),
        (0, pay(json!(1), 1), "11"),
        (0, pay(json!(1), -1), "11"),
        (0, pay(op("r", "+", 1), 1), "11"),
        (0, json!([]), "10"),
        (5, pay(json!(1), 1), "11"),
        (5, json!([]), "10"),
    ] {
        let mut model = sequence(reward(initial), &[on_destination]);
        model["automata"][0]["edges"][0]["assignments"] = pay(json!(10), 0);
        assert_eq!(earned(&model), expected, "{model}");
    }

    let elements = json!([{"automaton": "A"}, {"automaton": "B"}]);
    let mut partners =
        network(json!({"elements": elements, "syncs": [{"synchronise": ["go", "go"]}]}));
    partners["variables"] = reward(0);
    let mut other = partners["automata"][0].clone();
    other["name"] = json!("B");
    other["edges"][0]["destinations"][0]["assignments"] = pay(json!(1), 1);
    partners["automata"][0]["edges"][0]["assignments"] = pay(json!(10), 0);
    partners["automata"].as_array_mut().unwrap().push(other);
    assert_eq!(earned(&partners), "11");
}

#[test]
fn a_later_assignment_reads_what_an_edge_assigns() {
    let passed = json!({"name": "t", "type": "int", "transient": true, "initial-value": 0});
    let step = json!([{"ref": "x", "value": "t", "index": 1}]);
    let mut model = sequence(json!([variable("x", "int", 0), passed]), &[step]);
    model["automata"][0]["edges"][0]["assignments"] = json!([set("t", 4)]);
    assert_eq!(last_state(&model), "(x=4,A=l1)");
}

#[test]
fn a_system_without_vectors_is_noted() {
    let one = json!([{"automaton": "A"}]);
    for (system, states, note) in [
        (json!({"elements": one}), 2, "takes every action"),
        (json!({"elements": one, "syncs": []}), 1, "is ever taken"),
        (json!({"elements": [one[0], one[0]]}), 1, "is ever taken"),
    ] {
        let model = build(&network(system)).unwrap();
        assert_eq!(model.state_count(), states);
        assert_noted(&model, note);
    }
}

#[test]
fn rates_weigh_the_edges_of_both_kinds_of_chain() {
    for (ty, row) in [("dtmc", "3/4 (A=l0) + 1/4 (A=l1)"), ("ctmc", "3 (A=l0) + 1 (A=l1)")] {
        let mut model = sequence(json!([]), &[json!([])]);
        let edge = |rate: i64, target: &str| json!({"location": "l0", "rate": {"exp": rate}, "destinations": [{"location": target}]});
        model["type"] = json!(ty);
        model["automata"][0]["edges"] = json!([edge(1, "l1"), edge(3, "l0")]);
        assert_eq!(lines(&build(&model).unwrap())[1], format!("(A=l0) --> {row}"));
    }
}

#[test]
fn a_missing_rate_is_noted() {
    let mut model = network(json!({"elements": [{"automaton": "A"}]}));
    model["type"] = json!("ctmc");
    assert_noted(&build(&model).unwrap(), "has no rate, which counts as 1");
}

#[test]
fn constants_and_show() {
    let mut model = sequence(json!([]), &[json!([set("n", at("table", "N"))])]);
    model["automata"][0]["variables"] = json!([variable("n", "int", 0)]);
    model["constants"] = json!([
        {"name": "N", "type": up_to(1)},
        {"name": "table", "type": array("int")},
        {"name": "only in properties", "type": "real"},
    ]);
    let built = with(Jani, &model.to_string(), |flags| {
        flags.source.constants = vec!["N=1,table=[4,6]".to_owned()];
        flags.source.show = vec!["n>N".to_owned()];
    });
    assert!(lines(&built.unwrap()).contains(&"(n>N): (A=l1,n=6)".to_owned()));
    let given = |constants| with_constants(Jani, &model.to_string(), constants);
    assert_refused(given("N=2,table=[1,2,3]"), "N has the value 2, outside its range 0..1");
    model["constants"][1]["type"] = array(up_to(5));
    let given = |constants| with_constants(Jani, &model.to_string(), constants);
    assert_refused(given("N=1,table=[4,6]"), "table has the value 6, outside its range 0..5");
    assert_refused(given("N=1"), "the constant table has no value");
}

#[test]
fn nothing_is_left_out_in_silence() {
    for (old, new, cause) in [
        ("\"assignments\"", "\"asignments\"", "did you mean assignments?"),
        ("{\"name\": \"l\"}", "{\"name\": \"l\", \"time-progress\": {}}", "`time-progress`"),
        ("\"type\": \"bool\"", "\"type\": \"clock\"", "timed automata"),
        ("\"type\": \"mdp\"", "\"type\": \"mdp\", \"type\": \"dtmc\"", "comes twice"),
        ("\"type\": \"mdp\"", "\"type\": \"ctmc\"", "has no rate"),
        ("\"destinations\"", "\"rate\": {\"exp\": 2}, \"destinations\"", "has a rate"),
        ("\"jani-version\": 1", "\"jani-version\": 2", "version 1"),
        ("\"automaton\": \"A\"", "\"automaton\": \"B\"", "there is no automaton"),
        ("[\"l\"]", "[\"l\",]", "expected a value"),
    ] {
        assert!(JANI.contains(old));
        assert_refused(try_parse(Jani, JANI.replace(old, new)), cause);
    }
    let extended = JANI.replace("\"name\": \"walk\"", "\"features\": [\"x-new\"], \"x-new\": 1");
    assert_noted(&parse(Jani, extended), "the extension x-new is ignored");
}
