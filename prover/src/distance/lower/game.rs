//! The best experiment of a few steps, where both sides have choices.
//!
//! The best answer to a challenge is a mixture, and so is the best way to go on after it. Cutting
//! planes find both: answer the experiments so far, then find the best experiment for that answer.
//! The answers are those that an upper bound needs, so with enough steps both bounds are exact.

use super::matrix_game;
use super::{Blend, OfferId, Share, Term, Trial, score, shares};
use crate::algebra::{Exact, Field, Q, State, Vector, sparse};
use crate::distance::challenge::{self, Challenge};
use crate::distance::likeness::{self, Profiles};
use crate::distance::problem::{GroupId, Problem, mass, signed_masses};
use crate::distance::upper::NodeVector;
use crate::monitor::{Meter, Stop};
use foldhash::HashMap;

/// The most steps that are looked ahead. Each takes a few calls' room on the stack.
const DEEPEST: u32 = 128;
/// The work of a challenge or of a value, besides the arithmetic.
const OVERHEAD: u64 = 16;

pub(in crate::distance) struct Game<'a> {
    problem: &'a Problem<'a>,
    profiles: &'a Profiles<'a>,
    /// The steps of the next search. `None` once more steps cannot help.
    horizon: Option<u32>,
    trial: Trial,
    solved: HashMap<NodeVector, Solved>,
    /// For each node that was solved, the mixtures for each challenge.
    pub(in crate::distance) answers: HashMap<NodeVector, Vec<Vec<Vector>>>,
    values: HashMap<(OfferId, State), Q>,
    /// The calls of [`Game::value`] that are under way.
    nesting: u32,
    /// Whether the search since the flag was last cleared has met its horizon.
    was_cut: bool,
}

#[derive(Clone)]
struct Solved {
    /// The steps that were looked ahead; `u32::MAX` if no run is longer.
    horizon: u32,
    gain: Q,
    /// `None` for a plain no.
    offer: Option<OfferId>,
}

/// A way to go on after a move.
struct Sequel {
    next: Blend,
    /// The score of the mass that does not move.
    score: Q,
}

/// A challenge that has been played out.
struct Play {
    group: GroupId,
    /// What the sequel gains against any answer.
    gain: Q,
    /// The sum of the child's entries.
    moved: Q,
    score: Q,
    term: Term,
}

impl<'a> Game<'a> {
    pub(in crate::distance) fn new(problem: &'a Problem<'a>, profiles: &'a Profiles<'a>) -> Self {
        let (trial, solved, answers, values) = Default::default();
        let (horizon, nesting, was_cut) = (Some(1), 0, false);
        Self { problem, profiles, horizon, trial, solved, answers, values, nesting, was_cut }
    }

