//! Each command of the program `distbisim` as a function: options in, an [`Outcome`] out.
//!
//! The options are the program's flags, and mean the same. A [`Control`] limits a call, cancels it
//! and shows how far it has come. No function here prints, exits or installs a handler, and any
//! number of calls can run at once.
//!
//! ```
//! use distbisim::commands::{Compare, Control, compare};
//! use distbisim_models::{Format, Model, ReadFlags};
//! use std::time::Duration;
//!
//! let model = |text: &str| Model::parse(text.as_bytes(), Format::Pa, &ReadFlags::default());
//! let once = model("init s\ns -go-> s")?;
//! let twice = model("init u\nu -step-> v\nv -step-> u")?;
//!
//! let mut options = Compare::new(once, twice);
//! let control = Control::new().with_timeout(Duration::from_secs(60));
//! let outcome = compare(&options, &control)?;
//! assert!(!outcome.answer.is_equivalent());
//! assert!(outcome.answer.hints[0].contains("--rename-right"));
//!
//! options.flags.edit.rename_right.push("step=go".to_owned());
//! assert!(compare(&options, &Control::new())?.answer.is_equivalent());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod certificate;
pub(crate) mod compare;
pub(crate) mod compose;
pub(crate) mod contents;
pub(crate) mod context;
mod control;
pub(crate) mod convert;
pub(crate) mod distance;
pub(crate) mod draw;
pub(crate) mod explain;
mod guard;
pub(crate) mod info;
mod input;
mod instances;
pub(crate) mod list;
pub(crate) mod matrix;
pub(crate) mod outcome;
mod page;
mod parts;
mod properties;
pub(crate) mod reduce;
pub(crate) mod target;

pub use compare::{Compare, Comparison, compare};
pub use compose::{Compose, compose};
pub use contents::certificate_info;
pub use control::{Control, Progress};
pub use convert::{Convert, convert};
pub use distance::{Bounds, Distance, InstanceBounds, distance};
pub use distbisim_check::Expect;
pub use distbisim_check::list::{ListFlags, ReportTarget, Shard};
pub use draw::{Draw, Picture, draw};
pub use explain::{Explain, Explanation, explain};
pub use info::{Info, info};
pub use input::Input;
pub use list::{LineResult, ProveList, prove_list};
pub use matrix::{Matrix, matrix};
pub use outcome::Outcome;
pub use parts::Parts;
pub use reduce::{Reduce, Reduction, reduce};
pub use target::{Target, Written};
