//! The command `draw`.

use super::context::Context;
use super::guard::{Content, refuse};
use super::{Control, Input, Outcome, Parts, target};
use crate::Error;
use clap::{Args, ValueEnum};
use std::path::{Path, PathBuf};

/// The format of a picture.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Picture {
    /// A finished picture, of a small model
    Svg,
    /// Graphviz's language, at any size
    Dot,
}

/// The options of [`draw`].
#[derive(Debug, Clone, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct Draw {
    /// The model
    pub model: Input,
    /// The file to write: OUT.svg or OUT.dot
    #[arg(short, long, value_name = "OUT", required = true)]
    pub output: Option<PathBuf>,
    /// The format to write, where the name of OUT does not say
    #[arg(long, value_enum, value_name = "FORMAT", ignore_case = true)]
    pub to: Option<Picture>,
    /// What is shown of the model.
    #[command(flatten)]
    pub parts: Parts,
}

impl Draw {
    /// A whole model. No file is written unless [`Draw::output`] is set.
    pub fn new(model: impl Into<Input>, picture: Picture) -> Self {
        Self { model: model.into(), output: None, to: Some(picture), parts: Parts::default() }
    }

    fn picture(&self) -> distbisim_models::Result<Picture> {
        let output = self.output.as_deref().unwrap_or(Path::new("output"));
        let extension = output.extension().and_then(|extension| extension.to_str());
        let named = extension.and_then(|extension| Picture::from_str(extension, true).ok());
        self.to.or(named).ok_or_else(|| {
            let advice = "end it in .svg or .dot, or give --to";
            refuse(output, "the output's name does not say its format", advice)
        })
    }
}

/// Draws a model. The answer is the picture's text.
pub fn draw(options: &Draw, control: &Control) -> Result<Outcome<String>, Error> {
    Context::new(control).call(|context| run(options, context))
}

pub(crate) fn run(options: &Draw, context: &Context) -> Result<Outcome<String>, Error> {
    let Draw { model, output, parts, .. } = options;
    context.guard().names(std::slice::from_ref(model), &[(output, Content::Picture)])?;
    let picture = options.picture()?;
    let model = parts.of(model, context)?;
    context.monitor().begin("draw");
    let text = match picture {
        Picture::Svg => crate::draw::svg(&model)?,
        Picture::Dot => crate::draw::dot(&model)?,
    };
    let files = Vec::from_iter(output.clone().map(|path| (path, text.clone().into_bytes())));
    let report = target::written(&files, "");
    context.save_and_finish(&files, Outcome::new(text, report))
}
