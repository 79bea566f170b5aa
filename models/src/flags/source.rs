//! The flags for models that are written in the PRISM language or in JANI.

use clap::Args;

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
    /// Also observe the value of this expression over a source's variables
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub show: Vec<String>,
    /// Stop building a source past this many states [default: 10000000]
    #[arg(long, value_name = "N")]
    pub max_states: Option<usize>,
}

impl SourceFlags {
    /// Whether `--show` makes this state label: `(EXPR)` for a truth value, or `(EXPR)=VALUE`.
    pub(crate) fn shows(&self, label: &str) -> bool {
        self.show.iter().any(|expression| {
            let rest = label.strip_prefix(&Self::label(expression));
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('='))
        })
    }

    /// The label for an expression of `--show`.
    pub(crate) fn label(expression: &str) -> String {
        format!("({})", expression.trim())
    }

    /// Each flag that was given, with its value.
    pub(crate) fn given(&self) -> Vec<(&'static str, String)> {
        let lists = [
            ("--const", &self.constants),
            ("--const-left", &self.left_constants),
            ("--const-right", &self.right_constants),
            ("--show", &self.show),
        ];
        let each = |(flag, values): (&'static str, &Vec<String>)| {
            values.iter().map(|value| (flag, value.clone())).collect::<Vec<_>>()
        };
        let limit = self.max_states.map(|limit| ("--max-states", limit.to_string()));
        lists.into_iter().flat_map(each).chain(limit).collect()
    }
}
