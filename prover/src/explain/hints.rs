//! The hints after a verdict, as sentences. Only a proved one says "equivalent under".

use super::Report;
use super::wording::names;
use crate::diagnose::hints::{Change, Hint, LostReward, Nearby};
use distbisim_models::{Aspect, Flags, printable, shell_command};

/// The most characters of a hint's flags in the text. The JSON has them all.
const LONG: usize = 400;

fn cause(change: &Change) -> &'static str {
    match change {
        Change::Rename(_) => "names, if each pair means the same",
        Change::DropFinalLoops => "the self-loops that exporters add to final states",
        Change::Single => "what a scheduler that sees the state can do",
        Change::Weak => "hidden steps, such as how many are taken",
        Change::Hide(_) => "actions that just one of them has",
        Change::Ignore(Aspect::Rewards, _) => "rewards",
        Change::Ignore(..) => "action names, which just one of them has",
    }
}

fn flags(hint: &Hint) -> String {
    let mut flags = Flags::default();
    match hint {
        Hint::Nearby(nearby) => nearby.changes.iter().for_each(|change| change.apply(&mut flags)),
        Hint::Show(expressions) => flags.read.source.show = expressions.clone(),
        Hint::LostReward(_) => {}
    }
    printable(&shell_command(&flags.to_arguments()))
}

fn sentence(hint: &Hint, flags: &str) -> String {
    match hint {
        Hint::Nearby(hint) => nearby(hint, flags),
        Hint::Show(expressions) => {
            let what = match &expressions[..] {
                [only] => format!("the variable {only} matters, show it"),
                _ => "these variables matter together, show them".to_owned(),
            };
            format!("If {what}: they are not equivalent under {flags}")
        }
        Hint::LostReward(LostReward { reward, earning, export }) => printable(&format!(
            "{earning} earns the state {} in a deadlock, and {export} does not. Storm sets a \
             deadlock's state reward to 0; to keep it, give the state a self-loop in the source, \
             and export again",
            names::reward(reward)
        )),
    }
}

fn nearby(hint: &Nearby, flags: &str) -> String {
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
