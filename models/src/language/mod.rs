//! Sources: models in the PRISM language and in JANI (`spec/languages.md`). `prism/` and `jani/`
//! turn a text into a `Program` over the expressions of `expression/`, and `explore/` builds its
//! state space. `notation/` reads the expressions of PRISM files and of flags.
//! Without the feature `languages`, only this file and `progress` are compiled.

#[cfg(feature = "languages")]
mod constants;
#[cfg(feature = "languages")]
mod cut;
#[cfg(feature = "languages")]
mod explore;
#[cfg(feature = "languages")]
mod expression;
#[cfg(feature = "languages")]
mod fault;
#[cfg(feature = "languages")]
mod jani;
#[cfg(feature = "languages")]
mod labels;
#[cfg(feature = "languages")]
mod limits;
#[cfg(feature = "languages")]
mod notation;
#[cfg(feature = "languages")]
mod prism;
#[cfg(feature = "languages")]
mod program;
mod progress;
pub(crate) mod properties;
#[cfg(feature = "languages")]
mod readings;
#[cfg(feature = "languages")]
mod source;
#[cfg(feature = "languages")]
mod stack;

#[cfg(feature = "languages")]
pub(crate) use labels::evaluate;
#[cfg(feature = "languages")]
pub(crate) use source::read;

use crate::error::{Error, Result};
use crate::flags::{Format, ReadFlags};
use crate::model::Model;

/// The language, if the text can be in no other format.
pub(crate) fn recognise(text: &str) -> Option<Format> {
    const FIRST_WORDS: &str = "dtmc ctmc mdp pomdp probabilistic stochastic nondeterministic ma \
        lts pta popta smg csg tsg const rate prob formula label global module rewards init system \
        observables observable player";
    if text.trim_start().starts_with('{') && text.contains("\"jani-version\"") {
        return Some(Format::Jani);
    }
    let code = text.lines().map(|line| line.split("//").next().unwrap_or(line));
    let mut words = code.clone().flat_map(|line| line.split([' ', '\t', '"']));
    let first = words.find(|word| !word.is_empty())?;
    // The native formats may name a state `endmodule`, but end no statement with a semicolon.
    let closed = || {
        let ends = |word: &str| word.rsplit([';', ']']).next() == Some("endmodule");
        code.clone().any(|line| line.contains(';') && !line.contains('#'))
            && code.clone().any(|line| !line.contains('#') && line.split_whitespace().any(ends))
    };
    let opens = FIRST_WORDS.split(' ').any(|word| word == first);
    (opens && text.contains("endmodule") && closed()).then_some(Format::Prism)
}

#[cfg(not(feature = "languages"))]
pub(crate) fn read(_: &str, _: Format, _: crate::model::Place, _: &ReadFlags) -> Result<Model> {
    Err(Error::new(
        "this program was built without the feature `languages`, so it reads no PRISM or JANI",
        "use a build with the default features, or make the certificate for an explicit export",
    ))
}

#[cfg(not(feature = "languages"))]
pub(crate) fn evaluate(
    _: &Model,
    shown: &crate::flags::shown::Shown<'_>,
) -> Result<std::collections::BTreeMap<String, Vec<crate::StateId>>> {
    let cause = "this program was built without the feature `languages`, so it reads no expression";
    Err(Error::new(cause, "use a build with the default features").about(shown.flag))
}

/// Refuses constants that none of these models has used.
pub(crate) fn check_flags(models: &[Model], flags: &ReadFlags) -> Result<()> {
    // A property file may declare them too, so the statement checks them instead.
    let question = flags.source.question.as_deref();
    let has_sides = models.len() > 1
        || (flags.source.left_constants.is_empty() && flags.source.right_constants.is_empty());
    if has_sides && question.is_some_and(|question| question.properties.is_given()) {
        return Ok(());
    }
    let sources = models.iter().any(|model| model.provenance.is_some());
    let unused = flags.source.given().into_iter().find(|(flag, _)| flag.starts_with("--const"));
    if let (false, Some((flag, _))) = (sources, unused) {
        let cause = format!("{flag} is given, but no model is a source in PRISM or JANI");
        return Err(Error::new(cause, format!("leave {flag} out")));
    }
    #[cfg(feature = "languages")]
    source::check_constants(models, &flags.source)?;
    Ok(())
}
