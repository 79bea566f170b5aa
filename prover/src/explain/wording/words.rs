//! Numbers, counts, lists and linear combinations in words. Whatever could be long is cut short
//! here, and says so.

use crate::algebra::Q;
use rug::{Complete, Integer};
use std::collections::BTreeSet;

pub(crate) use crate::text::count;

/// The most items of a list, or terms of a sum, on one line.
const ON_A_LINE: usize = 12;
/// The significant digits of a decimal.
const DIGITS: usize = 6;

/// The first items, and how many follow.
pub(crate) fn list(items: impl ExactSizeIterator<Item = String>, separator: &str) -> String {
    let rest = items.len().saturating_sub(ON_A_LINE);
    let shown = items.take(ON_A_LINE).chain((rest > 0).then(|| format!("… ({rest} more)")));
    shown.collect::<Vec<_>>().join(separator)
}

/// `line 5`, `lines 5, 10`, or nothing.
pub(crate) fn lines(numbers: &[usize]) -> Option<String> {
    let noun = if numbers.len() == 1 { "line" } else { "lines" };
    (!numbers.is_empty())
        .then(|| format!("{noun} {}", list(numbers.iter().map(usize::to_string), ", ")))
}

/// `(…,x=2)`: the entries of a valuation that another does not have.
pub(crate) fn changes(old: &str, new: &str) -> String {
    fn entries(valuation: &str) -> impl Iterator<Item = &str> {
        valuation.trim_start_matches('(').trim_end_matches(')').split(',')
    }
    let old: BTreeSet<&str> = entries(old).collect();
    let changed = entries(new).filter(|entry| !old.contains(entry));
    format!("({})", ["…"].into_iter().chain(changed).collect::<Vec<_>>().join(","))
}

/// The line that ends a list of which only the first `limit` items are shown.
pub(crate) fn more(total: usize, limit: usize) -> Option<String> {
    (total > limit).then(|| format!("… and {} more", total - limit))
}

/// Six significant digits, at any magnitude.
pub(crate) fn decimal(value: &Q) -> String {
    rounded(value, DIGITS)
}

fn rounded(value: &Q, significant: usize) -> String {
    // Dividing whole numbers first keeps values such as 1e-400 within the range of a double.
    let (digits, shift) = value.with_gmp(|value| {
        let (above, below) = (value.numer(), value.denom());
        let bits = i64::from(above.significant_bits()) - i64::from(below.significant_bits());
        let shift = 14 - bits * 30_103 / 100_000;
        let power = Integer::u_pow_u(10, shift.unsigned_abs() as u32).complete();
        let digits = if shift < 0 { above / (power * below) } else { power * above / below };
        (digits.to_f64(), shift)
    });
    let rounded = format!("{digits:.*e}", significant - 1);
    let (mantissa, exponent) = rounded.split_once('e').unwrap_or((&rounded, "0"));
    let exponent = exponent.parse::<i64>().unwrap_or(0) - shift;
    let scientific = format!("{}e{exponent}", mantissa.trim_end_matches('0').trim_end_matches('.'));
    match scientific.parse::<f64>() {
        Ok(plain) if value.is_zero() || (-4..6).contains(&exponent) => plain.to_string(),
        _ => scientific,
    }
}

/// Decimals with as many digits as it takes to tell the numbers apart. `Err` has the usual digits,
/// if a double has too few.
fn decimals(numbers: &[&Q]) -> Result<Vec<String>, Vec<String>> {
    let with = |digits| numbers.iter().map(|number| rounded(number, digits)).collect::<Vec<_>>();
    let apart = |texts: &Vec<String>| {
        (0..texts.len()).all(|a| (0..a).all(|b| texts[a] != texts[b] || numbers[a] == numbers[b]))
    };
    (DIGITS..=13).map(with).find(apart).ok_or_else(|| with(DIGITS))
}

