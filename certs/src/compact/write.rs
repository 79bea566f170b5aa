//! Writes a body of format 3, item by item as `read.rs` reads it. No verdict depends on this file.

use super::columns::{ColumnWriter, push_section, push_varint};
use super::{Column, SHORT_FRACTION, Sparse};
use crate::bounds::{self, Bounds, Entry};
use crate::envelope::{COMPACT, seal};
use crate::{Conclusion, Index, Node, Polytope, Reduction, Term, Test, Witness};
use std::collections::HashMap;

/// Writes a certificate in pieces, so that a prover need not hold its rows as [`Term`]s. Give it
/// as many reductions as were announced, and then call [`Writer::finish`].
#[derive(Debug)]
pub struct Writer {
    columns: Vec<ColumnWriter>,
    fractions: Vec<u8>,
    /// The name of each short fraction so far, by its bytes.
    names: HashMap<Vec<u8>, Index>,
    /// The last fraction, by its bytes and its name. Most are the same as the one before.
    last_fraction: (Vec<u8>, Index),
    /// The index of the last entry in the open sparse list, if it has one.
    last_index: Option<Index>,
}

impl Writer {
    /// Starts a certificate with this many reductions.
    pub fn new(reductions: usize) -> Self {
        let mut writer = Self {
            columns: vec![ColumnWriter::default(); Column::COUNT],
            fractions: Vec::new(),
            names: HashMap::new(),
            last_fraction: (Vec::new(), 0),
            last_index: None,
        };
        writer.length(reductions);
        writer
    }

    /// Writes a whole reduction.
    pub fn reduction(&mut self, reduction: &Reduction) {
        match reduction {
            Reduction::Partition(blocks) => {
                self.int(0);
                self.ints(Column::Block, blocks);
            }
            Reduction::Matrix(rows) => {
                self.start_matrix(rows.len());
                for row in rows {
                    self.push(Column::State, row.state);
                    self.terms(&row.coefficients);
                    self.end_matrix_row(&row.witnesses);
                }
            }
            Reduction::Collapse(blocks) => {
                self.int(2);
                self.ints(Column::Block, blocks);
            }
            Reduction::Skip(rows) => {
                self.start_skip(rows.len());
                for row in rows {
                    self.push(Column::State, row.state);
                    self.terms(&row.coefficients);
                    self.end_skip_row(&row.matches);
                }
            }
            Reduction::Saturate(offers) => {
                self.int(4);
                self.list(offers, |writer, offer| {
                    writer.ints(Column::Label, &offer.labels);
                    writer.list(&offer.polytopes, Self::polytope);
                });
            }
        }
    }

    /// Starts a [`Reduction::Matrix`] with this many rows.
    pub fn start_matrix(&mut self, rows: usize) {
        self.int(1);
        self.length(rows);
    }

    /// Starts a [`Reduction::Skip`] with this many rows.
    pub fn start_skip(&mut self, rows: usize) {
        self.int(3);
        self.length(rows);
    }

    /// Starts the row of a state, with this many calls of [`Writer::term`] to follow.
    pub fn start_row(&mut self, state: Index, terms: usize) {
        self.push(Column::State, state);
        self.start_sparse(Sparse::Terms, terms);
    }

    /// Writes a [`Term`], given by its parts.
    pub fn term(&mut self, index: Index, negative: bool, numerator: &[u8], denominator: &[u8]) {
        self.index(Sparse::Terms, index);
        self.fraction(negative, numerator, denominator);
    }

    /// Ends a row of a matrix.
    pub fn end_matrix_row(&mut self, witnesses: &[(Test, Witness)]) {
        self.list(witnesses, |writer, (test, witness)| {
            writer.ints(Column::Label, test);
            writer.witness(witness);
        });
    }

    /// Ends a row of a skip.
    pub fn end_skip_row(&mut self, matches: &[Vec<Index>]) {
        self.list(matches, |writer, picks| writer.ints(Column::Other, picks));
    }

    /// Writes the conclusion, and gives the file.
    pub fn finish(mut self, statement: [u8; 32], conclusion: &Conclusion) -> Vec<u8> {
        self.conclusion(conclusion);
        seal(COMPACT, |file| {
            file.extend(statement);
            for column in self.columns {
                push_section(file, &column.into_bytes());
            }
            file.extend(self.fractions);
        })
    }

    #[inline]
    fn push(&mut self, column: Column, value: Index) {
        self.columns[column.position()].push(value);
    }

    fn int(&mut self, value: Index) {
        self.push(Column::Other, value);
    }

    /// A list of 2³² items or more cannot be written: the file would not decode.
    fn length(&mut self, length: usize) {
        self.int(length as Index);
    }

    fn list<T>(&mut self, items: &[T], mut item: impl FnMut(&mut Self, &T)) {
        self.length(items.len());
        for each in items {
            item(self, each);
        }
    }

    fn ints(&mut self, column: Column, values: &[Index]) {
        self.list(values, |writer, &value| writer.push(column, value));
    }

    fn start_sparse(&mut self, kind: Sparse, length: usize) {
        self.push(Column::Length(kind), length as Index);
        self.last_index = None;
    }

    #[inline]
    fn index(&mut self, kind: Sparse, index: Index) {
        match self.last_index.replace(index) {
            None => self.push(Column::First(kind), index),
            Some(previous) => self.push(Column::Gap(kind), index.wrapping_sub(previous)),
        }
    }

