//! The Kronecker sum of two CTMCs: each side moves at its own rates while the other stands still.

use super::product::{Product, Row, Side, alone};
use crate::transform::parts::action_name;
use distbisim_models::{Kind, Model, Rational, Result};
use std::collections::BTreeMap;

pub(super) fn compose(left: &Model, right: &Model) -> Result<Model> {
    let mut product = Product::new(Kind::Ctmc, [left, right])?;
    while let Some((state, pair)) = product.visit() {
        // Transitions with one action and the same rewards share a row, where the rates of the two
        // sides' self-loops add up.
        let mut rows: BTreeMap<(&str, Vec<Rational>), Row> = BTreeMap::new();
        for side in Side::BOTH {
            let model = product.model(side);
            for choice in model.choices(pair.state(side)) {
                let key = (action_name(model, choice), product.earnings(alone(side, choice)));
                rows.entry(key).or_default().extend(product.lift(pair, side, choice)?);
            }
        }
        for ((action, earnings), row) in rows.iter().filter(|(_, row)| !row.is_empty()) {
            product.add_choice(state, action, row, earnings)?;
        }
    }
    product.builder.finish()
}
