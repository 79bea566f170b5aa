//! Statements about the near misses of the forgery tests, and about tiny random models.

use crate::Dice;
use crate::models::*;
use distbisim_models::{Flags, Format, Model, Relation, Statement};

fn automaton(dice: &mut Dice) -> String {
    let moves = dice.list(9, |dice| {
        let [from, first, second] = [(); 3].map(|()| dice.below(5));
        format!("s{from} -a{}-> 1/2 s{first} + 1/2 s{second}\n", dice.below(2))
    });
    moves.concat() + &dice.list(2, |dice| format!("reward r: 1 s{}\n", dice.below(5))).concat()
}

fn ctmc(dice: &mut Dice) -> String {
    let moves = dice.list(6, |dice| {
        let [from, to, action, rate] = [4, 4, 2, 2].map(|bound| dice.below(bound));
        format!("s{from} -a{action}-> s{to} rate {}\n", rate + 1)
    });
    moves.concat()
}

pub fn any(dice: &mut Dice) -> Option<Statement> {
    let (format, text) = match dice.below(9) {
        0 => (Format::Pa, TWINS.to_owned()),
        1 => (Format::Pa, coins(FAIR)),
        2 => (Format::Pa, coins(BIASED)),
        3 => (Format::Pa, square("")),
        4 => (Format::Pa, square(CORNER)),
        5 => (Format::Pa, ACROSS.to_owned()),
        6 => (Format::Ctmc, ctmc(dice)),
        _ => (Format::Pa, automaton(dice)),
    };
    let mut flags = Flags::default();
    let relations = [Relation::Sets, Relation::Single, Relation::Exact, Relation::Stay];
    flags.relation = Some(relations[dice.below(4)]);
    // Only in the tiny models can the naive algorithm try every scheduler.
    if text.contains("-a0->") && dice.below(2) == 0 {
        flags.hidden.hide = vec!["a0".to_owned()];
    }
    let model = Model::parse(text.as_bytes(), format, &flags.read).ok()?;
    if dice.below(3) > 0 {
        let names: Vec<_> = model.states().map(|state| model.state_name(state)).collect();
        let mut name = || &names[dice.below(names.len())];
        [flags.left, flags.right] =
            [(); 2].map(|()| Some(format!("1/2 {} + 1/2 {}", name(), name())));
    }
    Statement::of_models(&[model], &flags).ok()
}
