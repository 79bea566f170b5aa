//! Experiments straight from their definition, as dense vectors drawn at random. The best of them
//! tells the tests which upper bounds are false. It shares no code with the checker.

use super::oracle::{awaited, dot};
use distbisim_kernel::{Branch, Label, Question, Rational, Statement, System};

pub type Values = Vec<Rational>;

/// Seeded random decisions.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }
}

/// A term of an offer. The test has a bit for each label.
pub struct Term<'a> {
    pub test: u32,
    pub is_friend: bool,
    pub next: &'a Values,
}

/// W_A(v).
fn best(system: &System, test: u32, vector: &[Rational]) -> Values {
    if system.has_silent_moves() {
        return awaited(system, test, vector);
    }
    let at = |state| {
        let open = system.moves(state).filter(|step| test >> step.label.0 & 1 == 1);
        open.map(|step| dot(system, step.branches, vector)).max().unwrap_or_default()
    };
    system.states().map(at).collect()
}

/// c + Σ σ · W_A(σ · (v − c)).
pub fn offer(system: &System, score: &Rational, terms: &[Term<'_>]) -> Values {
    let mut values = vec![score.clone(); system.state_count()];
    for term in terms {
        let sign = if term.is_friend { Rational::ONE } else { Rational::NEG_ONE };
        let shifted: Values = term.next.iter().map(|value| &sign * (value - score)).collect();
        for (value, gain) in values.iter_mut().zip(best(system, term.test, &shifted)) {
            *value += &sign * gain;
        }
    }
    values
}

/// The labels of each group.
pub fn groups(statement: &Statement) -> Vec<Vec<u32>> {
    let mut groups = vec![Vec::new(); statement.label_count()];
    for label in 0..statement.label_count() as u32 {
        groups[statement.distance().unwrap().group(Label(label)).0 as usize].push(label);
    }
    groups.retain(|labels| !labels.is_empty());
    groups
}

/// A test within a group, with a bit for each label.
pub fn any_test(system: &System, group: &[u32], random: &mut Random) -> u32 {
    let one = 1 << group[random.below(group.len())];
    let more = group.iter().filter(|_| system.allows_label_sets() && random.below(2) == 0);
    more.fold(one, |test, label| test | 1 << label)
}

pub fn starts(statement: &Statement) -> [&[Branch]; 2] {
    let Question::Compare { left, right } = statement.question() else { unreachable!() };
    [left, right]
}

/// The greater of (μ − Rν) · f and (ν − Rμ) · f.
pub fn gap(statement: &Statement, values: &[Rational]) -> Rational {
    let ratio = statement.distance().unwrap().ratio();
    let [left, right] = starts(statement).map(|start| dot(statement.system(), start, values));
    (&left - ratio * &right).max(right - ratio * left)
}

/// The greatest gap among this many random experiments, each made from earlier ones. The distance
/// is at least that.
pub fn best_gap(statement: &Statement, count: usize) -> Rational {
    let system = statement.system();
    let groups = groups(statement);
    let random = &mut Random(1);
    let half = Rational::ONE / Rational::from(2);
    let scores = [Rational::ZERO, Rational::ONE, Rational::ZERO, Rational::ONE, half];
    let mut pool = vec![offer(system, &scores[0], &[]), offer(system, &scores[1], &[])];
    for _ in 0..count {
        let mut by_look = std::collections::BTreeMap::new();
        for state in system.states() {
            by_look.entry(system.look(state)).or_insert_with(|| {
                let mut terms = Vec::new();
                for group in &groups {
                    if random.below(4) > 0 {
                        let test = any_test(system, group, random);
                        let is_friend = random.below(2) == 0;
                        let known =
                            if random.below(2) == 0 { pool.len().min(8) } else { pool.len() };
                        terms.push(Term { test, is_friend, next: &pool[random.below(known)] });
                    }
                }
                offer(system, &scores[random.below(scores.len())], &terms)
            });
        }
        let case =
            |state| by_look[&system.look(state)][distbisim_kernel::StateId::index(state)].clone();
        let experiment: Values = system.states().map(case).collect();
        if !pool.contains(&experiment) {
            pool.push(experiment);
        }
    }
    pool.iter().map(|values| gap(statement, values)).max().unwrap()
}
