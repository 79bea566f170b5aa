//! Random automata with hidden steps, and changes to them that keep or nearly keep their behaviour.

use crate::generate::random::Random;
use crate::naive::automaton::{Automaton, Choice, Row, State, dirac, row_of};
use crate::naive::weak::TAU;
use crate::naive::{Q, ratio};

pub fn automaton(random: &mut Random, states: usize) -> Automaton {
    let (all, mut model) = (Vec::from_iter(0..states), Automaton::default());
    let (marked, actions) = (random.one_in(2), random.within(1..=2));
    for _ in 0..states {
        let choice = |random: &mut Random| {
            let action = if random.one_in(2) { TAU } else { random.within(1..=actions) };
            Choice::new(action, random.row(&all, 2))
        };
        let choices =
            (0..*random.pick(&[0, 1, 1, 1, 2, 2, 2, 3])).map(|_| choice(random)).collect();
        model.add(State {
            marks: usize::from(marked && random.one_in(3)),
            choices,
            ..State::default()
        });
    }
    model.starts = vec![dirac(0)];
    model
}

fn moved(row: &Row, by: usize) -> Row {
    row.iter().map(|(state, weight)| (state + by, weight.clone())).collect()
}

/// Both automata side by side, with their two starts.
pub fn union(left: &Automaton, right: &Automaton) -> Automaton {
    let (mut both, offset) = (left.clone(), left.states.len());
    for mut state in right.states.clone() {
        state.choices.iter_mut().for_each(|choice| choice.row = moved(&choice.row, offset));
        both.add(state);
    }
    both.starts.push(moved(&right.starts[0], offset));
    both
}

/// A state is entered through a loop of retries.
pub fn stutter(model: &mut Automaton, target: usize) {
    let retry = model.states.len();
    for choice in model.states.iter_mut().flat_map(|state| &mut state.choices) {
        choice.row = row_of(
            choice.row.iter().map(|(&s, p)| (if s == target { retry } else { s }, p.clone())),
        );
    }
    let choices = vec![Choice::new(TAU, row_of([(retry, ratio(1, 3)), (target, ratio(2, 3))]))];
    model.add(State { choices, ..model.states[target].clone() });
}

/// An unseen process runs alongside, and ends in one of `ends` ways.
pub fn interleave(model: &Automaton, ends: usize) -> Automaton {
    let mut both = (0..ends).fold(model.clone(), |both, _| union(&both, model));
    let (count, share) = (model.states.len(), Q::ONE / Q::from(ends + 1));
    for (at, state) in both.states.iter_mut().take(count).enumerate() {
        state.choices.push(Choice::new(
            TAU,
            row_of((0..=ends).map(|end| (at + end * count, share.clone()))),
        ));
    }
    both.starts.truncate(1);
    both
}

/// One small change. Most keep the behaviour, and some nearly do.
pub fn change(model: &mut Automaton, random: &mut Random) {
    let (count, at) = (model.states.len(), random.below(model.states.len()));
    let (own, like) = (model.states[at].choices.clone(), model.states[at].clone());
    match (random.below(7), &own[..]) {
        (0, _) => stutter(model, at),
        // A mixture of two moves.
        (1, [first, .., last]) => {
            let mixed = Choice::mix(&[(ratio(1, 3), first), (ratio(2, 3), last)]);
            model.states[at].choices.push(mixed);
        }
        // Some of the choices are made one hidden step later.
        (2, [first, others @ ..]) if !others.is_empty() => {
            model.add(State { choices: others.to_vec(), ..like });
            model.states[at].choices = vec![first.clone(), Choice::new(TAU, dirac(count))];
        }
        // The coin of the last move is tossed before the choice.
        (3, [others @ .., last]) => {
            let tossed = |(&target, weight): (&usize, &Q)| {
                let choices = [others, &[Choice::new(last.action, dirac(target))]].concat();
                (model.add(State { choices, ..like.clone() }), weight.clone())
            };
            let row = row_of(last.row.iter().map(tossed));
            model.states[at].choices = vec![Choice::new(TAU, row)];
        }
        // A move may be tried in vain.
        (4, [first, ..]) => {
            let idle = Choice::new(first.action, dirac(at));
            model.states[at].choices[0] =
                Choice::mix(&[(ratio(1, 2), first), (ratio(1, 2), &idle)]);
        }
        // A copy of the state that it can go to, and maybe come back from.
        (5, _) => {
            let back = random.one_in(2).then(|| Choice::new(TAU, dirac(at)));
            model.add(State { choices: own.iter().cloned().chain(back).collect(), ..like });
            model.states[at].choices.push(Choice::new(TAU, dirac(count)));
        }
        _ => model.states[at]
            .choices
            .push(Choice::new(TAU, random.row(&Vec::from_iter(0..count), 2))),
    }
}

pub fn distribution(row: &Row) -> String {
    Vec::from_iter(row.iter().map(|(state, weight)| format!("{weight} s{state}"))).join(" + ")
}

/// The automaton as a `.pa` file, in which the states keep their numbers.
pub fn text(model: &Automaton) -> String {
    let states = Vec::from_iter((0..model.states.len()).map(|state| format!("s{state}")));
    let mut lines = vec![format!("label any: {}", states.join(" "))];
    lines.push(format!("init {}", distribution(&model.starts[0])));
    for (name, state) in states.iter().zip(&model.states) {
        lines.extend((state.marks != 0).then(|| format!("label m{}: {name}", state.marks)));
        let arrow = |c: &Choice| {
            format!("{name} -{}-> {}", ["tau", "a", "b"][c.action], distribution(&c.row))
        };
        lines.extend(state.choices.iter().map(arrow));
    }
    lines.join("\n")
}
