//! The prover and the checker both take the abstraction on trust, so a simulation tests it: the
//! probability of each sequence of actions, and the mean time at which it is complete.

use super::simulator::Clocked;
use crate::generate::random::{Random, for_seeds};
use crate::support::census::Census;
use crate::support::claim::parse;
use distbisim_models::{Branch, Event, Flags, Question, StateId, Statement};
use std::collections::BTreeMap;

const RUNS: usize = 20_000;
const STEPS: usize = 4;

struct Process(Statement);

/// For each state, the probability of being there after a sequence, and that times the mean time.
struct Arrival {
    mass: Vec<f64>,
    time: Vec<f64>,
}

fn plus(left: &[f64], right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(a, b)| a + b).collect()
}

impl Process {
    fn weight(&self, branch: &Branch) -> f64 {
        self.0.system().numbers[branch.weight].to_f64().value()
    }

    fn entries<'a>(&'a self, state: usize, event: &'a Event) -> impl Iterator<Item = (usize, f64)> {
        let moves = self.0.system().moves(StateId(state as u32));
        let branches =
            moves.filter(move |m| self.0.label(m.label).1 == event).flat_map(|m| m.branches);
        branches.map(|branch| (branch.target.index(), self.weight(branch)))
    }

    fn start(&self) -> Arrival {
        let Question::Compare { left, .. } = self.0.question() else { unreachable!() };
        let zero = vec![0.0; self.0.system().state_count()];
        let mut mass = zero.clone();
        left.iter().for_each(|branch| mass[branch.target.index()] = self.weight(branch));
        Arrival { mass, time: zero }
    }

    fn apply(&self, mass: &[f64], event: &Event) -> Vec<f64> {
        let mut next = vec![0.0; mass.len()];
        for (state, here) in mass.iter().enumerate() {
            self.entries(state, event).for_each(|(to, weight)| next[to] += here * weight);
        }
        next
    }

    /// `mass · (−T)⁻¹`: the time spent in each state before the next action. Hidden steps use up
    /// phases, so they have no cycle.
    fn dwell(&self, mass: &[f64]) -> Vec<f64> {
        let (mut spent, mut entering) = (vec![0.0; mass.len()], mass.to_vec());
        while let Some(state) = entering.iter().position(|&mass| mass > 0.0) {
            let mass = std::mem::take(&mut entering[state]);
            let (own, hidden): (Vec<_>, Vec<_>) =
                self.entries(state, &Event::Time).partition(|&(to, _)| to == state);
            if let [(_, diagonal)] = own[..] {
                spent[state] -= mass / diagonal;
                hidden.iter().for_each(|&(to, rate)| entering[to] -= mass * rate / diagonal);
            }
        }
        spent
    }

    fn after(&self, before: &Arrival, action: char) -> Arrival {
        let (now, later) = (Event::Now(action.into()), Event::Later(action.into()));
        let spent = self.dwell(&before.mass);
        let waited = self.dwell(&plus(&before.time, &spent));
        Arrival {
            mass: plus(&self.apply(&before.mass, &now), &self.apply(&spent, &later)),
            time: plus(&self.apply(&before.time, &now), &self.apply(&waited, &later)),
        }
    }
}

/// Over all runs that start with a sequence: their number, and the sums of its time and its square.
fn simulate(model: &Clocked, random: &mut Random) -> BTreeMap<String, [f64; 3]> {
    let mut sums: BTreeMap<String, [f64; 3]> = BTreeMap::new();
    for _ in 0..RUNS {
        let mut word = String::new();
        for (action, time) in model.run(STEPS, random) {
            word.push(action);
            let [count, sum, squares] = sums.entry(word.clone()).or_default();
            (*count, *sum, *squares) = (*count + 1.0, *sum + time, *squares + time * time);
        }
    }
    sums
}

fn without_ties(random: &mut Random) -> (Clocked, Process) {
    loop {
        let clocked = Clocked::new(random);
        let model = parse("sa", &clocked.text());
        match Statement::compare(&model, &model, &Flags::default()) {
            Ok(statement) => return (clocked, Process(statement)),
            Err(error) => assert!(error.to_string().contains("not deterministic"), "{error}"),
        }
    }
}

#[test]
fn the_abstraction_agrees_with_real_valued_clocks() {
    let mut census = Census::default();
    let features = ["~ exp(1", "erlang", "hypoexp", "hyperexp", ", x"];
    for_seeds(40, |random| {
        let (clocked, process) = without_ties(random);
        let (text, sums) = (clocked.text(), simulate(&clocked, random));
        features.iter().filter(|&word| text.contains(word)).for_each(|word| census.count(word));
        let mut todo = vec![(String::new(), process.start())];
        while let Some((word, before)) = todo.pop() {
            for action in ['a', 'b'].into_iter().filter(|_| word.len() < STEPS) {
                let (word, arrival) = (format!("{word}{action}"), process.after(&before, action));
                let [count, sum, squares] = sums.get(&word).copied().unwrap_or_default();
                let probability: f64 = arrival.mass.iter().sum();
                // Five standard deviations, and some slack for rare sequences.
                let expected = probability * RUNS as f64;
                let slack = 5.0 * (expected * (1.0 - probability).abs()).sqrt() + 3.0;
                assert!(
                    (count - expected).abs() <= slack,
                    "{word}: {count}, not {expected}\n{text}"
                );
                assert!(count == 0.0 || probability > 0.0, "{word} is possible\n{text}");
                if count >= 1000.0 {
                    let (mean, exact) =
                        (sum / count, arrival.time.iter().sum::<f64>() / probability);
                    let slack = 5.0 * ((squares / count - mean * mean) / count).sqrt() + 1e-9;
                    assert!(
                        (mean - exact).abs() <= slack,
                        "{word}: at {mean}, not {exact}\n{text}"
                    );
                    let at_once = process.apply(&before.mass, &Event::Now(action.into()));
                    census.count(if at_once.iter().any(|&p| p > 0.0) {
                        "at once"
                    } else {
                        "delayed"
                    });
                }
                todo.push((word, arrival));
            }
        }
    });
    census.require(10, &features);
    census.require(30, &["at once", "delayed"]);
}
