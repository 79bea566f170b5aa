//! Changes one part of a certificate and keeps it well-formed, so that a rule has to judge it.

use super::random::Random;
use distbisim_certs::{Certificate, Conclusion, Fraction, Reduction, Row, Term, Witness};
use serde_json::{Value, json};

pub fn mutate(certificate: &mut Certificate, random: &mut Random) {
    if random.one_in(4) { restructure(certificate, random) } else { edit(certificate, random) }
}

fn fraction(random: &mut Random) -> Fraction {
    let (numerator, denominator) = *random.pick(&[(1, 1), (1, 2), (1, 3), (2, 3), (2, 1), (0, 1)]);
    Fraction {
        negative: random.one_in(4),
        numerator: vec![numerator],
        denominator: vec![denominator],
    }
}

/// What a forger would try: another conclusion, a cheaper witness, one more relation.
fn restructure(certificate: &mut Certificate, random: &mut Random) {
    let Certificate { reductions, conclusion, .. } = certificate;
    let rows = reductions.iter_mut().filter_map(|reduction| match reduction {
        Reduction::Matrix(rows) => Some(rows),
        _ => None,
    });
    match random.below(6) {
        0 => *conclusion = random.pick(&[Conclusion::Identical, Conclusion::Stable]).clone(),
        1 => rows.flatten().for_each(|row| row.witnesses.clear()),
        2 | 3 => {
            rows.flatten().flat_map(|row| &mut row.witnesses).for_each(|w| w.1 = Witness::Walls)
        }
        _ => {
            let half = Fraction { negative: false, numerator: vec![1], denominator: vec![2] };
            let term = |index: usize| Term { index: index as u32, value: half.clone() };
            let coefficients = vec![term(random.below(3)), term(random.within(3..=5))];
            let row = Row { state: random.below(7) as u32, coefficients, witnesses: Vec::new() };
            reductions.push(Reduction::Matrix(vec![row]));
        }
    }
}

/// Goes through serde, so that it reaches every index, number and list of the format.
fn edit(certificate: &mut Certificate, random: &mut Random) {
    let mut tree = serde_json::to_value(&*certificate).unwrap();
    let mut places = Vec::new();
    ["reductions", "conclusion"]
        .iter()
        .for_each(|key| list(&tree[key], format!("/{key}"), &mut places));
    let place = tree.pointer_mut(random.pick::<String>(&places)).unwrap();
    match place {
        Value::Array(items) if items.is_empty() => items.push(json!(random.below(3))),
        Value::Array(items) => {
            let [first, second] = [0; 2].map(|_| random.below(items.len()));
            match random.below(5) {
                0 => items.clear(),
                1 => items.swap(first, second),
                2 => items.insert(first, items[second].clone()),
                _ => _ = items.remove(first),
            }
        }
        Value::Number(number) => {
            let old = number.as_u64().unwrap();
            *place = json!(random.pick(&[old + 1, old.saturating_sub(1), old / 2, 0]));
        }
        Value::Null => *place = json!(random.pick(&[2, 3, 4, 101, 65537])),
        _ => *place = serde_json::to_value(fraction(random)).unwrap(),
    }
    // An index that was put into an empty list of another type is dropped here.
    if let Ok(edited) = serde_json::from_value(tree) {
        *certificate = edited;
    }
}

/// The JSON pointers of all lists, indices, fractions and absent values.
fn list(value: &Value, path: String, places: &mut Vec<String>) {
    match value {
        Value::String(_) => {}
        Value::Object(fields) if !fields.contains_key("numerator") => {
            fields.iter().for_each(|(key, field)| list(field, format!("{path}/{key}"), places));
        }
        _ => {
            for (position, item) in value.as_array().into_iter().flatten().enumerate() {
                list(item, format!("{path}/{position}"), places);
            }
            places.push(path);
        }
    }
}
