//! Any bytes as a model in the format that the variable FORMAT names. What is read must translate
//! to a system with the invariants that the checker relies on, or be refused with a message.
#![no_main]

use distbisim_models::{
    Aspect, Branch, Flags, Format, Model, NumberId, NumberMode, Question, Relation, SourceFlags,
    Statement,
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

/// In a source, what follows a zero byte is the value of `--show`, and after another, of `--const`.
fn split_source<'a>(data: &'a [u8], flags: &mut SourceFlags) -> &'a [u8] {
    let mut parts = data.splitn(3, |&byte| byte == 0);
    let text = |part: &[u8]| String::from_utf8_lossy(part).into_owned();
    let source = parts.next().unwrap_or(data);
    flags.show.extend(parts.next().filter(|part| !part.is_empty()).map(text));
    flags.constants.extend(parts.next().map(text));
    flags.max_states = Some(300);
    source
}

/// The way back from a state to its source takes the state's steps again.
fn assert_traceable(model: &Model) {
    for state in model.states().take(2) {
        assert!(model.state_name(state).starts_with('('));
        assert!(model.choices(state).len() > 0);
        assert!(model.command_lines(state, 0).is_sorted());
    }
}

fn assert_well_formed(statement: &Statement) {
    // The kernel's reader checks all that the rules assume.
    let options = distbisim_kernel::Options::default();
    distbisim_kernel::Statement::from_bytes(&statement.canonical_bytes(), &options).unwrap();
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
    let (mut flags, is_source) =
        (flags(data.len()), matches!(*FORMAT, Format::Prism | Format::Jani));
    let data = if is_source { split_source(data, &mut flags.read.source) } else { data };
    let translated = Model::parse(data, *FORMAT, &flags.read).and_then(|model| {
        if is_source {
            assert_traceable(&model);
        }
        assert_well_formed(&Statement::matrix(&model, &flags)?);
        Statement::compare(&model, &model, &flags)
    });
    match translated {
        Ok(statement) => assert_well_formed(&statement),
        Err(error) => assert!(!error.to_string().contains(|c: char| c.is_control() && c != '\n')),
    }
});
