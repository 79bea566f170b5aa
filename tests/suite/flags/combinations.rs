//! Random combinations of flags on random sources and explicit models: the real statement must be
//! the plain one, or both must be refused.

use super::graph::Graph;
use super::plain::{self, Ask, EXPRESSIONS};
use super::sketch::Sketch;
use crate::generate::random::{Random, for_seeds};
use crate::support::census::Census;
use clap::{Args, Command, FromArgMatches};
use distbisim_models::{Flags, Model, Statement};
use std::path::Path;

const ASPECTS: [&[&str]; 4] =
    [&["labels"], &["actions"], &["labels", "actions"], &["labels", "rewards"]];
const ACTIONS: [&str; 8] = ["a1", "a2", "a*", "b", "b", "m", "m(1)", "tau"];
const LABELS: [&str; 6] = ["bad", "goal1", "goal*", "won", "init", "deadlock"];
const RENAMINGS: [[&str; 2]; 10] = [
    ["a1", "b"],
    ["a*", "a2"],
    ["b", "a1"],
    ["b", "tau"],
    ["m", "a1"],
    ["goal*", "won"],
    ["bad", "goal1"],
    ["(x>1)", "won"],
    ["(x>1)", "bad"],
    ["cost", "time"],
];

/// Mostly none of the items, and otherwise one or two.
fn some<T: Copy>(random: &mut Random, odds: usize, items: &[T]) -> Vec<T> {
    let count = if random.one_in(odds) { 1 + usize::from(random.one_in(3)) } else { 0 };
    (0..count).map(|_| *random.pick(items)).collect()
}

fn ask(random: &mut Random) -> Ask {
    let mut ask = Ask {
        observe: some(random, 5, &ASPECTS).first().map_or(Vec::new(), |aspects| aspects.to_vec()),
        labels: some(random, 4, &LABELS),
        show: some(random, 4, &EXPRESSIONS),
        pairs: some(random, 6, &EXPRESSIONS)
            .iter()
            .map(|e| [e, *random.pick(&EXPRESSIONS)])
            .collect(),
        rename: some(random, 4, &RENAMINGS),
        rename_right: some(random, 6, &RENAMINGS),
        drop_final_loops: random.one_in(4),
        weak: random.one_in(4),
        hide: some(random, 6, &ACTIONS),
        actions: some(random, 8, &ACTIONS),
        steps: random.one_in(3).then(|| random.below(4)),
        until: random.one_in(4).then(|| *random.pick(&EXPRESSIONS)),
        block: some(random, 4, &ACTIONS),
    };
    if random.one_in(12) {
        ask.pairs.push(["\"bad\""; 2]);
        ask.rename_right = vec![["bad", "worse"]];
    }
    // Which labels are synonyms depends on the states that are built, which `plain` does not know.
    if !ask.pairs.is_empty() && !ask.rename_right.is_empty() {
        (ask.steps, ask.until, ask.block) = Default::default();
    }
    if ask.rename.iter().chain(&ask.rename_right).any(|[old, _]| *old == "(x>1)") {
        ask.show.push("x>1");
    }
    ask
}

fn words(ask: &Ask) -> Vec<String> {
    let mut words = Vec::new();
    let entries = |list: &[[&str; 2]]| list.iter().map(|entry| entry.join("=")).collect::<Vec<_>>();
    let lists = [
        ("--observe", ask.observe.join(",")),
        ("--labels", ask.labels.join(",")),
        ("--rename", entries(&ask.rename).join(",")),
        ("--rename-right", entries(&ask.rename_right).join(",")),
        ("--hide", ask.hide.join(",")),
        ("--actions", ask.actions.join(",")),
        ("--block", ask.block.join(",")),
        ("--until", ask.until.unwrap_or_default().to_owned()),
        ("--steps", ask.steps.map_or(String::new(), |steps| steps.to_string())),
    ];
    for (flag, list) in lists.into_iter().filter(|(_, list)| !list.is_empty()) {
        words.extend([flag.to_owned(), list]);
    }
    let mut others: Vec<&str> = ask.show.iter().flat_map(|shown| ["--show", shown]).collect();
    others.extend(ask.pairs.iter().flat_map(|[l, r]| ["--show-left", l, "--show-right", r]));
    others.extend(ask.drop_final_loops.then_some("--drop-final-loops"));
    others.extend(ask.weak.then_some("--weak"));
    words.extend(others.into_iter().map(String::from));
    words
}

fn parse(words: &[String]) -> Flags {
    let command = Flags::augment_args(Command::new("flags").no_binary_name(true));
    Flags::from_arg_matches(&command.try_get_matches_from(words).unwrap()).unwrap()
}

fn statement(
    sketches: &[Sketch; 2],
    flags: &Flags,
    folder: &Path,
) -> distbisim_models::Result<Statement> {
    let models = Model::gather(2, &flags.reading(), |side, read| {
        if !sketches[side].is_source {
            return Ok(sketches[side].explicit());
        }
        let path = folder.join(format!("{side}.prism"));
        std::fs::write(&path, sketches[side].source()).unwrap();
        read(&path)
    })?;
    Statement::of_models(&models, flags)
}

#[test]
fn the_statement_is_that_of_the_plain_translation() {
    let (folder, mut census) = (tempfile::tempdir().unwrap(), Census::default());
    for_seeds(800, |random| {
        let is_chain = random.one_in(2);
        let sketches = [(); 2].map(|()| Sketch::new(random, is_chain));
        let ask = ask(random);
        let (words, sources) = (words(&ask), sketches.each_ref().map(Sketch::source));
        let kinds = sketches.each_ref().map(|sketch| sketch.is_source);
        let case = format!("{words:?}, sources: {kinds:?}\n{}\n{}", sources[0], sources[1]);
        let (flags, given) = (parse(&words), words.iter().filter(|word| word.starts_with("--")));
        let real = match statement(&sketches, &flags, folder.path()) {
            Ok(real) => real,
            Err(error) => {
                let plain = plain::translate(&ask, &sketches, &mut Graph::default());
                assert!(plain.is_none(), "{error}\n{case}");
                assert!(
                    given.clone().any(|flag| error.to_string().contains(flag)),
                    "{error}\n{case}"
                );
                return census.count("refused");
            }
        };
        let (mut graph, starts) = Graph::of(&real);
        let plain = plain::translate(&ask, &sketches, &mut graph);
        for (real, plain) in starts.iter().zip(plain.unwrap_or_else(|| panic!("accepted: {case}")))
        {
            assert!(graph.equates(real, &plain), "{case}");
        }
        if !graph.equates(&starts[0], &starts[1]) {
            census.count("the sides are told apart");
        }
        let again = statement(&sketches, &parse(&flags.to_arguments()), folder.path()).unwrap();
        assert_eq!(again.digest(), real.digest(), "{case}");
        for flag in given {
            let is_in_words = ["--observe", "--labels"].contains(&flag.as_str());
            assert!(is_in_words || real.flags_used().contains(flag), "{case}");
            census.count(flag);
        }
    });
    census.require(15, &["refused", "--observe", "--labels", "--show", "--show-left", "--rename"]);
    census.require(15, &["--rename-right", "--drop-final-loops", "--weak", "--hide", "--actions"]);
    census.require(200, &["the sides are told apart"]);
    census.require(15, &["--steps", "--until", "--block"]);
}
