//! The flags for models that are written in the PRISM language or in JANI.

use super::Flags;
use clap::Args;
use std::sync::Arc;

/// Where a model stands on the command line, for the flags that apply to one side.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    Alone,
    Left,
    Right,
}

impl Place {
    /// The place of the model at this position, among so many.
    pub(crate) fn of(position: usize, count: usize) -> Self {
        match (position, count) {
            (_, 1) => Self::Alone,
            (0, _) => Self::Left,
            _ => Self::Right,
        }
    }
}

/// What a source leaves open.
#[derive(Debug, Clone, Default, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct SourceFlags {
    /// Values of open constants, such as N=3,p=1/2, for whichever model has them
    #[arg(long = "const", value_name = "LIST")]
    pub constants: Vec<String>,
    /// The same, for the first model only
    #[arg(long = "const-left", value_name = "LIST")]
    pub left_constants: Vec<String>,
    /// The same, for the second model only
    #[arg(long = "const-right", value_name = "LIST")]
    pub right_constants: Vec<String>,
    /// Also observe the value of this expression over a source's variables, or over "labels"
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub show: Vec<String>,
    /// The same in the first model's own names, paired by order with --show-right
    #[arg(long = "show-left", value_name = "EXPR", allow_hyphen_values = true)]
    pub left_show: Vec<String>,
    /// The same in the second model's own names
    #[arg(long = "show-right", value_name = "EXPR", allow_hyphen_values = true)]
    pub right_show: Vec<String>,
    /// Stop building a source past this many states [default: 10000000]
    #[arg(long, value_name = "N")]
    pub max_states: Option<usize>,
    /// The question that the models are read for: see [`Flags::reading`].
    #[arg(skip)]
    pub(crate) question: Option<Arc<Flags>>,
}

impl SourceFlags {
    /// Whether some flag shows an expression.
    pub(crate) fn shows_any(&self) -> bool {
        !(self.show.is_empty() && self.left_show.is_empty() && self.right_show.is_empty())
    }

    /// Each flag that was given, with its value.
    pub(crate) fn given(&self) -> Vec<(&'static str, String)> {
        let lists = [
            ("--const", &self.constants),
            ("--const-left", &self.left_constants),
            ("--const-right", &self.right_constants),
            ("--show", &self.show),
            ("--show-left", &self.left_show),
            ("--show-right", &self.right_show),
        ];
        let each = |(flag, values): (&'static str, &Vec<String>)| {
            values.iter().map(|value| (flag, value.clone())).collect::<Vec<_>>()
        };
        let limit = self.max_states.map(|limit| ("--max-states", limit.to_string()));
        lists.into_iter().flat_map(each).chain(limit).collect()
    }
}
