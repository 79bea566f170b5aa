//! What helps a person: suggestions, `--help`, completions, man pages and colour.

use crate::support::folder::Folder;

const COMMANDS: [&str; 8] =
    ["compare", "matrix", "reduce", "compose", "convert", "info", "explain", "draw"];

#[test]
fn a_mistyped_name_gets_a_suggestion() {
    let folder = Folder::copy_of("examples");
    folder.write("proof.cert", "");
    for (command, meant) in [
        ("distbisim compare pump.pomdp --left eratic --right good", "erratic"),
        ("distbisim-check proof.cert pump.pomdp --left good --right '1/2 good + 1/2 bda'", "bad"),
        ("distbisim matrix retry-v1.pa --labels deliverd", "delivered"),
        ("distbisim compose coin-late.pa guesser.pa --sync tos -o game.pa", "toss"),
    ] {
        folder.run(command).exits(2).complains(&format!("did you mean {meant}?"));
    }
}

#[test]
fn every_help_page_has_an_example() {
    let folder = Folder::empty();
    for command in COMMANDS.map(|name| format!("distbisim {name}")) {
        folder.run(&format!("{command} --help")).exits(0).prints(&format!("\n  {command} "));
    }
    for program in ["distbisim", "distbisim-check"] {
        folder
            .run(&format!("{program} --help"))
            .exits(0)
            .prints("Examples:")
            .prints("Exit status:");
        let version = format!("{program} {}", env!("CARGO_PKG_VERSION"));
        folder.run(&format!("{program} --version")).exits(0).prints(&version);
    }
}

#[test]
fn completions_know_the_commands_and_flags() {
    let folder = Folder::empty();
    for shell in ["bash", "zsh", "fish"] {
        let script = folder.run(&format!("distbisim completions {shell}")).exits(0);
        COMMANDS.iter().fold(script.prints("relation"), |script, command| script.prints(command));
        let script = folder.run(&format!("distbisim completions {shell} --checker")).exits(0);
        script.prints("distbisim-check").prints("effort");
    }
}

#[test]
fn every_command_has_a_man_page() {
    let folder = Folder::empty();
    folder.run("distbisim man pages/man1").exits(0);
    let names = COMMANDS.iter().chain(&["check"]).map(|name| format!("distbisim-{name}"));
    for name in names.chain(["distbisim".to_owned()]) {
        let page = String::from_utf8(folder.read(&format!("pages/man1/{name}.1"))).unwrap();
        assert!(page.contains(".SH SYNOPSIS") && page.contains("Example"), "{page}");
    }
}

/// `script` of util-linux provides the terminal.
#[cfg(target_os = "linux")]
#[test]
fn colour_needs_a_terminal_and_yields_to_no_color() {
    let folder = Folder::copy_of("examples");
    for command in ["distbisim compare coin-early.pa coin-late.pa", "distbisim info absent.pa"] {
        let coloured = |line: String| {
            let run = folder.run(&format!("SHELL=/bin/sh TERM=xterm {line} 2>&1"));
            assert!(run.out.contains("equivalent") || run.out.contains("absent.pa"), "{run:#?}");
            run.out.contains("\x1b[")
        };
        assert!(coloured(format!("script -qc '{command}' /dev/null")));
        assert!(!coloured(format!("NO_COLOR=1 script -qc '{command}' /dev/null")));
        assert!(!coloured(command.to_owned()));
    }
}