    /// Looks ever further ahead until the meter runs out. Returns the last trial that was finished.
    pub(in crate::distance) fn deepen(
        &mut self,
        root: &Vector,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Trial>, Stop> {
        let mut found = None;
        while let Some(horizon) = self.horizon {
            (self.nesting, self.was_cut) = (0, false);
            match self.best(root.clone(), horizon, meter) {
                Ok((_, blend)) => found = Some(blend),
                Err(Stop::Budget) => break,
                Err(stop) => return Err(stop),
            }
            self.horizon = (self.was_cut && horizon < DEEPEST).then_some(horizon + 1 + horizon / 4);
        }
        Ok(found.map(|root| Trial { root, ..self.trial.clone() }))
    }

    pub(in crate::distance) fn is_over(&self) -> bool {
        self.horizon.is_none()
    }

    /// An experiment for any vector, after what it gains at least. Each look is a game of its own.
    fn best(
        &mut self,
        mut vector: Vector,
        horizon: u32,
        meter: &mut Meter<'_>,
    ) -> Result<(Q, Blend), Stop> {
        let (mut gain, mut blend) = (Q::ZERO, Blend::new());
        meter.spend(OVERHEAD + 3 * sparse::cost::<Exact>(&vector))?;
        for part in self.problem.parts(&mut vector) {
            let (positive, negative) = signed_masses(part);
            if positive.is_zero() {
                continue;
            }
            let node = sparse::scaled(Exact, &positive.inverse(), part);
            let solved = match negative.is_zero() {
                true => self.plain(&node, u32::MAX),
                false => self.solve(node.into(), horizon, meter)?,
            };
            self.was_cut |= solved.horizon != u32::MAX;
            Exact.add_product(&mut gain, &positive, &solved.gain);
            blend.extend(solved.offer.map(|offer| self.trial.whole(self.problem, offer)));
        }
        Ok((gain, blend))
    }

    /// The better of yes and no.
    fn plain(&mut self, node: &[(State, Q)], horizon: u32) -> Solved {
        let gain = mass(node).max(Q::ZERO);
        let offer = (!gain.is_zero()).then(|| self.trial.yes(self.problem, node[0].0));
        Solved { horizon, gain, offer }
    }

    fn solve(
        &mut self,
        node: NodeVector,
        horizon: u32,
        meter: &mut Meter<'_>,
    ) -> Result<Solved, Stop> {
        if let Some(known) = self.solved.get(&node).filter(|known| known.horizon >= horizon) {
            return Ok(known.clone());
        }
        if horizon == 0 {
            return Ok(self.plain(&node, 0));
        }
        let cut_before = std::mem::take(&mut self.was_cut);
        let problem = self.problem;
        let steps = node.iter().flat_map(|(state, _)| problem.moves(*state));
        let mut groups = steps.map(|step| problem.group(step.label.0));
        let is_lone = groups.next().is_some_and(|first| groups.all(|group| group == first));
        let own_mass = mass(&node);
        let (mut plays, mut answers) = (Vec::<Play>::new(), Vec::new());
        // With one group, any answer will do that holds a challenge down to the best gain so far.
        let mut enough = is_lone.then(|| own_mass.clone().max(Q::ZERO));
        challenge::for_each(problem, &node, &mut |challenge| {
            let stakes = Stakes { stopping: is_lone.then_some(&own_mass), enough: enough.as_ref() };
            let (play, mixtures) = self.play(challenge, stakes, horizon - 1, meter)?;
            enough = enough.take().map(|enough| enough.max(play.gain.clone()));
            plays.push(play);
            answers.push(mixtures);
            Ok(())
        })?;
        let mut solved = self.plain(&node, if self.was_cut { horizon } else { u32::MAX });
        let best = match is_lone {
            true => lone_offer(&plays),
            false => [false, true]
                .map(|yes| offer(&plays, &own_mass, yes))
                .into_iter()
                .reduce(|no, yes| if yes.gain > no.gain { yes } else { no }),
        };
        if let Some(Bid { gain, score, terms }) = best.filter(|best| best.gain > solved.gain) {
            (solved.gain, solved.offer) = (gain, Some(self.trial.add(node[0].0, score, terms)));
        }
        self.was_cut |= cut_before;
        self.answers.insert(node.clone(), answers);
        self.solved.insert(node, solved.clone());
        Ok(solved)
    }

    /// Plays a challenge out, and returns the mixtures that answer it too.
    fn play(
        &mut self,
        challenge: &Challenge<'_>,
        stakes: Stakes<'_>,
        horizon: u32,
        meter: &mut Meter<'_>,
    ) -> Result<(Play, Vec<Vector>), Stop> {
        let mut mixtures = challenge::pure(&likeness::answer(challenge, Some(self.profiles)));
        let (mut replies, mut sequels, mut payoffs) = (Vec::new(), Vec::new(), Vec::new());
        // What the sequels so far are sure to gain, with their best mixture.
        let mut sure: Option<(Q, Vec<Q>)> = None;
        loop {
            let child = challenge.child(self.problem, &mixtures);
            let (moved, stopped) = (mass(&child), stakes.stopped(&child));
            let (gain, next) = self.best(child.clone(), horizon, meter)?;
            let sequel = Sequel { next, score: score(stopped.sign().is_gt()) };
            let finished = |gain: Q, Sequel { next, score }: Sequel| {
                let term = Term { test: challenge.test.to_vec(), friend: challenge.friend, next };
                Play { group: challenge.group, gain, moved, score, term }
            };
            if challenge.answering.is_empty() {
                return Ok((finished(&gain + &stopped.max(Q::ZERO), sequel), mixtures));
            }
            let gain = self.payoff(&child, &sequel, stakes, meter)?;
            if stakes.enough.is_some_and(|enough| gain <= *enough) {
                let no = Sequel { next: Blend::new(), score: Q::ZERO };
                return Ok((finished(Q::ZERO, no), mixtures));
            }
            if let Some((sure, weights)) = sure.filter(|(sure, _)| gain <= *sure) {
                return Ok((finished(sure, mixed(&sequels, &weights)), mixtures));
            }
            if replies.is_empty() {
                replies = self.replies(challenge, meter)?;
            }
            let payoff = |reply: &Reply| self.payoff(&reply.child, &sequel, stakes, meter);
            payoffs.push(replies.iter().map(payoff).collect::<Result<Vec<Q>, Stop>>()?);
            sequels.push(sequel);
            let equilibrium = matrix_game::solve(&payoffs, meter)?;
            mixtures = marginals(&replies, &equilibrium.columns);
            sure = Some((equilibrium.value, equilibrium.rows));
        }
    }

    /// All ways to answer with one move in each state.
    fn replies(
        &self,
        challenge: &Challenge<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<Reply>, Stop> {
        let counts = Vec::from_iter(challenge.answering.iter().map(|mover| mover.moves.len()));
        let (mut picks, mut replies) = (vec![0; counts.len()], Vec::new());
        loop {
            let child = challenge.child(self.problem, &challenge::pure(&picks));
            meter.spend(OVERHEAD + 3 * sparse::cost::<Exact>(&child))?;
            replies.push(Reply { picks: picks.clone(), child });
            let Some(at) = (0..counts.len()).rfind(|&at| picks[at] + 1 < counts[at]) else {
                return Ok(replies);
            };
            picks[at] += 1;
            picks[at + 1..].fill(0);
        }
    }

    fn payoff(
        &mut self,
        child: &Vector,
        sequel: &Sequel,
        stakes: Stakes<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<Q, Stop> {
        let mut sum = &sequel.score * &stakes.stopped(child);
        for (state, weight) in child {
            Exact.add_product(&mut sum, weight, &self.blend_value(&sequel.next, *state, meter)?);
        }
        meter.spend(child.len() as u64 * Exact::cost(&sum))?;
        Ok(sum)
    }

    fn blend_value(&mut self, blend: &Blend, at: State, meter: &mut Meter<'_>) -> Result<Q, Stop> {
        let mut sum = Q::ZERO;
        for share in shares(blend, self.problem.look(at)) {
            Exact.add_product(&mut sum, &share.weight, &self.value(share.offer, at, meter)?);
        }
        Ok(sum)
    }

    /// The probability of a yes, by the definition. These offers have no loops.
    fn value(&mut self, offer: OfferId, state: State, meter: &mut Meter<'_>) -> Result<Q, Stop> {
        if let Some(known) = self.values.get(&(offer, state)) {
            return Ok(known.clone());
        }
        // An offer may go on with one that looked further ahead than it did itself.
        if self.nesting > 4 * DEEPEST {
            return Err(Stop::Budget);
        }
        self.nesting += 1;
        let own = self.trial.offers[offer as usize].clone();
        let mut sum = own.score.clone();
        for (term, moves) in own.open_moves(self.problem, state) {
            let mut gains = Vec::new();
            for step in moves {
                let mut gain = Q::ZERO;
                for branch in step.branches {
                    let next = &self.blend_value(&term.next, branch.target.0, meter)? - &own.score;
                    Exact.add_product(&mut gain, self.problem.weight(branch), &next);
                }
                meter.spend(OVERHEAD + 2 * step.branches.len() as u64 * Exact::cost(&gain))?;
                gains.push(gain);
            }
            let taken = if term.friend { gains.iter().max() } else { gains.iter().min() };
            sum = &sum + taken.unwrap_or(&Q::ZERO);
        }
        self.nesting -= 1;
        self.values.insert((offer, state), sum.clone());
        Ok(sum)
    }
}

/// What a challenge of a node with only one group is played for.
#[derive(Clone, Copy)]
struct Stakes<'a> {
    /// The sum of the node's entries. There a scheduler may change how much of it stops, so the
    /// score is part of the game.
    stopping: Option<&'a Q>,
    /// A gain that the node has anyway.
    enough: Option<&'a Q>,
}

impl Stakes<'_> {
    fn stopped(&self, child: &Vector) -> Q {
        self.stopping.map_or(Q::ZERO, |whole| whole - &mass(child))
    }
}

struct Reply {
    picks: Vec<usize>,
    child: Vector,
}

/// An offer in the making.
struct Bid {
    gain: Q,
    score: Q,
    terms: Vec<Term>,
}

fn lone_offer(plays: &[Play]) -> Option<Bid> {
    let best = plays.iter().rev().max_by_key(|play| &play.gain)?;
    Some(Bid { gain: best.gain.clone(), score: best.score.clone(), terms: vec![best.term.clone()] })
}

/// The best challenge of each group, for one score.
fn offer(plays: &[Play], own_mass: &Q, says_yes: bool) -> Bid {
    let score = score(says_yes);
    let (mut gain, mut terms) = (&score * own_mass, Vec::new());
    let net = |play: &&Play| &play.gain - &(&score * &play.moved);
    for rivals in plays.chunk_by(|a, b| a.group == b.group) {
        if let Some(best) = rivals.iter().rev().max_by_key(net) {
            gain = &gain + &net(&best);
            terms.push(best.term.clone());
        }
    }
    Bid { gain, score, terms }
}

/// The mixture of each state that answers, under a distribution over replies.
fn marginals(replies: &[Reply], weights: &[Q]) -> Vec<Vector> {
    let mixture = |mover: usize| {
        let weighted = replies.iter().zip(weights).filter(|(_, weight)| !weight.is_zero());
        let entries = weighted.map(|(reply, weight)| (reply.picks[mover] as u32, weight.clone()));
        sparse::gather(Exact, entries.collect())
    };
    (0..replies[0].picks.len()).map(mixture).collect()
}

fn mixed(sequels: &[Sequel], weights: &[Q]) -> Sequel {
    let mut mixture = Sequel { next: Blend::new(), score: Q::ZERO };
    for (sequel, weight) in sequels.iter().zip(weights).filter(|(_, weight)| !weight.is_zero()) {
        Exact.add_product(&mut mixture.score, weight, &sequel.score);
        let scaled = |share: &Share| Share { weight: weight * &share.weight, ..*share };
        mixture.next.extend(sequel.next.iter().map(scaled));
    }
    mixture.next.sort_by_key(|share| (share.look, share.offer));
    mixture.next.dedup_by(|later, kept| {
        let is_same = later.offer == kept.offer;
        if is_same {
            kept.weight = &kept.weight + &later.weight;
        }
        is_same
    });
    mixture
}
