//! The models as a whole: their sizes, and their pictures if they are small.

use super::colours::Colours;
use super::portrait::Portrait;
use crate::draw::{fill, svg_fragment};
use crate::explain::layout::html::{Page, framed, text};
use crate::explain::wording::words;
use distbisim_models::{Model, StateId, quoted};
use std::collections::BTreeMap;

pub(super) fn write(page: &mut Page, portraits: &[Portrait], colours: &Colours) {
    let two = portraits.len() == 2;
    page.heading(if two { "Models" } else { "Model" });
    page.markup("<div class=\"pair\">\n");
    let mut drawn = Vec::new();
    for (side, (portrait, role)) in portraits.iter().zip(["left", "right"]).enumerate() {
        let colour = |state| colours.of.get(&(side, state)).copied();
        let picture = portrait.model.as_ref().and_then(|it| svg_fragment(it, &colour, role).ok());
        drawn.push(portrait.model.as_ref().filter(|_| picture.is_some()));
        page.markup(&format!(
            "<figure>\n<figcaption><b>{}{}</b><br>{}</figcaption>\n{}\n</figure>\n",
            if two { format!("{role}: ") } else { String::new() },
            text(&portrait.file),
            portrait.size,
            picture
                .as_deref()
                .map_or("<p>Too large or too tangled to draw here.</p>".to_owned(), framed),
        ));
    }
    page.markup("</div>\n");
    legend(page, &drawn, colours);
}

fn legend(page: &mut Page, drawn: &[Option<&Model>], colours: &Colours) {
    let mut classes: BTreeMap<usize, Vec<String>> = BTreeMap::new();
    let name = |side: usize, state: StateId| {
        let prefix = if drawn.len() == 2 { ["left:", "right:"][side] } else { "" };
        Some(format!("{prefix}{}", quoted(&drawn[side]?.state_name(state))))
    };
    for (&(side, state), &colour) in &colours.of {
        if let Some(name) = name(side, state) {
            classes.entry(colour).or_default().push(name);
        }
    }
    if classes.is_empty() {
        return;
    }
    page.prose(match colours.certified {
        true => "States of one colour are equivalent, as the certificate proves.",
        false => {
            "States of one colour are equivalent. The colours were computed for this page, and \
             are not part of the certificate."
        }
    });
    page.markup("<ul class=\"legend\">\n");
    for (colour, names) in classes {
        let names = text(&words::list(names.into_iter(), " ~ "));
        page.markup(&format!("<li style=\"background: {}\">{names}</li>\n", fill(colour)));
    }
    page.markup("</ul>\n");
}
