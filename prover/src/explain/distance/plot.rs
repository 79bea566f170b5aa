//! The distance of a family against one of its constants, as SVG. Each instance is a dot at its
//! upper bound, with a bar down to its lower one.

use super::instance::Instance;
use super::logarithm;
use crate::algebra::Q;
use crate::distance::rounding::to_float;
use crate::explain::layout::html::text;
use crate::text::put;
use std::collections::BTreeSet;

const WIDTH: f64 = 720.0;
const HEIGHT: f64 = 380.0;
/// The edges of the area with the data.
const LEFT: f64 = 76.0;
const RIGHT: f64 = WIDTH - 20.0;
const TOP: f64 = 16.0;
const BOTTOM: f64 = HEIGHT - 52.0;
/// The most values that an axis names.
const TICKS: usize = 10;
/// The scale is logarithmic if the bounds span more powers of ten than this.
const LINEAR_DECADES: f64 = 3.0;
/// These show on a light and on a dark page.
const COLOURS: [&str; 6] = ["#2f81f7", "#db6d28", "#2da44e", "#a371f7", "#e5534b", "#1b9aaa"];

/// The constants of an instance, each as its name and its value.
fn settings(instance: &Instance) -> Vec<(&str, &str)> {
    instance
        .name
        .split(',')
        .map(|setting| setting.split_once('=').unwrap_or(("", setting)))
        .collect()
}

/// The plot and its legend. The constant with the most values runs along the axis, and each
/// combination of the others has a line.
pub(super) fn figure(instances: &[Instance], within: Option<&Q>) -> String {
    let values_of = |at: usize| {
        let mut known = BTreeSet::new();
        let values = instances.iter().map(|instance| settings(instance)[at].1);
        Vec::from_iter(values.filter(|value| known.insert(*value)))
    };
    let constants = settings(&instances[0]);
    let along = (0..constants.len()).max_by_key(|&at| values_of(at).len()).unwrap_or(0);
    let (values, scale) = (values_of(along), Scale::new(instances, within));
    // The values of a range are evenly spaced.
    let across =
        |position: usize| LEFT + (RIGHT - LEFT) * (position as f64 + 0.5) / values.len() as f64;

    let mut out = format!(
        "<figure>\n<svg viewBox=\"0 0 {WIDTH} {HEIGHT}\" width=\"{WIDTH}\" role=\"img\" \
         aria-label=\"The distance against {0}\" font-size=\"13\" fill=\"currentColor\">\n",
        text(constants[along].0)
    );
    for (down, name) in scale.ticks() {
        rule(&mut out, down, "stroke-opacity=\"0.2\"");
        label(&mut out, [LEFT - 8.0, down + 4.0], "end", &name);
    }
    for (position, value) in values.iter().enumerate().step_by(values.len().div_ceil(TICKS)) {
        label(&mut out, [across(position), BOTTOM + 20.0], "middle", value);
    }
    label(&mut out, [LEFT.midpoint(RIGHT), HEIGHT - 8.0], "middle", constants[along].0);
    if let Some(most) = within {
        rule(&mut out, scale.down(most), "stroke-dasharray=\"6 4\"");
    }

    let mut lines: Vec<(String, Vec<&Instance>)> = Vec::new();
    for instance in instances {
        let others = instance.name.split(',').enumerate().filter(|(at, _)| *at != along);
        let name = Vec::from_iter(others.map(|(_, setting)| setting)).join(",");
        match lines.iter_mut().find(|(known, _)| *known == name) {
            Some((_, members)) => members.push(instance),
            None => lines.push((name, vec![instance])),
        }
    }
    let mut legend = String::new();
    for ((name, members), colour) in lines.iter().zip(COLOURS.iter().cycle()) {
        put!(out, "<g stroke=\"{colour}\" fill=\"{colour}\" stroke-width=\"2\">\n");
        let mut points = String::new();
        for (position, Instance { name, interval, .. }) in members.iter().enumerate() {
            let (x, upper) = (across(position), scale.down(&interval.upper));
            put!(points, "{x:.1},{upper:.1} ");
            put!(
                out,
                "<path d=\"M{x:.1} {upper:.1}V{:.1}m-4 0h8\" fill=\"none\"/>\
                 <circle cx=\"{x:.1}\" cy=\"{upper:.1}\" r=\"3\"><title>{}: {interval}</title></circle>\n",
                scale.down(&interval.lower),
                text(name)
            );
        }
        put!(out, "<polyline points=\"{}\" fill=\"none\"/>\n</g>\n", points.trim_end());
        if !name.is_empty() {
            put!(legend, " <span style=\"color: {colour}\">● {}</span>", text(name));
        }
    }
    let claim = if within.is_some() { " The dashed line is the claim." } else { "" };
    put!(
        out,
        "</svg>\n<figcaption>Each dot is an upper bound, and its bar reaches down to the lower \
         one.{claim}{legend}</figcaption>\n</figure>\n"
    );
    out
}

