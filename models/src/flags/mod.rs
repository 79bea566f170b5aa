//! The flags that shape a statement. Both programs parse these same definitions, so they cannot
//! disagree on a name or a default.

mod edit;
mod hidden;
mod part;
mod properties;
mod rename_file;
pub(crate) mod renaming;
pub(crate) mod selection;
pub(crate) mod shown;
mod source;
mod watch;

pub use edit::EditFlags;
pub use hidden::HiddenFlags;
pub use part::PartFlags;
pub use properties::PropertyFlags;
pub use rename_file::RenameFile;
pub(crate) use source::Place;
pub use source::SourceFlags;
pub use watch::Watch;

use crate::names::{self, lists};
use clap::{Args, ValueEnum};
use selection::Selection;
use std::sync::Arc;

/// Which tests may tell two distributions apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Relation {
    /// Every set of labels (Hermanns, Krčál and Křetínský)
    Sets,
    /// One label at a time (Feng and Zhang)
    Single,
    /// One label, where an action is replaced by its state's set of enabled actions
    Exact,
    /// One label, where a disabled action leaves the state as it is
    Stay,
}

/// A part of a model that can be seen.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Aspect {
    /// State labels, and a POMDP's observations
    Labels,
    /// Action names
    Actions,
    /// State and action rewards
    Rewards,
}

/// How decimals and doubles are read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, ValueEnum)]
#[non_exhaustive]
pub enum NumberMode {
    /// Restore the fractions that were rounded, in sources too, and report it
    Recover,
    /// Take every number as written; a row that does not sum to 1 is an error
    Literal,
    /// Like recover, but take a source as written unless its printed doubles miss a sum of 1
    #[default]
    Auto,
}

/// A file format.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// A native probabilistic automaton
    Pa,
    /// A native stochastic automaton
    Sa,
    /// A native continuous-time Markov chain
    Ctmc,
    /// Storm's explicit format
    Drn,
    /// mCRL2's probabilistic Aldebaran format
    Aut,
    /// Cassandra's POMDP format
    Pomdp,
    /// PRISM's or Storm's explicit files
    Tra,
    /// PRISM's explicit files in one
    Pexp,
    /// The Unified Markov Binary format
    Umb,
    /// A source in the PRISM language
    #[value(aliases = ["pm", "nm", "sm"])]
    Prism,
    /// A source in JANI
    Jani,
}

/// What becomes of the action names of a DTMC or CTMC.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum ChainActions {
    /// They are observed, as outcomes
    Keep,
    /// They are left out
    Drop,
}

/// The type of a model whose file does not state it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum ModelType {
    /// A discrete-time Markov chain
    Dtmc,
    /// A continuous-time Markov chain
    Ctmc,
    /// A Markov decision process
    Mdp,
    /// A partially observable MDP
    Pomdp,
    /// A labelled transition system
    Lts,
}

/// How files are read.
#[derive(Debug, Clone, Default, Args)]
#[command(next_help_heading = "Reading", about = None, long_about = None)]
#[non_exhaustive]
pub struct ReadFlags {
    /// How decimals and doubles are read
    #[arg(long, value_enum, default_value_t, value_name = "MODE")]
    pub numbers: NumberMode,
    /// The format, where the file's name does not say
    #[arg(long, value_enum, ignore_case = true)]
    pub format: Option<Format>,
    /// The type of model, where the file does not say
    #[arg(long = "type", value_enum, ignore_case = true, value_name = "TYPE")]
    pub model_type: Option<ModelType>,
    /// Action names in a DTMC or CTMC [default: depends on the format; keep for sources]
    #[arg(long, value_enum, ignore_case = true, value_name = "MODE")]
    pub chain_actions: Option<ChainActions>,
    /// Fail on any warning that could make a verdict mislead
    #[arg(long)]
    pub strict: bool,
    /// What a source leaves open.
    #[command(flatten)]
    pub source: SourceFlags,
    /// How the caller follows and stops the reading. It is no flag, and no part of a statement.
    #[doc(hidden)]
    #[arg(skip)]
    pub watch: Watch,
}

/// What a statement says about its models.
#[derive(Debug, Clone, Default, Args)]
#[command(next_help_heading = "Statement", about = None, long_about = None)]
#[non_exhaustive]
pub struct Flags {
    /// The relation [default: sets; single for a POMDP whose actions are observed]
    #[arg(long, value_enum)]
    pub relation: Option<Relation>,
    /// What can be seen [default: labels,actions,rewards]
    #[arg(long, value_enum, value_delimiter = ',', value_name = "LIST")]
    pub observe: Option<Vec<Aspect>>,
    /// Observe only these state labels [default: all but init and deadlock]
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    pub labels: Option<Vec<String>>,
    /// The left distribution, such as "1/2 s + 1/2 t", in place of the initial one
    #[arg(long, value_name = "DIST", allow_hyphen_values = true)]
    pub left: Option<String>,
    /// The right distribution, in place of the initial one
    #[arg(long, value_name = "DIST", allow_hyphen_values = true)]
    pub right: Option<String>,
    /// The properties that say what is observed.
    #[command(flatten)]
    pub properties: PropertyFlags,
    /// What is changed in the models first.
    #[command(flatten)]
    pub edit: EditFlags,
    /// Which steps are skipped.
    #[command(flatten)]
    pub hidden: HiddenFlags,
    /// Which part of each run is compared.
    #[command(flatten)]
    pub part: PartFlags,
    /// How the files are read. For a question, read them with [`Flags::reading`].
    #[command(flatten)]
    pub read: ReadFlags,
    /// Whether [`Flags::observe`] holds the default of a kind of question, and not the user's list.
    #[arg(skip)]
    pub(crate) observe_is_default: bool,
    /// Set in the flags that go with edited models: see [`Flags::settle`].
    #[arg(skip)]
    pub(crate) selection: Option<Arc<Selection>>,
}

