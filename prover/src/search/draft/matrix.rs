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

impl Matrix {
    /// Relations that need no witnesses, with no proof that they are all.
    pub(crate) fn bare(relations: Relations) -> Self {
        Self { relations, witnesses: Witnesses::new(), independence: None }
    }
}

impl Solution {
    /// For a search that had no difference to separate.
    pub(crate) fn into_matrix(self) -> Matrix {
        match self {
            Self::Matrix(matrix) => matrix,
            Self::Separated(_) => unreachable!("there is no difference to separate"),
        }
    }
}
