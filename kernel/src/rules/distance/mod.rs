//! The rules of `spec/distance.md`. Reductions keep the distance; then a covering proves the upper
//! bound, and a trial the lower one.

mod challenges;
mod covering;
mod game;
mod offers;
mod probabilities;
mod reductions;
mod trial;

use super::goal::Goal;
use crate::failure::{Result, Rule};
use crate::statement::{Distance, Group, Rational};
use crate::vector::{ONE, ZERO};
use crate::verdict::Verdict;
use distbisim_certs::bounds::{Bounds, Covering, Trial};
use distbisim_certs::{Conclusion, Reduction};
use game::Game;

/// The question of a distance, as the reductions so far have left it.
pub(super) struct DistanceGoal<'a> {
    ratio: &'a Rational,
    /// By label of the current goal.
    groups: Vec<Group>,
    /// Whether a matrix has reduced a goal, which was then found probabilistic.
    has_matrix: bool,
}

impl<'a> DistanceGoal<'a> {
    pub(super) fn of(distance: &'a Distance) -> Self {
        Self {
            ratio: distance.ratio(),
            groups: distance.groups().to_vec(),
            has_matrix: false,
        }
    }

    /// Follows a reduction of `goal` that has passed its own rules.
    pub(super) fn reduce(&mut self, goal: &Goal<'_>, reduction: &Reduction) -> Result<()> {
        if matches!(reduction, Reduction::Matrix(_)) && !self.has_matrix {
            probabilities::verify(goal, &self.groups, Rule::Probabilities)?;
            self.has_matrix = true;
        }
        reductions::verify(goal, &mut self.groups, reduction)
    }

    /// Rule Claim: only bounds answer the question of a distance.
    pub(super) fn conclude(&self, goal: &Goal<'_>, conclusion: &Conclusion) -> Result<Verdict> {
        let Conclusion::Bounds(bounds) = conclusion else {
            return Err(
                Rule::Claim.reject("the question is a distance, but the certificate has no bounds")
            );
        };
        let game = Game::new(goal, &self.groups, self.ratio, &bounds.numbers)?;
        let is_equal = game.left == game.right;
        let is_plainly_zero = is_equal && *self.ratio == ONE;
        Rule::Silent.require(
            is_plainly_zero || !goal.system.has_silent_moves(),
            "silent moves are left in the goal of the bounds",
        )?;
        if !self.has_matrix && !is_plainly_zero {
            probabilities::verify(goal, &self.groups, Rule::Probabilities)?;
        }
        let lower = game.number(bounds.lower)?;
        let upper = game.number(bounds.upper)?;
        if is_equal {
            verify_equal(&game, bounds)?;
        } else {
            // Without a matrix, rule Probabilities has just shown this.
            if self.has_matrix && !bounds.trial.offers.is_empty() {
                probabilities::verify(goal, &self.groups, Rule::TrialWeights)?;
            }
            covering::verify(&game, &bounds.covering, upper)?;
            trial::verify(&game, &bounds.trial, lower)?;
        }
        Ok(Verdict::Distance {
            lower: lower.clone(),
            upper: upper.clone(),
        })
    }
}

/// Rule BoundEqual: between equal distributions the distance is 0, and needs no further proof.
fn verify_equal(game: &Game<'_>, bounds: &Bounds) -> Result<()> {
    let has_covering = bounds.covering != Covering::default();
    Rule::BoundEqual.require(
        !has_covering,
        "the distributions are equal, yet there is a covering",
    )?;
    let has_trial = bounds.trial != Trial::default();
    Rule::BoundEqual.require(
        !has_trial,
        "the distributions are equal, yet there is a trial",
    )?;
    Rule::BoundEqual.require(
        *game.number(bounds.lower)? <= ZERO,
        "the lower bound is above 0",
    )?;
    Rule::BoundEqual.require(
        *game.number(bounds.upper)? >= ZERO,
        "the upper bound is below 0",
    )
}