    fn fraction(&mut self, negative: bool, numerator: &[u8], denominator: &[u8]) {
        let start = self.fractions.len();
        push_varint(&mut self.fractions, (numerator.len() as u64) << 1 | u64::from(negative));
        self.fractions.extend_from_slice(numerator);
        push_section(&mut self.fractions, denominator);
        let is_short = numerator.len().saturating_add(denominator.len()) <= SHORT_FRACTION;
        let name = if is_short { self.earlier_name(start) } else { None };
        if name.is_some() {
            self.fractions.truncate(start);
        }
        self.push(Column::Value(Sparse::Terms), name.unwrap_or(0));
    }

    /// The name of the short fraction that was just written from `start`. A new one has none yet,
    /// and is remembered.
    fn earlier_name(&mut self, start: usize) -> Option<Index> {
        let bytes = &self.fractions[start..];
        let (last_bytes, last_name) = &mut self.last_fraction;
        if bytes == last_bytes {
            return Some(*last_name);
        }
        let Some(&name) = self.names.get(bytes) else {
            let name = (self.names.len() as Index).saturating_add(1);
            self.names.insert(bytes.to_vec(), name);
            return None;
        };
        bytes.clone_into(last_bytes);
        *last_name = name;
        Some(name)
    }

    fn terms(&mut self, terms: &[Term]) {
        self.start_sparse(Sparse::Terms, terms.len());
        for Term { index, value } in terms {
            self.term(*index, value.negative, &value.numerator, &value.denominator);
        }
    }

    fn vectors(&mut self, vectors: &[Vec<Term>]) {
        self.list(vectors, |writer, terms| writer.terms(terms));
    }

    fn witness(&mut self, witness: &Witness) {
        match witness {
            Witness::Extremal(tuples) => {
                self.int(0);
                self.list(tuples, |writer, tuple| {
                    writer.ints(Column::Other, &tuple.picks);
                    writer.vectors(&tuple.cones);
                });
            }
            Witness::Walls => self.int(1),
        }
    }

    fn polytope(&mut self, polytope: &Polytope) {
        self.vectors(&polytope.corners);
        self.list(&polytope.thinnings, |writer, thinning| {
            writer.list(thinning, |writer, inner| {
                writer.int(inner.point);
                writer.terms(&inner.mixture);
            });
        });
    }

    fn conclusion(&mut self, conclusion: &Conclusion) {
        match conclusion {
            Conclusion::Identical => self.int(0),
            Conclusion::Tableau(tableau) => {
                self.int(1);
                self.terms(&tableau.root);
                self.list(&tableau.nodes, |writer, node| {
                    writer.terms(&node.difference);
                    writer.vectors(&node.children);
                });
            }
            Conclusion::Formula(nodes) => {
                self.int(2);
                self.list(nodes, Self::formula_node);
            }
            Conclusion::Stable => self.int(3),
            Conclusion::Minimal(independence) => {
                self.int(4);
                self.ints(Column::Other, independence.modulus.as_slice());
                self.list(&independence.nodes, Self::formula_node);
                self.list(&independence.pivots, |writer, pivot| {
                    writer.int(pivot.node);
                    writer.push(Column::State, pivot.state);
                });
            }
            Conclusion::Bounds(bounds) => {
                self.int(5);
                self.bounds(bounds);
            }
        }
    }

    fn formula_node(&mut self, node: &Node) {
        match node {
            Node::Observed(vector) => {
                self.int(0);
                self.int(*vector);
            }
            Node::Sum(terms) => {
                self.int(1);
                self.terms(terms);
            }
            Node::Step { test, prefer, value } => {
                self.int(2);
                self.ints(Column::Label, test);
                self.ints(Column::Other, prefer);
                self.push(Column::State, *value);
            }
            Node::Await { test, value, result } => {
                self.int(3);
                self.ints(Column::Label, test);
                self.push(Column::State, *value);
                self.terms(result);
            }
        }
    }

    fn bounds(&mut self, bounds: &Bounds) {
        self.list(&bounds.numbers, |writer, number| {
            writer.fraction(number.negative, &number.numerator, &number.denominator);
        });
        self.int(bounds.lower.0);
        self.int(bounds.upper.0);
        self.entries(Sparse::Cover, &bounds.covering.left_root);
        self.entries(Sparse::Cover, &bounds.covering.right_root);
        self.list(&bounds.covering.nodes, Self::bound_node);
        self.int(bounds.trial.mirrored.into());
        self.entries(Sparse::Blend, &bounds.trial.root);
        self.list(&bounds.trial.offers, Self::trial_offer);
    }

    fn entries(&mut self, kind: Sparse, entries: &[Entry]) {
        self.start_sparse(kind, entries.len());
        for entry in entries {
            self.index(kind, entry.index);
            self.push(Column::Value(kind), entry.value.0);
        }
    }

    fn bound_node(&mut self, node: &bounds::Node) {
        self.entries(Sparse::Node, &node.vector);
        self.push(Column::Bound, node.bound.0);
        self.list(&node.answers, |writer, answer| {
            writer
                .list(&answer.mixtures, |writer, mixture| writer.entries(Sparse::Mixture, mixture));
            writer.entries(Sparse::Cover, &answer.cover);
        });
    }

    fn trial_offer(&mut self, offer: &bounds::Offer) {
        self.push(Column::State, offer.like);
        self.int(offer.score.0);
        self.list(&offer.terms, |writer, term| {
            writer.ints(Column::Label, &term.test);
            writer.int(term.friend.into());
            writer.entries(Sparse::Blend, &term.next);
        });
        self.start_sparse(Sparse::Low, offer.low.len());
        for low in &offer.low {
            self.index(Sparse::Low, low.state);
            self.push(Column::Value(Sparse::Low), low.value.0);
            self.push(Column::Rank, low.rank);
            self.ints(Column::Other, &low.picks);
        }
        self.entries(Sparse::High, &offer.high);
    }
}
