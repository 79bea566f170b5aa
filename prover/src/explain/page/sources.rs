//! Both sources, with the suspects marked. The lines around a suspect are open and the others are
//! folded; of a long file, the others are left out.

use super::SIDES;
use crate::diagnose::suspects::{Diagnosis, Suspect};
use crate::draw::escape_xml;
use crate::explain::layout::html::{Page, text};
use crate::text::put;
use std::collections::BTreeSet;

/// The lines that are open before and after a suspect. JANI spreads a command over more.
const AROUND: usize = 4;
const AROUND_IN_JANI: usize = 10;
/// The most lines and bytes of a file that is shown whole.
const WHOLE_LINES: usize = 2_000;
const WHOLE_BYTES: usize = 100_000;
/// The most characters of a line.
const LONGEST: usize = 400;

pub(super) struct Listings<'a> {
    suspects: &'a [Suspect],
    sides: [Option<Listing<'a>>; 2],
}

struct Listing<'a> {
    file: &'a str,
    lines: Vec<&'a str>,
    is_whole: bool,
    /// The numbers of the lines that are not folded.
    open: BTreeSet<usize>,
}

/// A sentence, with what it has in backquotes as code.
fn sentence(why: &str) -> String {
    let part = |(position, part): (usize, &str)| match position % 2 {
        0 => text(part),
        _ => format!("<code>{}</code>", text(part)),
    };
    why.split('`').enumerate().map(part).collect()
}

impl<'a> Listings<'a> {
    pub(super) fn new(diagnosis: &'a Diagnosis, files: &[&'a str]) -> Self {
        let suspects = &diagnosis.suspects[..];
        let sides = [0, 1].map(|side| {
            let whole = diagnosis.texts[side].as_deref()?;
            let around = if whole.trim_start().starts_with('{') { AROUND_IN_JANI } else { AROUND };
            let own = suspects.iter().filter(|suspect| suspect.side as usize == side);
            let open = own.flat_map(|it| it.line.saturating_sub(around)..=it.line + around);
            let lines: Vec<&str> = whole.lines().collect();
            let is_whole = lines.len() <= WHOLE_LINES && whole.len() <= WHOLE_BYTES;
            Some(Listing { file: files.get(side)?, lines, is_whole, open: open.collect() })
        });
        Self { suspects, sides }
    }

    /// A line's number, as a link if the page has that line.
    pub(super) fn link(&self, side: usize, line: usize) -> String {
        let is_shown = |listing: &Listing<'_>| listing.is_whole || listing.open.contains(&line);
        if !self.sides[side].as_ref().is_some_and(is_shown) {
            return line.to_string();
        }
        let is_suspect = self.at(side, line).is_some();
        let class = if is_suspect { " class=\"blamed\"" } else { "" };
        format!("<a href=\"#{}-{line}\"{class}>{line}</a>", SIDES[side])
    }

    fn at(&self, side: usize, line: usize) -> Option<&'a Suspect> {
        self.suspects.iter().find(|suspect| (suspect.side as usize, suspect.line) == (side, line))
    }

    /// The first suspect, for a reader who looks no further.
    pub(super) fn write_likeliest(&self, page: &mut Page) {
        let Some(Suspect { side, file, line, text: quotation, why, .. }) = self.suspects.first()
        else {
            return;
        };
        page.markup(&format!(
            "<aside>\n<p>The likeliest line is <a href=\"#{side}-{line}\">{}:{line}</a>.</p>\n\
             <pre>{}</pre>\n<p>{}</p>\n</aside>\n",
            text(file),
            text(quotation),
            sentence(why),
        ));
    }

    pub(super) fn write(&self, page: &mut Page) {
        if self.sides.iter().all(Option::is_none) {
            return;
        }
        page.heading("The sources");
        page.prose(
            "The suspected lines are numbered, the likeliest first. They are not certified.",
        );
        page.markup("<div class=\"pair\">\n");
        for (side, listing) in self.sides.iter().enumerate() {
            let Some(listing) = listing else { continue };
            let mut html = format!(
                "<figure class=\"source\">\n<figcaption><b>{}: {}</b></figcaption>\n",
                SIDES[side],
                text(listing.file)
            );
            let numbers = Vec::from_iter(1..=listing.lines.len());
            for part in
                numbers.chunk_by(|a, b| listing.open.contains(a) == listing.open.contains(b))
            {
                let lines =
                    || part.iter().map(|&line| self.line(side, listing, line)).collect::<String>();
                let range = match part {
                    [first, .., last] => format!("lines {first} to {last}"),
                    _ => format!("line {}", part[0]),
                };
                if listing.open.contains(&part[0]) {
                    html += &lines();
                } else if listing.is_whole {
                    put!(html, "<details><summary>{range}</summary>\n{}</details>\n", lines());
                } else {
                    put!(html, "<div class=\"omitted\">{range}: not shown</div>\n");
                }
            }
            page.markup(&(html + "</figure>\n"));
        }
        page.markup("</div>\n");
    }

    fn line(&self, side: usize, listing: &Listing<'_>, line: usize) -> String {
        let (whole, suspect) = (listing.lines[line - 1].trim_end(), self.at(side, line));
        let shown = match (whole.char_indices().nth(LONGEST), suspect) {
            (None, _) => escape_xml(whole),
            (Some(_), Some(suspect)) => text(&suspect.text),
            (Some((end, _)), None) => escape_xml(&whole[..end]) + "…",
        };
        let class = if suspect.is_some() { " suspect" } else { "" };
        let why = suspect.map(|suspect| {
            format!("<p class=\"why\"><b>{}</b> {}</p>\n", suspect.rank, sentence(&suspect.why))
        });
        format!(
            "<div class=\"line{class}\" id=\"{}-{line}\"><i>{line}</i><code>{shown}</code></div>\n{}",
            SIDES[side],
            why.unwrap_or_default()
        )
    }
}
