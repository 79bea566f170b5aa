//! The readers, each held against small files whose models are spelled out.

mod aut;
mod drn;
mod edits;
mod explicit;
mod files;
#[cfg(feature = "languages")]
mod language;
mod limits;
mod mangled;
mod native;
mod numbers;
mod pomdp;
mod silence;
mod umb;
mod watch;

use distbisim_models::{Format, Model, NumberId, ReadFlags, Result, StateId};
use std::io::Write;

/// The model as lines: starts, then each state's observation, rewards and choices, then labels.
fn lines(model: &Model) -> Vec<String> {
    let (name, number) = (|state| model.state_name(state), |id| &model.numbers()[id]);
    let rewards = |value: &dyn Fn(&distbisim_models::Reward) -> NumberId| -> String {
        let paid = model.rewards().iter().filter(|reward| value(reward) != NumberId::ZERO);
        paid.map(|reward| format!(" ${}={}", reward.name(), number(value(reward)))).collect()
    };
    let mut lines = Vec::new();
    for start in model.initial() {
        let terms = start.iter().map(|b| format!("{} {}", number(b.weight), name(b.target)));
        lines.push(format!("init {}", Vec::from_iter(terms).join(" + ")));
    }
    for state in model.states() {
        let seen =
            model.observation(state).map(|o| format!(" ?{}", model.observations()[o.index()]));
        let own = seen.unwrap_or_default() + &rewards(&|reward| reward.of_state(state));
        lines.extend((!own.is_empty()).then(|| format!("{}{own}", name(state))));
        for choice in model.choices(state) {
            let terms = model.branches(choice).iter().enumerate().map(|(at, branch)| {
                let seen = model.step_observations(choice).get(at);
                let seen = seen.map(|o| format!("?{}", model.observations()[o.index()]));
                format!(
                    "{} {}{}",
                    number(branch.weight),
                    name(branch.target),
                    seen.unwrap_or_default()
                )
            });
            let (action, terms) =
                (&model.actions()[model.action(choice).index()], Vec::from_iter(terms));
            let paid = rewards(&|reward| reward.of_choice(choice));
            lines.push(format!("{} -{action}-> {}{paid}", name(state), terms.join(" + ")));
        }
    }
    for (label, states) in model.labels() {
        let states = states.iter().map(|&state: &StateId| format!(" {}", name(state)));
        lines.push(format!("{label}:{}", String::from_iter(states)));
    }
    lines
}

fn try_parse(format: Format, content: impl AsRef<[u8]>) -> Result<Model> {
    Model::parse(content.as_ref(), format, &ReadFlags::default())
}

#[track_caller]
fn parse(format: Format, content: impl AsRef<[u8]>) -> Model {
    try_parse(format, content).unwrap()
}

#[track_caller]
fn assert_refused<T>(result: Result<T>, cause: &str) {
    let Err(error) = result else { panic!("accepted, but expected: {cause}") };
    assert!(error.to_string().contains(cause), "expected `{cause}` in: {error}");
    assert_eq!(error.exit_status(), 2);
}

#[track_caller]
fn assert_all_refused(format: Format, cases: &[(&str, &str)]) {
    for (text, cause) in cases {
        assert_refused(try_parse(format, text), cause);
    }
}

#[track_caller]
fn assert_noted(model: &Model, note: &str) {
    let notes = model.notes();
    assert!(notes.iter().any(|found| found.contains(note)), "expected `{note}` in {notes:?}");
}

/// Saves the files in a folder of their own, and reads the first.
fn read_with(files: &[(&str, &[u8])], flags: &ReadFlags) -> Result<Model> {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    Model::read(folder.path().join(files[0].0), flags)
}

fn read(files: &[(&str, &str)]) -> Result<Model> {
    let files: Vec<_> = files.iter().map(|&(name, text)| (name, text.as_bytes())).collect();
    read_with(&files, &ReadFlags::default())
}

fn flags(set: impl FnOnce(&mut ReadFlags)) -> ReadFlags {
    let mut flags = ReadFlags::default();
    set(&mut flags);
    flags
}

fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn tar<'a>(files: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, content) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, name, content).unwrap();
    }
    archive.into_inner().unwrap()
}
