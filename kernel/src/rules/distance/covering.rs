//! The upper bound. Each node claims that no experiment gains more than d on its vector g, and
//! shows that for one step, given the claims of all nodes for the steps after it.

use super::challenges::{self, Challenge, Member};
use super::game::{Game, is_positive};
use crate::arithmetic::{Arithmetic, Exact};
use crate::failure::{Result, Rule};
use crate::rules::form::ascending;
use crate::statement::{Move, Rational, StateId};
use crate::vector::{MINUS_ONE, ONE, Vector};
use distbisim_certs::Index;
use distbisim_certs::bounds::{Answer, Cover, Covering, Entry, Node};

pub(super) fn verify(game: &Game<'_>, covering: &Covering, upper: &Rational) -> Result<()> {
    let nodes = &covering.nodes;
    for (index, node) in nodes.iter().enumerate() {
        let verified = game.exact.budget.scope(|| {
            verify_vector(game, &node.vector)?;
            verify_step(game, nodes, node)
        });
        verified.map_err(|failure| failure.within("node", index))?;
    }

    // Rule BoundRoot.
    let left_cost = root_cost(game, nodes, [game.left, game.right], &covering.left_root)?;
    let right_cost = root_cost(game, nodes, [game.right, game.left], &covering.right_root)?;
    let bounds_left = game.is_at_most(&left_cost, upper)?;
    let bounds_right = game.is_at_most(&right_cost, upper)?;
    let is_symmetric = *game.ratio == ONE;
    let holds = if is_symmetric {
        bounds_left || bounds_right
    } else {
        bounds_left && bounds_right
    };
    Rule::BoundRoot.require(holds, "a root costs more than the upper bound")
}

/// The cost of a cover of `first` − R · `second`.
fn root_cost(
    game: &Game<'_>,
    nodes: &[Node],
    [first, second]: [&Vector; 2],
    cover: &Cover,
) -> Result<Rational> {
    let minus_ratio = -game.exact.import(game.ratio)?;
    let mut root = Vec::new();
    for (coefficient, distribution) in [(&ONE, first), (&minus_ratio, second)] {
        for (state, weight) in distribution {
            root.push(Product {
                state: *state,
                coefficient,
                weight,
            });
        }
    }
    cost(game, nodes, root, cover)
}

fn verify_vector(game: &Game<'_>, vector: &[Entry]) -> Result<()> {
    ascending(
        vector.iter().map(|entry| entry.index),
        game.system.state_count(),
    )?;
    let look = |entry: &Entry| game.system.look(StateId(entry.index));
    for entry in vector {
        Rule::Number.require(
            !game.number(entry.value)?.is_zero(),
            "an entry of its vector is 0",
        )?;
        Rule::BoundLook.require(
            look(entry) == look(&vector[0]),
            "its states have different looks",
        )?;
    }
    Ok(())
}

/// What an experiment can gain, at most, if a run that stops scores c = 0, and if it scores c = 1.
#[derive(Default)]
struct Gain {
    scoring_zero: Rational,
    scoring_one: Rational,
}

impl Gain {
    fn raise_to(&mut self, game: &Game<'_>, other: Self) -> Result<()> {
        if !game.is_at_most(&other.scoring_zero, &self.scoring_zero)? {
            self.scoring_zero = other.scoring_zero;
        }
        if !game.is_at_most(&other.scoring_one, &self.scoring_one)? {
            self.scoring_one = other.scoring_one;
        }
        Ok(())
    }
}

/// Rule BoundStep: d ≥ c (g · 1) + Σ over groups of max(0, the greatest cost − c (x · 1)).
fn verify_step(game: &Game<'_>, nodes: &[Node], node: &Node) -> Result<()> {
    let mut answers = node.answers.iter();
    let mut gains = Vec::new();
    for members in challenges::members_by_group(game, &node.vector)? {
        let gain = game
            .exact
            .budget
            .scope(|| group_gain(game, nodes, &members, &mut answers))?;
        game.exact
            .budget
            .hold(1, Exact::bytes(&gain.scoring_zero))?;
        game.exact.budget.hold(1, Exact::bytes(&gain.scoring_one))?;
        gains.push(gain);
    }
    Rule::BoundAnswers.require(answers.next().is_none(), "an answer is left over")?;

    let bound = game.number(node.bound)?;
    let scoring_zero = game.sum(gains.iter().map(|gain| &gain.scoring_zero))?;
    let holds = game.is_at_most(&scoring_zero, bound)?;
    Rule::BoundStep.require(holds, "its bound is too small for the score 0")?;

    let weights = node.vector.iter().map(|entry| game.number(entry.value));
    let weights = weights.collect::<Result<Vec<_>>>()?;
    let scoring_one = game.sum(
        weights
            .into_iter()
            .chain(gains.iter().map(|gain| &gain.scoring_one)),
    )?;
    let holds = game.is_at_most(&scoring_one, bound)?;
    Rule::BoundStep.require(holds, "its bound is too small for the score 1")
}

