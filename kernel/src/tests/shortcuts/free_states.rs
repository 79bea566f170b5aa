//! The free states, against their definition.

use crate::shortcuts::free_states::free_states;
use crate::statement::Label;
use crate::tests::random::{Dense, Random, Sketch, sparse};

fn by_definition(sketch: &Sketch) -> Vec<bool> {
    let mut is_free = vec![false; sketch.states.len()];
    for _round in &sketch.states {
        let meets_free = |row: &Dense| sparse(row).iter().any(|(to, _)| is_free[*to as usize]);
        let states = sketch.states.iter().map(|state| {
            let mut silent = state
                .moves
                .iter()
                .filter(|(label, _)| *label == Label::SILENT);
            silent.all(|(_, row)| meets_free(row))
        });
        is_free = states.collect();
    }
    is_free
}

#[test]
fn the_free_states_are_those_of_the_definition() {
    let mut terminating = 0;
    for seed in 0..300 {
        let mut random = Random(seed);
        let mut sketch = random.sketch(6, 4);
        for (label, _) in sketch.states.iter_mut().flat_map(|state| &mut state.moves) {
            if !random.one_in(4) {
                *label = Label::SILENT;
            }
        }
        let is_free = free_states(sketch.statement().system());
        assert_eq!(is_free, by_definition(&sketch), "seed {seed}");
        terminating += usize::from(!is_free.contains(&false));
    }
    assert!((50..250).contains(&terminating), "{terminating}");
}
