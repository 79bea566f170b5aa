//! What flags do to a model that has been read, and the way back from a statement to its file.

use super::*;
use Format::*;
use distbisim_models::{Aspect, Builder, Flags, Kind, Rational, Statement, listed};

fn edited(model: &Model, set: impl FnOnce(&mut Flags)) -> Result<Vec<String>> {
    let mut flags = Flags::default();
    set(&mut flags);
    Ok(lines(&flags.prepare([model])?[0]))
}

fn renamed(model: &Model, list: &str) -> Result<Vec<String>> {
    edited(model, |flags| flags.edit.rename = vec![list.to_owned()])
}

#[test]
fn renaming_is_all_at_once_and_may_be_of_one_kind() {
    let model = parse(Pa, "s -a-> t\nt -b-> s\nlabel a: s\nlabel \"x=1, y\": t\nreward b: 2 s");
    let swapped = ["s $a=2", "s -b-> 1 t", "t -a-> 1 s", "b: s", "x=1, y: t"];
    assert_eq!(renamed(&model, "a=b, b=a").unwrap(), swapped);
    let list = format!("label:{}=a,action:b=\"\"", listed("x=1, y"));
    assert_eq!(renamed(&model, &list).unwrap(), ["s $b=2", "s -a-> 1 t", "t --> 1 s", "a: s t"]);
    for (list, cause) in [
        ("reward:a=c", "there is no reward a"),
        ("a=b,a=c", "renamed to both b and c"),
        ("a", "expected old=new"),
        ("a=b=c", "expected old=new"),
        ("a=b,", "a name is missing"),
    ] {
        assert_refused(renamed(&model, list), cause);
    }
    let two = parse(Pa, "s -> s\nreward a: s\nreward b: s");
    assert_refused(renamed(&two, "a=b"), "two rewards are called b");
    let right = edited(&two, |flags| flags.edit.rename_right = vec!["a=c".to_owned()]);
    assert_refused(right, "no second model");
}

#[test]
fn observations_that_get_one_name_add_up() {
    let model = parse(Pomdp, "states: 1 actions: a observations: x y z T: a 1 O: a uniform");
    assert_eq!(renamed(&model, "x=z").unwrap()[1], "0 -a-> 2/3 0?z + 1/3 0?y");
}

#[test]
fn only_a_lone_unnamed_loop_is_final() {
    let model = parse(Pa, "s -> s\ns -a-> t\nt -> t\nu -b-> u\nv -> 1/2 v + 1/2 t");
    let dropped = edited(&model, |flags| flags.edit.drop_final_loops = true).unwrap();
    assert_eq!(dropped, ["s --> 1 s", "s -a-> 1 t", "u -b-> 1 u", "v --> 1/2 t + 1/2 v"]);
    let unseen = edited(&model, |flags| {
        (flags.edit.drop_final_loops, flags.observe) = (true, Some(vec![Aspect::Labels]));
    });
    assert_eq!(unseen.unwrap().len(), 3);
    let body = "state 0\naction 0 [1]\n0 : 1\nstate 1\naction 0 [2]\n0 : 1";
    let paid = parse(Drn, format!("@type: DTMC\n@nr_states\n2\n@model\n{body}"));
    assert_eq!(edited(&paid, |f| f.edit.drop_final_loops = true).unwrap(), ["1 --> 1 0 $=2"]);
    let strict = edited(&paid, |f| (f.edit.drop_final_loops, f.read.strict) = (true, true));
    assert_refused(strict, "earns a reward");
}

#[test]
fn a_chains_rows_together_sum_to_one() {
    let build = |rows: &[(&str, u8)]| {
        let mut chain = Builder::new(Kind::Chain);
        let state = chain.state("s")?;
        for &(action, thirds) in rows {
            chain.choice(state, action, &[(state, Rational::from(thirds) / Rational::from(3))])?;
        }
        chain.finish()
    };
    assert!(build(&[("a", 1), ("b", 2)]).unwrap().has_outcomes());
    assert_refused(build(&[("a", 1)]), "sum to 1/3");
    assert_refused(build(&[("a", 3), ("b", 3)]), "sum to 2");
    assert_refused(build(&[("a", 1), ("a", 2)]), "several choices");
    assert_refused(build(&[("a", 0), ("b", 3)]), "sum to 0");
}

#[test]
fn labels_with_commas_survive_the_command_line() {
    let mut flags = Flags::default();
    flags.labels = Some(["\"a", " b\"", "(u", "v)", "c,d"].map(str::to_owned).to_vec());
    assert_eq!(flags.chosen_labels().unwrap(), ["a, b", "(u,v)", "c,d"]);
    assert_eq!(flags.to_arguments(), ["--labels", "\"a, b\",(u,v),\"c,d\""]);
}

#[test]
fn storms_comments_are_valuations() {
    let body =
        "state 0\n//[!b\t& x=0]\n1 : 1\nstate 1 up\n//[\t& x=-1]\n1 : 1\nstate 2\n// no\n2 : 1";
    let model = parse(Drn, format!("@type: DTMC\n@nr_states\n3\n@model\n{body}"));
    let mut flags = Flags::default();
    (flags.left, flags.right) = (Some("(b=true,x=-1)".into()), Some("0".into()));
    let statement = Statement::compare_within(&model, &flags).unwrap();
    let valuations = [0, 1, 2].map(|state| statement.valuation(StateId(state)).unwrap_or_default());
    assert_eq!(valuations, ["(b=false,x=0)", "(b=true,x=-1)", ""]);
    flags.left = Some("(x=0)".into());
    assert_refused(Statement::compare_within(&model, &flags), "in the order of (b=false,x=0)");
}

#[cfg(feature = "languages")]
#[test]
fn a_move_leads_back_to_its_commands() {
    let commands = "module m x: [0..1];\n[b] x=0 -> (x'=1);\n[a] x=0 -> true;\nendmodule";
    let source = |kind| parse(Prism, format!("{kind} {commands}"));
    let lines_of = |statement: &Statement, name: &str| {
        let system = statement.system();
        let state = system.states().find(|&state| statement.state_name(state) == name).unwrap();
        let lines = (0..system.moves(state).len()).map(|at| statement.command_lines(state, at));
        let mut lines = Vec::from_iter(lines);
        lines.sort();
        lines
    };
    let mut flags = Flags::default();
    let alone =
        |kind, flags: &Flags| lines_of(&Statement::matrix(&source(kind), flags).unwrap(), "(x=0)");
    assert_eq!(alone("mdp", &flags), [[2], [3]]);
    assert_eq!(alone("dtmc", &flags), [[2], [3]]);
    assert_eq!(alone("ctmc", &flags), [vec![], vec![2], vec![3]]);
    let tossed = Statement::compare(&source("dtmc"), &source("mdp"), &flags).unwrap();
    assert_eq!(lines_of(&tossed, "(x=0)[a]"), [[3]]);
    flags.observe = Some(vec![Aspect::Labels]);
    assert_eq!(alone("dtmc", &flags), [[2, 3]]);
}