fn rule(out: &mut String, down: f64, style: &str) {
    put!(out, "<path d=\"M{LEFT} {down:.1}H{RIGHT}\" stroke=\"currentColor\" {style}/>\n");
}

fn label(out: &mut String, [x, y]: [f64; 2], anchor: &str, words: &str) {
    put!(out, "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>\n", text(words));
}

/// The vertical axis: `steps` equal steps upwards from its lowest tick.
enum Scale {
    /// From 0, in steps of `digit` times a power of ten.
    Linear { digit: u32, power: i32, steps: u32 },
    /// In steps of so many powers of ten. The lowest tick stands for 0.
    Logarithmic { lowest: i32, decades: i32, steps: u32 },
}

fn decimal_logarithm(value: &Q) -> f64 {
    logarithm(value) / 10_f64.ln()
}

impl Scale {
    fn new(instances: &[Instance], within: Option<&Q>) -> Self {
        let bounds = instances.iter().flat_map(|at| [&at.interval.lower, &at.interval.upper]);
        let positive = bounds.chain(within).filter(|bound| !bound.is_zero());
        let [least, greatest] = [positive.clone().min(), positive.max()]
            .map(|bound| bound.map_or(0.0, decimal_logarithm));
        // A float could not hold a linear scale for the tiniest bounds.
        if greatest - least > LINEAR_DECADES || least < -100.0 {
            let (bottom, top) = (least.floor() as i32, greatest.ceil() as i32);
            let decades = (top - bottom) / (TICKS as i32 - 2) + 1;
            let steps = ((top - bottom) as u32).div_ceil(decades as u32) + 1;
            return Self::Logarithmic { lowest: top - decades * steps as i32, decades, steps };
        }
        let power = (greatest - 1.0).floor() as i32;
        let units = 10_f64.powf(greatest - f64::from(power)) - 1e-9;
        let fits = |digit: &u32| units <= f64::from(*digit) * 6.0;
        let digit = [2, 5, 10].into_iter().find(fits).unwrap_or(20);
        Self::Linear { digit, power, steps: (units / f64::from(digit)).ceil() as u32 }
    }

    fn at_step(&self, step: f64) -> f64 {
        let (Self::Linear { steps, .. } | Self::Logarithmic { steps, .. }) = self;
        BOTTOM - (BOTTOM - TOP) * step / f64::from(*steps)
    }

    fn down(&self, value: &Q) -> f64 {
        self.at_step(match *self {
            _ if value.is_zero() => 0.0,
            Self::Linear { digit, power, .. } => {
                to_float(value) / (f64::from(digit) * 10_f64.powi(power))
            }
            Self::Logarithmic { lowest, decades, .. } => {
                (decimal_logarithm(value) - f64::from(lowest)) / f64::from(decades)
            }
        })
    }

    fn ticks(&self) -> Vec<(f64, String)> {
        let (Self::Linear { steps, .. } | Self::Logarithmic { steps, .. }) = *self;
        let name = |step: u32| match *self {
            _ if step == 0 => "0".to_owned(),
            Self::Linear { digit, power: power @ -5.., .. } => {
                format!("{}e{power}", digit * step).parse().unwrap_or(0.0).to_string()
            }
            Self::Linear { digit, power, .. } => {
                format!("{:e}", format!("{}e{power}", digit * step).parse().unwrap_or(0.0))
            }
            Self::Logarithmic { lowest, decades, .. } => match lowest + decades * step as i32 {
                0 => "1".to_owned(),
                power => format!("1e{power}"),
            },
        };
        (0..=steps).map(|step| (self.at_step(f64::from(step)), name(step))).collect()
    }
}
