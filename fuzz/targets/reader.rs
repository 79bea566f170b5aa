//! Any bytes as a model in the format that the variable FORMAT names. What is read must translate
//! to a system with the invariants that the checker relies on, or be refused with a message.
#![no_main]

use distbisim_models::{
    Aspect, Branch, Flags, Format, Model, NumberId, NumberMode, Question, Relation, Statement,
};
use std::path::Path;
use std::sync::LazyLock;

static FORMAT: LazyLock<Format> = LazyLock::new(|| {
    let name = format!("model.{}", std::env::var("FORMAT").unwrap_or_default());
    Format::of_path(Path::new(&name)).expect("FORMAT must be a file extension, such as drn")
});

/// The flags depend on the length, so that an input stays a plain model file.
fn flags(length: usize) -> Flags {
    let mut flags = Flags::default();
    match length % 8 {
        0 => flags.relation = Some(Relation::Exact),
        1 => flags.relation = Some(Relation::Stay),
        2 => flags.observe = Some(vec![Aspect::Labels, Aspect::Rewards]),
        3 => flags.observe = Some(vec![Aspect::Actions]),
        4 => flags.read.numbers = NumberMode::Literal,
        _ => {}
    }
    flags
}

fn assert_well_formed(statement: &Statement) {
    let system = statement.system();
    let assert_sparse = |row: &[Branch]| {
        assert!(row.is_sorted_by(|a, b| a.target < b.target));
        assert!(row.iter().all(|b| b.target.index() < system.state_count()));
        assert!(row.iter().all(|b| b.weight != NumberId::ZERO));
    };
    for state in system.states() {
        let look = system.observed(state);
        assert!(!look.is_empty() && look.is_sorted_by(|a, b| a.0 < b.0));
        assert!(look.iter().all(|(vector, _)| (vector.0 as usize) < statement.observed_count()));
        for step in system.moves(state) {
            assert!((step.label.0 as usize) < statement.label_count());
            assert_sparse(step.branches);
        }
    }
    match statement.question() {
        Question::Compare { left, right } => {
            [left, right].into_iter().for_each(|r| assert_sparse(r))
        }
        Question::Matrix { own_states } => assert!(*own_states <= system.state_count()),
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let flags = flags(data.len());
    let translated = Model::parse(data, *FORMAT, &flags.read).and_then(|model| {
        assert_well_formed(&Statement::matrix(&model, &flags)?);
        Statement::compare(&model, &model, &flags)
    });
    match translated {
        Ok(statement) => assert_well_formed(&statement),
        Err(error) => assert!(!error.to_string().contains(|c: char| c.is_control() && c != '\n')),
    }
});
