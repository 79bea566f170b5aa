//! Runs the commands that the documentation shows, in a copy of `examples/`.
//!
//! In a fenced block, `$ ` starts a command, and the lines after it must occur in its output, in
//! order; `…` stands for any text. Its exit status must be 0, unless `$ echo $?` follows.

use crate::support::folder::{Folder, files_in, repository};

#[derive(Debug, PartialEq)]
struct Step {
    command: String,
    output: Vec<String>,
    status: Option<i32>,
}

/// A line without a prompt is a command too if it starts a block or follows another such line, and
/// runs one of the two programs.
fn steps(page: &str) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    for block in page.replace("\\\n", "").split("```").skip(1).step_by(2) {
        let (mut lines, mut prompted) = (block.lines().skip(1), false);
        while let Some(line) = lines.next() {
            let step = |command: &str| Step {
                command: command.to_owned(),
                output: Vec::new(),
                status: None,
            };
            match (line.strip_prefix("$ "), steps.last_mut()) {
                (Some("echo $?"), Some(last)) => {
                    last.status = lines.next().map(|n| n.parse().unwrap())
                }
                (Some(command), _) => {
                    prompted = true;
                    steps.push(step(command));
                }
                (None, Some(last)) if prompted => last.output.push(line.to_owned()),
                (None, _) => steps.extend(line.starts_with("distbisim").then(|| step(line))),
            }
        }
    }
    steps
}

fn fits(line: &str, pattern: &str) -> bool {
    match pattern.split_once('…') {
        None => line == pattern,
        Some((start, rest)) => line.strip_prefix(start).is_some_and(|line| {
            (0..=line.len()).any(|skipped| line.get(skipped..).is_some_and(|line| fits(line, rest)))
        }),
    }
}

fn follow(steps: &[Step], usual_statuses: &[i32]) {
    assert!(!steps.is_empty(), "the page shows no command");
    let folder = Folder::empty();
    folder.copy_in("examples", "examples");
    for Step { command, output, status } in steps {
        let run = folder.run(&format!("exec 2>&1; {command}"));
        let expected =
            status.map_or(usual_statuses.contains(&run.status), |status| status == run.status);
        for empty in ["depends on the coins", "its properties mention"] {
            let is_shown = output.iter().any(|line| line.contains(empty));
            assert!(is_shown || !run.out.contains(empty), "{command} warns:\n{}", run.out);
        }
        assert!(expected, "{command} exits {}:\n{}", run.status, run.out);
        let mut lines = run.out.lines();
        for quoted in output.iter().map(|line| line.trim()).filter(|line| !["", "…"].contains(line))
        {
            let found = lines.any(|line| fits(line.trim(), quoted));
            assert!(found, "{command} does not print {quoted:?}:\n{}", run.out);
        }
    }
}

fn page(path: &str) -> String {
    std::fs::read_to_string(repository(path)).unwrap()
}

#[test]
fn the_guides_work_as_shown() {
    let guides = files_in(&repository("docs/guides"));
    assert!(guides.len() >= 3);
    guides.keys().for_each(|name| follow(&steps(&page(&format!("docs/guides/{name}"))), &[0]));
}

#[test]
fn the_page_on_languages_works_as_shown() {
    follow(&steps(&page("docs/languages.md")), &[0]);
}

#[test]
fn the_index_of_the_examples_is_complete_and_works() {
    let index = page("examples/README.md");
    for name in files_in(&repository("examples")).keys().filter(|name| *name != "README.md") {
        assert!(index.contains(&format!("`{name}`")), "the index lacks {name}");
    }
    follow(&steps(&index), &[0]);
}

/// It also installs and builds, which is not repeated here, and it need not show exit statuses.
#[test]
fn the_readme_works_as_shown() {
    if repository("README.md").exists() {
        let mut steps = steps(&page("README.md"));
        steps.retain(|step| step.command.starts_with("distbisim"));
        follow(&steps, &[0, 1]);
    }
}

#[test]
fn a_page_is_read_as_described() {
    let page = "distbisim no\n```sh\ncargo test\ndistbisim a \\\nb\n```\n```\n$ c\ndistbisim d…\n$ echo $?\n3\n```";
    let [bare, prompted] = &steps(page)[..] else { panic!("{:?}", steps(page)) };
    assert_eq!((&*bare.command, bare.status), ("distbisim a b", None));
    assert_eq!((&*prompted.command, prompted.status), ("c", Some(3)));
    assert!(fits("distbisim done", &prompted.output[0]));
    assert!(!fits("not equivalent", "equivalent…") && !fits("rank 20", "…rank 2"));
}
