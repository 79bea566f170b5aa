//! Holds the index against plain evaluation, on random programs and in each of their valuations.

use super::super::decimals::Reading;
use super::super::guards::Guards;
use super::super::meter::Meter;
use super::super::pool::Pool;
use super::*;
use crate::flags::ReadFlags;
use crate::language::constants::Constants;
use crate::language::expression::{Exact, Maker};
use crate::language::fault::Texts;
use crate::language::prism;
use crate::language::program::Program;
use crate::model::Place;
use crate::model::numbers::Rational;

/// A linear congruential generator.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }

    /// One of these texts, with a small integer for each `#`.
    fn pick(&mut self, texts: &[&str]) -> String {
        let mut text = texts[self.below(texts.len())].to_owned();
        while text.contains('#') {
            text = text.replacen('#', &(self.below(5) as i64 - 1).to_string(), 1);
        }
        text
    }

    fn conjunction(&mut self, may_fail: bool) -> String {
        let mut tests = vec![self.pick(&["x=#", "#=x", "x=# & y=#", "y=# & x=#", "b & y=#"])];
        for _ in 0..self.below(3) {
            let test = match may_fail && self.below(6) == 0 {
                true => self.pick(&["mod(5,y+#)=1", "mod(x,y+#)=0", "x+y=#"]),
                false => self.pick(&["x=#", "b", "!b", "y!=#", "x<y", "(x=# | b)", "!(y=#)"]),
            };
            tests.insert(self.below(tests.len() + 1), test);
        }
        tests.join(" & ")
    }

    /// Mostly a conjunction, and now and then a short or a long disjunction.
    fn test(&mut self, may_fail: bool) -> String {
        let count = [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 70][self.below(12)];
        let may_fail = may_fail && self.below(2) == 0;
        Vec::from_iter((0..count).map(|_| self.conjunction(may_fail))).join(" | ")
    }
}

/// `y` has too many values for a table. Only odd seeds give expressions that can have a fault.
fn program(seed: u64) -> Program {
    let (mut random, may_fail) = (Random(seed), seed % 2 == 1);
    let mut text = "module m x : [-1..2]; y : [-1..9999]; b : bool;".to_owned();
    for _ in 0..80 {
        text += &format!("[] {} -> true;", random.test(may_fail));
    }
    text += "endmodule rewards ";
    for _ in 0..80 {
        let value = random.pick(&["#", "x", "y/2", "mod(5,y+#)"]);
        let guard = if random.below(10) == 0 { "true".to_owned() } else { random.test(may_fail) };
        text += &format!("{guard} : {value};");
    }
    text += "endrewards";
    let flags = ReadFlags::default();
    let mut constants = Constants::new(&flags.source, Place::Left, &mut Texts::new(&text)).unwrap();
    prism::program(&text, &mut constants, &[], &Maker::new(text.len())).unwrap()
}

fn in_each_state(program: &Program, mut check: impl FnMut(&Valuation<'_>)) {
    let reading = Reading::first(ReadFlags::default().numbers);
    let mut state = Valuation::new(program, Pool::new(&[]), Meter::unlimited(), reading).unwrap();
    for code in 0..32 {
        state.values = vec![code % 4 - 1, code / 4 % 4 - 1, code / 16];
        check(&state);
    }
}

/// The value by the definition, or the fault with its position.
fn plain(expression: &Expr, state: &Valuation<'_>) -> std::result::Result<Rational, String> {
    Exact::new(&state.values, &[], &[]).value(expression).map_err(|fault| format!("{fault:?}"))
}

#[test]
fn the_index_leaves_out_only_what_is_zero_without_a_fault() {
    let (mut left_out, mut faults, mut alternatives) = (0, 0, 0);
    for seed in 0..12 {
        let program = program(seed);
        let guards = program.commands.iter().map(|command| &command.guard);
        let items = Vec::from_iter(guards.chain(&program.rewards[0].in_states));
        let index = Index::new(items.iter().copied());
        alternatives += index.cases.len() - items.len();
        in_each_state(&program, |state| {
            let mut found = Vec::new();
            let cases = Vec::from_iter(index.candidates(state, &mut found).unwrap());
            assert!(cases.is_sorted_by_key(|case| case.item));
            left_out += index.cases.len() - cases.len();
            let mut values = vec![Ok(Rational::ZERO); items.len()];
            for case in cases {
                if values[case.item] == Ok(Rational::ZERO) {
                    values[case.item] = plain(&case.expression, state);
                }
            }
            for (item, (expression, value)) in items.iter().zip(values).enumerate() {
                faults += usize::from(value.is_err());
                assert_eq!(value, plain(expression, state), "seed {seed}, item {item}");
            }
        });
    }
    assert!(left_out > 10_000 && faults > 100 && alternatives > 1_000);
}

#[test]
fn the_index_changes_neither_the_enabled_commands_nor_the_first_fault() {
    let (mut commands, mut faults) = (0, 0);
    for seed in 100..124 {
        let program = program(seed);
        let guards = || program.commands.iter().map(|command| &command.guard);
        let tabulated = Guards::tabulated(&program);
        let mut indexed = Guards::tabulated(&program);
        indexed.index = Some(Index::new(guards()));
        in_each_state(&program, |state| {
            let [without, with] = [&tabulated, &indexed].map(|guards| {
                let mut enabled = Vec::new();
                let result = guards.enabled(state, &mut Vec::new(), &mut enabled);
                result.map(|()| enabled).map_err(|fault| format!("{fault:?}"))
            });
            assert_eq!(without, with, "seed {seed}");
            let Ok(enabled) = with else { return faults += 1 };
            let holds = |(_, guard): &(usize, &Expr)| plain(guard, state) == Ok(Rational::ONE);
            assert_eq!(enabled, Vec::from_iter(guards().enumerate().filter(holds).map(|g| g.0)));
            commands += enabled.len();
        });
    }
    assert!(commands > 1_000 && faults > 20);
}
