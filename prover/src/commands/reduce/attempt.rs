//! Finds the model that `reduce` writes, and proves it equivalent as it will be read.

use super::Reduce;
use crate::commands::context::Context;
use crate::commands::guard::refuse;
use crate::transform::numbering::{self, Numbered};
use crate::transform::parts::{has_actions, is_chosen_by_position};
use crate::transform::reduce::{self, Reduced, Request, StateMap};
use crate::write::{self, OutputFile};
use crate::{Error, Options, Proof, Verdict, search};
use distbisim_models::{Aspect, ChainActions, Flags, Format, Model, Statement};

/// The work of a proof among hidden choices: some seconds, and more for each state, move and weight.
const WORK: (u64, u64) = (30_000_000, 1_000);

pub(super) struct Job<'a> {
    pub(super) options: &'a Reduce,
    pub(super) format: Format,
    /// The model as it was read, and after `--rename` and the like.
    pub(super) input: &'a Model,
    pub(super) edited: &'a Model,
    pub(super) context: &'a Context,
}

pub(super) struct Proved {
    pub(super) numbered: Numbered,
    pub(super) map: Option<StateMap>,
    pub(super) texts: Vec<OutputFile>,
    pub(super) claim: Claim,
    pub(super) statement: Statement,
    pub(super) proof: Proof,
}

impl Job<'_> {
    /// Where hidden choices stay, the search may not retrace what was skipped. Lumping it always can.
    pub(super) fn run(&self, request: &Request) -> Result<Proved, Error> {
        if let Some(proved) = self.attempt(request)? {
            return Ok(proved);
        }
        let note = "the model without its hidden steps was too hard to prove equivalent, so it is \
                    only lumped";
        self.context.warn_about(self.options.target.name(), [note]);
        self.run(&request.clone().without_skipping())
    }

    /// `None` if steps were skipped, hidden choices stay, and no proof was found within [`WORK`].
    fn attempt(&self, request: &Request) -> Result<Option<Proved>, Error> {
        let Self { options: Reduce { flags, target, .. }, format, input, context, .. } = *self;
        let monitor = context.monitor();
        let Reduced { model, map, notes } = reduce::reduce(self.edited, request, monitor)?;
        context.warn(notes);

        monitor.begin("write");
        let numbered = numbering::for_format(model, format, input.observations())?;
        let small = &numbered.model;
        let texts = target.texts(small, format)?;
        self.refuse_positions(small)?;
        let mut claim = Claim::new(flags, small);
        claim.flags.edit.rename.extend(numbered.observation_names.iter().cloned());
        let output = claim.read_back(small, format, &texts[0].contents)?;
        claim.forget_never_true(self.edited, &output);
        let output = output.named(&target.name().to_string_lossy());

        monitor.begin("translate");
        let [left, right] = claim.ordered(input, &output);
        let statement = Statement::compare(left, right, &claim.flags)?;
        let is_hard = request.skips() && reduce::hidden_choices(small, request).next().is_some();
        let bounded = is_hard.then(|| {
            monitor.begin("prove");
            monitor.bounded(WORK.0 + WORK.1 * statement.system().size() as u64)
        });
        let watching = bounded.as_ref().unwrap_or(monitor);
        let proof = match search::prove(&statement, &Options::default(), watching) {
            Err(Error::Undecided(_)) if is_hard && monitor.in_time().is_ok() => return Ok(None),
            found => found?,
        };
        if *proof.verdict() != Verdict::Equivalent {
            let fault =
                "the reduced model is not equivalent to the input, which is a fault in distbisim";
            return Err(Error::Undecided(fault.to_owned()));
        }
        Ok(Some(Proved { numbered, map, texts, claim, statement, proof }))
    }

    fn refuse_positions(&self, small: &Model) -> distbisim_models::Result<()> {
        let Reduce { model, flags, .. } = self.options;
        let seen = flags.observes(Aspect::Actions) && !flags.hidden.is_weak();
        if seen && is_chosen_by_position(small) && !has_actions(small) {
            let cause = "no format holds this POMDP: its unnamed choices would be read as named by position";
            return Err(refuse(
                &model.path(),
                cause,
                "name its actions, or hide them with --observe labels",
            ));
        }
        Ok(())
    }
}

/// The comparison of the input with the output that the certificate proves.
pub(super) struct Claim {
    pub(super) flags: Flags,
    /// The output has its new names already, and only a second model can be renamed alone.
    output_first: bool,
}

impl Claim {
    fn new(flags: &Flags, small: &Model) -> Self {
        let mut flags = flags.clone();
        flags.edit.rename_right = std::mem::take(&mut flags.edit.rename);
        flags.edit.rename_right_file = std::mem::take(&mut flags.edit.rename_file);
        // The input has passed it, and what is dropped from the input has its own warnings.
        flags.read.strict = false;
        if small.has_outcomes() {
            flags.read.chain_actions = Some(ChainActions::Keep);
        }
        let renames = !flags.edit.rename_right.is_empty() || flags.edit.files().next().is_some();
        Self { output_first: renames, flags }
    }

    /// Some formats cannot declare a label that holds nowhere, and a comparison refuses a file that
    /// lacks what is shown. An expression that is never true adds nothing to the statement.
    fn forget_never_true(&mut self, input: &Model, output: &Model) {
        self.flags.read.source.show.retain(|expression| {
            let label = format!("({})", expression.trim());
            let never_true = input.labels().get(&label).is_some_and(Vec::is_empty);
            !never_true || output.labels().contains_key(&label)
        });
    }

    pub(super) fn ordered<T>(&self, input: T, output: T) -> [T; 2] {
        if self.output_first { [output, input] } else { [input, output] }
    }

    /// The proof is about the text that is written, as the checker will read it. One file in
    /// PRISM's combined format reads like the several of a `.tra`.
    fn read_back(
        &self,
        small: &Model,
        format: Format,
        text: &str,
    ) -> distbisim_models::Result<Model> {
        let mut read = self.flags.read.clone();
        (read.format, read.model_type, read.source) = Default::default();
        match format {
            Format::Tra => {
                let combined = write::write(small, Format::Pexp)?;
                Model::parse(combined[0].contents.as_bytes(), Format::Pexp, &read)
            }
            _ => Model::parse(text.as_bytes(), format, &read),
        }
    }
}
