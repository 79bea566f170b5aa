//! What other tools write and distbisim does not read: each is named, with the way out.

use super::detect::{significant_lines, split_packing};
use crate::error::Error;
use crate::names::excerpt;
use std::path::Path;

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

/// The refusal for a file that no reader took, if it is of a kind that we can name.
pub(crate) fn foreign(text: &str, path: Option<&Path>) -> Option<Error> {
    let file = path.map_or("MODEL".into(), Path::to_string_lossy);
    let extension = split_packing(&file).0.rsplit_once('.').map(|(_, end)| end.to_lowercase());
    let named = |ends: &[&str]| extension.as_deref().is_some_and(|end| ends.contains(&end));
    let has_line = |test: fn(&str) -> bool| significant_lines(text).any(test);
    let plain = file.chars().all(|c| c.is_alphanumeric() || "._-/".contains(c));
    let word = if plain { file.to_string() } else { format!("'{}'", file.replace('\'', "'\\''")) };
    let storm = |input: &str| {
        format!("  storm {input} --exact --buildfull --buildchoicelab --exportbuild model.drn")
    };
    if named(&["jani"]) || (text.trim_start().starts_with('{') && text.contains("\"jani-version\""))
    {
        let storm = storm(&format!("--jani {word}"));
        let advice = format!(
            "export its state space with Storm, and read model.drn:\n{storm}\n\
             set open constants with --constants N=2; PRISM does not read JANI"
        );
        Some(Error::new("this is a JANI file, which describes a model by variables", advice))
    } else if named(&["prism", "pm", "nm", "sm"]) || has_line(|line| line.ends_with("endmodule")) {
        let timed = named(&["sm"]) || has_line(|line| ["ctmc", "stochastic"].contains(&line));
        let storm = storm(&format!("--prism {word}{}", if timed { " --prismcompat" } else { "" }));
        let advice = format!(
            "export its state space with one of these, and read model.drn or model.tra:\n{storm}\n  \
             prism {word} -exact -exportmodel model.all\n\
             set open constants with --constants N=2 (Storm) or -const N=2 (PRISM)"
        );
        Some(Error::new("this file is in the PRISM language, not an explicit model", advice))
    } else if has_line(|line| line.contains("= sparse(") || line.contains("=sparse(")) {
        Some(layout("Matlab"))
    } else if named(&["lab", "sta", "obs", "srew", "trew", "rew", "choicelab"]) {
        let advice = "name the .tra file; the files beside it are read with it";
        Some(Error::new("this is only one part of an explicit model", advice))
    } else {
        None
    }
}

/// One of PRISM's other ways to write a matrix.
pub(crate) fn layout(name: &str) -> Error {
    let advice = "export it in the default layout: prism MODEL -exact -exportmodel model.all";
    Error::new(format!("PRISM's {name} layout is not supported"), advice)
}
