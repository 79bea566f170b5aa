//! The files that `reduce` and `convert` write, in every format, judged by the naive algorithm.

use crate::generate::chains::low_rank;
use crate::generate::planted::{Planted, tuples};
use crate::generate::random::{Random, for_seeds};
use crate::naive::algorithm::minimal_matrix;
use crate::naive::automaton::{Automaton, Choice, State, dirac};
use crate::naive::lumping::classical_blocks;
use crate::naive::system::{Relation, System, View};
use crate::naive::{Dense, Q, hull, ratio};
use crate::support::census::Census;
use crate::support::claim::{Answer, Claim, flags};
use crate::support::folder::Folder;
use crate::support::read_back::read_back;

const FORMATS: [&str; 5] = ["pa", "drn", "aut", "tra", "pexp"];

/// A model with so few choices that the naive algorithm can take two copies of it, a format, and
/// what that format can hold of it.
fn case(random: &mut Random) -> (Automaton, &'static str, View) {
    loop {
        let (model, format) = (Planted::or_near_miss(random).rooted(), *random.pick(&FORMATS));
        let relation = *random.pick(&[Relation::Sets, Relation::Single, Relation::Exact]);
        let mut view = random.view(relation);
        match format {
            "aut" => (view.labels, view.actions, view.rewards) = (false, true, false),
            "pa" if model.file().0 == "drn" => (view.labels, view.rewards) = (true, false),
            _ => {}
        }
        if tuples(&model) <= 32 && Claim::Between(model.clone(), model.clone()).is_quick(view) {
            return (model, format, view);
        }
    }
}

fn saved(model: &Automaton) -> (Folder, String) {
    let (folder, (extension, text)) = (Folder::empty(), model.file());
    let name = format!("in.{extension}");
    folder.write(&name, text);
    (folder, name)
}

/// Reduces a model, has the checker read the written files, and asks the naive algorithm.
fn reduce(model: &Automaton, format: &str, view: View) -> Automaton {
    let ((folder, input), flags) = (saved(model), flags(view).to_arguments().join(" "));
    folder.run(&format!("distbisim reduce {input} -o out.{format} -c proof.cert {flags}")).exits(0);
    folder.run(&format!("distbisim-check proof.cert {input} out.{format} {flags}")).exits(0);
    let small = read_back(&folder.path(&format!("out.{format}")));
    let claim = Claim::Between(model.clone(), small.clone());
    assert_eq!(claim.truth(view), Answer::Equivalent, "{format}, {view:?}\n{claim}");
    small
}

/// The states that are equivalent to a distribution over the others.
fn mixtures(model: &Automaton, view: View) -> Vec<usize> {
    let matrix = minimal_matrix(&System::new(&[model], view));
    let row = |state: usize| matrix.basis().iter().map(|column| column[state].clone()).collect();
    let rows: Vec<Dense> = (0..model.states.len()).map(row).collect();
    let others =
        |state| rows.iter().enumerate().filter(move |(other, _)| *other != state).map(|r| r.1);
    (0..rows.len()).filter(|&s| hull::inside(&rows[s], &others(s).collect::<Vec<_>>())).collect()
}

#[test]
fn a_reduced_automaton_is_equivalent_and_has_no_mixture_left() {
    let mut census = Census::default();
    for_seeds(80, |random| {
        let (model, format, view) = case(random);
        let small = reduce(&model, format, view);
        let both = Claim::Between(model.clone(), small.clone());
        let blocks = classical_blocks(&System::new(&[&model], view), model.states.len());
        assert!(small.states.len() <= blocks, "{view:?}\n{both}");
        // A format that must start in one state keeps that state.
        let kept = |&state: &usize| small.starts == [dirac(state)];
        assert!(mixtures(&small, view).iter().all(kept), "{view:?}\n{both}");
        census.count(format);
        census.count(if small.states.len() < blocks { "beats lumping" } else { "ties" });
    });
    census.require(5, &FORMATS);
    census.require(10, &["beats lumping"]);
}

