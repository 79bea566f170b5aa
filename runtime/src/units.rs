//! The values of `--timeout` and `--memory`.

use std::time::Duration;

/// Reads a time such as `60` or `0.5`.
pub fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "give a number of seconds, such as 60 or 0.5".to_owned())
}

/// Reads a size such as `500M` or `1.5GiB`.
pub fn bytes(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_uppercase();
    let letter = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(&unit);
    let power = ["K", "M", "G", "T"].iter().position(|known| *known == letter);
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => {
            Ok((number * (1024u64 << (10 * power)) as f64) as u64)
        }
        _ => Err("give a size with its unit, such as 500M or 4G".to_owned()),
    }
}
