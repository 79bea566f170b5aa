//! A graph in the DOT language. Users' names appear only inside quoted labels.

use super::graph::{Graph, Node};
use crate::text::put;

pub(super) fn render(graph: &Graph) -> String {
    let mut out = String::from("digraph model {\n");
    out.push_str("  node [shape=box, style=rounded, fontname=Helvetica, width=0.5];\n");
    out.push_str("  edge [fontname=Helvetica, fontsize=12];\n");
    for (id, node) in graph.nodes.iter().enumerate() {
        match node {
            Node::State { name, notes, .. } => {
                put!(out, "  n{id} [label={}];\n", label(std::iter::once(name).chain(notes)))
            }
            Node::Chance => put!(out, "  n{id} [shape=point, width=0.08];\n"),
            Node::Start => put!(out, "  n{id} [shape=point, style=invis, width=0];\n"),
        }
    }
    for arrow in &graph.arrows {
        put!(out, "  n{} -> n{} [label={}", arrow.from, arrow.to, label(arrow.lines.iter()));
        if arrow.random {
            out.push_str(", style=dashed");
        }
        if matches!(graph.nodes[arrow.to], Node::Chance) {
            out.push_str(", arrowhead=none");
        }
        out.push_str("];\n");
    }
    out + "}\n"
}

/// Graphviz expands both `\N` and `&lt;` in a label, so each of their first characters is escaped.
fn label<'a>(lines: impl Iterator<Item = &'a String>) -> String {
    let escape =
        |line: &String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.map(escape).collect::<Vec<_>>().join("\\n"))
}