#[test]
fn a_start_that_equals_another_state_goes_in_every_format() {
    // The choices of `wide` have the same hull as those of `narrow`, and either may come first.
    let narrow = "narrow -a-> wide\nnarrow -a-> end\n";
    let wide = "wide -a-> narrow\nwide -a-> end\nwide -a-> 1/2 wide + 1/2 end\n";
    let folder = Folder::empty();
    for start in ["narrow", "wide"] {
        folder.write("in.pa", format!("{narrow}{wide}init {start}\n"));
        for format in FORMATS {
            let run = folder.run(&format!("distbisim reduce in.pa -o {start}.{format} --json"));
            assert_eq!(run.exits(0).json()["states"], 2, "{start}.{format}");
        }
    }
}

#[test]
fn a_large_chain_of_mixtures_reduces_to_its_core() {
    for (timed, format) in [(false, "pa"), (false, "tra"), (true, "ctmc"), (true, "drn")] {
        for_seeds(2, |random| {
            let mut model = low_rank(random, 150, timed, &Q::ZERO).model;
            // Only reachable states can stand in for a mixture, so the start reaches them all.
            let choices =
                vec![Choice::new(0, (0..150).map(|state| (state, ratio(1, 150))).collect())];
            model.starts = vec![dirac(model.add(State { choices, ..State::default() }))];
            let view = View { actions: false, ..View::full(Relation::Single) };
            let left = reduce(&model, format, view).states.len();
            assert!(left <= 13, "{left} states, but the core has at most 12");
        });
    }
}

#[test]
fn converting_there_and_back_keeps_a_model() {
    let mut census = Census::default();
    for_seeds(50, |random| {
        let (model, format, view) = case(random);
        let (folder, input) = saved(&model);
        let observe = flags(view).to_arguments()[2..].join(" ");
        folder.run(&format!("distbisim convert {input} -o there.{format} {observe}")).exits(0);
        folder.run(&format!("distbisim convert there.{format} -o back-{input}")).exits(0);
        let back = read_back(&folder.path(&format!("back-{input}")));
        assert_eq!(back.states.len(), model.states.len());
        let claim = Claim::Between(model, back);
        assert_eq!(claim.truth(view), Answer::Equivalent, "{format}, {view:?}\n{claim}");
        census.count(format);
    });
    census.require(3, &FORMATS);
}

/// The checker is the judge here, and the tests of hidden steps hold it against their definition.
#[test]
fn hidden_steps_are_reduced_in_any_model() {
    let mut census = Census::default();
    for_seeds(60, |random| {
        let (folder, states) = (Folder::empty(), 2 + random.below(6));
        let mut text = format!("init s0\nlabel goal: s{}\n", random.below(states));
        for state in 0..states {
            for _ in 0..*random.pick(&[0, 1, 1, 1, 2]) {
                let action = *random.pick(&["", "", "tau", "a", "b"]);
                let [one, other] = [(); 2].map(|()| random.below(states));
                text += &format!("s{state} -{action}-> 1/3 s{one} + 2/3 s{other}\n");
            }
        }
        folder.write("in.pa", text.replace("-->", "->"));
        let (format, flags) =
            (random.pick(&["pa", "drn", "tra"]), random.pick(&["", "--relation single"]));
        let command = format!("distbisim reduce in.pa -o out.{format} --weak {flags} -c p --json");
        let report = folder.run(&format!("cat in.pa >&2; {command}")).exits(0).json();
        folder.run(report["check_command"].as_str().unwrap()).exits(0);
        assert!(report["states"].as_u64() <= report["input_states"].as_u64(), "{text}");
        census.count(if report["hidden_choices"] == 0 { "no choice left" } else { "choices" });
    });
    census.require(5, &["no choice left", "choices"]);
}
