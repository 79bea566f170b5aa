//! The commands as functions: limited, cancelled, followed, and several at once.

use crate::support::folder::{Folder, repository};
use distbisim::commands::*;
use distbisim::{Error, Verdict};
use distbisim_models::{Format, Model, ReadFlags};
use std::sync::{Arc, Mutex};
use std::time::Duration;

fn example(name: &str) -> Input {
    repository("examples").join(name).into()
}

/// A comparison that would go on building for minutes.
fn endless(folder: &Folder) -> Compare {
    folder.write("endless.prism", "mdp module m x : int init 0; [go] true -> (x'=x+1); endmodule");
    let mut options = Compare::new(folder.path("endless.prism"), folder.path("endless.prism"));
    options.flags.read.source.max_states = Some(100_000_000);
    options
}

#[test]
fn a_function_says_what_its_command_prints() {
    let [left, right] =
        ["retry-v1.pa", "retry-broken.pa"].map(|name| repository("examples").join(name));
    let outcome = compare(&Compare::new(&*left, &*right), &Control::new()).unwrap();
    let (folder, files) = (Folder::empty(), format!("'{}' '{}'", left.display(), right.display()));
    let run = folder
        .run(&format!("distbisim compare {files} -c proof.cert"))
        .exits(outcome.exit_status().into());
    assert!(run.out.starts_with(outcome.text()) && !outcome.answer.is_equivalent());
    assert_eq!(folder.read("proof.cert"), outcome.answer.certificate);
    assert_eq!(folder.run(&format!("distbisim compare {files} --json")).out, outcome.json());
}

#[test]
fn one_call_is_followed_and_cancelled_while_another_finishes() {
    let (folder, control) = (Folder::empty(), Control::new());
    let options = endless(&folder);
    std::thread::scope(|scope| {
        let running = scope.spawn(|| compare(&options, &control));
        while control.progress().phase != "build" {
            assert!(!running.is_finished());
            std::thread::sleep(Duration::from_millis(2));
        }
        assert!(control.progress().to_string().ends_with("states so far"));
        let coins = Compare::new(example("coin-early.prism"), example("coin-late.prism"));
        assert_eq!(compare(&coins, &Control::new()).unwrap().answer.verdict, Verdict::Equivalent);
        control.cancel();
        assert_eq!(running.join().unwrap().unwrap_err(), Error::Cancelled);
    });
}

#[test]
fn a_limit_is_an_error_and_writes_nothing() {
    let folder = Folder::empty();
    let mut options = endless(&folder);
    options.certificate = Some(folder.path("proof.cert"));
    let before = folder.files();
    let mut limits = vec![(Control::new().with_timeout(Duration::from_millis(50)), "time limit")];
    if cfg!(target_os = "linux") {
        limits.push((Control::new().with_memory_limit(1 << 20), "out of memory"));
    }
    for (control, cause) in limits {
        let error = compare(&options, &control).unwrap_err();
        assert!(matches!(&error, Error::Undecided(limit) if limit.contains(cause)), "{error}");
    }
    assert!(folder.files() == before);
}

#[test]
fn warnings_and_bad_input_come_as_data() {
    let model =
        |text: &str| Model::parse(text.as_bytes(), Format::Pa, &ReadFlags::default()).unwrap();
    let options = Compare::new(model("init s\ns -a-> s\nlabel one: s"), model("init s\ns -a-> s"));
    let heard = Arc::new(Mutex::new(Vec::new()));
    let listener = Arc::clone(&heard);
    let control =
        Control::new().on_warning(move |note| listener.lock().unwrap().push(note.to_owned()));
    let outcome = compare(&options, &control).unwrap();
    assert!(
        outcome.warnings()[0].contains("label one") && outcome.warnings() == *heard.lock().unwrap()
    );

    let folder = Folder::empty();
    folder.write("bad.pa", "init s\ns -a-> 1/2 s");
    let Err(Error::Input(error)) = info(&Info::new(folder.path("bad.pa")), &Control::new()) else {
        panic!()
    };
    assert!(error.file().unwrap().ends_with("bad.pa") && error.line() == Some(2));
}

#[test]
fn models_are_made_and_drawn_without_files() {
    let (coin, control) = (example("coin-early.pa"), Control::new());
    let states = info(&Info::new(coin.clone()), &control).unwrap().answer.state_count();
    let text = convert(&Convert::new(coin.clone(), Target::text(Format::Drn)), &control)
        .unwrap()
        .answer
        .texts;
    let exported =
        Model::parse(text[0].contents.as_bytes(), Format::Drn, &ReadFlags::default()).unwrap();
    assert!(
        compare(&Compare::new(coin.clone(), exported), &control).unwrap().answer.is_equivalent()
    );

    let both =
        compose(&Compose::new(coin.clone(), coin.clone(), Target::text(Format::Pa)), &control);
    assert_eq!(both.unwrap().answer.model.state_count(), states * states);
    assert!(draw(&Draw::new(coin, Picture::Svg), &control).unwrap().answer.contains("<svg"));
}

#[test]
fn a_list_is_proved_from_code() {
    let folder = Folder::copy_of("examples");
    folder.write("list.txt", "a.cert retry-v1.pa retry-v2.pa\nb.cert retry-v1.pa retry-broken.pa");
    let outcome = prove_list(&ProveList::new(folder.path("list.txt")), &Control::new()).unwrap();
    let lines =
        Vec::from_iter(outcome.answer.iter().map(|line| (line.line, line.status, line.renewed)));
    assert_eq!((outcome.exit_status(), lines), (1, vec![(1, 0, true), (2, 1, false)]));
}