impl ReadFlags {
    /// The files besides the models that are read for the question of [`Flags::reading`].
    #[doc(hidden)]
    pub fn further_files(&self) -> impl Iterator<Item = &std::path::Path> {
        let question = self.source.question.iter();
        question.flat_map(|question| question.edit.files().chain(question.properties.paths()))
    }
}

impl Flags {
    /// Whether this part of a model can be seen. Rewards cannot, where steps are hidden.
    pub fn observes(&self, aspect: Aspect) -> bool {
        self.observe.as_ref().is_none_or(|aspects| aspects.contains(&aspect))
            && !(aspect == Aspect::Rewards && self.hidden.is_weak())
    }

    /// Whether this state label can be seen. Patterns in [`Flags::labels`] and the new names of
    /// shown expressions are known only to the flags that [`Flags::settle`] returns.
    pub fn observes_label(&self, name: &str) -> bool {
        if self.shows(name) {
            return true;
        }
        let is_chosen = match &self.selection {
            Some(selection) => selection.chosen.as_ref().map(|chosen| chosen.contains(name)),
            None => self.chosen_labels().map(|chosen| chosen.iter().any(|label| label == name)),
        };
        let is_paired = self.selection.as_ref().is_some_and(|own| own.paired.contains(name));
        let by_default = name != "init" && name != "deadlock" && !is_paired;
        self.observes(Aspect::Labels) && is_chosen.unwrap_or(by_default)
    }

    /// Whether this state label carries the value of a shown expression.
    #[doc(hidden)]
    pub fn shows(&self, label: &str) -> bool {
        match &self.selection {
            Some(selection) => selection.shown.contains(label),
            None => {
                let shown = self.read.source.shown(Place::Left).unwrap_or_default();
                self.observes(Aspect::Labels) && shown.iter().any(|shown| shown.makes(label))
            }
        }
    }

    /// The names in [`Flags::labels`]. The command line splits that list at every comma, also
    /// within quotes and brackets.
    pub fn chosen_labels(&self) -> Option<Vec<String>> {
        if let Some(selection) = &self.selection {
            return Some(selection.chosen.as_ref()?.iter().cloned().collect());
        }
        let pieces = self.labels.as_ref()?;
        Some(lists::list(&label_list(pieces)).unwrap_or_else(|_| pieces.clone()))
    }

    /// Whether the user has chosen what is compared, and not left it to the defaults.
    pub(crate) fn says_what_counts(&self) -> bool {
        let lists = [&self.hidden.hide, &self.hidden.actions];
        let texts = [&self.left, &self.right, &self.part.until];
        (self.observe.is_some() && !self.observe_is_default)
            || self.labels.is_some()
            || self.read.source.shows_any()
            || lists.iter().any(|list| !list.is_empty())
            || texts.iter().any(|text| text.is_some())
    }

    /// How to read the models of this question: as [`Flags::read`] says, and a source only as far
    /// as [`Flags::part`] lets it run.
    pub fn reading(&self) -> ReadFlags {
        let mut read = self.read.clone();
        read.source.question = Some(Arc::new(self.narrowed(false)));
        read
    }

    /// The command-line words that give these flags again.
    pub fn to_arguments(&self) -> Vec<String> {
        let aspects = |list: &Vec<Aspect>| list.iter().map(word).collect::<Vec<_>>().join(",");
        let literal = self.read.numbers != NumberMode::default();
        let pairs = [
            ("--left", self.left.clone()),
            ("--right", self.right.clone()),
            ("--relation", self.relation.as_ref().map(word)),
            ("--observe", self.observe.as_ref().map(aspects)),
            ("--labels", self.labels.as_ref().map(|labels| label_list(labels))),
            ("--numbers", literal.then(|| word(&self.read.numbers))),
            ("--format", self.read.format.as_ref().map(word)),
            ("--type", self.read.model_type.as_ref().map(word)),
        ];
        let given = pairs.into_iter().filter_map(|(flag, value)| Some((flag, value?)));
        given.flat_map(|(flag, value)| words(flag, &value)).chain(self.further_words()).collect()
    }

    /// The words that a verdict must name, since its relation and observations do not show them.
    pub(crate) fn further_words(&self) -> Vec<String> {
        let chain = self.read.chain_actions.iter().map(|mode| ("--chain-actions", word(mode)));
        let renamings = self.edit.given();
        let given = chain.chain(self.read.source.given()).chain(renamings).chain(self.part.given());
        let given = given.chain(self.properties.given());
        let switch = |on: bool, flag: &str| on.then(|| flag.to_owned());
        (given.flat_map(|(flag, value)| words(flag, &value)))
            .chain(switch(self.edit.drop_final_loops, "--drop-final-loops"))
            .chain(self.hidden.words())
            .chain(switch(self.read.strict, "--strict"))
            .collect()
    }
}

/// The text of `--labels`. A piece with a comma comes from a program, and is one name.
fn label_list(pieces: &[String]) -> String {
    let piece = |piece: &String| {
        if piece.contains(',') { names::in_quotes(piece) } else { piece.clone() }
    };
    pieces.iter().map(piece).collect::<Vec<_>>().join(",")
}

/// A flag and its value, which cannot be taken for another flag.
fn words(flag: &str, value: &str) -> Vec<String> {
    match value.starts_with('-') {
        true => vec![format!("{flag}={value}")],
        false => vec![flag.to_owned(), value.to_owned()],
    }
}

/// A flag's value as it is typed.
fn word(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

impl std::fmt::Display for Relation {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&word(self))
    }
}
