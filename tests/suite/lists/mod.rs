//! Many claims at once: families, lists, their reports, and certificates under review.

mod families;
mod renewal;
mod reports;
mod story;
