//! Hidden steps: the known cases, random automata against the definition, and large models.

mod cases;
mod large;
mod properties;
mod variants;

use distbisim::{Options, Proof, prove};
use distbisim_models::{Flags, Format, Model, Statement};

fn weak() -> Flags {
    let mut flags = Flags::default();
    flags.hidden.weak = true;
    flags
}

fn statement(format: Format, texts: &[&str], flags: &Flags) -> Statement {
    let parse = |text: &&str| Model::parse(text.as_bytes(), format, &flags.read).unwrap();
    Statement::of_models(&Vec::from_iter(texts.iter().map(parse)), flags).unwrap()
}

fn proof(format: Format, texts: &[&str], flags: &Flags) -> Proof {
    prove(&statement(format, texts, flags), &Options::default())
        .unwrap_or_else(|error| panic!("{error}\n{flags:?}\n{}", texts.join("\n---\n")))
}
