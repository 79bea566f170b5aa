//! The embedding of a CTMC in a stochastic automaton. Each transition gets an exponential clock,
//! which is set whenever its source is entered.

use super::copy::Copy;
use super::parts;
use distbisim_models::{Error, Kind, Law, Model, Result, quoted};

/// The stochastic automaton of a CTMC. A model holds positive rates only, so no edge waits for a
/// clock that is never set.
pub(crate) fn embed(ctmc: &Model) -> Result<Model> {
    if let Some(reward) = ctmc.rewards().iter().find(|reward| reward.is_on_choices()) {
        let cause = format!(
            "the reward {} is on actions, which a stochastic automaton cannot hold",
            quoted(reward.name())
        );
        let advice = "drop the rewards first, with convert --observe labels,actions";
        return Err(Error::new(cause, advice).in_file(ctmc.source()));
    }
    let mut builder = Copy { kind: Kind::Clocked, ..Copy::of(ctmc) }.states()?;
    let mut clocks = 0usize;
    for state in ctmc.states() {
        for choice in ctmc.choices(state) {
            for (target, rate) in parts::weights(ctmc, ctmc.branches(choice)) {
                clocks += 1;
                let clock = format!("x{clocks}");
                builder.set_clock(state, &clock, Law::Exponential(rate))?;
                builder.edge(state, parts::action_name(ctmc, choice), target, &[&clock])?;
            }
        }
    }
    Ok(builder.finish()?.named(ctmc.source()))
}
