//! The verdict on a family, and the explanation of one of its instances below it.

use super::Report;
use super::layout::document::Document;
use distbisim_check::claim::Tally;
use distbisim_models::{Statement, printable};

/// `example` is the statement of any instance.
pub(crate) fn family(tally: &Tally, example: &Statement) -> Report {
    let mut document = Document::new(tally.headline(), 0);
    let relation = example.relation().to_string();
    let subjects = ["left", "right"].into_iter().zip(example.subjects().iter().map(String::as_str));
    for (key, text) in subjects.chain([("relation", &*relation), ("observed", example.observing())])
    {
        document.fact(key, text);
        document.set(key, text);
    }
    if let Some(names) = tally.differing_in_words() {
        document.fact("differing", names);
    }
    let mut report = document.into_report();
    report.json.extend(tally.json());
    report
}

/// The instance adds its keys, such as the experiment, but replaces none that speaks of the family.
pub(crate) fn with_instance(mut family: Report, name: &str, instance: Report) -> Report {
    family.text += &format!("\n== The instance {} ==\n{}", printable(name), instance.text);
    for (key, value) in instance.json {
        family.json.entry(key).or_insert(value);
    }
    family
}
