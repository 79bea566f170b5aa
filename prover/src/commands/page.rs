//! The page of `--html` as a file.

use super::context::File;
use super::guard::file_name;
use crate::explain::Report;
use serde_json::json;
use std::path::Path;

/// The page's file if one was asked for, ready to be saved, and the report that names it.
pub(super) fn file(path: Option<&Path>, page: impl FnOnce() -> String) -> (Option<File>, Report) {
    let mut report = Report::default();
    let Some(path) = path else { return (None, report) };
    report.text = format!("\nwrote {}\n", file_name(path));
    report.json.insert("html".to_owned(), json!(path.to_string_lossy()));
    (Some((path.to_owned(), page().into_bytes())), report)
}
