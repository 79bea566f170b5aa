//! Parallel composition: CSP-style for automata, the Kronecker sum for CTMCs, and interleaving for
//! stochastic automata. Only the reachable part of the product is built.

mod automata;
mod clocked;
mod ctmcs;
mod product;

use crate::transform::embed::embed;
use crate::transform::parts::used_actions;
use distbisim_models::suggest;
use distbisim_models::{Error, Kind, Model, Result, quoted};
use std::collections::BTreeSet;

/// The actions that two automata take together. They take all others in turn.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sync {
    /// None: the two interleave.
    None,
    /// These. One that a single model has is blocked.
    Actions(Vec<String>),
    /// Every action, the unnamed one too: the two move in lock step.
    All,
}

/// The reachable part of two models running side by side.
///
/// A state is called `(u,v)`. It has the labels of both `u` and `v`, and the sum of their rewards
/// of each name. Initial distributions multiply.
///
/// - **Automata, MDPs and chains** take the actions in `sync` together and the others in turn.
/// - **Two CTMCs** give their Kronecker sum.
/// - **Stochastic automata** interleave. A location is `(u,v,0)` at the start, and `(u,v,1)` or
///   `(u,v,2)` after the left or the right one moved; only the mover's clocks are set there. A
///   clock `x` becomes `x_1` or `x_2`. A CTMC beside a stochastic automaton is embedded first.
///
/// Distribution bisimulation is no congruence: equivalent parts can give inequivalent products.
///
/// # Errors
///
/// If a model is a POMDP, is a chain with several actions in one state, or has no initial state;
/// if one runs in discrete and one in continuous
/// time; if timed models are to synchronise; if `sync` names an action that neither model has; or
/// if the product has more than 5 million states or 50 million transitions.
///
/// ```
/// use distbisim::compose::{Sync, compose};
/// use distbisim_models::{Format, Model, ReadFlags};
///
/// let text = b"init s\ns -toss-> 1/2 heads + 1/2 tails";
/// let coin = Model::parse(text, Format::Pa, &ReadFlags::default())?;
/// assert_eq!(compose(&coin, &coin, &Sync::All)?.state_count(), 5);
/// assert_eq!(compose(&coin, &coin, &Sync::None)?.state_count(), 9);
/// # Ok::<(), distbisim_models::Error>(())
/// ```
pub fn compose(left: &Model, right: &Model, sync: &Sync) -> Result<Model> {
    check_part(left)?;
    check_part(right)?;
    check_time(left, right, sync)?;
    check_actions(left, right, sync)?;
    let product = match (left.kind(), right.kind()) {
        (Kind::Ctmc, Kind::Ctmc) => ctmcs::compose(left, right),
        (Kind::Ctmc, Kind::Clocked) => clocked::compose(&embed(left)?, right),
        (Kind::Clocked, Kind::Ctmc) => clocked::compose(left, &embed(right)?),
        (Kind::Clocked, Kind::Clocked) => clocked::compose(left, right),
        _ => automata::compose(left, right, sync),
    };
    Ok(product?.named(&format!("{} || {}", left.source(), right.source())))
}

fn check_part(model: &Model) -> Result<()> {
    let (cause, advice) = if model.kind() == Kind::Pomdp {
        (
            "a POMDP cannot be composed: what its product lets a controller see is not defined",
            "drop its observations first, with convert --observe actions,rewards",
        )
    } else if model.has_outcomes() {
        (
            "a Markov chain in which chance picks among a state's actions cannot be composed: the \
             product would let a scheduler pick",
            "drop the names with --chain-actions drop, or compose the modules in the source",
        )
    } else if model.initial().is_empty() {
        ("the model has no initial state", "mark one with `init`")
    } else {
        return Ok(());
    };
    Err(Error::new(cause, advice).in_file(model.source()))
}

fn check_time(left: &Model, right: &Model, sync: &Sync) -> Result<()> {
    if left.kind().is_timed() != right.kind().is_timed() {
        let [left, right] = [left, right].map(|m| format!("{} is a {}", m.source(), m.kind()));
        return Err(Error::new(
            format!("{left} and {right}: discrete and continuous time cannot be composed"),
            "compose two models of the same kind of time; for a .tra file, see --type",
        ));
    }
    if left.kind().is_timed() && *sync != Sync::None {
        let cause = "models in continuous time only interleave, and cannot synchronise";
        return Err(Error::new(cause, "leave out --sync and --sync-all"));
    }
    Ok(())
}

/// A mistyped action must not turn into interleaving.
fn check_actions(left: &Model, right: &Model, sync: &Sync) -> Result<()> {
    let Sync::Actions(chosen) = sync else { return Ok(()) };
    let known: BTreeSet<&str> = used_actions(left).chain(used_actions(right)).collect();
    let Some(unknown) = chosen.iter().find(|name| !known.contains(name.as_str())) else {
        return Ok(());
    };
    let named: Vec<&str> = known.into_iter().filter(|name| !name.is_empty()).collect();
    let cause = format!("--sync names {}, but neither model has that action", quoted(unknown));
    Err(Error::new(cause, suggest(unknown, named.iter().copied())))
}
