//! The single pass against refinement, on random systems whose only cycles are self-loops.

use super::{acyclic, hash::Hasher, network::Network, refine::refine};
use crate::algebra::scramble;
use crate::monitor::Monitor;
use crate::search::graph::numbers_of;
use distbisim_models::{Flags, Format, Model, StateId, Statement};
use std::collections::BTreeSet;

/// Few labels and weights, so that many states are alike. Steps lead to the next few states.
fn random(format: Format, seed: u64) -> Statement {
    let (states, mut draws) = (3 + seed % 12, (0..).map(|draw| scramble(seed << 16 | draw)));
    let mut below = |bound: u64| draws.next().unwrap() % bound;
    let mut text = String::from("init s0\nlabel end: last\n");
    for state in 0..states {
        for _ in 0..below(3) + u64::from(state == 0) {
            let [one, other] = [below(3), below(4)].map(|ahead| state + ahead);
            let action = ["a", "tau"][usize::from(below(4) > 0)];
            text += &match format {
                Format::Ctmc => format!("s{state} -{action}-> s{one} rate {}\n", 1 + below(2)),
                _ if below(2) == 0 || one == other => format!("s{state} -{action}-> s{one}\n"),
                _ => format!("s{state} -{action}-> 1/2 s{one} + 1/2 s{other}\n"),
            };
        }
    }
    let mut flags = Flags::default();
    flags.hidden.weak = format == Format::Ctmc && seed.is_multiple_of(2);
    Statement::matrix(&Model::parse(text.as_bytes(), format, &flags.read).unwrap(), &flags).unwrap()
}

#[test]
fn one_pass_finds_the_blocks_that_refinement_finds() {
    let (monitor, mut merged) = (Monitor::default(), 0);
    for (format, seed) in (0..1500).flat_map(|seed| [(Format::Pa, seed), (Format::Ctmc, seed)]) {
        let statement = random(format, seed);
        let system = statement.system();
        let roots = Vec::from_iter(system.states().step_by(1 + seed as usize % 3));
        let (hasher, weights) = Hasher::new(&numbers_of(system), seed);
        let found = acyclic::blocks(system, &roots, (&hasher, &weights), &mut monitor.unlimited());
        let (quick, _) = found.unwrap().expect("there is no longer cycle");
        let (network, places) = Network::explore(system, roots.into_iter(), &hasher, &weights);
        let (blocks, count) = refine(network, &hasher, &weights, &monitor).unwrap();
        let slow = Vec::from_iter(places.iter().map(|&place| blocks.get(place as usize)));
        for (a, b) in (0..slow.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            assert_eq!(quick[a] == quick[b], slow[a] == slow[b], "{format:?} {seed}: {a}, {b}");
        }
        let reached = BTreeSet::from_iter(quick.iter().filter(|&&block| block != u32::MAX));
        assert_eq!(reached.len(), count, "{format:?} {seed}");
        merged += blocks.len() - count;
    }
    assert!(merged > 3000, "only {merged} states were merged");
}

#[test]
fn a_longer_cycle_is_left_to_refinement() {
    let (flags, monitor) = (Flags::default(), Monitor::default());
    let model = Model::parse(b"s -a-> t\nt -a-> u\nu -a-> t", Format::Pa, &flags.read).unwrap();
    let statement = Statement::matrix(&model, &flags).unwrap();
    let (hasher, weights) = Hasher::new(&numbers_of(statement.system()), 0);
    let meter = &mut monitor.unlimited();
    let found = acyclic::blocks(statement.system(), &[StateId(0)], (&hasher, &weights), meter);
    assert!(found.unwrap().is_none());
}