/// Results, all in one form: exact; exact with a decimal, if one is hard to read; or only as
/// decimals, if one would fill the line.
pub(crate) fn values(numbers: &[&Q]) -> Vec<String> {
    let exact: Vec<String> = numbers.iter().map(|number| number.to_string()).collect();
    let plain = |text: &String| text.len() <= if text.contains('/') { 7 } else { 12 };
    if exact.iter().all(plain) {
        return exact;
    }
    let (decimals, room) = decimals(numbers).map_or_else(|alike| (alike, 240), |apart| (apart, 60));
    let long = exact.iter().any(|text| text.len() > room);
    let text = |(exact, decimal): (String, String)| match long {
        _ if exact == decimal => exact,
        true => format!("about {decimal} (exact with --json)"),
        false => format!("{exact} (about {decimal})"),
    };
    exact.into_iter().zip(decimals).map(text).collect()
}

/// Numbers within lines, all in one form: exact, or marked as rounded if one is long.
pub(crate) fn brief(numbers: &[&Q]) -> Vec<String> {
    let exact: Vec<String> = numbers.iter().map(|number| number.to_string()).collect();
    if exact.iter().all(|text| text.len() <= 24) {
        return exact;
    }
    let text = |(exact, decimal)| if exact == decimal { exact } else { format!("≈{decimal}") };
    exact.into_iter().zip(decimals(numbers).unwrap_or_else(|alike| alike)).map(text).collect()
}

/// A number within a line: exact, or marked as rounded if it is very long.
pub(crate) fn coefficient(value: &Q) -> String {
    let exact = value.to_string();
    if exact.len() <= 40 { exact } else { format!("≈{}", decimal(value)) }
}

/// `1/2 u - v`, or `0`.
pub(crate) fn sum(terms: &[(u32, Q)], name: impl Fn(u32) -> String) -> String {
    let mut text = String::new();
    for (index, factor) in terms.iter().take(ON_A_LINE) {
        text += match (text.is_empty(), factor.sign().is_lt()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if factor.abs() != Q::ONE {
            text += &(coefficient(&factor.abs()) + " ");
        }
        text += &name(*index);
    }
    match terms.len() {
        0 => "0".to_owned(),
        1..=ON_A_LINE => text,
        length => format!("{text} + … ({} more)", length - ON_A_LINE),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_have_six_digits_at_any_magnitude() {
        let tiny = (0..100).fold(Q::ratio(2, 3), |value, _| &value * &Q::ratio(1, 10_000));
        assert_eq!(decimal(&tiny), "6.66667e-401");
        assert_eq!(decimal(&-&tiny.inverse()), "-1.5e400");
        assert_eq!(decimal(&Q::ratio(-1, 3)), "-0.333333");
        assert_eq!(decimal(&Q::ratio(99_999_999, 100_000_000)), "1");
        assert_eq!(decimal(&Q::ZERO), "0");
    }

    #[test]
    fn results_share_one_form() {
        let (half, near) = (Q::ratio(1, 2), Q::ratio(50_000_001, 100_000_000));
        assert_eq!(values(&[&half, &Q::ratio(5, 12)]), ["1/2", "5/12"]);
        assert_eq!(
            values(&[&half, &near, &Q::ZERO]),
            ["1/2 (about 0.5)", "50000001/100000000 (about 0.50000001)", "0"]
        );
        let long = (0..8).fold(Q::ONE, |product, _| &product * &near);
        assert!(values(&[&half, &long]).iter().all(|text| text.starts_with("about 0.")));
    }

    #[test]
    fn a_long_sum_says_how_much_is_left_out() {
        let terms: Vec<(u32, Q)> =
            (0..20).map(|at| (at, Q::ratio(-1, 1 + i64::from(at)))).collect();
        let text = sum(&terms, |at| format!("s{at}"));
        assert!(
            text.starts_with("-s0 - 1/2 s1 - ") && text.ends_with("s11 + … (8 more)"),
            "{text}"
        );
    }
}
