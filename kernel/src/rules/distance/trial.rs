//! The lower bound. A trial is an experiment with loops. Its tables enclose its values, which each
//! entry shows for one step.

use super::game::Game;
use super::offers::{self, Blend, OpenTerm, Terms, Values};
use crate::arithmetic::{Arithmetic, Exact};
use crate::failure::{Result, Rule};
use crate::statement::{Rational, StateId};
use crate::vector::{ONE, Vector, ZERO};
use distbisim_certs::Index;
use distbisim_certs::bounds::{Entry, Low, Offer, Trial};
use std::cmp::Ordering;

pub(super) fn verify(game: &Game<'_>, trial: &Trial, lower: &Rational) -> Result<()> {
    for (index, offer) in trial.offers.iter().enumerate() {
        offers::verify_tables(game, offer).map_err(|failure| failure.within("offer", index))?;
    }
    for (index, offer) in trial.offers.iter().enumerate() {
        let verified = game
            .exact
            .budget
            .scope(|| verify_offer(game, &trial.offers, offer));
        verified.map_err(|failure| failure.within("offer", index))?;
    }
    verify_root(game, trial, lower)
}

fn verify_offer(game: &Game<'_>, offers: &[Offer], offer: &Offer) -> Result<()> {
    let terms = Terms::new(game, offers, offer)?;
    for high in &offer.high {
        let verified = game.exact.budget.scope(|| verify_high(game, &terms, high));
        verified.map_err(|failure| failure.within("state", high.index))?;
    }
    for low in &offer.low {
        let verified = game.exact.budget.scope(|| verify_low(game, &terms, low));
        verified.map_err(|failure| failure.within("state", low.state))?;
    }
    Ok(())
}

/// The score, plus for each term the greatest or least value after one of its moves.
fn step(
    game: &Game<'_>,
    open: &[OpenTerm<'_>],
    values: Values,
    score: &Rational,
    wanted: impl Fn(&OpenTerm<'_>) -> Ordering,
) -> Result<Rational> {
    let mut summands = Vec::new();
    for each in open {
        let after = each
            .moves
            .iter()
            .map(|&step| each.term.after(step, values, score));
        let summand = game.extreme(wanted(each), after)?;
        game.exact.budget.hold(1, Exact::bytes(&summand))?;
        summands.push(summand);
    }
    game.sum(summands.iter().chain([score]))
}

/// Rule TrialHigh: the entry is at least 0, and at least the yield with a friend's best moves and
/// a foe's worst.
fn verify_high(game: &Game<'_>, terms: &Terms<'_>, high: &Entry) -> Result<()> {
    let value = game.number(high.value)?;
    Rule::TrialHigh.require(game.is_at_most(&ZERO, value)?, "`high` is negative")?;
    let open = terms.open_at(StateId(high.index))?;
    let wanted = |each: &OpenTerm<'_>| {
        if each.term.is_friend {
            Ordering::Greater
        } else {
            Ordering::Less
        }
    };
    let yielded = step(game, &open, Values::High, terms.score, wanted)?;
    Rule::TrialHigh.require(
        game.is_at_most(&yielded, value)?,
        "`high` is below what a step yields",
    )
}

fn verify_low(game: &Game<'_>, terms: &Terms<'_>, low: &Low) -> Result<()> {
    let allowed = allowed_moves(terms.open_at(StateId(low.state))?, &low.picks)?;

    // Rule TrialLow: the entry is at most the yield with the worst allowed moves.
    let yielded = step(game, &allowed, Values::Low, terms.score, |_| Ordering::Less)?;
    let holds = game.is_at_most(game.number(low.value)?, &yielded)?;
    Rule::TrialLow.require(holds, "`low` is above what a step yields")?;

    // Rule TrialEnds: no allowed moves keep all weight on entries of this rank or a greater one.
    let staying = step(game, &allowed, Values::RankAtLeast(low.rank), &ZERO, |_| {
        Ordering::Greater
    })?;
    Rule::TrialEnds.require(
        staying < ONE,
        "a step may neither end nor reach a lower rank",
    )
}

/// Rule TrialLow: a friend that chooses keeps only the move that it picks.
fn allowed_moves<'a>(mut open: Vec<OpenTerm<'a>>, picks: &[Index]) -> Result<Vec<OpenTerm<'a>>> {
    let mut picks = picks.iter();
    for each in &mut open {
        if !each.term.is_friend || each.moves.len() == 1 {
            continue;
        }
        let Some(&pick) = picks.next() else {
            return Err(Rule::TrialLow.reject("a friend that chooses has no pick"));
        };
        let Some(&picked) = each.moves.get(pick as usize) else {
            return Err(Rule::TrialLow.reject("a pick is no open move"));
        };
        each.moves = vec![picked];
    }
    Rule::TrialLow.require(picks.next().is_none(), "a pick is left over")?;
    Ok(open)
}

/// Rule TrialRoot: the lower bound is at most 0, or at most μ · low − R ν · high.
fn verify_root(game: &Game<'_>, trial: &Trial, lower: &Rational) -> Result<()> {
    let root = Blend::new(game, &trial.offers, &trial.root)?;
    let value = |distribution: &Vector, values| {
        let row = distribution
            .iter()
            .map(|(state, weight)| (StateId(*state), weight));
        root.times(row, values, &ZERO)
    };
    let (favoured, other) = if trial.mirrored {
        (game.right, game.left)
    } else {
        (game.left, game.right)
    };
    let at_least = value(favoured, Values::Low)?;
    let at_most = value(other, Values::High)?;
    let minus_ratio = -game.exact.import(game.ratio)?;
    let gap = game
        .exact
        .dot([(&at_least, &ONE), (&at_most, &minus_ratio)].into_iter())?;
    let holds = game.is_at_most(lower, &ZERO)? || game.is_at_most(lower, &gap)?;
    Rule::TrialRoot.require(holds, "the trial achieves less than the lower bound")
}
