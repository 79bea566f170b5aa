//! Which variables of two sources correspond: those with the same name, and of the others those
//! that are used in the most similar way.

use super::terms::{self, Features, Fingerprint, in_order, of_text};
use crate::monitor::{Meter, Stop};
use distbisim_models::view::Listing;
use foldhash::HashMap;
use std::cmp::Reverse;

/// A position in a list of [`Pair`]s. It stands for a variable on whichever side has it.
pub(crate) type Shared = usize;
/// A variable's number on each side that has it.
pub(crate) type Pair = [Option<usize>; 2];

/// The least likeness of use, in thousandths, at which a variable counts as renamed.
const RENAMED: usize = 300;
/// How often the pairs that are beyond doubt are taken first, to tell the others apart.
const ROUNDS: usize = 3;

/// All variables. Those of the left side come first, in their order.
pub(super) fn pairs(listings: [&Listing; 2], meter: &mut Meter<'_>) -> Result<Vec<Pair>, Stop> {
    let [left, right] = listings.map(|listing| &listing.variables);
    let by_name: HashMap<&str, usize> = right.iter().map(|it| it.name.as_str()).zip(0..).collect();
    // For each variable on the left, its partner on the right.
    let mut partners: Vec<Option<usize>> =
        left.iter().map(|variable| by_name.get(variable.name.as_str()).copied()).collect();
    for round in 0..=ROUNDS {
        let mut back = inverse(&partners, right.len());
        if !partners.contains(&None) || !back.contains(&None) {
            break;
        }
        let own = |variable: usize| partners[variable].map(|_| variable);
        let uses = [uses(listings[0], own, meter)?, uses(listings[1], |it| back[it], meter)?];
        let mut candidates = Vec::new();
        for (one, its_uses) in &uses[0] {
            meter.spend((uses[1].len() * its_uses.count()) as u64)?;
            let rated = uses[1].iter().map(|(other, uses)| (its_uses.likeness(uses), *one, *other));
            candidates.extend(rated.filter(|&(likeness, ..)| likeness >= RENAMED));
        }
        // Between equals, the order of declaration decides.
        candidates.sort_unstable_by_key(|&(likeness, one, other)| (Reverse(likeness), one, other));
        let (mut left_in_doubt, mut right_in_doubt) = (Vec::new(), Vec::new());
        for equals in candidates.chunk_by(|a, b| a.0 == b.0) {
            meter.spend((equals.len() * equals.len()) as u64 / 8)?;
            for &(_, one, other) in equals {
                let rivals = equals.iter().filter(|rival| (rival.1 == one) != (rival.2 == other));
                let in_doubt = rivals.count() > 0
                    || left_in_doubt.contains(&one)
                    || right_in_doubt.contains(&other);
                if partners[one].is_some() || back[other].is_some() {
                    continue;
                } else if in_doubt && round < ROUNDS {
                    left_in_doubt.push(one);
                    right_in_doubt.push(other);
                } else {
                    (partners[one], back[other]) = (Some(other), Some(one));
                }
            }
        }
    }
    let back = inverse(&partners, right.len());
    let alone = (0..right.len()).filter(|&variable| back[variable].is_none());
    let pairs = partners.iter().enumerate().map(|(variable, &partner)| [Some(variable), partner]);
    Ok(pairs.chain(alone.map(|variable| [None, Some(variable)])).collect())
}

fn inverse(partners: &[Option<usize>], count: usize) -> Vec<Option<usize>> {
    let mut back = vec![None; count];
    for (variable, partner) in partners.iter().enumerate() {
        if let Some(partner) = *partner {
            back[partner] = Some(variable);
        }
    }
    back
}

/// For each variable without a partner: its declaration, and the conjuncts, assignments and labels
/// that it occurs in. There, `paired` numbers the variables with a partner, and all others look alike.
fn uses(
    listing: &Listing,
    paired: impl Fn(usize) -> Option<usize>,
    meter: &mut Meter<'_>,
) -> Result<Vec<(usize, Features)>, Stop> {
    let prints = terms::fingerprints(listing, |it| paired(it).map_or(0, |it| 1 + it as u64));
    let mut uses: Vec<Vec<Fingerprint>> = Vec::new();
    for variable in &listing.variables {
        let (low, high) = variable.range;
        let initial = variable.initial.map_or(0, |term| prints[term]);
        uses.push(vec![in_order([low as u64, high as u64]), in_order([high as u64, initial, 0])]);
    }
    let mut note = |term, feature: Fingerprint, place: Fingerprint| {
        let variables = terms::variables(listing, term);
        for &variable in &variables {
            uses[variable].extend([feature, in_order([feature, place])]);
        }
        meter.spend(8 + 8 * variables.len() as u64)
    };
    for command in &listing.commands {
        let tests = terms::conjuncts(listing, command.guard);
        let guard = terms::in_any_order(tests.iter().map(|&test| prints[test]));
        let place = in_order([of_text(&command.action), guard]);
        tests.iter().try_for_each(|&test| note(test, prints[test], place))?;
        for update in &command.updates {
            note(update.weight, prints[update.weight], place)?;
            for assignment in &update.assignments {
                let (target, value) = (prints[assignment.target], prints[assignment.value]);
                note(assignment.target, in_order([of_text("is set to"), value]), place)?;
                note(assignment.value, in_order([of_text("is read for"), target, value]), place)?;
            }
        }
    }
    for reading in &listing.readings {
        note(reading.term, prints[reading.term], of_text(&reading.name))?;
    }
    let open = uses.into_iter().enumerate().filter(|(variable, _)| paired(*variable).is_none());
    Ok(open.map(|(variable, uses)| (variable, Features::from_iter(uses))).collect())
}
