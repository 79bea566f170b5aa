//! Well-formed certificates with the right digest for false claims, in the order of
//! `spec/rules.md`. Each names the rule that rejects it, beside a true claim that is accepted.

mod cancel;
mod claim;
mod covering;
mod distance;
mod extremal;
mod formula;
mod hidden;
mod hidden_alone;
mod matrix;
mod minimal;
mod partition;
mod tableau;
mod trial;
mod walls;
