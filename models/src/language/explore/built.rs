//! The variables of a model that was built from a source, for evaluating expressions afterwards.

use super::origin::Origin;
use crate::language::expression::Expr;
use crate::language::program::Definitions;
use crate::language::readings::reads;
use crate::model::Model;
use crate::model::numbers::Rational;
use crate::model::rows::StateId;
use crate::model::variables::Reads;

#[derive(Clone, Copy)]
pub(in crate::language) struct Built<'m>(&'m Origin);

impl<'m> Built<'m> {
    /// `None` unless the model has the states of a source.
    pub(in crate::language) fn of(model: &'m Model) -> Option<Self> {
        model.provenance.as_ref()?.origin().downcast_ref().map(Self)
    }

    pub(in crate::language) fn definitions(self) -> &'m Definitions {
        &self.0.plan.program.definitions
    }

    pub(in crate::language) fn functions(self) -> &'m [Expr] {
        &self.0.plan.program.functions
    }

    /// The variables that some of its expressions may read.
    pub(in crate::language) fn reads(self, expressions: &'m [Expr]) -> Reads {
        reads(&self.0.plan.program, expressions)
    }

    /// The table that real variables refer to.
    pub(in crate::language) fn reals(self) -> &'m [Rational] {
        self.0.reals.values()
    }

    /// One value for each variable, to be completed by [`Built::load`].
    pub(in crate::language) fn values(self) -> &'m [i64] {
        &self.0.values
    }

    /// Sets the variables, which come first in `values`, as they are in a state.
    pub(in crate::language) fn load(self, state: StateId, values: &mut [i64]) {
        let layout = &self.0.plan.layout;
        layout.unpack(&self.0.states[state.index() * layout.width..][..layout.width], values);
    }
}
