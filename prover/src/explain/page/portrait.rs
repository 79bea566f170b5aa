//! A model as a page shows it.

use crate::draw;
use crate::explain::wording::words::count;
use distbisim_models::Model;

/// What a page needs of a model, so that the memory of a large one is free for the proof.
pub(crate) struct Portrait {
    pub(super) file: String,
    pub(super) size: String,
    /// The model, if it has few enough states to be drawn.
    pub(super) model: Option<Model>,
}

impl Portrait {
    pub(crate) fn of(model: &Model) -> Self {
        let states = count(model.state_count(), "state");
        let transitions = count(model.transition_count(), "transition");
        Self {
            file: model.source().to_owned(),
            size: format!("{}, {states}, {transitions}", model.kind()),
            model: (model.state_count() <= draw::MAX_STATES).then(|| model.clone()),
        }
    }
}
