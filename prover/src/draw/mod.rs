//! Pictures of a model, as DOT for Graphviz or as finished SVG. Both show one graph: states with
//! what holds in them, a dot for each probabilistic choice, and arrows with actions and numbers.

mod columns;
mod excerpt;
mod graph;
mod graphviz;
mod layers;
mod order;
mod placement;
mod routes;
mod text;
mod vector;

pub(crate) use excerpt::Excerpt;
pub(crate) use text::escape_xml;

use distbisim_models::{Error, Model, Result, StateId};
use graph::Graph;

/// The most states that an SVG picture shows.
pub(crate) const MAX_STATES: usize = 150;
/// The most transitions that an SVG picture shows.
const MAX_TRANSITIONS: usize = 400;

/// The model in Graphviz's DOT language, at any size and with every name in full.
///
/// # Errors
///
/// None at present.
pub fn dot(model: &Model) -> Result<String> {
    Ok(graphviz::render(&Graph::of(model)))
}

/// The model as an SVG document, dark on white. Long text is cut short, and shown in full as a
/// tooltip.
///
/// # Errors
///
/// If the model has more than 150 states or 400 transitions, or is too tangled to lay out quickly.
///
/// ```
/// use distbisim_models::{Format, Model, ReadFlags};
///
/// let text = b"init s\ns -toss-> 1/2 heads + 1/2 tails";
/// let coin = Model::parse(text, Format::Pa, &ReadFlags::default())?;
/// assert!(distbisim::draw::svg(&coin)?.contains(">toss</text>"));
/// # Ok::<(), distbisim_models::Error>(())
/// ```
pub fn svg(model: &Model) -> Result<String> {
    let look = vector::Look { colour_of: &|_| None, id_prefix: "model", standalone: true };
    render(model, &look)
}

/// An `<svg>` element for an HTML page, drawn in the page's text colour. States of one colour get
/// the same [`fill`]. Each picture on a page needs its own `id_prefix`.
pub(crate) fn svg_fragment(
    model: &Model,
    colour_of: &dyn Fn(StateId) -> Option<usize>,
    id_prefix: &str,
) -> Result<String> {
    render(model, &vector::Look { colour_of, id_prefix, standalone: false })
}

/// The CSS colour number `k`. It is translucent, so that it suits light and dark pages.
pub(crate) fn fill(k: usize) -> String {
    // Steps of about the golden angle keep successive hues apart. Eight hues nearly close the
    // circle, so each further eight change the lightness.
    let hue = (210 + k % 360 * 137) % 360;
    let lightness = [55, 35, 72][(k / 8 + k / 360) % 3];
    format!("hsla({hue}, 80%, {lightness}%, 0.4)")
}

fn render(model: &Model, look: &vector::Look<'_>) -> Result<String> {
    let refuse = |cause: String| {
        let advice =
            "draw to a .dot file and lay it out with Graphviz, or `reduce` the model first";
        Error::new(cause, advice).in_file(model.source())
    };
    let (states, transitions) = (model.state_count(), model.transition_count());
    let starts: usize = model.initial().iter().map(Vec::len).sum();
    if states > MAX_STATES || transitions.max(starts) > MAX_TRANSITIONS {
        return Err(refuse(format!(
            "the model has {states} states and {transitions} transitions, but an SVG picture shows \
             at most {MAX_STATES} and {MAX_TRANSITIONS}"
        )));
    }
    let graph = Graph::of(model);
    let placement = placement::Placement::of(&graph)
        .ok_or_else(|| refuse("the model is too tangled for an SVG picture".to_owned()))?;
    Ok(vector::render(&graph, &placement, look))
}

#[cfg(test)]
mod tests {
    use super::*;
    use distbisim_models::{Format, ReadFlags};

    #[test]
    fn a_fragment_takes_its_colours_from_the_page_and_the_caller() -> Result<()> {
        let text = b"init s\ns -a-> t\nt -a-> u\nu -a-> v";
        let model = Model::parse(text, Format::Pa, &ReadFlags::default())?;
        let picture = svg_fragment(
            &model,
            &|state| [Some(7), Some(0), Some(7), None][state.index()],
            "left",
        )?;
        assert_eq!(picture.matches(&fill(7)).count(), 2);
        assert_eq!(picture.matches(&fill(0)).count(), 1);
        assert_eq!(picture.matches("id=\"").count(), picture.matches("id=\"left-").count());
        assert!(picture.contains("viewBox") && !picture.contains("=\"#"));
        Ok(())
    }

    #[test]
    fn the_first_thousand_fills_differ() {
        let fills: std::collections::BTreeSet<String> = (0..1000).map(fill).collect();
        assert_eq!(fills.len(), 1000);
        assert!(fill(usize::MAX).starts_with("hsla("));
    }

    #[test]
    fn escaping_keeps_lines_and_scripts_but_no_markup() {
        assert_eq!(escape_xml("<a b='\"'>&\n状\0"), "&lt;a b=&#39;&quot;&#39;&gt;&amp;\n状\\u{0}");
    }
}
