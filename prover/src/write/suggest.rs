//! Advice for a label or an action that the user named and no model has.

use distbisim_models::quoted;

/// The nearest known name if the unknown one looks like a slip, or else the first few.
pub(crate) fn suggest(unknown: &str, known: &[&str]) -> String {
    let letters = |name: &str| name.to_lowercase().chars().take(100).collect::<Vec<_>>();
    let typed = letters(unknown);
    let nearest = known.iter().map(|name| (edits(&typed, &letters(name)), name)).min();
    match nearest {
        Some((distance, name)) if distance <= 1 + typed.len() / 4 => {
            format!("did you mean {}?", quoted(name))
        }
        Some(_) => {
            let first: Vec<String> = known.iter().take(8).map(|name| quoted(name)).collect();
            let more = if known.len() > first.len() { ", …" } else { "" };
            format!("known: {}{more}", first.join(", "))
        }
        None => "there are none".to_owned(),
    }
}

/// The Levenshtein distance.
fn edits(from: &[char], to: &[char]) -> usize {
    let mut row: Vec<usize> = (0..=to.len()).collect();
    for letter in from {
        let mut diagonal = row[0];
        row[0] += 1;
        for (at, other) in to.iter().enumerate() {
            let best = (diagonal + usize::from(letter != other)).min(row[at].min(row[at + 1]) + 1);
            diagonal = std::mem::replace(&mut row[at + 1], best);
        }
    }
    row[to.len()]
}
