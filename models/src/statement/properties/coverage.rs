//! Decides whether a proof of equivalence preserves a property. This is trusted: to call a changed
//! property preserved is as bad as a wrong verdict. `spec/properties.md`, section 4, has the same
//! table under the same names, and shows that a property which passes all rows is preserved.

use super::setting::{Case, Class, Setting};
use super::verdict::PropertyStatus;
use crate::flags::Relation;

/// What a checked certificate has shown.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    /// The sides are equivalent, by partitions alone.
    Classical,
    /// The sides are equivalent.
    Equivalent,
    /// They are not.
    Different,
}

/// A row of the table. A property for which its condition holds is not covered.
struct Row {
    #[cfg_attr(not(test), expect(dead_code, reason = "it ties the row to the specification"))]
    name: &'static str,
    applies: bool,
    reason: &'static str,
}

pub(super) fn decide(case: &Case, setting: &Setting, evidence: Evidence) -> PropertyStatus {
    if evidence == Evidence::Different {
        return PropertyStatus::MayDiffer;
    }
    if let Some(reason) = &case.property.features.obstacle {
        return PropertyStatus::NotCovered(reason.clone());
    }
    match table(case, setting, evidence).iter().find(|row| row.applies) {
        Some(row) => PropertyStatus::NotCovered(row.reason.to_owned()),
        None => PropertyStatus::Preserved,
    }
}

fn table(case: &Case, setting: &Setting, evidence: Evidence) -> Vec<Row> {
    let property = &case.property.features;
    let is_timed = setting.class == Class::Ctmcs;
    let is_pomdp = setting.class == Class::Pomdps;
    let has_rewards = !property.rewards.is_empty();
    let sees_steps =
        property.counts_steps || property.quantifies_paths || (property.measures_time && !is_timed);
    // Whether the proof is a bisimulation between the states of the user's models.
    let is_classical = evidence == Evidence::Classical
        && !is_pomdp
        && !setting.hides_steps
        && !setting.splits_states
        && !setting.has_until
        && setting.steps.is_none();
    vec![
        Row {
            name: "Kinds",
            applies: setting.class == Class::Other,
            reason: "a model is a stochastic automaton, or only one is a POMDP",
        },
        Row {
            name: "Stay",
            applies: setting.relation == Some(Relation::Stay),
            reason: "the relation stay is about models with added loops",
        },
        Row {
            name: "Block",
            applies: setting.blocks_actions,
            reason: "it is about the whole models, and --block leaves moves out",
        },
        Row {
            name: "Steps",
            applies: setting.steps.is_some_and(|steps| property.horizon.is_none_or(|h| h > steps)),
            reason: "it may look further than --steps",
        },
        Row {
            name: "Until",
            applies: setting.has_until && !case.is_decided_at_stops,
            reason: "it may still be open where --until stops a run",
        },
        Row {
            name: "HiddenRewards",
            applies: setting.hides_steps && has_rewards,
            reason: "rewards are not compared where steps are hidden",
        },
        Row {
            name: "HiddenSteps",
            applies: setting.hides_steps && sees_steps,
            reason: "it depends on the number of steps, and steps are hidden",
        },
        Row {
            name: "FinalLoops",
            applies: setting.drops_final_loops && (has_rewards || (is_timed && sees_steps)),
            reason: "it can see the loops that --drop-final-loops drops",
        },
        Row {
            name: "NegativeRewards",
            applies: case.has_negative_reward
                && (property.sums_for_ever
                    || (property.sums_until_goal && (setting.class == Class::Mdps || is_pomdp))),
            reason: "it sums a negative reward without a bound",
        },
        Row {
            name: "Controllers",
            applies: is_pomdp && !setting.has_proper_controllers,
            reason: "in a POMDP, states with one observation must have the same actions, each \
                     once, and --rename must keep observations apart",
        },
        Row {
            name: "PomdpFlags",
            applies: is_pomdp
                && (setting.hides_steps
                    || setting.drops_final_loops
                    || setting.relation == Some(Relation::Exact)),
            reason: "these flags hide some of what a POMDP's controller does",
        },
        Row {
            name: "PomdpStates",
            applies: is_pomdp
                && (setting.has_several_starts
                    || property.is_nested
                    || property.filters_all_states),
            reason: "it asks for values in single states, which a POMDP's controller does not see",
        },
        Row {
            name: "InitialStates",
            applies: property.reads_initial_states && !setting.starts_are_initial_states,
            reason: "it is about the initial states, and the comparison has other starts",
        },
        Row {
            name: "Listing",
            applies: property.lists_initial_states && setting.has_several_starts,
            reason: "its filter picks or lists initial states, and there are several",
        },
        Row {
            name: "Unreachable",
            applies: property.filters_all_states && !setting.reaches_all_states,
            reason: "its filter ranges over states that the comparison does not reach",
        },
        Row {
            name: "Nested",
            applies: property.is_nested && !is_classical,
            reason: "it has an operator inside another, which only a classical bisimulation keeps",
        },
        Row {
            name: "AllStates",
            applies: property.filters_all_states && !is_classical,
            reason: "its filter ranges over all states, which only a classical bisimulation keeps",
        },
        Row {
            name: "Combination",
            applies: property.combines_values && setting.has_several_starts && !is_classical,
            reason: "it combines values in each of several initial states, which only a \
                     classical bisimulation keeps",
        },
        Row {
            name: "Schedulers",
            applies: setting.class == Class::Mdps
                && setting.relation == Some(Relation::Single)
                && setting.sees_actions
                && !is_classical,
            reason: "the relation single keeps only what a scheduler can do without seeing states",
        },
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flags::Flags;
    use crate::language::properties::{Features, Property};

    #[test]
    fn the_specification_has_the_same_rows() {
        let (name, text, file) = Default::default();
        let property = Property { name, text, file, line: 1, features: Features::default() };
        let case = Case { property, is_decided_at_stops: false, has_negative_reward: false };
        let flags = Flags::default();
        let setting = Setting::new(&[], &Vec::new(), &flags, &flags, false);
        let rows = table(&case, &setting, Evidence::Equivalent);

        let page = include_str!("../../../../spec/properties.md");
        let rows_of_page = page.lines().filter_map(|line| line.strip_prefix("| **"));
        let names = rows_of_page.filter_map(|row| row.split("**").next());
        assert_eq!(Vec::from_iter(names), Vec::from_iter(rows.iter().map(|row| row.name)));
    }
}
