//! Lists the challenges of a node (rule BoundAnswers). The checker lists them itself, so that a
//! certificate can leave none out.

use super::game::{Game, is_positive};
use crate::failure::Result;
use crate::rules::points::tests_within;
use crate::statement::{Group, Label, Move, Rational, StateId};
use dashu_base::Sign;
use distbisim_certs::Test;
use distbisim_certs::bounds::Entry;
use std::collections::BTreeSet;

/// A state of a node, with some of its moves: those in a group, or those open under a test.
pub(super) struct Member<'a> {
    /// g(s), which is not 0.
    pub(super) weight: &'a Rational,
    /// In their order. There is at least one.
    pub(super) moves: Vec<Move<'a>>,
}

impl Member<'_> {
    pub(super) fn sign(&self) -> Sign {
        if is_positive(self.weight) {
            Sign::Positive
        } else {
            Sign::Negative
        }
    }

    pub(super) fn chooses(&self) -> bool {
        self.moves.len() > 1
    }

    /// The labels that it enables, ascending.
    fn labels(&self) -> impl Iterator<Item = Label> {
        self.moves
            .chunk_by(|a, b| a.label == b.label)
            .map(|run| run[0].label)
    }
}

/// The members of each group that has some: by ascending group, and then by ascending state.
pub(super) fn members_by_group<'a>(
    game: &'a Game<'a>,
    vector: &[Entry],
) -> Result<Vec<Vec<Member<'a>>>> {
    let mut all: Vec<(Group, Member<'a>)> = Vec::new();
    for entry in vector {
        let weight = game.number(entry.value)?;
        let mut moves = game.moves(StateId(entry.index))?;
        moves.sort_by_key(|step| game.group(step.label));
        for run in moves.chunk_by(|a, b| game.group(a.label) == game.group(b.label)) {
            all.push((
                game.group(run[0].label),
                Member {
                    weight,
                    moves: run.to_vec(),
                },
            ));
        }
    }
    game.exact.budget.spend(all.len(), 256)?;
    all.sort_by_key(|(group, _)| *group);
    let mut by_group: Vec<Vec<Member<'a>>> = Vec::new();
    let mut last_group = None;
    for (group, member) in all {
        match by_group.last_mut() {
            Some(members) if last_group == Some(group) => members.push(member),
            _ => by_group.push(vec![member]),
        }
        last_group = Some(group);
    }
    Ok(by_group)
}

/// The tests of a group with these members.
pub(super) fn tests_of(game: &Game<'_>, members: &[Member<'_>]) -> Result<BTreeSet<Test>> {
    let mut labels = Vec::from_iter(members.iter().flat_map(Member::labels));
    labels.sort_unstable();
    labels.dedup();
    let have_same_labels = members
        .iter()
        .all(|member| member.labels().count() == labels.len());
    let have_distinct_signs = match members {
        [_] => true,
        [a, b] => a.sign() != b.sign(),
        _ => false,
    };
    let singles_suffice = have_same_labels && have_distinct_signs;
    tests_within(
        &labels,
        game.system.allows_label_sets() && !singles_suffice,
        game.exact,
    )
}

/// The members that have an open move under the test, with those moves.
pub(super) fn under<'a>(
    game: &Game<'_>,
    members: &[Member<'a>],
    test: &Test,
) -> Result<Vec<Member<'a>>> {
    let mut open = Vec::new();
    for member in members {
        game.exact
            .budget
            .spend(member.moves.len().saturating_add(2), 16)?;
        let is_open = |step: &Move<'_>| test.binary_search(&step.label.0).is_ok();
        let moves = Vec::from_iter(member.moves.iter().copied().filter(is_open));
        if !moves.is_empty() {
            open.push(Member {
                weight: member.weight,
                moves,
            });
        }
    }
    Ok(open)
}

/// The states of one sign have each picked an open move.
pub(super) struct Challenge {
    pub(super) sign: Sign,
    /// For each member the position of its pick. It stays 0 for those of the other sign.
    pub(super) picks: Vec<usize>,
}

impl Challenge {
    /// The first challenge of each sign that challenges. If no member chooses, the sign does not
    /// matter, and there is one challenge.
    pub(super) fn firsts(members: &[Member<'_>]) -> Vec<Self> {
        let chooses = |sign: &Sign| {
            members
                .iter()
                .any(|member| member.sign() == *sign && member.chooses())
        };
        let mut signs =
            Vec::from_iter([Sign::Positive, Sign::Negative].into_iter().filter(chooses));
        if signs.is_empty() {
            signs.push(Sign::Positive);
        }
        signs
            .into_iter()
            .map(|sign| Self {
                sign,
                picks: vec![0; members.len()],
            })
            .collect()
    }

    /// Goes on to the next way of picking, as an odometer does. It is `false` after the last.
    pub(super) fn advance(&mut self, members: &[Member<'_>]) -> bool {
        for (pick, member) in self.picks.iter_mut().zip(members).rev() {
            if member.sign() != self.sign {
                continue;
            }
            *pick = pick.saturating_add(1);
            if *pick < member.moves.len() {
                return true;
            }
            *pick = 0;
        }
        false
    }
}
