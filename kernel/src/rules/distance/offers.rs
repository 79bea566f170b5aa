//! The offers and blends of a trial: that they describe experiments, and what one step of them yields.

use super::game::Game;
use crate::arithmetic::{Arithmetic, Exact};
use crate::failure::{Result, Rule};
use crate::rules::form::{ascending, below};
use crate::statement::{Label, LookId, Move, Rational, StateId};
use crate::vector::{ONE, ZERO};
use distbisim_certs::Index;
use distbisim_certs::bounds::{self, Entry, Offer, OfferTerm};

/// A value for each offer and state.
#[derive(Clone, Copy)]
pub(super) enum Values {
    /// The table `low`, and 0 where it has no entry.
    Low,
    /// The table `high`, and 1 where it has no entry.
    High,
    /// 1 where `low` has an entry of this rank or a greater one, and otherwise 0.
    RankAtLeast(Index),
}

impl Values {
    fn at<'g>(self, game: &'g Game<'_>, offer: &Offer, state: StateId) -> Result<&'g Rational> {
        game.exact.budget.spend(1, 64)?;
        let low = || {
            let position = offer
                .low
                .binary_search_by_key(&state.0, |low| low.state)
                .ok()?;
            Some(&offer.low[position])
        };
        match self {
            Self::Low => low().map_or(Ok(&ZERO), |low| game.number(low.value)),
            Self::High => match offer.high.binary_search_by_key(&state.0, |high| high.index) {
                Ok(position) => game.number(offer.high[position].value),
                Err(_) => Ok(&ONE),
            },
            Self::RankAtLeast(rank) if low().is_some_and(|low| low.rank >= rank) => Ok(&ONE),
            Self::RankAtLeast(_) => Ok(&ZERO),
        }
    }
}

/// Rules Index and TrialOffer, as far as other offers rely on them: the look and the tables.
pub(super) fn verify_tables(game: &Game<'_>, offer: &Offer) -> Result<()> {
    let system = game.system;
    game.exact
        .budget
        .spend(offer.low.len().saturating_add(offer.high.len()), 16)?;
    let low_states = offer.low.iter().map(|low| low.state);
    let high_states = offer.high.iter().map(|high| high.index);
    below(offer.like, system.state_count())?;
    ascending(low_states.clone(), system.state_count())?;
    ascending(high_states.clone(), system.state_count())?;
    let look = system.look(StateId(offer.like));
    let is_alike = low_states
        .chain(high_states)
        .all(|state| system.look(StateId(state)) == look);
    Rule::TrialOffer.require(is_alike, "a state in its tables has another look")
}

/// An offer within a blend.
struct Part<'a> {
    look: LookId,
    offer: &'a Offer,
    weight: &'a Rational,
}

/// Weights on offers, sorted by the offers' looks.
pub(super) struct Blend<'a> {
    game: &'a Game<'a>,
    parts: Vec<Part<'a>>,
}

impl<'a> Blend<'a> {
    /// Rule TrialBlend: the weights are positive, and for each look their sum is at most 1. All
    /// offers must have passed [`verify_tables`].
    pub(super) fn new(
        game: &'a Game<'a>,
        offers: &'a [Offer],
        blend: &bounds::Blend,
    ) -> Result<Self> {
        game.require_weights(blend, offers.len(), Rule::TrialBlend)?;
        game.exact.budget.spend(blend.len(), 128)?;
        game.exact.budget.hold(blend.len().saturating_add(1), 64)?;
        let mut parts = Vec::with_capacity(blend.len());
        for &Entry { index, value } in blend {
            let offer = &offers[index as usize];
            let look = game.system.look(StateId(offer.like));
            parts.push(Part {
                look,
                offer,
                weight: game.number(value)?,
            });
        }
        parts.sort_by_key(|part| part.look);
        for of_look in parts.chunk_by(|a, b| a.look == b.look) {
            let sum = game.sum(of_look.iter().map(|part| part.weight))?;
            Rule::TrialBlend.require(sum <= ONE, "the weights for one look sum to more than 1")?;
        }
        Ok(Self { game, parts })
    }

    /// Σ w_j · y(j, state), over the offers j with the look of the state.
    fn at(&self, state: StateId, values: Values) -> Result<Rational> {
        let game = self.game;
        game.exact.budget.spend(1, 64)?;
        let look = game.system.look(state);
        let first = self.parts.partition_point(|part| part.look < look);
        let mut summands = Vec::new();
        for part in self.parts[first..]
            .iter()
            .take_while(|part| part.look == look)
        {
            summands.push((part.weight, values.at(game, part.offer, state)?));
        }
        game.exact.dot(summands.into_iter())
    }

