//! A stable matrix as the prover holds it, and what else a search may end with.

use super::Formula;
use crate::algebra::{Q, State, Vector};
use distbisim_certs::{Independence, Test, Witness};
use std::collections::BTreeMap;

/// The rows of the states outside a basis, by ascending state.
pub(crate) type Relations<N = Q> = Vec<(State, Vector<N>)>;

/// The witnesses of each row that needs some.
pub(crate) type Witnesses = BTreeMap<State, Vec<(Test, Witness)>>;

pub(crate) struct Matrix {
    pub(crate) relations: Relations,
    pub(crate) witnesses: Witnesses,
    pub(crate) independence: Option<Independence>,
}

pub(crate) enum Solution {
    Matrix(Matrix),
    Separated(Formula<Q>),
}
