//! What other tools write and distbisim does not read: each is named, with the way out.

use crate::error::Error;
use crate::names::excerpt;

pub(crate) fn intervals() -> Error {
    Error::new("interval models are not supported", "export a model with fixed numbers")
}

pub(crate) fn parameters() -> Error {
    let advice = "give the parameters values (Storm: --constants, PRISM: -const) and export again";
    Error::new("parametric models are not supported", advice)
}

/// A type of model that has no reader, by the name that Storm or PRISM gives it.
pub(crate) fn model_type(name: &str) -> Error {
    let cause = match name.to_ascii_uppercase().as_str() {
        "IDTMC" | "IMDP" | "IPOMDP" | "UDTMC" | "UMDP" | "UPOMDP" => return intervals(),
        "MA" | "MARKOV AUTOMATON" => "Markov automata are not supported".to_owned(),
        "SMG" | "STPG" | "CSG" | "TSG" | "S2PG" => "games are not supported".to_owned(),
        _ => format!("the model type {} is not supported", excerpt(name)),
    };
    Error::new(cause, "export a DTMC, CTMC, MDP or POMDP")
}

/// One of PRISM's other ways to write a matrix.
pub(crate) fn layout(name: &str) -> Error {
    let advice = "export it in the default layout: prism MODEL -exact -exportmodel model.all";
    Error::new(format!("PRISM's {name} layout is not supported"), advice)
}
