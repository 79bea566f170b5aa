//! A placed graph as SVG. It uses attributes only, so it needs no style sheet and disturbs none.

use super::fill;
use super::graph::{Graph, Node};
use super::placement::{Cell, DOT_RADIUS, Placement};
use super::routes::{CORNER, routes};
use super::text::{LINE_HEIGHT, NAME_SIZE, SMALL_SIZE, escape_xml, short_line, short_lines};
use crate::text::put;
use distbisim_models::StateId;

/// The fill of every state in a document of its own.
const PLAIN_FILL: &str = "#eef3fb";

pub(super) struct Look<'a> {
    pub(super) colour_of: &'a dyn Fn(StateId) -> Option<usize>,
    pub(super) id_prefix: &'a str,
    /// Whether the picture brings its own colours, having no page to take them from.
    pub(super) standalone: bool,
}

pub(super) fn render(graph: &Graph, placement: &Placement, look: &Look<'_>) -> String {
    let head = escape_xml(&format!("{}-head", look.id_prefix));
    let mut out = opening(placement, look, &head);
    for (arrow, route) in graph.arrows.iter().zip(routes(graph, placement)) {
        put!(out, "<g>{}", tooltip(&arrow.lines, &short_lines(&arrow.lines)));
        put!(out, r#"<path d="{}" fill="none" stroke="currentColor""#, route.path);
        if arrow.random {
            out.push_str(r#" stroke-dasharray="4 2.5""#);
        }
        if !matches!(graph.nodes[arrow.to], Node::Chance) {
            put!(out, r#" marker-end="url(#{head})""#);
        }
        out.push_str("/>");
        let lines = short_lines(&arrow.lines);
        let top = route.text.y - lines.len() as f64 * LINE_HEIGHT / 2.0;
        text_lines(&mut out, &lines, route.text.x, top);
        out.push_str("</g>\n");
    }
    for (node, cell) in graph.nodes.iter().zip(&placement.cells) {
        match node {
            Node::State { id, name, notes } => {
                let plain = if look.standalone { PLAIN_FILL } else { "none" };
                let colour = (look.colour_of)(*id).map_or_else(|| plain.to_owned(), fill);
                state(&mut out, cell, name, notes, &colour);
            }
            Node::Chance => {
                put!(
                    out,
                    "<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"{DOT_RADIUS}\"/>\n",
                    cell.x,
                    cell.y
                )
            }
            Node::Start => {}
        }
    }
    out + "</svg>\n"
}

fn opening(placement: &Placement, look: &Look<'_>, head: &str) -> String {
    let (width, height) = (placement.width.ceil(), placement.height.ceil());
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" \
         width=\"{width}\" height=\"{height}\" font-family=\"Helvetica, Arial, sans-serif\" \
         font-size=\"{SMALL_SIZE}\" fill=\"currentColor\" stroke-width=\"1.2\""
    );
    out.push_str(match look.standalone {
        true => {
            " color=\"#1f2328\">\n<rect width=\"100%\" height=\"100%\" rx=\"6\" fill=\"#fff\"/>\n"
        }
        false => ">\n",
    });
    put!(
        out,
        "<defs><marker id=\"{head}\" markerUnits=\"userSpaceOnUse\" markerWidth=\"8\" \
         markerHeight=\"7\" refX=\"7.5\" refY=\"3.5\" orient=\"auto\">\
         <path d=\"M0,0L8,3.5L0,7L1.5,3.5Z\"/></marker></defs>\n"
    );
    out
}

fn state(out: &mut String, cell: &Cell, name: &str, notes: &[String], colour: &str) {
    let whole = [&[name.to_owned()], notes].concat();
    let shown = [vec![short_line(name)], short_lines(notes)].concat();
    let (left, top) = (cell.x - cell.half_width, cell.y - cell.half_height);
    let (width, height) = (2.0 * cell.half_width, 2.0 * cell.half_height);
    put!(
        out,
        "<g text-anchor=\"middle\">{}<rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" \
         height=\"{height:.1}\" rx=\"{CORNER}\" fill=\"{colour}\" stroke=\"currentColor\"/>\
         <text x=\"{:.1}\" y=\"{:.1}\" font-size=\"{NAME_SIZE}\">{}</text>",
        tooltip(&whole, &shown),
        cell.x,
        top + 21.5,
        escape_xml(&shown[0]),
    );
    text_lines(out, &shown[1..], cell.x, top + 26.0);
    out.push_str("</g>\n");
}

fn text_lines(out: &mut String, lines: &[String], x: f64, top: f64) {
    for (number, line) in lines.iter().enumerate() {
        let baseline = top + (number as f64 + 0.77) * LINE_HEIGHT;
        put!(out, r#"<text x="{x:.1}" y="{baseline:.1}">{}</text>"#, escape_xml(line));
    }
}

/// The whole text as a tooltip, if less is shown.
fn tooltip(whole: &[String], shown: &[String]) -> String {
    if whole == shown {
        return String::new();
    }
    format!("<title>{}</title>", escape_xml(&whole.join("\n")))
}
