//! What every reader is handed.

use super::rounding::Rounding;
use crate::flags::{ChainActions, ReadFlags};
use crate::model::Kind;
use crate::model::builder::Builder;

#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub(crate) flags: &'a ReadFlags,
    /// The bytes that count towards the limits, which bound what the file may ask for.
    pub(crate) size: usize,
    /// The digits that the file's exporter rounded to, once a first reading has shown them.
    pub(crate) digits: Option<usize>,
    /// Whether the file says that the action names of its chain count.
    pub(crate) says_keep: bool,
}

impl Input<'_> {
    pub(super) fn builder(self, kind: Kind) -> Builder {
        Builder::for_file(kind, self.size, self.flags.watch.clone())
    }

    pub(super) fn rounding(self) -> Rounding {
        Rounding::new(self.flags.numbers, self.digits)
    }

    /// Whether the names in a chain are kept where the format's default is to drop them.
    pub(super) fn keeps_actions(self) -> bool {
        self.flags.chain_actions.map_or(self.says_keep, |asked| asked == ChainActions::Keep)
    }

    /// Warns that a chain has lost its action names, unless that was asked for.
    pub(super) fn dropped_actions(self, builder: &mut Builder) {
        if self.flags.chain_actions.is_none() {
            let kind = if builder.kind == Kind::Ctmc { "CTMC" } else { "DTMC" };
            let text = format!(
                "the action names of a {kind} are dropped; give --chain-actions keep, or drop"
            );
            builder.notes.warn_about(crate::flags::Aspect::Actions, text);
        }
    }
}
