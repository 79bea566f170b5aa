//! Goals, and the parts of a proof that nobody has checked yet, up to their bytes.

mod encoding;
mod fold;
mod formula;
mod goal;
mod matrix;

pub(crate) use encoding::{Listed, Step, encode};
pub(crate) use fold::{reductions, shortest};
pub(crate) use formula::{Formula, Node, NodeId};
pub(crate) use goal::{Ask, Draft, Goal, Halt};
pub(crate) use matrix::{Matrix, Relations, Solution, Witnesses};
