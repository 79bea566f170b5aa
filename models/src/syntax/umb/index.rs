//! UMB's `index.json`: the model's type and sizes, and its labels and rewards.

use crate::error::{Error, Result};
use crate::limits;
use crate::model::Kind;
use crate::names::excerpt;
use crate::syntax::refuse;
use serde::Deserialize;
use std::collections::BTreeMap;

#[derive(Deserialize)]
struct Version {
    #[serde(rename = "format-version")]
    version: u32,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) struct Index {
    pub(super) format_version: u32,
    pub(super) transition_system: System,
    pub(super) annotations: Option<Annotations>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) struct System {
    time: String,
    #[serde(rename = "#players")]
    pub(super) players: usize,
    #[serde(rename = "#states")]
    pub(super) states: usize,
    #[serde(rename = "#initial-states")]
    pub(super) initial_states: usize,
    #[serde(rename = "#choices")]
    pub(super) choices: usize,
    #[serde(rename = "#choice-actions")]
    pub(super) choice_actions: usize,
    #[serde(rename = "#branches")]
    pub(super) branches: usize,
    #[serde(rename = "#branch-actions")]
    pub(super) branch_actions: usize,
    #[serde(rename = "#observations")]
    pub(super) observations: usize,
    pub(super) observations_apply_to: Option<String>,
    pub(super) branch_probability_type: Option<Type>,
    pub(super) exit_rate_type: Option<Type>,
    observation_probability_type: Option<Type>,
}

#[derive(Deserialize, Default)]
pub(super) struct Annotations {
    pub(super) aps: Option<BTreeMap<String, Annotation>>,
    pub(super) rewards: Option<BTreeMap<String, Annotation>>,
    #[serde(flatten)]
    pub(super) others: BTreeMap<String, serde::de::IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) struct Annotation {
    pub(super) alias: Option<String>,
    pub(super) applies_to: Vec<String>,
    #[serde(rename = "type")]
    pub(super) value_type: Type,
    pub(super) probability_type: Option<Type>,
}

#[derive(Deserialize)]
pub(super) struct Type {
    #[serde(rename = "type")]
    pub(super) name: String,
    size: Option<usize>,
}

pub(super) fn unsupported(what: &str) -> Error {
    Error::new(format!("{what} are not supported"), "export the model as DRN, or without them")
}

pub(super) fn other_version() -> Error {
    Error::new("this version of UMB is not supported", "export the model as UMB 1, or as DRN")
}

impl Index {
    pub(super) fn parse(json: &[u8]) -> Result<Self> {
        let json = json.strip_prefix(b"\xef\xbb\xbf").unwrap_or(json);
        let invalid = |error: serde_json::Error| {
            let cause = format!("index.json is not valid: {}", excerpt(&error.to_string()));
            Error::new(cause, "export the model again, as UMB 1")
        };
        if serde_json::from_slice::<Version>(json).map_err(invalid)?.version > 1 {
            return Err(other_version());
        }
        serde_json::from_slice(json).map_err(invalid)
    }
}

impl System {
    pub(super) fn kind(&self) -> Result<Kind> {
        if self.observation_probability_type.is_some() {
            return Err(unsupported("stochastic observations in UMB"));
        }
        match (self.time.as_str(), self.players, self.observations) {
            (_, 2.., _) => Err(refuse::model_type("SMG")),
            ("urgent-stochastic", ..) => Err(refuse::model_type("MA")),
            ("discrete", _, 1..) => Ok(Kind::Pomdp),
            ("discrete", 0, _) => Ok(Kind::Chain),
            ("discrete", ..) => Ok(Kind::Automaton),
            ("stochastic", 0, 0) => Ok(Kind::Ctmc),
            ("stochastic", 0, _) => Err(refuse::model_type("CTMC with observations")),
            ("stochastic", ..) => Err(refuse::model_type("CTMDP")),
            (other, ..) => Err(refuse::model_type(other)),
        }
    }
}

impl Type {
    /// The bytes of one number: 8 for a double, and a multiple of 16 for a rational.
    pub(super) fn width(&self) -> Result<usize> {
        match (self.name.as_str(), self.size) {
            ("double", None | Some(64)) => Ok(8),
            ("rational", None) => Ok(16),
            ("rational", Some(bits)) if bits > limits::RATIONAL_BITS => {
                Err(Error::limit("the size in bits of a rational", limits::RATIONAL_BITS))
            }
            ("rational", Some(bits)) if bits > 0 && bits % 128 == 0 => Ok(bits / 8),
            (name, _) if name.ends_with("interval") => Err(refuse::intervals()),
            (name, _) => {
                Err(unsupported(&format!("numbers of this size and type {}", excerpt(name))))
            }
        }
    }
}
