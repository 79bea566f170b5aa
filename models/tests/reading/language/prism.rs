//! The declarations of the PRISM language.

use super::*;
use distbisim_models::{ChainActions, Kind, StateId};

fn moves(text: &str) -> Vec<String> {
    let all = lines(&parse(Prism, text));
    all.into_iter().filter(|line| line.contains("->")).collect()
}

#[test]
fn the_type_may_stand_anywhere_or_be_left_out() {
    for (text, kind) in [
        ("module m endmodule", Kind::Automaton),
        ("module m endmodule probabilistic", Kind::Chain),
        ("rate r=1; prob p=1/2; const n=1; stochastic module m endmodule", Kind::Ctmc),
        ("nondeterministic module m endmodule", Kind::Automaton),
        ("observables x endobservables module m x : bool; endmodule", Kind::Pomdp),
    ] {
        assert_eq!(parse(Prism, text).kind(), kind, "{text}");
    }
}

#[test]
fn names_may_be_used_before_they_are_declared() {
    let text = "module c = b [y=z, M=K] endmodule  module b = a [x=y, N=M] endmodule
        module a x : [low..N] init N; endmodule
        global g : int; const N = M+1; const M = K+1; const K = 2; formula low = K-1;";
    assert_eq!(names(&parse(Prism, text)), ["(g=0,z=2,y=3,x=4)"]);
}

#[test]
fn a_renaming_exchanges_any_function() {
    let text = "const C=floor(3/2); formula f=floor(5/2);
        module m a : [0..9] init floor(3/2); b : [0..9] init f; c : [0..9] init C;
            d : [0..9] init func(pow,2,3); endmodule
        module n = m [a=p, b=q, c=r, d=s, floor=ceil, pow=mod] endmodule";
    assert_eq!(names(&parse(Prism, text)), ["(a=1,b=2,c=1,d=8,p=2,q=3,r=1,s=2)"]);
    assert_refused(try_parse(Prism, text.replace("=ceil", "=roof")), "no function `roof`");
}

#[test]
fn a_whole_quotient_is_an_integer() {
    let model = parse(Prism, "module m x : [0..8] init 8; [] x>1 -> (x'=x/2); endmodule");
    assert_eq!(names(&model), ["(x=8)", "(x=4)", "(x=2)", "(x=1)"]);
    assert_noted(&model, "stands for an integer");
}

#[test]
fn observables_make_an_mdp_a_pomdp() {
    let model = parse(Prism, "mdp observable \"lit\" = k; module m k : bool; endmodule");
    assert_eq!(model.observations(), ["(lit=false)"]);
    assert_noted(&model, "read as a POMDP");
}

#[test]
fn a_renaming_reaches_into_formulas_but_not_into_constants() {
    let text = "const A=1; const B=2; const C=A+10; formula f=A;
        module m x : [0..200] init f; u : [0..200] init C; v : [0..9] init min(3,4); endmodule
        module n = m [x=y, u=w, v=z, A=B, min=max] endmodule
        module o = n [y=p, w=q, z=r, B=C] endmodule";
    assert_eq!(names(&parse(Prism, text)), ["(x=1,u=11,v=3,y=2,w=11,z=4,p=11,q=11,r=4)"]);
}

/// PRISM refuses this, and these are the values that Storm gives.
#[test]
fn a_renaming_may_exchange_formulas() {
    let text = "const A=1; const B=2; formula g=A; formula h=A+3; formula f=g+1;
        module m direct : [0..9] init g; inner : [0..9] init f; endmodule
        module n = m [direct=d, inner=i, g=h, A=B] endmodule";
    assert_eq!(names(&parse(Prism, text)), ["(direct=1,inner=2,d=5,i=3)"]);
}

#[test]
fn a_partner_under_a_false_guard_blocks_an_action() {
    let text = "module m x : bool; [a] true -> (x'=true); endmodule
        module n [a] false -> true; endmodule";
    assert_eq!(moves(text), ["(x=false) --> 1 (x=false)"]);
}

