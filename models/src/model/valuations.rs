//! The values of the variables in each state, where a file gives them beside the state's number.
//! They serve explanations, `--left` and `--right`.

use crate::model::rows::StateId;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::OnceLock;

/// Texts such as `(x=1,done=true)` or Storm's `[x=1 & !done]`, end to end and as they were
/// written, since a model may have millions and few are asked for.
#[derive(Debug, Clone, Default)]
pub(crate) struct Valuations {
    text: String,
    ends: Vec<usize>,
    /// Boolean variables by position. Storm may write a true one as nothing at all, so only
    /// another state tells its name.
    booleans: OnceLock<BTreeMap<usize, String>>,
}

impl Valuations {
    /// Gives a state its valuation, unless it or a later state has one.
    pub(crate) fn set(&mut self, state: StateId, valuation: &str) {
        if self.ends.len() <= state.index() {
            self.ends.resize(state.index(), self.text.len());
            self.text.push_str(valuation);
            self.ends.push(self.text.len());
        }
    }

    fn written(&self, state: StateId) -> Option<&str> {
        let end = *self.ends.get(state.index())?;
        let start = state.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        Some(&self.text[start..end]).filter(|valuation| !valuation.is_empty())
    }

    fn boolean(&self, position: usize) -> Option<&String> {
        let find = || {
            let mut names = BTreeMap::new();
            let states = (0..).map(StateId).take(self.ends.len());
            for terms in states.filter_map(|state| storm_terms(self.written(state)?)) {
                for (at, name) in terms.filter_map(|(at, term)| Some((at, term.strip_prefix('!')?)))
                {
                    names.entry(at).or_insert_with(|| name.to_owned());
                }
            }
            names
        };
        self.booleans.get_or_init(find).get(&position)
    }

    /// A state's valuation, in the form `(x=1,done=true)`.
    pub(crate) fn get(&self, state: StateId) -> Option<Cow<'_, str>> {
        let written = self.written(state)?;
        let Some(terms) = storm_terms(written) else { return Some(written.into()) };
        let value = |(at, term): (usize, &str)| match term.strip_prefix('!') {
            Some(name) => Some(format!("{name}=false")),
            None if term.contains('=') => Some(term.to_owned()),
            None if term.is_empty() => self.boolean(at).map(|name| format!("{name}=true")),
            None => Some(format!("{term}=true")),
        };
        let values: Vec<String> = terms.filter_map(value).collect();
        (!values.is_empty()).then(|| format!("({})", values.join(",")).into())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }
}

fn storm_terms(text: &str) -> Option<impl Iterator<Item = (usize, &str)>> {
    Some(text.strip_prefix('[')?.strip_suffix(']')?.split('&').map(str::trim).enumerate())
}
