//! The verdict for each property, with which a page opens.

use crate::algebra::Q;
use crate::explain::layout::html::{Page, text};
use crate::explain::wording::words;
use distbisim_models::{PropertyReport, PropertyStatus, PropertyVerdict};

/// The most properties that are listed, and the most characters of a name, a text or a value.
const LISTED: usize = 200;
const LONGEST: usize = 300;

pub(super) fn write(page: &mut Page, verdicts: &[PropertyVerdict]) {
    if verdicts.is_empty() {
        return;
    }
    let mut listed = Vec::from_iter(verdicts);
    if listed.len() > LISTED {
        listed.sort_by_key(|verdict| verdict.status == PropertyStatus::Preserved);
    }
    page.heading("Properties");
    page.prose(&format!("{}.", PropertyReport::new(verdicts).tally()));
    page.markup("<table class=\"properties\">\n");
    listed.iter().take(LISTED).for_each(|verdict| page.markup(&row(verdict)));
    page.markup("</table>\n");
    if let Some(more) = words::more(listed.len(), LISTED) {
        page.prose(&more);
    }
}

fn short(whole: &str) -> String {
    match whole.char_indices().nth(LONGEST) {
        Some((end, _)) => text(&whole[..end]) + "…",
        None => text(whole),
    }
}

fn row(verdict: &PropertyVerdict) -> String {
    let (tone, remarks) = match (&verdict.status, &verdict.values) {
        (PropertyStatus::Preserved, _) => ("yes", Vec::new()),
        (PropertyStatus::NotCovered(reason), _) => ("open", vec![reason.clone()]),
        (_, Some(values)) => {
            let [left, right] = values.each_ref().map(Q::from);
            let values = super::SIDES.into_iter().zip(words::brief(&[&left, &right]));
            ("no", values.map(|(side, value)| format!("{side}: {value}")).collect())
        }
        (_, None) => ("no", Vec::new()),
    };
    let remarks: String =
        remarks.iter().map(|it| format!("<small>{}</small>", short(it))).collect();
    let formula = (verdict.text != verdict.name)
        .then(|| format!("<small><code>{}</code></small>", short(&verdict.text)));
    format!(
        "<tr class=\"{tone}\"><th><span>{}</span>{}</th><td><b>{}</b>{remarks}</td></tr>\n",
        short(&verdict.name),
        formula.unwrap_or_default(),
        verdict.status.words(),
    )
}
