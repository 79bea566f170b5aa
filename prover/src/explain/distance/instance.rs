//! The distance of one instance of a family.

use crate::distance::{Ending, Interval};

pub(crate) struct Instance {
    /// Its constants, such as `N=2,p=1/10`.
    pub(crate) name: String,
    pub(crate) interval: Interval,
    pub(crate) ending: Ending,
}
