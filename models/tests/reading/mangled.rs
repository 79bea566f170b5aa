//! Seeded damage to every sample: a reader gives a sound model or an error, and never panics.

use super::*;
use distbisim_models::{Kind, Rational};

const PIECES: [&str; 20] = [
    "0",
    "1",
    "2",
    "-",
    "*",
    ":",
    " ",
    "\n",
    "\"",
    "(",
    ")",
    ",",
    "#",
    "/",
    "é",
    "\u{a0}",
    "e9",
    "[",
    "4294967295",
    "18446744073709551615",
];

fn assert_sound(model: &Model) {
    let choices = model.states().flat_map(|state| model.choices(state));
    let rows = choices.filter(|_| model.kind() != Kind::Ctmc).map(|choice| model.branches(choice));
    for row in rows.chain(model.initial().iter().map(Vec::as_slice)) {
        let weights = row.iter().map(|branch| &model.numbers()[branch.weight]);
        assert!(weights.clone().all(|weight| *weight > Rational::ZERO));
        assert_eq!(weights.fold(Rational::ZERO, |sum, weight| sum + weight), Rational::ONE);
        assert!(row.iter().all(|branch| branch.target.index() < model.state_count()));
    }
}

#[test]
fn damage_never_causes_a_panic() {
    let mut seed = 1u64;
    let mut below = |bound: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % bound
    };
    let texts = files::samples().into_iter().map(|(format, text)| (format, text.into_bytes()));
    let archives = [umb::Umb::mdp(), umb::Umb::ctmc()].map(|umb| (Format::Umb, umb.pack()));
    for (format, sample) in texts.chain(archives) {
        let mut accepted = 0;
        for _ in 0..5_000 {
            let mut bytes = sample.clone();
            for _ in 0..=below(3) {
                let at = below(bytes.len());
                if format == Format::Umb {
                    // The arrays are short and start at a block's start.
                    bytes[at / 512 * 512 + at % 40] = [0, 1, 2, b'0', 0x7f, 0xff][below(6)];
                } else {
                    let end = bytes.len().min(at + below(3));
                    bytes.splice(at..end, PIECES[below(PIECES.len())].bytes());
                }
            }
            accepted += usize::from(try_parse(format, &bytes).inspect(assert_sound).is_ok());
        }
        assert!(accepted > 0, "the damage leaves nothing to check in {format:?}");
    }
}