    /// row · (the blend's value − score · 1).
    pub(super) fn times<'w>(
        &self,
        row: impl Iterator<Item = (StateId, &'w Rational)>,
        values: Values,
        score: &Rational,
    ) -> Result<Rational> {
        let exact = self.game.exact;
        exact.budget.scope(|| {
            let mut entries = Vec::new();
            for (state, weight) in row {
                let value = self.at(state, values)?;
                exact.budget.hold(1, Exact::bytes(&value))?;
                entries.push((weight, value));
            }
            let minus_score = -exact.import(score)?;
            let gained = entries.iter().map(|(weight, value)| (*weight, value));
            let forgone = entries.iter().map(|(weight, _)| (*weight, &minus_score));
            exact.dot(gained.chain(forgone.filter(|_| !score.is_zero())))
        })
    }
}

/// A term of an offer.
pub(super) struct Term<'a> {
    pub(super) is_friend: bool,
    next: Blend<'a>,
}

impl Term<'_> {
    /// m · (the value of `next` − score · 1), for the move m.
    pub(super) fn after(
        &self,
        step: Move<'_>,
        values: Values,
        score: &Rational,
    ) -> Result<Rational> {
        let game = self.next.game;
        let row = step
            .branches
            .iter()
            .map(|branch| (branch.target, game.weight(branch)));
        self.next.times(row, values, score)
    }
}

/// A term, and a state's open moves under it. There is at least one.
pub(super) struct OpenTerm<'a> {
    pub(super) term: &'a Term<'a>,
    pub(super) moves: Vec<Move<'a>>,
}

/// The score and the terms of an offer.
pub(super) struct Terms<'a> {
    game: &'a Game<'a>,
    pub(super) score: &'a Rational,
    terms: Vec<Term<'a>>,
    /// The labels of all tests, ascending, each with the position of its term.
    term_of: Vec<(Label, usize)>,
}

impl<'a> Terms<'a> {
    /// Rule TrialOffer: the score is a probability, and there is at most one term for each group.
    pub(super) fn new(game: &'a Game<'a>, offers: &'a [Offer], offer: &Offer) -> Result<Self> {
        let score = game.number(offer.score)?;
        Rule::TrialOffer.require(game.is_at_most(&ZERO, score)?, "its score is below 0")?;
        Rule::TrialOffer.require(game.is_at_most(score, &ONE)?, "its score is above 1")?;
        let mut terms = Vec::new();
        let mut term_of = Vec::new();
        for (position, term) in offer.terms.iter().enumerate() {
            verify_test(game, term)?;
            term_of.extend(term.test.iter().map(|&label| (Label(label), position)));
            terms.push(Term {
                is_friend: term.friend,
                next: Blend::new(game, offers, &term.next)?,
            });
        }
        let groups = offer
            .terms
            .iter()
            .map(|term| game.group(Label(term.test[0])));
        let ascend = groups.is_sorted_by(|a, b| a < b);
        Rule::TrialOffer.require(ascend, "the groups of its terms do not ascend")?;
        term_of.sort_unstable();
        Ok(Self {
            game,
            score,
            terms,
            term_of,
        })
    }

    /// The terms under which a state has an open move, in their order.
    pub(super) fn open_at(&self, state: StateId) -> Result<Vec<OpenTerm<'_>>> {
        let mut open = Vec::new();
        for step in self.game.moves(state)? {
            if let Ok(found) = self
                .term_of
                .binary_search_by_key(&step.label, |(label, _)| *label)
            {
                let (_, position) = self.term_of[found];
                open.push((position, step));
            }
        }
        open.sort_by_key(|(position, _)| *position);
        let open_term = |run: &[(usize, Move<'a>)]| {
            let (position, _) = run[0];
            OpenTerm {
                term: &self.terms[position],
                moves: run.iter().map(|(_, step)| *step).collect(),
            }
        };
        Ok(open
            .chunk_by(|(a, _), (b, _)| a == b)
            .map(open_term)
            .collect())
    }
}

/// Rule TrialOffer: a term has a test of the system, within one group.
fn verify_test(game: &Game<'_>, term: &OfferTerm) -> Result<()> {
    game.exact.budget.spend(term.test.len(), 64)?;
    ascending(term.test.iter().copied(), game.groups.len())?;
    let Some((&first, others)) = term.test.split_first() else {
        return Err(Rule::TrialOffer.reject("a test is empty"));
    };
    let is_test = others.is_empty() || game.system.allows_label_sets();
    Rule::TrialOffer.require(
        is_test,
        "a test has several labels, but the system tests no sets",
    )?;
    let is_within = others
        .iter()
        .all(|&label| game.group(Label(label)) == game.group(Label(first)));
    Rule::TrialOffer.require(is_within, "a test has labels of several groups")
}
