//! The kernel's exact numbers, and sums of them that may not swell without bound.

pub(crate) use distbisim_kernel::{NumberId, Numbers, Rational};

use dashu_base::BitTest;

/// Adds values up, and refuses a sum that swells past the limit.
pub(crate) fn total<'a>(values: impl IntoIterator<Item = &'a Rational>) -> crate::Result<Rational> {
    total_with_work(values, &mut 0)
}

/// Like [`total`], and adds to `work` one unit for every 1,024 bits of each partial sum.
pub(crate) fn total_with_work<'a>(
    values: impl IntoIterator<Item = &'a Rational>,
    work: &mut usize,
) -> crate::Result<Rational> {
    values.into_iter().try_fold(Rational::ZERO, |sum, value| {
        *work = work.saturating_add(sum.denominator().bit_len() / 1024);
        within_limit(sum + value)
    })
}

/// A computed number for a message: exact if it is short, and otherwise roughly.
pub(crate) fn shown(value: &Rational) -> String {
    match value.numerator().bit_len() + value.denominator().bit_len() {
        ..=200 => value.to_string(),
        _ => format!("about {}", value.to_f64().value()),
    }
}

pub(crate) fn within_limit(sum: Rational) -> crate::Result<Rational> {
    if sum.denominator().bit_len() > crate::limits::SUM_BITS {
        return Err(crate::Error::limit(
            "the size in bits of a row's sum",
            crate::limits::SUM_BITS,
        ));
    }
    Ok(sum)
}
