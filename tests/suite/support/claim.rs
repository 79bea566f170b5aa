//! One question about the tests' own models, put to the naive algorithm and to the real library.

use crate::naive::algorithm::{linear_closure, minimal_matrix, work};
use crate::naive::automaton::{Automaton, Row};
use crate::naive::system::{Relation, System, View};
use crate::naive::text::distribution;
use distbisim::{Method, Options, Proof, Verdict, prove};
use distbisim_models::{self as real, Aspect, Flags, Format, Model, Statement};
use std::fmt;

#[derive(Clone)]
pub enum Claim {
    Matrix(Automaton),
    Within(Automaton, Row, Row),
    Between(Automaton, Automaton),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    Equivalent,
    Different,
    Rank(usize),
}

impl Answer {
    pub fn equivalent_if(holds: bool) -> Self {
        if holds { Self::Equivalent } else { Self::Different }
    }

    pub fn of(verdict: &Verdict) -> Self {
        match verdict {
            Verdict::Matrix { rank, .. } => Self::Rank(*rank),
            _ => Self::equivalent_if(*verdict == Verdict::Equivalent),
        }
    }
}

pub fn parse(extension: &str, text: &str) -> Model {
    let format = Format::of_path(format!("model.{extension}").as_ref()).expect("a known format");
    Model::parse(text.as_bytes(), format, &Default::default())
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub fn read(model: &Automaton) -> Model {
    let (extension, text) = model.file();
    parse(extension, &text)
}

pub fn flags(view: View) -> Flags {
    let mut flags = Flags::default();
    flags.relation = Some(match view.relation {
        Relation::Sets => real::Relation::Sets,
        Relation::Single => real::Relation::Single,
        Relation::Exact => real::Relation::Exact,
        Relation::Stay => real::Relation::Stay,
    });
    let aspects = [
        view.labels.then_some(Aspect::Labels),
        view.actions.then_some(Aspect::Actions),
        view.rewards.then_some(Aspect::Rewards),
    ];
    flags.observe = Some(aspects.into_iter().flatten().collect());
    flags
}

pub fn by(method: Method) -> Options {
    let mut options = Options::default();
    options.method = method;
    options
}

impl Claim {
    pub fn models(&self) -> Vec<&Automaton> {
        match self {
            Self::Matrix(model) | Self::Within(model, ..) => vec![model],
            Self::Between(left, right) => vec![left, right],
        }
    }

    pub fn statement(&self, view: View) -> Statement {
        let mut flags = flags(view);
        match self {
            Self::Matrix(_) => {}
            Self::Within(_, left, right) => {
                (flags.left, flags.right) = (Some(distribution(left)), Some(distribution(right)));
            }
            Self::Between(left, right) => {
                let mixed = |model: &Automaton| {
                    (model.starts[0].len() > 1).then(|| distribution(&model.starts[0]))
                };
                (flags.left, flags.right) = (mixed(left), mixed(right));
            }
        }
        let models: Vec<Model> = self.models().into_iter().map(read).collect();
        Statement::of_models(&models, &flags).unwrap_or_else(|error| panic!("{error}\n{self}"))
    }

    /// Whether the naive algorithm answers in a moment. Only label sets can keep it from that.
    pub fn is_quick(&self, view: View) -> bool {
        view.relation != Relation::Sets || work(&System::new(&self.models(), view)) <= 3000
    }

    /// The answer of the naive algorithm.
    pub fn truth(&self, view: View) -> Answer {
        let mut system = System::new(&self.models(), view);
        let pair = match self {
            Self::Matrix(_) => None,
            Self::Within(_, left, right) => Some([left, right].map(|row| system.dense(0, row))),
            Self::Between(left, right) if left.starts.len() + right.starts.len() > 2 => {
                Some([system.picker(0, &left.starts), system.picker(1, &right.starts)])
            }
            Self::Between(left, right) => {
                Some([system.dense(0, &left.starts[0]), system.dense(1, &right.starts[0])])
            }
        };
        let large = system.moves.len() > 100;
        let matrix = if large { linear_closure(&system) } else { minimal_matrix(&system) };
        match pair {
            Some([left, right]) => Answer::equivalent_if(matrix.equates(&left, &right)),
            None => Answer::Rank(matrix.rank_on(self.models()[0].states.len())),
        }
    }

    /// Proves the claim, and insists on this answer.
    pub fn expect(&self, view: View, options: &Options, answer: Answer) -> Proof {
        let proof = prove(&self.statement(view), options)
            .unwrap_or_else(|error| panic!("{error}\n{view:?}\n{self}"));
        assert_eq!(Answer::of(proof.verdict()), answer, "{view:?}\n{self}");
        proof
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Within(_, left, right) = self {
            writeln!(out, "--left '{}' --right '{}'", distribution(left), distribution(right))?;
        }
        self.models().into_iter().try_for_each(|model| {
            let (extension, text) = model.file();
            let starts: Vec<String> = model.starts.iter().map(distribution).collect();
            write!(out, "--- a .{extension} file that starts in {starts:?}\n{text}")
        })
    }
}
