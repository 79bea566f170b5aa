//! Both readings of a POMDP, each against its definition.

use crate::generate::random::{Random, for_seeds};
use crate::naive::automaton::{Automaton, Choice, Row, State, dirac, row_of};
use crate::naive::span::Span;
use crate::naive::system::{Relation, View};
use crate::naive::text::distribution;
use crate::naive::{Dense, Q, dot, ratio, total};
use crate::support::census::Census;
use crate::support::claim::{Answer, Claim, flags, parse};
use distbisim::{Options, prove};
use distbisim_models::Statement;

/// Two actions and two observations. The last state was built to mix the first two.
struct Pomdp {
    /// By state and action: the successors and the reward.
    steps: Vec<[Choice; 2]>,
    /// By action and entered state: the probability of observation 0.
    signal: [Vec<Q>; 2],
    mixture: Row,
}

impl Pomdp {
    fn new(random: &mut Random, size: usize) -> Self {
        let states = Vec::from_iter(0..size);
        let step = |random: &mut Random, action| Choice {
            rewards: [Q::from(random.below(2)), Q::ZERO],
            ..Choice::new(action, random.row(&states, 2))
        };
        let mut steps: Vec<_> = (1..size).map(|_| [0, 1].map(|a| step(random, a))).collect();
        let mut signal: [Vec<Q>; 2] =
            [0, 1].map(|_| (0..size).map(|_| ratio(random.below(4) as i64, 3)).collect());
        // If only one part has a real choice, the mixture also survives a chooser who sees the state.
        if random.one_in(2) {
            signal[1] = signal[0].clone();
            steps[1][1] = Choice { action: 1, ..steps[1][0].clone() };
        }
        let weights = random.weights(2);
        let mixed = |a: usize| Choice::mix(&[0, 1].map(|s| (weights[s].clone(), &steps[s][a])));
        steps.push([0, 1].map(mixed));
        if random.one_in(3) {
            steps[size - 1][1].row = random.row(&states, 2);
        }
        Self { steps, signal, mixture: row_of((0..2).zip(weights)) }
    }

    fn shows(&self, action: usize, state: usize, observation: usize) -> Q {
        let first = self.signal[action][state].clone();
        if observation == 0 { first } else { Q::ONE - first }
    }

    fn text(&self) -> String {
        let size = self.steps.len();
        let mut text =
            format!("discount: 1\nvalues: reward\nstates: {size}\nactions: 2\nobservations: 2\n");
        for (state, Choice { action, row, rewards }) in
            self.steps.iter().enumerate().flat_map(|(s, steps)| steps.iter().map(move |c| (s, c)))
        {
            row.iter().for_each(|(to, p)| text += &format!("T: {action} : {state} : {to} {p}\n"));
            for seen in 0..2 {
                text += &format!(
                    "O: {action} : {state} : {seen} {}\n",
                    self.shows(*action, state, seen)
                );
            }
            text += &format!("R: {action} : {state} : * : * {}\n", rewards[0]);
        }
        text
    }

    /// The probability of each history of up to `depth` steps, and the next rewards jointly with it.
    fn outlook(&self, belief: &Row, depth: usize, rewards: bool) -> Dense {
        let mut values = vec![total(belief.values())];
        for action in 0..2 {
            let step = |state: usize| &self.steps[state][action];
            let earned: Dense =
                belief.keys().map(|&state| step(state).rewards[0].clone()).collect();
            values.extend(rewards.then(|| dot(&earned, &Vec::from_iter(belief.values().cloned()))));
            for seen in (0..2).filter(|_| depth > 0) {
                let next = belief.iter().flat_map(|(&state, mass)| {
                    let row = step(state).row.iter();
                    row.map(move |(&to, p)| (to, mass * p * self.shows(action, to, seen)))
                });
                values.extend(self.outlook(&row_of(next), depth - 1, rewards));
            }
        }
        values
    }

    /// The paper's automaton: a state remembers the last observation as its label, at first none.
    fn unfolded(&self) -> Automaton {
        let size = self.steps.len();
        let choice = |step: &Choice| {
            let entries = step.row.iter().flat_map(|(&to, p)| {
                [0, 1].map(|seen| ((1 + seen) * size + to, p * self.shows(step.action, to, seen)))
            });
            Choice { row: row_of(entries), ..step.clone() }
        };
        let state = |number: usize| State {
            marks: number / size,
            choices: self.steps[number % size].iter().map(choice).collect(),
            ..State::default()
        };
        Automaton { states: (0..3 * size).map(state).collect(), ..Automaton::default() }
    }

    /// What the program says on the last state against the mixture, or else on the rank.
    fn answer(&self, view: View, compare: bool) -> Answer {
        let mut flags = flags(view);
        // The default must be the right relation for each reading.
        flags.relation = None;
        flags.left = compare.then(|| distribution(&dirac(self.steps.len() - 1)));
        flags.right = compare.then(|| distribution(&self.mixture));
        let statement = Statement::of_models(&[parse("pomdp", &self.text())], &flags).unwrap();
        Answer::of(prove(&statement, &Options::default()).unwrap().verdict())
    }
}

#[test]
fn with_actions_seen_beliefs_agree_on_every_history() {
    let mut census = Census::default();
    for_seeds(80, |random| {
        let size = random.within(3..=5);
        let (pomdp, rewards) = (Pomdp::new(random, size), random.one_in(2));
        let view = View { rewards, ..View::full(Relation::Single) };
        // Each further step adds a dimension or none ever will, so histories this long suffice.
        let outlook = |belief: &Row| pomdp.outlook(belief, size - 1, rewards);
        let truth = Answer::equivalent_if(outlook(&dirac(size - 1)) == outlook(&pomdp.mixture));
        assert_eq!(pomdp.answer(view, true), truth, "{}", pomdp.text());
        let rank = Span::of((0..size).map(|state| outlook(&dirac(state)))).basis().len();
        assert_eq!(pomdp.answer(view, false), Answer::Rank(rank), "{}", pomdp.text());
        census.count(format!("{truth:?}"));
    });
    census.require(10, &["Equivalent", "Different"]);
}

#[test]
fn with_actions_unseen_it_is_the_papers_automaton() {
    let mut census = Census::default();
    for_seeds(40, |random| {
        let (pomdp, rewards) = (Pomdp::new(random, 3), random.one_in(2));
        let view = View { actions: false, rewards, ..View::full(Relation::Sets) };
        let truth = Claim::Within(pomdp.unfolded(), dirac(2), pomdp.mixture.clone()).truth(view);
        assert_eq!(pomdp.answer(view, true), truth, "{view:?}\n{}", pomdp.text());
        let seen = pomdp.answer(View { actions: true, ..view }, true);
        census.count(format!("{truth:?}, and {seen:?} if seen"));
    });
    census.require(4, &["Equivalent, and Equivalent if seen", "Different, and Equivalent if seen"]);
}
