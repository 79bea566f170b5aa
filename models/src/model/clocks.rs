//! The clocks of a stochastic automaton: their laws, where they are set, and who waits for them.

use crate::error::{Error, Result};
use crate::model::numbers::{Rational, total};
use crate::{ChoiceId, StateId, limits};
use std::fmt;

/// A clock, counted from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClockId(pub u32);

/// The law of a clock's delay. Every rate is positive.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Law {
    /// One phase with this rate.
    Exponential(Rational),
    /// This many phases in a row, each with this rate.
    Erlang(usize, Rational),
    /// Phases in a row, with these rates.
    Hypoexponential(Vec<Rational>),
    /// One phase whose rate is picked at random: pairs of a probability and a rate.
    Hyperexponential(Vec<(Rational, Rational)>),
}

impl Law {
    /// The ways that the clock can run: each a probability, and the rates of its phases.
    pub(crate) fn runs(&self) -> Vec<(Rational, Vec<&Rational>)> {
        match self {
            Self::Exponential(rate) => vec![(Rational::ONE, vec![rate])],
            Self::Erlang(phases, rate) => vec![(Rational::ONE, vec![rate; *phases])],
            Self::Hypoexponential(rates) => vec![(Rational::ONE, rates.iter().collect())],
            Self::Hyperexponential(ways) => {
                ways.iter().map(|(p, r)| (p.clone(), vec![r])).collect()
            }
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let (phases, rates): (usize, Vec<&Rational>) = match self {
            Self::Exponential(rate) => (1, vec![rate]),
            Self::Erlang(phases, rate) => (*phases, vec![rate]),
            Self::Hypoexponential(rates) => (rates.len(), rates.iter().collect()),
            Self::Hyperexponential(ways) => {
                let sum = total(ways.iter().map(|(probability, _)| probability))?;
                if !sum.is_one() || ways.iter().any(|(p, _)| *p < Rational::ZERO) {
                    let cause = format!("the probabilities of {self} are negative or sum to {sum}");
                    return Err(Error::new(cause, "they must be at least 0 and sum to 1"));
                }
                (ways.len(), ways.iter().map(|(_, rate)| rate).collect())
            }
        };
        if phases > limits::PHASES {
            return Err(Error::limit("the number of a clock's phases", limits::PHASES));
        }
        if phases == 0 || rates.iter().any(|rate| **rate <= Rational::ZERO) {
            let cause = format!("the law {self} has no phase, or a rate that is zero or negative");
            return Err(Error::new(cause, "give each phase a positive rate"));
        }
        Ok(())
    }
}

/// The law as a `.sa` file writes it.
impl fmt::Display for Law {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, arguments): (&str, Vec<String>) = match self {
            Self::Exponential(rate) => ("exp", vec![rate.to_string()]),
            Self::Erlang(phases, rate) => ("erlang", vec![phases.to_string(), rate.to_string()]),
            Self::Hypoexponential(rates) => {
                ("hypoexp", rates.iter().map(Rational::to_string).collect())
            }
            Self::Hyperexponential(ways) => {
                ("hyperexp", ways.iter().map(|(p, rate)| format!("{p}: {rate}")).collect())
            }
        };
        write!(out, "{name}({})", arguments.join(", "))
    }
}

/// What a stochastic automaton has beyond locations and edges. Empty for other models.
#[derive(Debug, Clone, Default)]
pub struct Clocks {
    pub(crate) names: Vec<String>,
    pub(crate) sets: Vec<Vec<(ClockId, Law)>>,
    pub(crate) waits: Vec<Vec<ClockId>>,
}

impl Clocks {
    /// The clocks' names, by id.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The clocks that are set on entering a location, ascending, each with its law there.
    pub fn set_in(&self, location: StateId) -> &[(ClockId, Law)] {
        self.sets.get(location.index()).map_or(&[], Vec::as_slice)
    }

    /// The clocks that must have expired before an edge fires, ascending.
    pub fn awaited_by(&self, edge: ChoiceId) -> &[ClockId] {
        self.waits.get(edge.index()).map_or(&[], Vec::as_slice)
    }
}
