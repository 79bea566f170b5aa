//! Statements to aim certificates at, and the three ways in which a test judges a certificate.

pub mod bounds;
pub mod build;
pub mod experiments;
mod export;
pub mod folder;
pub mod models;
mod oracle;
mod record;

use distbisim_certs::{Certificate, Conclusion, Index, Reduction, Row, Term};
use distbisim_check::{Failure, Options, Rule, Verdict, Verified};
use distbisim_models::{Flags, Format, Model, Question, Rational, Relation, Statement};
use oracle::Space;
use std::cell::OnceCell;

/// The reductions and the conclusion of a certificate.
pub type Proof = (Vec<Reduction>, Conclusion);

pub struct Case {
    pub statement: Statement,
    pub options: Options,
    space: OnceCell<Space>,
    /// The model's format and text, and the flags: what a second checker needs.
    input: (Format, String, Flags),
    /// The true distance, if that is the question and the test has said it.
    distance: Option<Rational>,
    /// A statement that no model gives, in place of the model's.
    pub doctored: Option<distbisim_kernel::Statement>,
}

impl Case {
    pub fn new(format: Format, model: &str, flags: &Flags) -> Self {
        let input = (format, model.to_owned(), flags.clone());
        let model = Model::parse(model.as_bytes(), format, &flags.read).unwrap();
        let statement = Statement::of_models(&[model], flags).unwrap();
        Self {
            statement,
            options: Options::default(),
            space: OnceCell::new(),
            input,
            distance: None,
            doctored: None,
        }
    }

    /// Two distributions of a model.
    pub fn within(format: Format, model: &str, relation: Relation, pair: [&str; 2]) -> Self {
        let mut flags = Flags::default();
        flags.relation = Some(relation);
        [flags.left, flags.right] = pair.map(|side| Some(side.to_owned()));
        Self::new(format, model, &flags)
    }

    /// Two distributions of an automaton, under the relation `sets`.
    pub fn sets(model: &str, left: &str, right: &str) -> Self {
        Self::within(Format::Pa, model, Relation::Sets, [left, right])
    }

    /// Two distributions of an automaton, under the relation `single`.
    pub fn single(model: &str, left: &str, right: &str) -> Self {
        Self::within(Format::Pa, model, Relation::Single, [left, right])
    }

    /// Two distributions of an automaton whose steps called `tau` are hidden.
    pub fn weak(model: &str, left: &str, right: &str) -> Self {
        let mut flags = Flags::default();
        flags.hidden.weak = true;
        [flags.left, flags.right] = [left, right].map(|side| Some(side.to_owned()));
        Self::new(Format::Pa, model, &flags)
    }

    /// The matrix of an automaton.
    pub fn matrix(model: &str) -> Self {
        Self::new(Format::Pa, model, &Flags::default())
    }

    pub fn without_minimality(mut self) -> Self {
        self.options.minimality = false;
        self
    }

    /// The statement that certificates are checked against.
    pub fn bare(&self) -> &distbisim_kernel::Statement {
        self.doctored.as_ref().unwrap_or(self.statement.bare())
    }

    fn state(&self, name: &str) -> Index {
        let mut states = self.statement.system().states();
        states.find(|&state| self.statement.state_name(state) == name).unwrap().0
    }

    /// A vector over named states, such as `p:1/2 q:-1`.
    pub fn vector(&self, text: &str) -> Vec<Term> {
        let mut terms = build::terms_by(text, |name| self.state(name));
        terms.sort_by_key(|term| term.index);
        terms
    }

    /// The row of a named state, without witnesses.
    pub fn row(&self, state: &str, coefficients: &str) -> Row {
        let coefficients = self.vector(coefficients);
        Row { state: self.state(state), coefficients, witnesses: Vec::new() }
    }

    /// A certificate with the right digest.
    pub fn certificate(&self, (reductions, conclusion): Proof) -> Certificate {
        Certificate { statement: self.bare().digest(), reductions, conclusion }
    }

    pub fn check(&self, proof: Proof) -> Result<Verified, Failure> {
        self.check_file(&self.certificate(proof).encode())
    }

    pub fn check_file(&self, file: &[u8]) -> Result<Verified, Failure> {
        let result = distbisim_kernel::check(self.bare(), file, &self.options);
        record::outcome(self, file, &result);
        result
    }

    /// A sound proof of a true claim.
    #[track_caller]
    pub fn accepts(&self, proof: Proof) -> Verdict {
        assert!(self.is_true(&proof), "the claim is false");
        self.check(proof).unwrap().verdict
    }

    /// A forgery: the claim is false, and this rule says so. Returns the reason.
    #[track_caller]
    pub fn rejects(&self, rule: Rule, proof: Proof) -> String {
        assert!(!self.is_true(&proof), "the claim is true, so this is no forgery");
        // docs/trust.md counts these lines.
        println!("\nforgery rejected by {rule}");
        record::forgery(self, &self.certificate(proof.clone()).encode());
        self.refuses(rule, proof)
    }

    /// A proof that breaks this rule, whether or not its claim is true. Returns the reason.
    #[track_caller]
    pub fn refuses(&self, rule: Rule, proof: Proof) -> String {
        export::write(self, rule, &proof);
        let failure = self.check(proof).unwrap_err();
        assert_eq!((failure.rule(), failure.exit_status()), (Some(rule), 3), "{failure}");
        failure.to_string()
    }

    /// Whether the checker would be right to accept, going by the naive algorithm.
    fn is_true(&self, (reductions, conclusion): &Proof) -> bool {
        if self.bare().distance().is_some() || matches!(conclusion, Conclusion::Bounds(_)) {
            return self.encloses_distance(conclusion);
        }
        let space = self.space.get_or_init(|| Space::of(self.bare()));
        match (self.bare().question(), conclusion) {
            (Question::Compare { .. }, Conclusion::Formula(_)) => space.separates(self.bare()),
            (Question::Compare { .. }, _) => !space.separates(self.bare()),
            (&Question::Matrix { own_states }, _) => {
                let (claimed, rank) = (rank_after(reductions, own_states), space.rank(own_states));
                let minimal = self.options.minimality || *conclusion != Conclusion::Stable;
                claimed == rank || (claimed > rank && !minimal)
            }
        }
    }
}

/// The rank that the reductions claim: own states that open a block, or that have no row.
fn rank_after(reductions: &[Reduction], own_states: usize) -> usize {
    let without = |own: usize, listed: Vec<Index>| {
        own - listed.into_iter().filter(|&state| (state as usize) < own).count()
    };
    reductions.iter().fold(own_states, |own, reduction| match reduction {
        Reduction::Partition(blocks) | Reduction::Collapse(blocks) => {
            let open = |count, &block| count + usize::from(block as usize == count + 1);
            blocks.iter().take(own).fold(0, open)
        }
        Reduction::Matrix(rows) => without(own, rows.iter().map(|row| row.state).collect()),
        Reduction::Skip(rows) => without(own, rows.iter().map(|row| row.state).collect()),
        _ => own,
    })
}
