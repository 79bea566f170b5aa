//! From files to a [`Statement`]: the part of distbisim that the prover and the checker share.
//!
//! Data flows one way: a file is read into a [`Model`], and one or two models are translated into
//! the [`System`] that a statement speaks about. This crate is trusted; it holds no proof rule.
//!
//! ```
//! use distbisim_models::{Builder, Flags, Kind, Rational, Statement};
//!
//! let half = Rational::ONE / Rational::from(2);
//! let mut coin = Builder::new(Kind::Automaton);
//! let (toss, heads, tails) = (coin.state("toss")?, coin.state("heads")?, coin.state("tails")?);
//! coin.choice(toss, "flip", &[(heads, half.clone()), (tails, half)])?;
//! coin.label("won", heads);
//! let statement = Statement::matrix(&coin.finish()?, &Flags::default())?;
//! assert_eq!(statement.system().state_count(), 3);
//! # Ok::<(), distbisim_models::Error>(())
//! ```
#![forbid(unsafe_code)]
#![deny(missing_docs)]
#![cfg_attr(not(test), deny(clippy::unwrap_used, clippy::expect_used, clippy::panic))]

mod bytes;
mod error;
mod flags;
mod language;
pub mod limits;
mod model;
mod names;
mod read;
mod statement;
mod syntax;

pub use bytes::files;
pub use distbisim_kernel::{
    Branch, Distance, Group, Label, LookId, Move, NumberId, Numbers, ObservedId, Question,
    Rational, StateId, System,
};
pub use error::{Error, Result};
#[doc(hidden)]
pub use flags::Watch;
pub use flags::{
    Aspect, ChainActions, EditFlags, Flags, Format, HiddenFlags, ModelType, NumberMode, PartFlags,
    PropertyFlags, ReadFlags, Relation, RenameFile, SourceFlags,
};
pub use model::builder::Builder;
pub use model::clocks::{ClockId, Clocks, Law};
#[doc(hidden)]
pub use model::view;
pub use model::{ActionId, ChoiceId, Kind, Model, ObservationId, Reward};
#[doc(hidden)]
pub use names::patterns::meant_by;
#[doc(hidden)]
pub use names::shell::shell_command;
pub use names::{listed, printable, quoted, suggest};
pub use statement::{Event, Invocation, Observed, PropertyStatus, PropertyVerdict, Statement};
#[doc(hidden)]
pub use statement::{Evidence, PropertyReport, Trial, parse_ratio, parse_within};
#[doc(hidden)]
pub use syntax::ranges::{Family, Instance};
