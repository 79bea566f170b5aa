//! Statements about distances, and a short way to write certificates of bounds. It repairs nothing.

use super::{Case, Proof, build, experiments};
use distbisim_certs::bounds::{self, Answer, Bounds, Entry, Low, Number, OfferTerm};
use distbisim_certs::{Conclusion, Fraction, Index, Reduction, Term};
use distbisim_kernel::{Group, Rational, StateId, System, Verdict};
use distbisim_models::{Event, Label, Model, Statement};

pub const FRIEND: bool = true;
pub const FOE: bool = false;

/// The verdict on a distance.
pub fn between(lower: &str, upper: &str) -> Verdict {
    Verdict::Distance { lower: lower.parse().unwrap(), upper: upper.parse().unwrap() }
}

fn value(fraction: &Fraction) -> Rational {
    let whole = |bytes: &[u8]| bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | i128::from(byte));
    let sign = if fraction.negative { -1 } else { 1 };
    Rational::from(sign * whole(&fraction.numerator)) / Rational::from(whole(&fraction.denominator))
}

impl Case {
    /// Asks for the distance, which is known.
    #[track_caller]
    pub fn apart(self, distance: &str) -> Self {
        self.measured("1").known_to_be(distance)
    }

    /// Asks for the distance with a ratio.
    pub fn measured(mut self, ratio: &str) -> Self {
        let (format, text, flags) = &self.input;
        let model = Model::parse(text.as_bytes(), *format, &flags.read).unwrap();
        self.statement = Statement::distance(&[model], flags, &ratio.parse().unwrap()).unwrap();
        self
    }

    /// Says what the distance is. Random experiments must attain that, and not pass it.
    #[track_caller]
    pub fn known_to_be(mut self, distance: &str) -> Self {
        let distance: Rational = distance.parse().unwrap();
        let count = if self.bare().system().has_silent_moves() { 20 } else { 200 };
        assert_eq!(experiments::best_gap(self.bare(), count), distance);
        self.distance = Some(distance);
        self
    }

    /// Changes the system or the groups in a way that no model could, but a statement's file can.
    pub fn doctored(mut self, change: impl FnOnce(&mut System, &mut Vec<Group>)) -> Self {
        let bare = self.bare().clone();
        let (labels, observed) = (bare.label_count(), bare.observed_count());
        let distance = bare.distance().unwrap().clone();
        let mut groups = distance.groups().to_vec();
        let (mut system, question) = bare.into_parts();
        change(&mut system, &mut groups);
        let comparison = distbisim_kernel::Statement::new(system, question, labels, observed);
        self.doctored = Some(comparison.measuring(distance.ratio().clone(), groups));
        self
    }

    /// Asks for the distance after halving the moves of some states, as a saturation might. Then
    /// `regroup` may change the groups.
    pub fn halved(self, states: &[&str], regroup: impl FnOnce(&mut Vec<Group>)) -> Self {
        let states = Vec::from_iter(states.iter().map(|name| StateId(self.state(name))));
        self.measured("1").doctored(|system, groups| {
            let rows = states.into_iter().flat_map(|state| system.rows.of(state));
            for at in Vec::from_iter(rows.flat_map(|row| system.rows.span(row))) {
                let half = &system.numbers[system.rows.branches[at].weight] / Rational::from(2);
                system.rows.branches[at].weight = system.numbers.id(&half);
            }
            regroup(groups);
        })
    }

    /// Whether a conclusion says something true about the known distance.
    pub(super) fn encloses_distance(&self, conclusion: &Conclusion) -> bool {
        let (Some(distance), Conclusion::Bounds(bounds)) = (&self.distance, conclusion) else {
            return false;
        };
        let bound = |number: Number| value(&bounds.numbers[number.0 as usize]);
        (bound(bounds.lower)..=bound(bounds.upper)).contains(distance)
    }

    /// Starts a certificate of these bounds.
    pub fn bounds(&self, lower: &str, upper: &str) -> Sketch<'_> {
        let bounds = Bounds {
            numbers: vec![build::fraction(lower), build::fraction(upper)],
            lower: Number(0),
            upper: Number(1),
            covering: Default::default(),
            trial: Default::default(),
        };
        Sketch { case: self, reductions: Vec::new(), bounds }
    }
}

