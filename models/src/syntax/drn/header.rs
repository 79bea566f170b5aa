//! The header of a DRN file: `@` keys up to `@model`.

use crate::error::{Error, Result};
use crate::limits;
use crate::model::Kind;
use crate::names::excerpt;
use crate::syntax::literal::natural;
use crate::syntax::refuse;
use std::collections::BTreeMap;

pub(super) const EXPORT_AGAIN: &str = "the file is damaged or cut short; export it again";

/// The keys whose value may stand on the next line.
const ABOVE_VALUE: [&str; 4] = ["@parameters", "@reward_models", "@nr_states", "@nr_choices"];

#[derive(Default)]
pub(super) struct Header<'a> {
    pub(super) kind: Option<Kind>,
    pub(super) exact: bool,
    /// The names between the blanks, of which some may be empty.
    pub(super) rewards: Vec<&'a str>,
    pub(super) states: Option<usize>,
    pub(super) choices: Option<usize>,
}

impl<'a> Header<'a> {
    pub(super) fn read(
        lines: &mut (impl Iterator<Item = (usize, &'a str)> + Clone),
    ) -> Result<Self> {
        let (mut header, mut seen) = (Self::default(), BTreeMap::new());
        while let Some((number, line)) = lines.next() {
            let line = line.trim();
            if line.is_empty() || line.starts_with("//") {
                continue;
            }
            let (key, rest) = line.split_at(line.find([':', ' ', '\t']).unwrap_or(line.len()));
            let key = key.to_ascii_lowercase();
            let mut value = rest.trim_start().strip_prefix(':').unwrap_or(rest).trim();
            if key == "@model" && value.is_empty() {
                return Ok(header);
            }
            if value.is_empty() && ABOVE_VALUE.contains(&key.as_str()) {
                // An editor may have removed the line of an empty value.
                let next = lines.clone().find(|(_, line)| !line.is_empty());
                if let Some((at, line)) =
                    next.filter(|(_, line)| !line.trim_start().starts_with(['@', '/']))
                {
                    lines.find(|(number, _)| *number == at);
                    value = line.trim_end();
                }
            }
            header.entry(&key, value).map_err(|error| error.at(number))?;
            if seen.insert(key.clone(), value).is_some_and(|earlier| earlier != value) {
                let cause = format!("the header gives {key} twice");
                return Err(Error::new(cause, "keep one of the two").at(number));
            }
        }
        Err(Error::new("the file has no @model line", EXPORT_AGAIN))
    }

    fn entry(&mut self, key: &str, value: &'a str) -> Result<()> {
        match (key, value.trim().to_ascii_lowercase().as_str()) {
            ("@type", "dtmc") => self.kind = Some(Kind::Chain),
            ("@type", "mdp") => self.kind = Some(Kind::Automaton),
            ("@type", "pomdp") => self.kind = Some(Kind::Pomdp),
            ("@type", "ctmc") => self.kind = Some(Kind::Ctmc),
            ("@type", _) => return Err(refuse::model_type(value)),
            ("@value_type", "double") | ("@parameters", "") => {}
            ("@value_type", "rational") => self.exact = true,
            ("@value_type", "parametric") | ("@placeholders" | "@parameters", _) => {
                return Err(refuse::parameters());
            }
            ("@value_type", "double-interval" | "rational-interval") => {
                return Err(refuse::intervals());
            }
            // Storm ends each name with a blank, also an empty name. Editors add and remove
            // blanks at a line's end, so unnamed structures there are left to the brackets.
            ("@reward_models", _) => self.rewards = value.split_terminator([' ', '\t']).collect(),
            ("@nr_states", count) => {
                let states = natural(count, "the number of states")?;
                if states > limits::STATES {
                    return Err(Error::limit("the number of states", limits::STATES));
                }
                self.states = Some(states);
            }
            ("@nr_choices", count) => self.choices = Some(natural(count, "the number of choices")?),
            _ => {
                let entry = excerpt(format!("{key} {value}").trim());
                let advice = "a DRN file starts with @type, @nr_states and @model";
                return Err(Error::new(format!("unknown header entry {entry}"), advice));
            }
        }
        Ok(())
    }
}
