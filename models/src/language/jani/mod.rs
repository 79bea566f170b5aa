//! JANI: from the text of a file to a [`Program`].

use super::constants::Constants;
use super::expression::Maker;
use super::fault::{Fault, Result};
use super::prism::Syntax;
use super::program::Program;

pub(super) fn program<'a>(
    _text: &'a str,
    _constants: &mut Constants<'a>,
    _shown: &[(String, Syntax<'a>)],
    _maker: &Maker,
) -> Result<Program> {
    Err(Fault::new(None, "JANI is not read yet", "export the state space with Storm"))
}
