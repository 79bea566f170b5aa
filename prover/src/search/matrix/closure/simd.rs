//! The inner loop of dense elimination: `sums += factor · row` modulo a prime. It is written so
//! that the compiler vectorises it, and compiled a second time for processors with AVX2.

/// Shoup's multiplication: with ⌊factor · 2³² / prime⌋ at hand, a product needs no division.
/// All values are below `prime`, which is below 2³¹.
#[inline(always)]
fn portable(sums: &mut [u32], factor: u32, row: &[u32], prime: u32) {
    let ratio = u64::from(((u64::from(factor) << 32) / u64::from(prime)) as u32);
    let wrap = |value: u32| value.min(value.wrapping_sub(prime));
    for (sum, &value) in sums.iter_mut().zip(row) {
        let quotient = (u64::from(value).wrapping_mul(ratio) >> 32) as u32;
        let product = value.wrapping_mul(factor).wrapping_sub(quotient.wrapping_mul(prime));
        *sum = wrap(sum.wrapping_add(wrap(product)));
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn with_avx2(sums: &mut [u32], factor: u32, row: &[u32], prime: u32) {
    portable(sums, factor, row, prime);
}

/// Adds `factor · row` to the start of `sums`.
pub(super) fn add_multiple(sums: &mut [u32], factor: u32, row: &[u32], prime: u32) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the function's only requirement is AVX2, which this processor has.
        #[allow(unsafe_code)]
        return unsafe { with_avx2(sums, factor, row, prime) };
    }
    portable(sums, factor, row, prime);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{primes, scramble};

    #[test]
    fn both_versions_agree_with_plain_division() {
        let prime = primes().next().unwrap();
        let values = |seed: u64| {
            let scrambled = (0..61).map(|i| (scramble(seed + i) % u64::from(prime)) as u32);
            [0, 1, prime - 1, prime - 1].into_iter().chain(scrambled).collect::<Vec<u32>>()
        };
        let (start, row) = (values(0), values(100));
        for factor in values(200) {
            let plain = |(&sum, &value): (&u32, &u32)| {
                ((u64::from(sum) + u64::from(factor) * u64::from(value)) % u64::from(prime)) as u32
            };
            let expected: Vec<u32> = start.iter().zip(&row).map(plain).collect();
            for version in [add_multiple, portable] {
                let mut sums = start.clone();
                version(&mut sums, factor, &row, prime);
                assert_eq!(sums, expected);
            }
        }
    }
}
