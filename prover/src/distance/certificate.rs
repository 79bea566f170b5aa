//! Writes the proofs of both bounds as a certificate's conclusion, without the parts that they do not need.

use super::interval::Interval;
use super::lower::{Blend, Evaluated};
use super::schedule::Proofs;
use super::upper::{Bounded, Cover, NodeId};
use crate::algebra::{Q, State};
use distbisim_certs::Fraction;
use distbisim_certs::bounds::{self, Bounds, Entry, Number};
use foldhash::HashMap;

pub(super) fn bounds(proofs: Proofs, interval: &Interval, is_symmetric: bool) -> Bounds {
    let Proofs { trial, coverings: [mut left, mut right] } = proofs;
    if let (true, Some(one), Some(other)) = (is_symmetric, &left, &right) {
        // Either root will do.
        if one.cost <= other.cost { right = None } else { left = None }
    }
    let mut numbers = Numbers::default();
    let mut nodes = Vec::new();
    let [left_root, right_root] = [left, right].map(|bounded| {
        bounded.map(|bounded| numbers.covering(&bounded, &mut nodes)).unwrap_or_default()
    });
    let covering = bounds::Covering { left_root, right_root, nodes };
    let trial = numbers.trial(trial);
    let [lower, upper] = [&interval.lower, &interval.upper].map(|bound| numbers.of(bound));
    Bounds { numbers: numbers.table, lower, upper, covering, trial }
}

#[derive(Default)]
struct Numbers {
    table: Vec<Fraction>,
    known: HashMap<Q, Number>,
}

impl Numbers {
    fn of(&mut self, value: &Q) -> Number {
        self.known.get(value).copied().unwrap_or_else(|| {
            let number = Number(self.table.len() as u32);
            self.table.push(value.to_fraction());
            self.known.insert(value.clone(), number);
            number
        })
    }

    /// Entries by ascending index.
    fn entries<'q>(&mut self, entries: impl Iterator<Item = (u32, &'q Q)>) -> Vec<Entry> {
        let mut written = Vec::with_capacity(entries.size_hint().1.unwrap_or(0));
        written.extend(entries.map(|(index, value)| Entry { index, value: self.of(value) }));
        written.sort_unstable_by_key(|entry| entry.index);
        written
    }

    fn vector(&mut self, vector: &[(State, Q)]) -> Vec<Entry> {
        self.entries(vector.iter().map(|(index, value)| (*index, value)))
    }

    /// Adds the nodes that the root needs, and returns its cover. A node with the bound 1 is no
    /// better than none.
    fn covering(&mut self, bounded: &Bounded, nodes: &mut Vec<bounds::Node>) -> bounds::Cover {
        let (covering, first) = (&bounded.covering, nodes.len());
        let mut places: Vec<Option<u32>> = vec![None; covering.nodes.len()];
        let mut order: Vec<NodeId> = Vec::new();
        let mut cover = |numbers: &mut Self, order: &mut Vec<NodeId>, cover: &Cover| {
            let useful = covering.shares(cover).iter().filter(|at| *bounded.bound(at.0) < Q::ONE);
            numbers.entries(useful.map(|(node, weight)| {
                let place = places[*node as usize].get_or_insert_with(|| {
                    order.push(*node);
                    (first + order.len() - 1) as u32
                });
                (*place, weight)
            }))
        };
        let root = cover(self, &mut order, &covering.root);
        while let Some(&node) = order.get(nodes.len() - first) {
            let answers = covering.answers(node).iter().map(|answer| bounds::Answer {
                mixtures: answer.mixtures.iter().map(|mixture| self.vector(mixture)).collect(),
                cover: cover(self, &mut order, &answer.cover),
            });
            let answers = answers.collect();
            let vector = self.vector(&covering.nodes[node as usize].vector);
            nodes.push(bounds::Node { vector, bound: self.of(bounded.bound(node)), answers });
        }
        root
    }

    /// An offer without a `low` entry adds nothing on the favoured side, so it is left out.
    fn trial(&mut self, evaluated: Evaluated) -> bounds::Trial {
        let Evaluated { trial, mirrored, mut low, mut high, .. } = evaluated;
        low.sort_unstable_by_key(|entry| (entry.offer, entry.state));
        high.sort_unstable_by_key(|entry| (entry.offer, entry.state));
        let tables = || low.chunk_by(|a, b| a.offer == b.offer);
        let mut places: Vec<Option<u32>> = vec![None; trial.offers.len()];
        (0..).zip(tables()).for_each(|(at, table)| places[table[0].offer as usize] = Some(at));
        let blend = |numbers: &mut Self, blend: &Blend| {
            let kept = blend.iter().filter_map(|at| Some((places[at.offer as usize]?, &at.weight)));
            numbers.entries(kept)
        };
        let mut offers = Vec::new();
        for table in tables() {
            let (id, own) = (table[0].offer, &trial.offers[table[0].offer as usize]);
            let terms = own.terms.iter().map(|term| bounds::OfferTerm {
                test: term.test.clone(),
                friend: term.friend,
                next: blend(self, &term.next),
            });
            let terms = terms.collect();
            let low = table.iter().map(|entry| bounds::Low {
                state: entry.state,
                value: self.of(&entry.value),
                rank: entry.rank,
                picks: Vec::from_iter(entry.pick),
            });
            let low = low.collect();
            let from = &high[high.partition_point(|entry| entry.offer < id)..];
            let own_high = &from[..from.partition_point(|entry| entry.offer == id)];
            let high = self.entries(own_high.iter().map(|entry| (entry.state, &entry.value)));
            let score = self.of(&own.score);
            offers.push(bounds::Offer { like: own.like, score, terms, low, high });
        }
        bounds::Trial { mirrored, root: blend(self, &trial.root), offers }
    }
}
