//! Tiny systems, with all that a written statement allows: silent moves, weights of either sign,
//! and any looks.

use crate::Dice;
use distbisim_kernel::{
    Branch, Label, LookId, ObservedId, Options, Question, Rational, StateId, Statement, System,
};

/// A vector in twelfths, with its zeros. Those at its end may be left out.
pub type Twelfths = Vec<i32>;

pub const WHOLE: i32 = 12;

/// The weight 1 at one position.
pub fn unit(position: usize) -> Twelfths {
    let mut vector = vec![0; position + 1];
    vector[position] = WHOLE;
    vector
}

/// The mean of the vectors.
pub fn mean(vectors: &[&Twelfths]) -> Twelfths {
    let length = vectors.iter().map(|vector| vector.len()).max().unwrap_or(0);
    let sum = |at| vectors.iter().filter_map(|vector| vector.get(at)).sum::<i32>();
    (0..length).map(|at| sum(at) / vectors.len() as i32).collect()
}

/// A coin between two of the first states, which may be the same.
pub fn coin(dice: &mut Dice, states: usize) -> Twelfths {
    mean(&[&unit(dice.below(states)), &unit(dice.below(states))])
}

#[derive(Clone, Default)]
pub struct State {
    pub look: Twelfths,
    pub moves: Vec<(Label, Twelfths)>,
}

pub enum Asked {
    Compare(Twelfths, Twelfths),
    Matrix(usize),
}

pub struct Sketch {
    pub label_sets: bool,
    pub states: Vec<State>,
    pub asked: Asked,
}

impl Sketch {
    /// The statement, if the kernel reads its bytes.
    pub fn statement(&self) -> Option<Statement> {
        let mut system = System { label_sets: self.label_sets, ..System::default() };
        let row = |system: &mut System, vector: &Twelfths| -> Vec<Branch> {
            let entries = (0..).zip(vector).filter(|(_, value)| **value != 0);
            let branch = |(target, &value): (u32, &i32)| Branch {
                target: StateId(target),
                weight: system.numbers.id(&(Rational::from(value) / Rational::from(WHOLE))),
            };
            entries.map(branch).collect()
        };
        for state in &self.states {
            for (label, vector) in &state.moves {
                let branches = row(&mut system, vector);
                system.push_move(*label, branches);
            }
            let look = row(&mut system, &state.look).into_iter();
            let look: Vec<_> = look.map(|it| (ObservedId(it.target.0), it.weight)).collect();
            let look = LookId(system.looks.id(&look));
            system.end_state(look);
        }
        let question = match &self.asked {
            Asked::Compare(left, right) => {
                Question::Compare { left: row(&mut system, left), right: row(&mut system, right) }
            }
            &Asked::Matrix(own_states) => Question::Matrix { own_states },
        };
        let bytes = Statement::new(system, question, 0, 0).canonical_bytes();
        Statement::from_bytes(&bytes, &Options::default()).ok()
    }
}

pub fn label(dice: &mut Dice) -> Label {
    [Label(0), Label(1), Label::SILENT][dice.below(3)]
}

pub fn look(dice: &mut Dice) -> Twelfths {
    match dice.below(8) {
        0..5 => unit(0),
        5 => unit(1),
        6 => vec![WHOLE, WHOLE],
        _ => Vec::new(),
    }
}

pub fn any(dice: &mut Dice) -> Sketch {
    let count = dice.below(5) + 1;
    let mut states = Vec::from_iter((0..count).map(|_| State { look: look(dice), moves: vec![] }));
    // The naive algorithm tries every scheduler, so moves are few.
    for _ in 0..dice.below(10) {
        let mut row = coin(dice, count);
        if dice.below(8) == 7 {
            row[0] -= WHOLE;
        }
        states[dice.below(count)].moves.push((label(dice), row));
    }
    let asked = match dice.below(3) {
        0 => Asked::Matrix(count - dice.below(2)),
        _ => Asked::Compare(coin(dice, count), coin(dice, count)),
    };
    Sketch { label_sets: dice.below(2) == 0, states, asked }
}
