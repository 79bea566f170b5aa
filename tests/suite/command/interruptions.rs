//! Runs that are cut short: by the time limit, by Ctrl-C, or by a reader that goes away.

use crate::support::folder::Folder;
use std::fs::File;
use std::process::Stdio;

/// A folder with an old certificate, and a model whose text never arrives. A run that reads it is
/// still busy whenever the test acts, on a machine of any speed.
fn stalled() -> Folder {
    let folder = Folder::copy_of("examples");
    folder.write("proof.cert", "an older proof");
    folder.run("mkfifo slow.pa").exits(0);
    folder
}

#[test]
fn the_time_limit_exits_4_and_writes_nothing() {
    let folder = stalled();
    let before = folder.files();
    for command in [
        "compare coin-early.pa coin-late.pa --timeout 0",
        "reduce retry-v2.pa -o small.pa --timeout 0",
        "matrix slow.pa --timeout 0.1",
    ] {
        let run = folder.run(&format!("distbisim {command} -c proof.cert --json")).exits(4);
        assert_eq!(run.json()["verdict"], "undecided");
        assert!(folder.files() == before, "{command}");
    }
    folder.run("distbisim compare coin-early.pa coin-late.pa --timeout 3600").exits(0);
}

#[test]
fn ctrl_c_leaves_no_partial_file() {
    let folder = stalled();
    let before = folder.files();
    let mut shell = folder.shell("exec distbisim reduce slow.pa -o small.pa -c proof.cert");
    let child = shell.stderr(Stdio::piped()).spawn().unwrap();
    // This returns once the program has opened the other end.
    let _open = File::options().write(true).open(folder.path("slow.pa")).unwrap();
    folder.run(&format!("kill -INT {}", child.id())).exits(0);
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130));
    assert!(String::from_utf8_lossy(&output.stderr).contains("interrupted"));
    assert!(folder.files() == before);
}

#[test]
fn a_closed_pipe_changes_no_exit_status() {
    let folder = Folder::copy_of("examples");
    for (command, status) in [
        ("distbisim compare retry-v1.pa retry-broken.pa -c proof.cert", 1),
        ("distbisim-check proof.cert retry-v1.pa retry-broken.pa", 1),
        ("distbisim matrix pump.pomdp --json", 0),
        ("distbisim completions bash", 0),
        ("distbisim info absent.pa", 2),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut shell = folder.shell(&format!("exec {command}"));
        shell.stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(shell.status().unwrap().code(), Some(status), "{command}");
    }
}

#[test]
fn ctrl_c_during_a_write_keeps_the_older_file() {
    let folder = stalled();
    folder.write("small.pa", "an older model");
    let before = folder.files();
    // Nobody reads the pipe, so the run waits with its drafts written.
    let command = "exec distbisim reduce retry-v2.pa -o small.pa -c proof.cert --map slow.pa";
    let mut child = folder.shell(command).stderr(Stdio::null()).spawn().unwrap();
    while std::fs::read_dir(folder.path("")).unwrap().count() < before.len() + 3 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    folder.run(&format!("kill -INT {}", child.id())).exits(0);
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(folder.files() == before);
}

/// Both ends of a pipe that is full, so that the next write waits.
fn full_pipe() -> (std::io::PipeReader, std::io::PipeWriter) {
    use std::io::Write;
    let (reader, writer) = std::io::pipe().unwrap();
    let mut filler = writer.try_clone().unwrap();
    // It ends when the reader is dropped.
    std::thread::spawn(move || while filler.write_all(&[b' '; 1 << 20]).is_ok() {});
    std::thread::sleep(std::time::Duration::from_millis(200));
    (reader, writer)
}

#[test]
fn limits_hold_while_nobody_reads_the_output() {
    let folder = stalled();
    folder.run("distbisim compare coin-early.pa coin-late.pa -c good.cert").exits(0);
    for command in [
        "distbisim compare coin-early.pa coin-late.pa",
        "distbisim convert coin-early.pa -o /dev/stdout --to pa",
        "distbisim-check good.cert coin-early.pa coin-late.pa --json",
    ] {
        let (_reader, writer) = full_pipe();
        let mut shell = folder.shell(&format!("exec {command} --timeout 0.5"));
        shell.stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(shell.status().unwrap().code(), Some(4), "{command}");
    }
}

/// The certificate goes to a pipe that nobody opens, so the run waits with its verdict checked. The
/// limit grows until the run gets that far, on a machine of any speed.
#[test]
fn a_checked_verdict_is_printed_even_if_its_certificate_cannot_be_written() {
    let folder = stalled();
    let run_for = |seconds| {
        let command =
            format!("distbisim compare retry-v1.pa retry-broken.pa -c slow.pa --timeout {seconds}");
        folder.run(&format!("{command} --json")).exits(4).json()
    };
    let report = [0.3, 3.0, 30.0]
        .into_iter()
        .map(run_for)
        .find(|report| report["verdict"] != "undecided")
        .unwrap();
    assert_eq!(report["verdict"], "not equivalent");
    assert!(report["error"].as_str().unwrap().contains("no file was written"));
}

#[test]
fn the_checker_keeps_its_time_limit() {
    let folder = stalled();
    let run = folder.run("distbisim-check proof.cert slow.pa --timeout 0.1 --json").exits(4);
    assert_eq!(run.complains("undecided: the time limit").json()["verified"], false);
}

#[test]
fn an_output_is_tried_before_any_work() {
    let folder = stalled();
    folder.run("ln -s absent/proof.cert dangling.cert && ln -s loop.cert loop.cert").exits(0);
    let mut places = vec![("dangling.cert", "folder does not exist"), ("loop.cert", "loop")];
    if cfg!(target_os = "linux") {
        places.push(("/proc/proof.cert", "cannot write the file"));
    }
    for (place, cause) in places {
        folder
            .run(&format!("distbisim matrix slow.pa -c {place} --timeout 600"))
            .exits(2)
            .complains(cause);
    }
    folder
        .run("ln -s later.cert link.cert && distbisim matrix coin-early.pa -c link.cert")
        .exits(0);
    assert!(folder.path("link.cert").is_symlink() && folder.path("later.cert").is_file());
}
