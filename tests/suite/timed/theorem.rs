//! The paper's Theorem 1: for CTMCs, composing and embedding commute. With memory they do not.

use crate::generate::random::{Random, for_seeds};
use crate::naive::automaton::{Automaton, Choice, State, dirac};
use crate::naive::ratio;
use crate::support::claim::{Answer, parse, read};
use distbisim::compose::{Sync, compose};
use distbisim::write::write;
use distbisim::{Options, prove};
use distbisim_models::{Flags, Format, Model, Statement};

/// Every state can move. Self-loops and parallel transitions occur.
fn ctmc(random: &mut Random, most: usize, actions: &[usize]) -> Automaton {
    let size = random.within(1..=most);
    let transition = |random: &mut Random| {
        let rate = ratio(random.within(1..=6) as i64, 2);
        Choice::new(*random.pick(actions), [(random.below(size), rate)].into())
    };
    let state = |_| State {
        marks: random.below(3) / 2,
        choices: (0..random.within(1..=2)).map(|_| transition(random)).collect(),
        ..State::default()
    };
    Automaton { timed: true, states: (0..size).map(state).collect(), starts: vec![dirac(0)] }
}

fn kronecker_sum(left: &Automaton, right: &Automaton) -> Automaton {
    let width = right.states.len();
    let moved = |choice: &Choice, place: &dyn Fn(usize) -> usize| {
        Choice::new(
            choice.action,
            choice.row.iter().map(|(&to, r)| (place(to), r.clone())).collect(),
        )
    };
    let state = |pair: usize| {
        let (s, t) = (pair / width, pair % width);
        let first = left.states[s].choices.iter().map(|c| moved(c, &|to| to * width + t));
        let second = right.states[t].choices.iter().map(|c| moved(c, &|to| s * width + to));
        let marks = left.states[s].marks | right.states[t].marks;
        State { marks, choices: first.chain(second).collect(), ..State::default() }
    };
    let states = (0..left.states.len() * width).map(state).collect();
    Automaton { timed: true, states, starts: vec![dirac(0)] }
}

/// The embedding of a CTMC, where `law` opens the law of every clock.
fn embedded(chain: &Model, law: &str) -> Model {
    let text = &write(chain, Format::Sa).unwrap()[0].contents;
    assert!(text.contains("exp("), "{text}");
    parse("sa", &text.replace("exp(", law))
}

fn composed(left: &Model, right: &Model) -> Model {
    compose(left, right, &Sync::None).unwrap()
}

/// The answer that the checker reads from the certificate.
fn certified(left: &Model, right: &Model) -> Answer {
    let statement = Statement::compare(left, right, &Flags::default()).unwrap();
    let proof = prove(&statement, &Options::default()).unwrap();
    let verified = distbisim_check::check(&statement, proof.certificate(), &Default::default());
    Answer::of(&verified.unwrap().verdict)
}

#[test]
fn composing_and_embedding_commute() {
    for_seeds(60, |random| {
        let [first, second] = [0; 2].map(|_| ctmc(random, 6, &[0, 1]));
        let (left, right) = (read(&first), read(&second));
        let clocks = composed(&embedded(&left, "exp("), &embedded(&right, "exp("));
        let others =
            [embedded(&composed(&left, &right), "exp("), read(&kronecker_sum(&first, &second))];
        for other in others {
            assert_eq!(
                certified(&clocks, &other),
                Answer::Equivalent,
                "{}\n{}",
                first.file().1,
                second.file().1
            );
        }
    });
}

#[test]
fn resampling_an_erlang_clock_shows() {
    for_seeds(20, |random| {
        let [first, second] = [0, 1].map(|action| ctmc(random, 3, &[action]));
        let (left, right, law) = (read(&first), read(&second), "erlang(2, ");
        let kept = composed(&embedded(&left, law), &embedded(&right, law));
        let resampled = embedded(&composed(&left, &right), law);
        assert_eq!(
            certified(&kept, &resampled),
            Answer::Different,
            "{}\n{}",
            first.file().1,
            second.file().1
        );
    });
}
