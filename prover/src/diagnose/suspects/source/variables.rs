//! Which variables of two sources correspond: those with the same name, and of the others those
//! that are used in the most similar way.

use super::terms::{self, Features, Fingerprint, in_order, of_text};
use crate::monitor::{Meter, Stop, within_budget};
use distbisim_models::view::Listing;
use foldhash::{HashMap, HashSet};
use std::cmp::Reverse;

/// A position in a list of [`Pair`]s. It stands for a variable on whichever side has it.
pub(crate) type Shared = usize;
/// A variable's number on each side that has it.
pub(crate) type Pair = [Option<usize>; 2];

/// The least likeness of use, in thousandths, at which a variable counts as renamed.
const RENAMED: usize = 300;
/// How often the pairs that are beyond doubt are taken first, to tell the others apart.
const ROUNDS: usize = 3;

/// All variables. Those of the left side come first, in their order. If the work runs out, the
/// variables that are still open get no partner.
pub(super) fn pairs(listings: [&Listing; 2], meter: &mut Meter<'_>) -> Result<Vec<Pair>, Stop> {
    let [left, right] = listings.map(|listing| &listing.variables);
    let by_name: HashMap<&str, usize> = right.iter().map(|it| it.name.as_str()).zip(0..).collect();
    // For each variable on the left, its partner on the right.
    let mut partners: Vec<Option<usize>> =
        left.iter().map(|variable| by_name.get(variable.name.as_str()).copied()).collect();
    within_budget(pair_renamed(listings, &mut partners, meter))?;

    let back = inverse(&partners, right.len());
    let alone = (0..right.len()).filter(|&variable| back[variable].is_none());
    let pairs = partners.iter().enumerate().map(|(variable, &partner)| [Some(variable), partner]);
    Ok(pairs.chain(alone.map(|variable| [None, Some(variable)])).collect())
}

fn pair_renamed(
    listings: [&Listing; 2],
    partners: &mut [Option<usize>],
    meter: &mut Meter<'_>,
) -> Result<(), Stop> {
    for round in 0..=ROUNDS {
        let back = inverse(partners, listings[1].variables.len());
        if !partners.contains(&None) || !back.contains(&None) {
            break;
        }
        let own = |variable: usize| partners[variable].map(|_| variable);
        let uses = [uses(listings[0], own, meter)?, uses(listings[1], |it| back[it], meter)?];
        let mut candidates = Vec::new();
        for (one, its_uses) in &uses[0] {
            meter.spend((uses[1].len() * its_uses.count()) as u64)?;
            let rated =
                uses[1].iter().map(|(other, uses)| (its_uses.likeness(uses), [*one, *other]));
            candidates.extend(rated.filter(|&(likeness, _)| likeness >= RENAMED));
        }
        // Between equals, the order of declaration decides.
        candidates.sort_unstable_by_key(|&(likeness, pair)| (Reverse(likeness), pair));
        let sure = best_pairs(&candidates, round == ROUNDS);
        let pairs = if sure.is_empty() { best_pairs(&candidates, true) } else { sure };
        if pairs.is_empty() {
            break;
        }
        pairs.into_iter().for_each(|[one, other]| partners[one] = Some(other));
    }
    Ok(())
}

/// Takes the candidates, which are sorted, in turn. Unless it `decides`, it leaves open the
/// variables that have equally good ones.
fn best_pairs(candidates: &[(usize, [usize; 2])], decides: bool) -> Vec<[usize; 2]> {
    let (mut pairs, mut closed) = (Vec::new(), HashSet::default());
    let ends = |pair: [usize; 2]| [(0, pair[0]), (1, pair[1])];
    for equals in candidates.chunk_by(|a, b| a.0 == b.0) {
        let mut open = Vec::from_iter(equals.iter().map(|&(_, pair)| pair));
        open.retain(|&pair| ends(pair).iter().all(|end| !closed.contains(end)));
        let mut counts: HashMap<(usize, usize), usize> = HashMap::default();
        open.iter()
            .flat_map(|&pair| ends(pair))
            .for_each(|end| *counts.entry(end).or_default() += 1);
        for pair in open {
            let is_free =
                |end: &(usize, usize)| !closed.contains(end) && (decides || counts[end] == 1);
            if ends(pair).iter().all(is_free) {
                closed.extend(ends(pair));
                pairs.push(pair);
            }
        }
        closed.extend(counts.into_keys().filter(|_| !decides));
    }
    pairs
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
