//! The page of `--html`. It leads from the verdict to the two runs, the lines to blame and the
//! states where the runs part. The models and the proof come last. Each part has a bounded size.

mod colours;
mod models;
mod portrait;
mod properties;
mod runs;
mod sources;
mod surroundings;

pub(crate) use portrait::Portrait;

use super::Report;
use super::account::Account;
use super::layout::document::{Block, Document};
use super::layout::html::{Page, Tone};
use super::wording::names::Names;
use crate::monitor::Monitor;
use colours::Colours;
use distbisim_models::Statement;

const SIDES: [&str; 2] = ["left", "right"];

/// `portraits` are those of the statement's models.
pub(crate) fn page(
    account: &Account,
    statement: &Statement,
    portraits: &[Portrait],
    monitor: &Monitor,
) -> String {
    let Account { document, diagnosis, .. } = account;
    let names = Names::new(statement);
    let files: Vec<&str> = portraits.iter().map(|portrait| portrait.file.as_str()).collect();
    let tone = if account.trail.is_some() { Tone::No } else { Tone::Yes };
    let mut page = Page::new(document, &files.join(", "), tone);

    properties::write(&mut page, &account.properties);
    let listings = sources::Listings::new(diagnosis, &files);
    listings.write_likeliest(&mut page);
    if let Some(course) = &diagnosis.course {
        runs::write(&mut page, &names, course, &listings);
    }
    listings.write(&mut page);
    if let Some(course) = &diagnosis.course {
        surroundings::write(&mut page, &names, course);
    }
    let colours = Colours::new(statement, portraits, account.classes.as_ref(), monitor);
    models::write(&mut page, portraits, &colours);
    if document.blocks.first().is_some_and(|block| !matches!(block, Block::Heading(_))) {
        page.heading("Proof");
    }
    page.blocks(&document.blocks);
    page.finish()
}

/// The page for a family whose instances are all equivalent, which has no one proof to show.
pub(crate) fn page_of_report(report: &Report) -> String {
    let mut lines = report.text.lines().map(str::to_owned);
    let document = Document::new(lines.next().unwrap_or_default(), 0);
    let mut page = Page::new(&document, "a family", Tone::Yes);
    page.blocks(&[Block::Lines(lines.collect())]);
    page.finish()
}