/// A certificate of bounds in the making. States go by their names, or else by their numbers.
#[derive(Clone)]
pub struct Sketch<'a> {
    case: &'a Case,
    reductions: Vec<Reduction>,
    bounds: Bounds,
}

impl Sketch<'_> {
    fn number(&mut self, fraction: Fraction) -> Number {
        self.bounds.numbers.push(fraction);
        Number(self.bounds.numbers.len() as Index - 1)
    }

    fn state(&self, name: &str) -> Index {
        name.parse().unwrap_or_else(|_| self.case.state(name))
    }

    fn label(&self, action: &str) -> Index {
        let statement = &self.case.statement;
        let is_named =
            |label: &Index| *statement.label(Label(*label)).1 == Event::Action(action.to_owned());
        let mut labels = 0..statement.label_count() as Index;
        action.parse().unwrap_or_else(|_| labels.find(is_named).unwrap())
    }

    /// Entries such as `p:1 q:-1`. Those with names are sorted.
    fn entries(&mut self, text: &str) -> Vec<Entry> {
        let mut terms = build::terms_by(text, |name| self.state(name));
        if text.contains(char::is_alphabetic) {
            terms.sort_by_key(|term| term.index);
        }
        let entry = |Term { index, value }| Entry { index, value: self.number(value) };
        terms.into_iter().map(entry).collect()
    }

    pub fn offer_count(&self) -> usize {
        self.bounds.trial.offers.len()
    }

    /// Claims another lower bound.
    pub fn lower(mut self, lower: &str) -> Self {
        self.bounds.lower = self.number(build::fraction(lower));
        self
    }

    pub fn after(mut self, reduction: Reduction) -> Self {
        self.reductions.push(reduction);
        self
    }

    /// Covers the two roots.
    pub fn roots(mut self, left: &str, right: &str) -> Self {
        self.bounds.covering.left_root = self.entries(left);
        self.bounds.covering.right_root = self.entries(right);
        self
    }

    /// Adds a node. An answer is its mixtures and then its cover, with `|` between them.
    pub fn node(mut self, vector: &str, bound: &str, answers: &[&str]) -> Self {
        let vector = self.entries(vector);
        let bound = self.number(build::fraction(bound));
        let mut answer = |text: &&str| {
            let mut mixtures: Vec<_> = text.split('|').map(|part| self.entries(part)).collect();
            Answer { cover: mixtures.pop().unwrap(), mixtures }
        };
        let answers = answers.iter().map(&mut answer).collect();
        self.bounds.covering.nodes.push(bounds::Node { vector, bound, answers });
        self
    }

    /// Sets the trial's root.
    pub fn trial(mut self, root: &str) -> Self {
        self.bounds.trial.root = self.entries(root);
        self
    }

    pub fn mirrored(mut self) -> Self {
        self.bounds.trial.mirrored = true;
        self
    }

    /// Adds an offer for the look of a state. The methods below fill in the last offer.
    pub fn offer(mut self, like: &str, score: &str) -> Self {
        let (like, score) = (self.state(like), self.number(build::fraction(score)));
        let offer = bounds::Offer { like, score, terms: vec![], low: vec![], high: vec![] };
        self.bounds.trial.offers.push(offer);
        self
    }

    fn last_offer(&mut self) -> &mut bounds::Offer {
        self.bounds.trial.offers.last_mut().unwrap()
    }

    /// The test is a list of actions, or of labels by number.
    pub fn term(mut self, test: &str, friend: bool, next: &str) -> Self {
        let test = test.split_whitespace().map(|action| self.label(action)).collect();
        let next = self.entries(next);
        self.last_offer().terms.push(OfferTerm { test, friend, next });
        self
    }

    /// Adds entries of `low` with one rank and the same picks.
    pub fn low(mut self, entries: &str, rank: Index, picks: &[Index]) -> Self {
        for Entry { index: state, value } in self.entries(entries) {
            self.last_offer().low.push(Low { state, value, rank, picks: picks.to_vec() });
        }
        self
    }

    pub fn high(mut self, entries: &str) -> Self {
        self.last_offer().high = self.entries(entries);
        self
    }

    pub fn edited(mut self, edit: impl FnOnce(&mut Bounds)) -> Self {
        edit(&mut self.bounds);
        self
    }

    pub fn proof(self) -> Proof {
        (self.reductions, Conclusion::Bounds(Box::new(self.bounds)))
    }
}