#[test]
fn partners_multiply_and_read_the_old_state() {
    let text = "global g : bool;
        module m x : [0..1]; [a] !g -> 1/3 : (x'=y) & (g'=true) + 2/3 : (g'=true); endmodule
        module n y : [0..1] init 1; [a] true -> 1/2 : (y'=x) + 1/2 : true; endmodule";
    let first = "(g=false,x=0,y=1) -a-> 1/6 (g=true,x=1,y=0) + 1/6 (g=true,x=1,y=1) + \
                 1/3 (g=true,x=0,y=0) + 1/3 (g=true,x=0,y=1)";
    assert_eq!(moves(text)[0], first);
}

/// For each choice of the first state, its action and the modules that move.
fn composed(system: &str, actions: [&str; 3]) -> Vec<String> {
    let module = |(name, action)| {
        format!("module {name} {name}v : bool; [{action}] true -> ({name}v'=true); endmodule ")
    };
    let modules: String = ["A", "B", "C"].into_iter().zip(actions).map(module).collect();
    let model = parse(Prism, format!("{modules} {system}"));
    let describe = |choice| {
        let target = model.state_name(model.branches(choice)[0].target);
        let moved = ["A", "B", "C"].into_iter().filter(|m| target.contains(&format!("{m}v=true")));
        format!("{}:{}", model.actions()[model.action(choice).index()], String::from_iter(moved))
    };
    model.choices(StateId(0)).map(describe).collect()
}

#[test]
fn systems() {
    for (system, actions, expected) in [
        ("A || B || C", ["x", "x", "y"], "x:AB y:C"),
        ("A ||| B || C", ["x"; 3], "x:A x:BC"),
        ("A || B ||| C", ["x"; 3], "x:AB x:C"),
        ("A || (B ||| C)", ["x"; 3], "x:AB x:AC"),
        ("A |[x]| B |[y]| C", ["y", "x", "y"], "y:AC"),
        ("(A || B) / {x} || C", ["x"; 3], ":AB x:C"),
        ("A / {z} || B {x<-z} || C", ["x", "x", "y"], "x:A z:B y:C"),
        ("A |[z]| B ||| C {y<-z}", ["x", "x", "y"], "x:A x:B z:C"),
        ("A {x<-y, y<-x} || B {y<-z} || C", ["x", "y", "y"], "y:AC z:B"),
        ("\"two\" ||| C endsystem system \"two\" A || B", ["x"; 3], "x:AB x:C"),
    ] {
        let found = composed(&format!("system {system} endsystem"), actions);
        assert_eq!(found.join(" "), expected, "{system}");
    }
}

#[test]
fn in_a_chain_the_action_is_an_outcome() {
    let text = "dtmc module m x : [0..2];
          [b] x=0 -> (x'=1); [a] x=0 -> (x'=2); [b] x=0 -> (x'=2); [] x>0 -> true; endmodule
        rewards \"r\" [b] true : 6; [] true : 0; endrewards";
    assert_eq!(moves(text)[..2], ["(x=0) -a-> 1/3 (x=2)", "(x=0) -b-> 1/3 (x=1) + 1/3 (x=2) $r=6"]);
    let dropped = with(Prism, text, |flags| flags.chain_actions = Some(ChainActions::Drop));
    assert_eq!(lines(&dropped.unwrap())[1], "(x=0) --> 1/3 (x=1) + 2/3 (x=2) $r=4");
}

#[test]
fn what_only_storm_accepts() {
    let text = "ctmc module P X : [1..1]; S : [0..2];
        <> S=0 -> (S'=1) + (S'=2); [] S>0 -> 0 : (S'=9); endmodule";
    let rows = ["(X=1,S=0) --> 1 (X=1,S=1) + 1 (X=1,S=2)", "(X=1,S=1) --> 1 (X=1,S=1)"];
    assert_eq!(moves(text)[..2], rows);
    let text = "const N=6; const half=N/2; module m x : [0..N/half] init half/3; endmodule";
    assert_eq!(names(&parse(Prism, text)), ["(x=1)"]);
    let text = "pomdp observable far = x>0; module m x : [0..1]; endmodule";
    assert_eq!(parse(Prism, text).observations(), ["(far=false)"]);
}

#[test]
fn an_observation_is_named_by_its_observables_in_the_order_of_their_names() {
    let text = "pomdp observables y endobservables observable \"half\" = x/2;
        module m x : [0..1]; y : bool; hidden : bool; [a] true -> (x'=1); endmodule";
    assert_eq!(parse(Prism, text).observations(), ["(half=0,y=false)", "(half=1/2,y=false)"]);
}

#[test]
fn unnamed_rewards_and_empty_labels_are_kept() {
    let model = parse(
        Prism,
        "module m [] true -> true; endmodule label \"never\" = false;
        rewards true : 1; true : 2; endrewards rewards [] true : 5; endrewards",
    );
    assert_eq!(lines(&model), ["init 1 ()", "() $=3", "() --> 1 () $\"2\"=5", "never:"]);
}

#[test]
fn an_initial_block_may_pin_many_variables_and_unbounded_ones() {
    let variables: String = (0..200).map(|n| format!("x{n} : [0..999];")).collect();
    let pins: String = (0..200).map(|n| format!(" & x{n}={n}")).collect();
    let text = format!("module m u : int; {variables} endmodule init u>=-1 & u<1 {pins} endinit");
    let model = parse(Prism, text);
    assert_eq!(model.initial().len(), 2);
    assert!(names(&model)[0].starts_with("(u=-1,x0=0,x1=1,"));
}

#[test]
fn constants_come_from_flags() {
    let text = "const int N; const double p; const bool b; const int unused; const int K=2;
        dtmc module m x : [0..N] init N; [] b -> p : (x'=0) + 1-p : true; endmodule";
    let model = with_constants(Prism, text, "N=3, p=1/3,b=true").unwrap();
    assert_eq!(lines(&model)[1], "(x=3) --> 2/3 (x=3) + 1/3 (x=0)");
    for (constants, cause) in [
        ("N=3,b=true", "the constant p has no value"),
        ("N=3,b=true,P=0.5", "`P` is given, but this model has no such constant"),
        ("N=2.5,p=0,b=true", "the constant N is an integer, but is given 2.5"),
        ("N=3,p=0,b=1", "the constant b is true or false"),
        ("N=3,N=4", "N is given twice"),
        ("N=3,p=0,b=true,K=3", "--const sets K, which is no open constant"),
        ("N=1:5", "--const gives N a range of values"),
    ] {
        assert_refused(with_constants(Prism, text, constants), cause);
    }
}

#[test]
fn show_makes_labels() {
    let shown = ["x/2", " x=1 ", "\"top\" & false"].map(str::to_owned);
    let model = with(Prism, PRISM, |flags| flags.source.show = shown.into()).unwrap();
    let labels = [
        "(\"top\" & false):",
        "(x/2)=0: (x=0)",
        "(x/2)=1: (x=2)",
        "(x/2)=1/2: (x=1)",
        "(x=1): (x=1)",
        "deadlock: (x=0) (x=2)",
        "top: (x=2)",
    ];
    assert_eq!(lines(&model)[4..], labels);
}

#[test]
fn a_choice_knows_the_lines_of_its_commands() {
    let text = "module m x : bool;
        [a] !x -> (x'=true);
        [] !x -> true;
        endmodule module n
        [a] true -> true; endmodule";
    let model = parse(Prism, text);
    let of = |state, position| model.command_lines(StateId(state), position);
    assert_eq!([of(0, 0), of(0, 1), of(1, 0)], [vec![2, 5], vec![3], vec![]]);
}

#[test]
fn a_declared_deadlock_label_is_noted() {
    let model = parse(Prism, "module m endmodule label \"deadlock\" = false;");
    assert!(model.labels()["deadlock"].is_empty());
    assert_noted(&model, "replaces the built-in one");
}
