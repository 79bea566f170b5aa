//! The hints after "not equivalent", as sentences. Only a proved one says "equivalent under".

use super::Report;
use crate::diagnose::inquiry::{Change, Hint};
use distbisim_models::{Aspect, Flags, printable, shell_command};

/// The most characters of a hint's flags in the text. The JSON has them all.
const LONG: usize = 400;

fn cause(change: &Change) -> &'static str {
    match change {
        Change::Rename(_) => "names",
        Change::DropFinalLoops => "the self-loops that exporters add to final states",
        Change::Single => "what a scheduler that sees the state can do",
        Change::Weak => "hidden steps",
        Change::Hide(_) => "actions that just one of them has",
        Change::Ignore(Aspect::Rewards, _) => "rewards",
        Change::Ignore(..) => "action names, which just one of them has",
    }
}

fn flags(hint: &Hint) -> String {
    let mut flags = Flags::default();
    hint.changes.iter().for_each(|change| change.apply(&mut flags));
    printable(&shell_command(&flags.to_arguments()))
}

fn sentence(hint: &Hint, flags: &str) -> String {
    let causes: Vec<&str> = hint.changes.iter().map(cause).collect();
    let rewards = if hint.loses_rewards { ", and perhaps in rewards" } else { "" };
    let causes = causes.join(", and in ") + rewards;
    match hint.proved {
        true => format!("They differ only in {causes}: they are equivalent under {flags}"),
        false => format!(
            "Too large to try here, but if they should differ only in {causes}, add {flags}"
        ),
    }
}

pub(crate) fn hints(hints: &[Hint]) -> Report {
    let mut report = Report::default();
    let mut sentences = Vec::new();
    report.text.extend((!hints.is_empty()).then_some('\n'));
    for hint in hints {
        let flags = flags(hint);
        let shown = match flags.char_indices().nth(LONG) {
            Some((end, _)) => format!("{}… (--json has it all)", &flags[..end]),
            None => flags.clone(),
        };
        report.text += &format!("hint: {}\n", sentence(hint, &shown));
        sentences.push(sentence(hint, &flags));
    }
    report.json.insert("hints".to_owned(), sentences.into());
    report
}
