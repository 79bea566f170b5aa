//! CSP-style composition in discrete time: a shared action needs both sides, whose distributions
//! multiply, and any other action moves one side alone.

use super::Sync;
use super::product::{Product, Side, alone};
use crate::transform::parts::{action_name, used_actions};
use distbisim_models::{ChoiceId, Kind, Model, Result};
use foldhash::{HashMap, HashSet};

pub(super) fn compose(left: &Model, right: &Model, sync: &Sync) -> Result<Model> {
    let shared: HashSet<&str> = match sync {
        Sync::None => HashSet::default(),
        Sync::Actions(names) => names.iter().map(String::as_str).collect(),
        Sync::All => used_actions(left).chain(used_actions(right)).collect(),
    };
    // Two chains leave a choice of who moves, unless they always move together.
    let in_step = |model: &Model| {
        model.kind() == Kind::Chain && used_actions(model).all(|name| shared.contains(name))
    };
    let kind = if in_step(left) && in_step(right) { Kind::Chain } else { Kind::Automaton };
    let mut product = Product::new(kind, [left, right])?;
    while let Some((state, pair)) = product.visit() {
        let mut partners: HashMap<&str, Vec<ChoiceId>> = HashMap::default();
        for choice in right.choices(pair.state(Side::Right)) {
            let action = action_name(right, choice);
            if shared.contains(action) {
                partners.entry(action).or_default().push(choice);
            }
        }
        for side in Side::BOTH {
            let model = product.model(side);
            for choice in model.choices(pair.state(side)) {
                let action = action_name(model, choice);
                if !shared.contains(action) {
                    let row = product.lift(pair, side, choice)?;
                    let earnings = product.earnings(alone(side, choice));
                    product.add_choice(state, action, &row, &earnings)?;
                } else if side == Side::Left {
                    for &partner in partners.get(action).into_iter().flatten() {
                        let row = product.joint(left.branches(choice), right.branches(partner))?;
                        let earnings = product.earnings([Some(choice), Some(partner)]);
                        product.add_choice(state, action, &row, &earnings)?;
                    }
                }
            }
        }
    }
    product.builder.finish()
}