/// The greatest gain over the challenges of one group, or 0. Each takes the next answer.
fn group_gain<'c>(
    game: &Game<'_>,
    nodes: &[Node],
    members: &[Member<'_>],
    answers: &mut impl Iterator<Item = &'c Answer>,
) -> Result<Gain> {
    let mut greatest = Gain::default();
    for test in challenges::tests_of(game, members)? {
        let open = challenges::under(game, members, &test)?;
        for mut challenge in Challenge::firsts(&open) {
            loop {
                let Some(answer) = answers.next() else {
                    return Err(Rule::BoundAnswers.reject("a challenge has no answer"));
                };
                let gain = game
                    .exact
                    .budget
                    .scope(|| gain(game, nodes, &open, &challenge, answer))?;
                greatest.raise_to(game, gain)?;
                if !challenge.advance(&open) {
                    break;
                }
            }
        }
    }
    Ok(greatest)
}

/// The cost of the child x, and that cost minus x · 1.
fn gain(
    game: &Game<'_>,
    nodes: &[Node],
    members: &[Member<'_>],
    challenge: &Challenge,
    answer: &Answer,
) -> Result<Gain> {
    let moves = moves_taken(game, members, challenge, answer)?;
    let mut child = Vec::new();
    for (coefficient, step) in &moves {
        pay_for_products(game, step.branches.len())?;
        for branch in step.branches {
            child.push(Product {
                state: branch.target.0,
                coefficient,
                weight: game.weight(branch),
            });
        }
    }
    let mass = total(game, &child)?;
    let cost = cost(game, nodes, child, &answer.cover)?;
    let scoring_one = game
        .exact
        .dot([(&cost, &ONE), (&mass, &MINUS_ONE)].into_iter())?;
    Ok(Gain {
        scoring_zero: cost,
        scoring_one,
    })
}

/// The moves that the members take, each with its coefficient in the child.
fn moves_taken<'a>(
    game: &Game<'_>,
    members: &[Member<'a>],
    challenge: &Challenge,
    answer: &Answer,
) -> Result<Vec<(Rational, Move<'a>)>> {
    let mut taken = Vec::new();
    let mut mixtures = answer.mixtures.iter();
    for (member, &pick) in members.iter().zip(&challenge.picks) {
        if member.sign() == challenge.sign || !member.chooses() {
            game.exact.budget.hold(1, Exact::bytes(member.weight))?;
            taken.push((game.exact.import(member.weight)?, member.moves[pick]));
            continue;
        }
        let Some(mixture) = mixtures.next() else {
            return Err(Rule::BoundAnswers.reject("a state that chooses has no mixture"));
        };
        verify_mixture(game, mixture, member.moves.len())?;
        for entry in mixture {
            let share = game.number(entry.value)?;
            let coefficient = game.exact.dot([(member.weight, share)].into_iter())?;
            game.exact.budget.hold(1, Exact::bytes(&coefficient))?;
            taken.push((coefficient, member.moves[entry.index as usize]));
        }
    }
    Rule::BoundAnswers.require(mixtures.next().is_none(), "a mixture is left over")?;
    Ok(taken)
}

/// Rule BoundMixture: positive weights on open moves, which sum to 1.
fn verify_mixture(game: &Game<'_>, mixture: &[Entry], open_moves: usize) -> Result<()> {
    game.require_weights(mixture, open_moves, Rule::BoundMixture)?;
    let shares = mixture.iter().map(|entry| game.number(entry.value));
    let sum = game.sum(shares.collect::<Result<Vec<_>>>()?)?;
    Rule::BoundMixture.require(sum == ONE, "a mixture does not sum to 1")
}

/// A summand of a vector's entry at a state. A vector is a list of these, in any order.
struct Product<'v> {
    state: Index,
    coefficient: &'v Rational,
    weight: &'v Rational,
}

fn pay_for_products(game: &Game<'_>, count: usize) -> Result<()> {
    game.exact.budget.spend(count.saturating_add(1), 32)?;
    game.exact.budget.hold(count, 64)
}

fn total(game: &Game<'_>, products: &[Product<'_>]) -> Result<Rational> {
    game.exact.dot(
        products
            .iter()
            .map(|product| (product.coefficient, product.weight)),
    )
}

/// Rule BoundCover: the cost of a cover of x is Σ λ_j d_j + Σ_s max(0, r(s)), with r = x − Σ λ_j g_j.
fn cost(game: &Game<'_>, nodes: &[Node], x: Vec<Product<'_>>, cover: &Cover) -> Result<Rational> {
    game.require_weights(cover, nodes.len(), Rule::BoundCover)?;
    let mut summands = Vec::new();
    let mut subtracted = Vec::new();
    for entry in cover {
        let node = &nodes[entry.index as usize];
        let weight = game.number(entry.value)?;
        summands.push((weight, game.number(node.bound)?));
        game.exact.budget.hold(1, Exact::bytes(weight))?;
        subtracted.push((-game.exact.import(weight)?, node));
    }

    let mut rest = x;
    for (coefficient, node) in &subtracted {
        pay_for_products(game, node.vector.len())?;
        for entry in &node.vector {
            rest.push(Product {
                state: entry.index,
                coefficient,
                weight: game.number(entry.value)?,
            });
        }
    }
    rest.sort_by_key(|product| product.state);
    let mut positive_entries = Vec::new();
    for products in rest.chunk_by(|a, b| a.state == b.state) {
        let entry = total(game, products)?;
        if is_positive(&entry) {
            game.exact.budget.hold(1, Exact::bytes(&entry))?;
            positive_entries.push(entry);
        }
    }
    summands.extend(positive_entries.iter().map(|entry| (entry, &ONE)));
    game.exact.dot(summands.into_iter())
}
