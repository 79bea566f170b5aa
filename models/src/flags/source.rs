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
}

impl SourceFlags {
    /// Each flag that was given, with its value.
    pub(super) fn given(&self) -> Vec<(&'static str, String)> {
        let lists = [
            ("--const", &self.constants),
            ("--const-left", &self.left_constants),
            ("--const-right", &self.right_constants),
            ("--show", &self.show),
        ];
        let each = |(flag, values): (&'static str, &Vec<String>)| {
            values.iter().map(|value| (flag, value.clone())).collect::<Vec<_>>()
        };
        lists.into_iter().flat_map(each).collect()
    }
}
