//! The classes of states that a certificate shows to be equivalent: those with equal rows, whether
//! a partition or a matrix made them so.

use crate::algebra::{State, Vector};
use crate::explain::layout::document::Document;
use crate::explain::replay::Replay;
use crate::explain::wording::names::Names;
use crate::explain::wording::words::{self, count};
use distbisim_certs::Reduction;
use foldhash::HashMap;
use serde_json::json;

/// The most states of one class that the JSON names.
const MEMBERS: usize = 1_000;

/// Classes of the models' own states, each ascending, in the order of their first states.
pub(crate) struct Classes(pub(crate) Vec<Vec<State>>);

impl Classes {
    /// Groups states by their rows. States with an empty row are in no class.
    pub(crate) fn by(states: impl Iterator<Item = State>, row: impl Fn(State) -> Vector) -> Self {
        let (mut known, mut classes) = (HashMap::<Vector, usize>::default(), Vec::new());
        for (state, row) in states.map(|state| (state, row(state))) {
            if !row.is_empty() {
                let class = *known.entry(row).or_insert(classes.len());
                classes.resize(classes.len().max(class + 1), Vec::new());
                classes[class].push(state);
            }
        }
        Self(classes)
    }

    pub(crate) fn of(names: &Names<'_>, replay: &Replay<'_>) -> Self {
        let own = replay.stage(0).states().iter().copied().filter(|&state| names.is_own(state));
        // The partition goes first, so that a long row is read once for a whole block.
        let lumped =
            replay.stage(usize::from(matches!(replay.reductions, [Reduction::Partition(_), ..])));
        let Self(blocks) = Self::by(own, |state| lumped.row(state));
        let row = |block: u32| replay.last().row(blocks[block as usize][0]);
        let Self(groups) = Self::by(0..blocks.len() as u32, row);
        let merge = |group: Vec<u32>| {
            let mut states: Vec<State> =
                group.iter().flat_map(|&block| &blocks[block as usize]).copied().collect();
            states.sort_unstable();
            states
        };
        Self(groups.into_iter().map(merge).collect())
    }

    pub(crate) fn describe(&self, names: &Names<'_>, document: &mut Document) {
        let shared: Vec<&Vec<State>> = self.0.iter().filter(|class| class.len() > 1).collect();
        let shown = &shared[..shared.len().min(document.limit)];
        let name = |state: &State| names.state(*state);
        let entry = |class: &&Vec<State>| {
            let states: Vec<String> = class.iter().take(MEMBERS).map(name).collect();
            json!({ "size": class.len(), "states": states })
        };
        document.set("class_count", self.0.len());
        document.set("classes", shown.iter().map(entry).collect::<Vec<_>>());
        document.set("classes_omitted", shared.len() - shown.len());
        if shared.is_empty() {
            return document.prose("No two states have the same row.");
        }
        let alone = match self.0.len() - shared.len() {
            0 => String::new(),
            alone => format!("; not listed: {alone} with a single state"),
        };
        document.prose(format!("Equivalent states ({}{alone}):", count(self.0.len(), "class")));
        let lines = shown.iter().map(|class| words::list(class.iter().map(name), " ~ "));
        document.lines(lines.chain(words::more(shared.len(), shown.len())).collect());
    }
}
