//! File names without their extensions, in any letter case.

/// Removes an ASCII suffix in any letter case.
pub(crate) fn strip_extension<'a>(name: &'a str, suffix: &str) -> Option<&'a str> {
    let (stem, end) = name.split_at_checked(name.len().checked_sub(suffix.len())?)?;
    end.eq_ignore_ascii_case(suffix).then_some(stem)
}

/// A file's name without `.gz` or `.xz`, and which of them it had.
pub(crate) fn split_packing(name: &str) -> (&str, &'static str) {
    let split = |packing| Some((strip_extension(name, packing)?, packing));
    split(".gz").or_else(|| split(".xz")).unwrap_or((name, ""))
}
