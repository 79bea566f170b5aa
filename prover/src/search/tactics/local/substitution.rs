//! The matrix as it grows: each relation takes one state out of the basis. Substitution are brought up to
//! date only when they are read, as in a union-find structure.

use crate::algebra::{Exact, Q, State, Vector, sparse};
use crate::monitor::{Meter, Stop};
use crate::search::draft::Relations;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Link {
    /// A basis state, and how many relations have used it.
    Basis(u32),
    Same(State),
    /// A position in `Substitution::combinations`.
    Combination(u32),
}

pub(super) struct Substitution {
    links: Vec<Link>,
    /// Over states that were in the basis when it was last read.
    combinations: Vec<Vector>,
}

impl Substitution {
    pub(super) fn new(states: usize) -> Self {
        Self { links: vec![Link::Basis(0); states], combinations: Vec::new() }
    }

    /// The state that stands for all that are the same as this one.
    #[inline]
    fn find(&mut self, mut state: State) -> State {
        while let Link::Same(parent) = self.links[state as usize] {
            let Link::Same(grandparent) = self.links[parent as usize] else { return parent };
            self.links[state as usize] = Link::Same(grandparent);
            state = grandparent;
        }
        state
    }

    fn is_basis(&self, state: State) -> bool {
        matches!(self.links[state as usize], Link::Basis(_))
    }

    fn is_current(&self, combination: u32) -> bool {
        self.combinations[combination as usize].iter().all(|(state, _)| self.is_basis(*state))
    }

    /// Entries in any order, as a vector over the basis.
    pub(super) fn resolve(
        &mut self,
        mut entries: Vector,
        meter: &mut Meter<'_>,
    ) -> Result<Vector, Stop> {
        let mut stale = Vec::new();
        self.note_stale(&mut entries, &mut stale);
        // Without recursion: a chain of rows can be as long as the graph.
        while let Some(&next) = stale.last() {
            let (mut row, before) =
                (std::mem::take(&mut self.combinations[next as usize]), stale.len());
            self.note_stale(&mut row, &mut stale);
            if stale.len() == before {
                row = self.substitute(row, meter)?;
                stale.pop();
            } else {
                meter.spend(row.len() as u64)?;
            }
            self.combinations[next as usize] = row;
        }
        self.substitute(entries, meter)
    }

    /// Follows the links between equal states, and lists the combinations met that are out of date.
    fn note_stale(&mut self, entries: &mut Vector, stale: &mut Vec<u32>) {
        for (state, _) in entries {
            *state = self.find(*state);
            if let Link::Combination(at) = self.links[*state as usize]
                && !self.is_current(at)
            {
                stale.push(at);
            }
        }
    }

    fn substitute(&self, mut entries: Vector, meter: &mut Meter<'_>) -> Result<Vector, Stop> {
        for at in 0..entries.len() {
            if let Link::Combination(row) = self.links[entries[at].0 as usize] {
                let weight = std::mem::take(&mut entries[at].1);
                let row = &self.combinations[row as usize];
                entries.extend(row.iter().map(|(state, share)| (*state, &weight * share)));
                meter.spend(row.len() as u64)?;
            }
        }
        meter.spend(sparse::cost::<Exact>(&entries))?;
        Ok(sparse::gather(Exact, entries))
    }

    /// Makes two basis states one.
    pub(super) fn identify(&mut self, a: State, b: State) {
        self.links[a.max(b) as usize] = Link::Same(a.min(b));
    }

    /// Adds a relation among basis states. The state that goes is, if possible, a mixture of the
    /// others: solving for one of the others would chain the rows, and their numbers would grow.
    /// Returns the relation, scaled to be −1 at that state.
    pub(super) fn eliminate(&mut self, relation: &Vector) -> Vector {
        let positive = relation.iter().filter(|(_, weight)| weight.sign().is_gt()).count();
        let key = |(state, weight): &&(State, Q)| {
            let alike = if weight.sign().is_gt() { positive } else { relation.len() - positive };
            let Link::Basis(uses) = self.links[*state as usize] else { return None };
            Some((alike > 1, uses, alike, !*state))
        };
        let Some((pivot, lead)) = relation.iter().min_by_key(key) else { return Vec::new() };
        let factor = -&lead.inverse();
        let others = relation.iter().filter(|(state, _)| state != pivot);
        let mut row = Vec::with_capacity(relation.len() - 1);
        for (state, weight) in others {
            if let Link::Basis(uses) = &mut self.links[*state as usize] {
                *uses += 1;
            }
            row.push((*state, weight * &factor));
        }
        self.links[*pivot as usize] = Link::Combination(self.combinations.len() as u32);
        let scaled = row.iter().cloned().chain([(*pivot, -&Q::ONE)]).collect();
        self.combinations.push(row);
        scaled
    }

    /// The row of every state outside the basis.
    pub(super) fn into_relations(mut self, meter: &mut Meter<'_>) -> Result<Relations, Stop> {
        let mut relations = Vec::new();
        for state in 0..self.links.len() as State {
            if !self.is_basis(state) {
                relations.push((state, self.resolve(vec![(state, Q::ONE)], meter)?));
            }
        }
        Ok(relations)
    }
}
