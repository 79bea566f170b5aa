//! What each state of a model equals in its reduced form, and the text of `reduce --map`.

use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::text::put;
use distbisim_models::{Model, StateId, quoted};

/// What became of a state.
#[derive(Clone)]
pub(super) enum Image {
    Unreachable,
    /// It was needed only on the way to states that remain, and equals no distribution over them.
    Gone,
    Is(Vector),
}

impl Image {
    pub(super) fn state(state: StateId) -> Self {
        Self::Is(vec![(state.0, Q::ONE)])
    }

    /// The image after each state in it is replaced in turn.
    fn then(self, next: impl Fn(State) -> Self) -> Self {
        let Self::Is(row) = self else { return self };
        let mut parts = Vec::new();
        for (state, weight) in row {
            let Self::Is(image) = next(state) else { return Self::Gone };
            parts.extend(sparse::scaled(Exact, &weight, &image));
        }
        Self::Is(sparse::gather(Exact, parts))
    }
}

/// For each old state, its image among the new states.
pub(crate) struct StateMap(Vec<Image>);

impl StateMap {
    /// `images` are over old states, and `place` gives the new id of each old state that remains.
    pub(super) fn new(
        images: impl Iterator<Item = Image>,
        place: impl Fn(State) -> Option<StateId>,
    ) -> Self {
        let place = |state: State| place(state).map_or(Image::Gone, Image::state);
        Self(images.map(|image| image.then(place)).collect())
    }

    /// A line `old = distribution` for each state, or a comment on why it has none.
    pub(crate) fn text(&self, old: &Model, new_name: impl Fn(StateId) -> String) -> String {
        let mut out = String::new();
        for (state, image) in old.states().zip(&self.0) {
            let name = quoted(&old.state_name(state));
            match image {
                Image::Unreachable => put!(out, "# {name} is unreachable\n"),
                Image::Gone => put!(out, "# {name} has no counterpart\n"),
                Image::Is(row) => {
                    let term = |(state, weight): &(State, Q)| {
                        let name = quoted(&new_name(StateId(*state)));
                        if row.len() == 1 { name } else { format!("{weight} {name}") }
                    };
                    put!(
                        out,
                        "{name} = {}\n",
                        row.iter().map(term).collect::<Vec<_>>().join(" + ")
                    );
                }
            }
        }
        out
    }
}
