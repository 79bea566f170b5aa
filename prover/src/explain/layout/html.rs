//! The frame of a page, and a document's blocks in it. A page has no script and loads nothing, and
//! its own policy forbids both.

use super::document::{Block, Document, Fact};
use crate::draw::escape_xml;
use crate::text::put;
use distbisim_models::printable;

const STYLE: &str = include_str!("page.css");

/// The colour of a page's headline.
#[derive(Clone, Copy)]
pub(crate) enum Tone {
    Yes,
    No,
}

/// A page that is being written. Its methods take text and escape it, except [`Page::markup`].
pub(crate) struct Page(String);

/// A user's text, as it can stand in an element or a quoted attribute.
pub(crate) fn text(name: &str) -> String {
    escape_xml(&printable(name))
}

/// A picture in a box. A wide one shrinks to fit, but only while its text stays legible; then it
/// scrolls.
pub(crate) fn framed(picture: &str) -> String {
    let width = picture.split(" width=\"").nth(1).and_then(|rest| rest.split('"').next());
    format!(
        "<div class=\"wide\"><div style=\"min-width: calc(0.65 * {}px)\">{picture}</div></div>",
        width.unwrap_or("0")
    )
}

impl Page {
    /// Opens with the document's headline and facts. `subject` follows the headline in the title.
    pub(crate) fn new(document: &Document, subject: &str, tone: Tone) -> Self {
        // The flags that a verdict holds under may be long, and are set smaller.
        let (verdict, proviso) = document
            .headline
            .split_at(document.headline.find(" under ").unwrap_or(document.headline.len()));
        let [verdict, proviso, subject] = [verdict, proviso, subject].map(text);
        let tone = match tone {
            Tone::Yes => "yes",
            Tone::No => "no",
        };
        let mut page = Self(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" \
             content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{verdict}: {subject}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
             <header class=\"{tone}\">\n<h1>{verdict}<small>{proviso}</small></h1>\n"
        ));
        page.facts(&document.facts);
        page.markup("</header>\n<main>\n");
        page
    }

    /// Adds HTML. Any user's text in it must have gone through [`text`].
    pub(crate) fn markup(&mut self, html: &str) {
        self.0.push_str(html);
    }

    pub(crate) fn heading(&mut self, title: &str) {
        put!(self.0, "<h2>{}</h2>\n", escape_xml(title));
    }

    pub(crate) fn prose(&mut self, prose: &str) {
        put!(self.0, "<p>{}</p>\n", escape_xml(prose));
    }

    pub(crate) fn blocks(&mut self, blocks: &[Block]) {
        for block in blocks {
            match block {
                Block::Heading(title) => self.heading(title),
                Block::Prose(prose) => self.prose(prose),
                Block::Lines(lines) => {
                    put!(self.0, "<pre>{}</pre>\n", escape_xml(&lines.join("\n")))
                }
                Block::Facts(list) => self.facts(list),
                Block::Table(rows) => self.table(rows),
            }
        }
    }

    fn facts(&mut self, facts: &[Fact]) {
        self.markup("<dl>\n");
        for (name, value) in facts {
            let class = if value.starts_with("sha256 ") { " class=\"digest\"" } else { "" };
            put!(self.0, "<dt>{name}</dt><dd{class}>{}</dd>\n", escape_xml(value));
        }
        self.markup("</dl>\n");
    }

    fn table(&mut self, rows: &[Vec<String>]) {
        self.markup("<div class=\"wide\"><table class=\"numbers\">\n");
        for (down, row) in rows.iter().enumerate() {
            self.markup("<tr>");
            for (across, cell) in row.iter().enumerate() {
                match escape_xml(cell) {
                    cell if down == 0 || across == 0 => put!(self.0, "<th>{cell}</th>"),
                    cell if cell == "0" => self.markup("<td class=\"zero\">0</td>"),
                    cell => put!(self.0, "<td>{cell}</td>"),
                }
            }
            self.markup("</tr>\n");
        }
        self.markup("</table></div>\n");
    }

    pub(crate) fn finish(self) -> String {
        self.0
            + "</main>\n<footer>Written by distbisim. This page only shows the proof; \
               distbisim-check verifies it from the certificate and the models.</footer>\n\
               </body>\n</html>\n"
    }
}
