//! The expressions whose values are observed, and the state labels that carry those values.

use super::{Place, SourceFlags};
use crate::error::{Error, Result};

/// An expression that one model shows.
#[derive(Debug, Clone)]
pub(crate) struct Shown<'a> {
    /// The flag that gives it, for messages.
    pub(crate) flag: &'static str,
    /// Its name, which is the same in both models. A truth value has this label where it holds,
    /// and a number has the label `LABEL=VALUE` in every state.
    pub(crate) label: String,
    /// Its text, in this model's own names.
    pub(crate) expression: &'a str,
}

impl<'a> Shown<'a> {
    /// An expression that reads the same in both models.
    pub(crate) fn common(flag: &'static str, expression: &'a str) -> Self {
        Self { flag, label: format!("({})", expression.trim()), expression }
    }

    /// Whether a state label carries a value of this expression.
    pub(crate) fn makes(&self, label: &str) -> bool {
        let rest = label.strip_prefix(&self.label);
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('='))
    }
}

impl SourceFlags {
    /// All that the model in this place shows. The lists of two models have the same labels.
    pub(crate) fn shown(&self, place: Place) -> Result<Vec<Shown<'_>>> {
        self.check_pairs(place)?;
        let mut shown: Vec<Shown<'_>> =
            self.show.iter().map(|expression| Shown::common("--show", expression)).collect();
        for (left, right) in self.left_show.iter().zip(&self.right_show) {
            let mut own = match place {
                Place::Right => Shown::common("--show-right", right),
                Place::Left | Place::Alone => Shown::common("--show-left", left),
            };
            if left.trim() != right.trim() {
                // No expression holds a `~`, so this is not the label of another one.
                own.label = format!("({} ~ {})", left.trim(), right.trim());
            }
            shown.push(own);
        }
        shown.extend(self.until());
        Ok(shown)
    }

    /// The expression of `--until`, if the models are read for a question that has one.
    pub(crate) fn until(&self) -> Option<Shown<'_>> {
        Some(Shown::common("--until", self.question.as_ref()?.part.until.as_ref()?))
    }

    fn check_pairs(&self, place: Place) -> Result<()> {
        let (left, right) = (&self.left_show, &self.right_show);
        if place == Place::Alone && !(left.is_empty() && right.is_empty()) {
            let cause = "--show-left and --show-right are for two models, but there is one";
            return Err(Error::new(cause, "use --show, or name the file twice"));
        }
        let (flag, expression, partner) = match (left.get(right.len()), right.get(left.len())) {
            (Some(expression), _) => ("--show-left", expression, "--show-right"),
            (_, Some(expression)) => ("--show-right", expression, "--show-left"),
            (None, None) => return Ok(()),
        };
        Err(Error::new(
            format!("{flag} {expression} has no {partner} to pair with"),
            "they pair by order, so give each as often as the other",
        ))
    }
}
