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
