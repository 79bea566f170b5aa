//! Lists the steps of a trace with their repeats folded, be it one step or a block that repeats.

use super::data;
use crate::diagnose::inquiry::LabelId;
use crate::explain::layout::document::{Document, aligned};
use crate::explain::wording::names::Names;
use crate::explain::wording::words;
use distbisim_models::Relation;
use serde_json::{Value, json};

/// The longest block whose repeats are found.
const PERIOD: usize = 16;

/// Splits steps into blocks, each with the number of times that it runs.
fn fold<T: PartialEq>(mut steps: &[T]) -> Vec<(&[T], usize)> {
    let mut runs = Vec::new();
    while !steps.is_empty() {
        let times = |period| steps.chunks(period).take_while(|&b| b == &steps[..period]).count();
        let repeats = (1..=PERIOD.min(steps.len() / 2)).rev().map(|period| (period, times(period)));
        // Of equally long runs the last one wins, which has the shortest block.
        let (period, times) = repeats
            .filter(|&(period, times)| period * (times - 1) >= 2)
            .max_by_key(|&(period, times)| period * times)
            .unwrap_or((1, 1));
        runs.push((&steps[..period], times));
        steps = &steps[period * times..];
    }
    runs
}

/// Adds the numbered steps to a document, and returns the start of the experiment's JSON object.
pub(crate) fn list<T: PartialEq>(
    steps: &[T],
    text: impl Fn(&T) -> String,
    data: impl Fn(&T) -> Value,
    document: &mut Document,
) -> Value {
    let (mut table, mut runs, mut done) = (Vec::new(), Vec::new(), 0);
    for (block, times) in fold(steps) {
        if table.len() >= 2 * document.limit {
            break;
        }
        let (texts, length) = (block.iter().map(&text).collect::<Vec<_>>(), block.len() * times);
        let range = format!("{}-{}.", done + 1, done + length);
        match &texts[..] {
            [only] if times == 1 => table.push(vec![format!("{}.", done + 1), only.clone()]),
            [only] => table.push(vec![range, format!("{times} times: {only}")]),
            _ => {
                table.push(vec![range, format!("{times} times:")]);
                table.extend(texts.iter().map(|text| vec![String::new(), format!("  {text}")]));
            }
        }
        let data: Value = block.iter().map(&data).collect();
        runs.push(json!({ "times": times, "steps": texts, "data": data }));
        done += length;
    }
    let rest = words::more(steps.len(), done);
    if !steps.is_empty() {
        document.lines(aligned(&table).into_iter().chain(rest).collect());
    }
    json!({ "length": steps.len(), "runs": runs, "steps_omitted": steps.len() - done })
}

/// The same for tests, after a sentence that begins with `opening`.
pub(super) fn ask(
    names: &Names<'_>,
    opening: &str,
    tests: &[&[LabelId]],
    document: &mut Document,
) -> Value {
    if !tests.is_empty() {
        let steps = if tests.len() == 1 { "this step" } else { "these steps in turn" };
        let idle = match names.statement.relation() {
            Relation::Stay => " A state that does not enable the action stays as it is.",
            _ if names.statement.system().has_silent_moves() => " Any hidden steps may come first.",
            _ => "",
        };
        document.prose(format!("{opening} {steps}.{idle}"));
    }
    list(
        tests,
        |test| names.test(test),
        |test| json!({ "moves": data::test(names, test) }),
        document,
    )
}

#[cfg(test)]
mod tests {
    use super::fold;

    fn folded(steps: &str) -> String {
        let run = |(block, times): (&[u8], usize)| format!("{times}{}", block.escape_ascii());
        fold(steps.as_bytes()).into_iter().map(run).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn steps_and_blocks_fold_where_that_saves_lines() {
        assert_eq!(folded("aab"), "1a 1a 1b");
        assert_eq!(folded("aaaaaab"), "6a 1b");
        assert_eq!(folded("xaabaabaabay"), "1x 3aab 1a 1y");
        assert_eq!(folded(""), "");
    }
}
