//! Which states of the pictures share a colour. A tableau or an experiment has no classes, so for
//! a small system the prover finds them anew.

use super::portrait::Portrait;
use crate::algebra::State;
use crate::diagnose::inquiry;
use crate::explain::equivalence::classes::Classes;
use crate::monitor::Monitor;
use distbisim_models::{StateId, Statement};
use std::collections::BTreeMap;

/// The largest system whose classes are computed just for a picture.
const COMPUTED: usize = 1_000;

pub(crate) struct Colours {
    /// By model and state. A colour that only one state would have is left out.
    pub(crate) of: BTreeMap<(usize, StateId), usize>,
    /// Whether the classes are the certificate's.
    pub(crate) certified: bool,
}

impl Colours {
    pub(crate) fn new(
        statement: &Statement,
        portraits: &[Portrait],
        certified: Option<&Classes>,
        monitor: &Monitor,
    ) -> Self {
        if portraits.iter().all(|portrait| portrait.model.is_none()) {
            return Self { of: BTreeMap::new(), certified: false };
        }
        let computed = if certified.is_none() { compute(statement, monitor) } else { None };
        let classes = certified.or(computed.as_ref()).map_or(&[][..], |classes| &classes.0);
        let mut class_of = vec![None; statement.system().state_count()];
        for (class, states) in classes.iter().enumerate() {
            states.iter().for_each(|&state| class_of[state as usize] = Some(class));
        }
        let mut drawn: BTreeMap<(usize, StateId), Option<usize>> = BTreeMap::new();
        for (state, class) in statement.system().states().zip(class_of) {
            let small = |(side, _): &(usize, StateId)| portraits[*side].model.is_some();
            let Some(origin) = statement.origin(state).filter(small) else { continue };
            // A location has a class only if its clocks make no difference. A POMDP's state comes
            // before its copies with a last observation, and speaks for itself.
            let known = drawn.entry(origin).or_insert(class);
            if statement.is_timed() && *known != class {
                *known = None;
            }
        }
        let mut members: BTreeMap<usize, Vec<(usize, StateId)>> = BTreeMap::new();
        for (origin, class) in drawn.into_iter().filter_map(|(at, class)| Some((at, class?))) {
            members.entry(class).or_default().push(origin);
        }
        let shared = members.into_values().filter(|states| states.len() > 1).enumerate();
        let of = shared.flat_map(|(colour, states)| states.into_iter().map(move |s| (s, colour)));
        Self { of: of.collect(), certified: certified.is_some() }
    }
}

/// The states with equal rows in the minimal matrix.
fn compute(statement: &Statement, monitor: &Monitor) -> Option<Classes> {
    let system = Some(statement.system()).filter(|s| s.state_count() <= COMPUTED)?;
    let rows = inquiry::minimal_rows(system, monitor)?;
    Some(Classes::by(0..rows.len() as State, |state| rows[state as usize].clone()))
}
