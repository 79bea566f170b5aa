//! A document as one page, with pictures of the models. The page has no script and loads nothing,
//! and its own policy forbids both.

use super::colours::Colours;
use super::document::{Block, Document, Fact};
use crate::draw::{escape_xml, fill, svg_fragment};
use crate::explain::wording::words::{self, count};
use crate::text::put;
use distbisim_models::{Model, StateId, printable, quoted};
use std::collections::BTreeMap;

const STYLE: &str = include_str!("page.css");

pub(crate) fn page(document: &Document, models: &[Model], colours: &Colours) -> String {
    let headline = escape_xml(&document.headline);
    let sources: Vec<String> = models.iter().map(|model| text(model.source())).collect();
    let tone = if headline.starts_with("not equivalent") { "no" } else { "yes" };
    let mut out = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" \
         content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{headline}: {}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
         <header class=\"{tone}\">\n<h1>{headline}</h1>\n",
        sources.join(", ")
    );
    facts(&mut out, &document.facts);
    out += "</header>\n<main>\n";
    pictures(&mut out, models, colours);
    document.blocks.iter().for_each(|part| block(&mut out, part));
    out + "</main>\n<footer>Written by distbisim explain. This page only shows the proof; \
           distbisim-check verifies it from the certificate and the models.</footer>\n\
           </body>\n</html>\n"
}

fn text(name: &str) -> String {
    escape_xml(&printable(name))
}

fn facts(out: &mut String, facts: &[Fact]) {
    out.push_str("<dl>\n");
    for (name, value) in facts {
        let class = if value.starts_with("sha256 ") { " class=\"digest\"" } else { "" };
        put!(out, "<dt>{name}</dt><dd{class}>{}</dd>\n", escape_xml(value));
    }
    out.push_str("</dl>\n");
}

fn block(out: &mut String, block: &Block) {
    match block {
        Block::Heading(title) => put!(out, "<h2>{}</h2>\n", escape_xml(title)),
        Block::Prose(prose) => put!(out, "<p>{}</p>\n", escape_xml(prose)),
        Block::Lines(lines) => put!(out, "<pre>{}</pre>\n", escape_xml(&lines.join("\n"))),
        Block::Facts(list) => facts(out, list),
        Block::Table(rows) => {
            out.push_str("<div class=\"wide\"><table>\n");
            for (down, row) in rows.iter().enumerate() {
                out.push_str("<tr>");
                for (across, cell) in row.iter().enumerate() {
                    match escape_xml(cell) {
                        cell if down == 0 || across == 0 => put!(out, "<th>{cell}</th>"),
                        cell if cell == "0" => out.push_str("<td class=\"zero\">0</td>"),
                        cell => put!(out, "<td>{cell}</td>"),
                    }
                }
                out.push_str("</tr>\n");
            }
            out.push_str("</table></div>\n");
        }
    }
}

/// A wide picture shrinks to fit, but only while its text stays legible; then it scrolls.
fn framed(picture: String) -> String {
    let width = picture.split(" width=\"").nth(1).and_then(|rest| rest.split('"').next());
    format!("<div style=\"min-width: calc(0.65 * {}px)\">{picture}</div>", width.unwrap_or("0"))
}

fn pictures(out: &mut String, models: &[Model], colours: &Colours) {
    let two = models.len() == 2;
    put!(out, "<h2>{}</h2>\n<div class=\"models\">\n", if two { "Models" } else { "Model" });
    let mut drawn = Vec::new();
    for (side, (model, role)) in models.iter().zip(["left", "right"]).enumerate() {
        let picture = svg_fragment(model, &|state| colours.of.get(&(side, state)).copied(), role);
        drawn.push(picture.is_ok());
        put!(
            out,
            "<figure>\n<figcaption><b>{}{}</b><br>{}, {}, {}</figcaption>\n\
             <div class=\"wide\">{}</div>\n</figure>\n",
            if two { format!("{role}: ") } else { String::new() },
            text(model.source()),
            model.kind(),
            count(model.state_count(), "state"),
            count(model.transition_count(), "transition"),
            picture.map_or_else(
                |_| "<p>Too large or too tangled to draw here.</p>".to_owned(),
                framed
            ),
        );
    }
    out.push_str("</div>\n");
    let mut classes: BTreeMap<usize, Vec<(usize, StateId)>> = BTreeMap::new();
    for (&state, &colour) in colours.of.iter().filter(|((side, _), _)| drawn[*side]) {
        classes.entry(colour).or_default().push(state);
    }
    if classes.is_empty() {
        return;
    }
    out.push_str(match colours.certified {
        true => "<p>States of one colour are equivalent, as the certificate proves.</p>\n",
        false => {
            "<p>States of one colour are equivalent. The colours were computed for this page, and \
             are not part of the certificate.</p>\n"
        }
    });
    out.push_str("<ul class=\"legend\">\n");
    for (colour, states) in classes {
        let name = |&(side, state): &(usize, StateId)| {
            let prefix = if two { ["left:", "right:"][side] } else { "" };
            format!("{prefix}{}", quoted(&models[side].state_name(state)))
        };
        let names = escape_xml(&words::list(states.iter().map(name), " ~ "));
        put!(out, "<li style=\"background: {}\">{names}</li>\n", fill(colour));
    }
    out.push_str("</ul>\n");
}
