//! The interleaving of two stochastic automata. A location remembers who moved last, so that
//! entering it sets only the mover's clocks and the other side's keep running.

use super::product::{Product, Side};
use crate::transform::parts::action_name;
use distbisim_models::{ClockId, Kind, Model, Result};

pub(super) fn compose(left: &Model, right: &Model) -> Result<Model> {
    let mut product = Product::new(Kind::Clocked, [left, right])?;
    // Every clock gets its side's suffix, so no new name can equal another.
    let renamed = Side::BOTH.map(|side| {
        let names = product.model(side).clocks().names().iter();
        names.map(|name| format!("{name}_{}", side.number())).collect::<Vec<_>>()
    });
    while let Some((location, pair)) = product.visit() {
        for (side, renamed) in Side::BOTH.into_iter().zip(&renamed) {
            let (model, own) = (product.model(side), pair.state(side));
            let name = |clock: &ClockId| renamed[clock.0 as usize].as_str();
            if pair.mover.is_none_or(|mover| mover == side) {
                for (clock, law) in model.clocks().set_in(own) {
                    product.builder.set_clock(location, name(clock), law.clone())?;
                }
            }
            for edge in model.choices(own) {
                let mut after = pair.with(side, model.branches(edge)[0].target);
                after.mover = Some(side);
                let target = product.enter(after)?;
                let awaited: Vec<&str> = model.clocks().awaited_by(edge).iter().map(name).collect();
                product.builder.edge(location, action_name(model, edge), target, &awaited)?;
            }
        }
    }
    product.builder.finish()
}
