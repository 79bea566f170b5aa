//! The tests that need the kernel's insides. They use no other crate of the workspace but `certs`,
//! so a mutant costs one small build. The forgeries are in `checker/tests/`, as they start from
//! models; `recorded` replays them here.

mod arithmetic;
mod budget;
mod conditions;
mod random;
mod reading;
mod recorded;
mod shortcuts;
mod surface;
pub(crate) mod waiver;

use crate::arithmetic::Exact;
use crate::budget::Budget;
use crate::rules::goal::Goal;
use crate::{Options, Statement};

fn with_exact<T>(work: impl FnOnce(Exact<'_>) -> T) -> T {
    let budget = Budget::new(0, &Options::default());
    work(Exact { budget: &budget })
}

fn with_goal<T>(statement: &Statement, work: impl FnOnce(&Goal<'_>) -> T) -> T {
    with_exact(|exact| work(&Goal::of(statement, exact).unwrap()))
}
