//! The chain of a certificate's reductions: how many of the models' states each one leaves, and
//! which states are skipped among hidden steps.

use crate::explain::layout::document::Document;
use crate::explain::replay::{Replay, blocks_of};
use crate::explain::wording::names::Names;
use crate::explain::wording::words::{self, count};
use distbisim_certs::Reduction;
use serde_json::json;

pub(crate) fn describe(names: &Names<'_>, replay: &Replay<'_>, document: &mut Document) {
    let own = |states: &[u32]| states.iter().filter(|&&state| names.is_own(state)).count();
    let (mut lines, mut entries) = (Vec::new(), Vec::new());
    for (done, reduction) in replay.reductions.iter().enumerate() {
        let states = replay.stage(done).states();
        let (before, after) = (own(states), own(replay.stage(done + 1).states()));
        let blocks = states.iter().zip(blocks_of(reduction).unwrap_or_default());
        let dropped = blocks.filter(|&(&state, &block)| block == 0 && names.is_own(state)).count();
        let (from, to) = (count(before, "state"), |noun| count(after, noun));
        let (kind, text) = match reduction {
            Reduction::Partition(_) if done < replay.base.done => {
                ("partition", format!("branching bisimulation takes {from} to {}", to("block")))
            }
            Reduction::Partition(_) => {
                ("partition", format!("classical bisimulation takes {from} to {}", to("block")))
            }
            Reduction::Collapse(_) => (
                "collapse",
                format!("joining loops of hidden steps takes {from} to {}", to("block")),
            ),
            Reduction::Skip(_) => {
                ("skip", format!("skipping hidden steps takes {from} to {after}"))
            }
            Reduction::Saturate(_) => (
                "saturate",
                format!("for {from}, the outcomes of the hidden choices become ordinary moves"),
            ),
            _ => ("matrix", format!("a stable matrix takes {from} to {}", to("basis state"))),
        };
        let unreached = (dropped > 0).then(|| format!(", dropping {dropped} out of reach"));
        lines.push(format!("{}. {text}{}", done + 1, unreached.unwrap_or_default()));
        entries.push(json!({ "kind": kind, "before": before, "after": after, "dropped": dropped }));
    }
    document.set("reductions", entries);
    if !lines.is_empty() {
        document.heading("Reductions");
        let lumps = replay.reductions.iter().any(|step| blocks_of(step).is_some());
        let naming = if lumps { " A block goes by the name of its first state." } else { "" };
        document.prose(format!("Each step keeps the answer.{naming}"));
        document.lines(lines);
    }
}

/// The mixture that each skipped state stands for.
pub(crate) fn skipped(names: &Names<'_>, replay: &Replay<'_>, document: &mut Document) {
    let mut rows = replay.reductions.iter().enumerate().flat_map(|(done, reduction)| {
        let rows = if let Reduction::Skip(rows) = reduction { &rows[..] } else { &[] };
        rows.iter().map(move |row| (replay.stage(done), row))
    });
    let (mut lines, mut entries) = (Vec::new(), Vec::new());
    for (stage, row) in rows.by_ref().take(document.limit) {
        let name = names.state(stage.states()[row.state as usize]);
        let mixture = stage.vector(&row.coefficients);
        lines.push(format!("{name} = {}", names.vector(&mixture)));
        entries.push(json!({ "state": name, "equals": names.vector_json(&mixture) }));
    }
    let omitted = rows.count();
    if !lines.is_empty() {
        document.heading("Skipped states");
        document.prose(
            "Each behaves as the mixture beside it. A hidden step leads there and takes nothing away \
             that the state offers, or both have the same moves.",
        );
        document.lines(lines.into_iter().chain(words::more(omitted, 0)).collect());
        document.set("skipped", entries);
        document.set("skipped_omitted", omitted);
    }
}
