//! After "not equivalent": tries each property alone, with bounded work. A property becomes
//! "preserved" only by a certificate that the checker has accepted, and by the trusted table.

use crate::algebra::Q;
use crate::monitor::Monitor;
use crate::{Method, Options, Proof, Verdict, search};
use distbisim_certs::{Certificate, Conclusion, Node};
use distbisim_models::{
    Evidence, Flags, Model, Observed, ObservedId, PropertyStatus, PropertyVerdict, Rational,
    Statement, Trial,
};
use foldhash::HashSet;

/// The states and transitions that all trials together may translate: so many, and so many
/// more for each of the models'.
const TRANSLATED: usize = 20_000_000;
const TRANSLATED_PER_ENTRY: usize = 4;
/// The most that a trial which counts its steps may grow to.
const LARGEST_UNFOLDING: usize = 2_000_000;
/// The work of one trial's search: so much, and so much more for each state and transition.
const WORK: u64 = 50_000_000;
const WORK_PER_ENTRY: u64 = 200;
/// The searches that may run out of work before no more are begun.
const FAILURES: usize = 8;

/// Improves those verdicts of `statement` that say "may differ". In a family, `earlier` has the
/// verdicts over the instances so far: what may differ there is not tried again.
pub(crate) fn try_alone(
    verdicts: &mut [PropertyVerdict],
    earlier: &[PropertyVerdict],
    statement: &Statement,
    (models, flags): (&[Model], &Flags),
    monitor: &Monitor,
) {
    let may_differ = |verdict: &PropertyVerdict| verdict.status == PropertyStatus::MayDiffer;
    if !verdicts.iter().any(may_differ) {
        return;
    }
    monitor.begin("properties");
    let size: usize = models.iter().map(|m| m.state_count() + m.transition_count()).sum();
    let mut room = TRANSLATED + TRANSLATED_PER_ENTRY * size;
    let mut failures = 0;
    // The least and the greatest value of one reward, for example, lead to the same statement.
    let mut in_vain = HashSet::default();
    let count = verdicts.len();
    for (position, verdict) in verdicts.iter_mut().enumerate() {
        monitor.advance(position, count);
        if earlier.get(position).is_some_and(may_differ) {
            continue;
        }
        for trial in statement.trials(position) {
            // Each trial reads all properties again.
            let cost = size.saturating_mul(trial.growth()).saturating_add(20 * count);
            if failures >= FAILURES || monitor.in_time().is_err() {
                return;
            }
            if cost > room || (trial.growth() > 1 && cost > LARGEST_UNFOLDING) {
                continue;
            }
            room -= cost;
            let Ok(alone) = statement.of_trial(&trial, models, flags) else { continue };
            if !preserves(&alone.property_verdicts(Evidence::Classical)) {
                continue;
            }
            if in_vain.contains(&alone.digest()) {
                continue;
            }
            let Some(proof) = prove(&alone, monitor) else {
                in_vain.insert(alone.digest());
                failures += 1;
                continue;
            };
            if preserves(&distbisim_check::properties(&alone, &proof.verified)) {
                verdict.status = PropertyStatus::Preserved;
                break;
            }
            verdict.values = probabilities(&trial, &alone, &proof);
            if *proof.verdict() != Verdict::Equivalent && verdict.values.is_none() {
                in_vain.insert(alone.digest());
            }
        }
    }
}

fn preserves(verdicts: &[PropertyVerdict]) -> bool {
    matches!(verdicts, [only] if only.status == PropertyStatus::Preserved)
}

fn prove(statement: &Statement, monitor: &Monitor) -> Option<Proof> {
    let size = statement.system().state_count() + statement.system().branch_count();
    let options = Options { method: Method::Matrix, counts_blocks: false, ..Options::default() };
    search::prove(statement, &options, &monitor.bounded(WORK + WORK_PER_ENTRY * size as u64)).ok()
}

/// The value of a node of a formula, in a system whose only visible step enters the goal.
#[derive(Clone, Default)]
struct Value {
    at_goal: Rational,
    /// At a start whose probability is p, the value is `constant + slope * p`.
    constant: Rational,
    slope: Rational,
}

/// The property's two probabilities, worked back from the two values that the checker has found
/// for the last node of the formula.
fn probabilities(trial: &Trial, statement: &Statement, proof: &Proof) -> Option<[Rational; 2]> {
    let (greatest, complement) = trial.probability()?;
    let Verdict::NotEquivalent { left, right } = proof.verdict() else { return None };
    let Conclusion::Formula(nodes) = Certificate::decode(proof.certificate()).ok()?.conclusion
    else {
        return None;
    };
    let mut values: Vec<Value> = Vec::new();
    for node in &nodes {
        values.push(evaluate(node, &values, statement, greatest)?);
    }
    let Value { constant, slope, .. } = values.pop().filter(|last| !last.slope.is_zero())?;
    Some([left, right].map(|value| {
        let reaching = (value - &constant) / &slope;
        if complement { Rational::ONE - reaching } else { reaching }
    }))
}

fn evaluate(
    node: &Node,
    earlier: &[Value],
    statement: &Statement,
    greatest: bool,
) -> Option<Value> {
    let mut value = Value::default();
    let awaited = match node {
        Node::Observed(vector) => {
            match statement.observed(ObservedId(*vector)) {
                Observed::Marks(labels) if labels.is_empty() => value.constant = Rational::ONE,
                Observed::Marks(_) => value.at_goal = Rational::ONE,
                _ => return None,
            }
            return Some(value);
        }
        Node::Sum(terms) => {
            for term in terms {
                let part = earlier.get(term.index as usize)?;
                let factor = Rational::from(&Q::from(&term.value));
                value.at_goal += &factor * &part.at_goal;
                value.constant += &factor * &part.constant;
                value.slope += &factor * &part.slope;
            }
            return Some(value);
        }
        Node::Await { value, .. } => value,
        Node::Step { prefer, value, .. } if prefer.is_empty() => value,
        _ => return None,
    };
    // The best scheduler seeks a prize, and avoids a penalty. One of the two optima is p, and the
    // other is known: the least is 0, or the greatest is 1.
    let prize = earlier.get(*awaited as usize)?.at_goal.clone();
    let seeks = prize > Rational::ZERO;
    if seeks == greatest {
        value.slope = prize;
    } else if seeks {
        value.constant = prize;
    }
    Some(value)
}
