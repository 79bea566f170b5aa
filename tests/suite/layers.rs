//! Imports only point down. These tests read the `crate::` and `super::` paths of every crate.
//!
//! A path counts as an edge between the two siblings in which it starts and ends, at whatever depth
//! those lie. What a folder's `mod.rs` defines itself belongs to all its files, and is no edge.

use crate::support::folder::{files_in, repository};
use std::collections::{BTreeMap, BTreeSet};

/// The entries of a folder from the top down, as `docs/architecture.md` and `docs/search.md` show
/// them. An entry may import only from later lines.
const LAYERS: [(&str, &[&str]); 3] = [
    (
        "prover/src",
        &[
            "cli",
            "commands",
            "explain",
            "draw",
            "write",
            "transform diagnose distance",
            "search",
            "algebra",
            "error",
            "monitor text",
        ],
    ),
    (
        "prover/src/search",
        &["schedule", "hidden tactics", "matrix lump", "draft", "graph tactic options proof"],
    ),
    (
        "models/src",
        &[
            "read",
            "statement",
            "language",
            "syntax",
            "model",
            "bytes",
            "flags",
            "names",
            "limits",
            "error",
        ],
    ),
];

/// A module as the path of its file, without `.rs` or `/mod.rs`, such as `prover/src/search`.
type Module = String;
/// For each module, the siblings that it imports from, each with one file that does so.
type Imports = BTreeMap<Module, BTreeMap<Module, Module>>;

/// The code of every module of the workspace's crates, without comments and unit tests.
fn modules() -> BTreeMap<Module, String> {
    let mut modules = BTreeMap::new();
    for entry in std::fs::read_dir(repository("")).unwrap().map(Result::unwrap) {
        if !entry.path().join("src/lib.rs").exists() {
            continue;
        }
        for (name, bytes) in files_in(&entry.path().join("src")) {
            let file = format!("{}/src/{name}", entry.file_name().display());
            let mut endings = ["/lib.rs", "/mod.rs", ".rs"].into_iter();
            let Some(module) = endings.find_map(|ending| file.strip_suffix(ending)) else {
                continue;
            };
            if module.split('/').any(|part| part == "tests" || part == "main") {
                continue;
            }
            let text = String::from_utf8(bytes).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code: Vec<&str> = lines.filter(|line| !line.trim().starts_with("//")).collect();
            modules.insert(module.to_owned(), code.join("\n"));
        }
    }
    modules
}

/// The paths of the tree at the start of `text`: `a::{b, c::d}` gives `a/b` and `a/c/d`.
fn paths<'a>(text: &mut &'a str) -> Vec<Vec<&'a str>> {
    if let Some(rest) = text.strip_prefix('{') {
        let mut all = Vec::new();
        *text = rest;
        loop {
            *text = text.trim_start();
            all.extend(paths(text));
            let end = text.find([',', '}']).unwrap();
            let closes = text[end..].starts_with('}');
            *text = &text[end + 1..];
            if closes {
                return all;
            }
        }
    }
    let length = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    let (name, rest) = text.split_at(length);
    *text = rest.strip_prefix("::").unwrap_or(rest);
    if !rest.starts_with("::") {
        return vec![vec![name]];
    }
    paths(text).into_iter().map(|tail| [vec![name], tail].concat()).collect()
}

/// The paths that follow each occurrence of `start`.
fn paths_after<'a>(code: &'a str, start: &str) -> Vec<Vec<&'a str>> {
    code.match_indices(start).flat_map(|(at, _)| paths(&mut &code[at + start.len()..])).collect()
}

fn parent(module: &str) -> &str {
    module.rsplit_once('/').unwrap().0
}

/// The module in which a path from `start` ends. A name that a module takes from one of its own
/// children counts for that child.
fn resolve(modules: &BTreeMap<Module, String>, start: &str, path: &[&str]) -> Module {
    let Some((&name, rest)) = path.split_first() else { return start.to_owned() };
    let child = if name == "super" { parent(start).to_owned() } else { format!("{start}/{name}") };
    if modules.contains_key(&child) {
        return resolve(modules, &child, rest);
    }
    let is_child = |name: &str| modules.contains_key(&format!("{start}/{name}"));
    let mut used = paths_after(&modules[start], "use ").into_iter();
    let source = used.find(|path| path.last() == Some(&name) && is_child(path[0]));
    source.map_or(start.to_owned(), |path| resolve(modules, start, &path))
}

fn imports(modules: &BTreeMap<Module, String>) -> Imports {
    let mut imports = Imports::new();
    for (module, code) in modules {
        let root = &module[..module.find("/src").unwrap() + "/src".len()];
        let from_root = paths_after(code, "crate::").into_iter().map(|path| (root, path));
        // The second half of `super::super::` is no path of its own.
        let starts = code.match_indices("super::").filter(|(at, _)| !code[..*at].ends_with("::"));
        let upwards = starts.flat_map(|(at, _)| paths(&mut &code[at..]));
        for (start, path) in from_root.chain(upwards.map(|path| (module.as_str(), path))) {
            let target = resolve(modules, start, &path);
            let [from, to] = [module, &target].map(|path| Vec::from_iter(path.split('/')));
            if let Some(depth) = from.iter().zip(&to).position(|(a, b)| a != b) {
                let [from, to] = [from, to].map(|parts| parts[..=depth].join("/"));
                imports.entry(from).or_default().insert(to, module.clone());
            }
        }
    }
    imports
}

fn reaches(imports: &Imports, from: &str, to: &str) -> bool {
    let (mut seen, mut waiting) = (BTreeSet::from([from]), vec![from]);
    while let Some(module) = waiting.pop() {
        let targets = imports.get(module).into_iter().flat_map(BTreeMap::keys);
        waiting.extend(targets.map(String::as_str).filter(|target| seen.insert(target)));
    }
    seen.contains(to)
}

/// The imports that lie on a cycle.
fn cyclic(imports: &Imports) -> Vec<String> {
    let mut faults = Vec::new();
    for (from, targets) in imports {
        for (to, file) in targets.iter().filter(|(to, _)| reaches(imports, to, from)) {
            faults.push(format!("{file} imports from {to}"));
        }
    }
    faults
}

#[test]
fn no_crate_has_an_import_cycle() {
    let faults = cyclic(&imports(&modules()));
    assert!(faults.is_empty(), "these imports lie on cycles:\n{}", faults.join("\n"));
}

#[test]
fn imports_keep_to_the_layers() {
    let modules = modules();
    let imports = imports(&modules);
    let mut faults = Vec::new();
    for (folder, layers) in LAYERS {
        let layer = |module: &str| {
            let name = &module[folder.len() + 1..];
            layers.iter().position(|line| line.split(' ').any(|entry| entry == name))
        };
        for module in modules.keys().filter(|module| parent(module) == folder) {
            let Some(own) = layer(module) else {
                faults.push(format!("{module} is in no layer"));
                continue;
            };
            for (target, file) in imports.get(module).into_iter().flatten() {
                if layer(target).is_some_and(|other| other <= own) {
                    faults.push(format!("{file} imports from {target}, which is not below it"));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_cycle_is_found_through_nested_braces_and_a_re_export() {
    let files = [
        ("x/src", "pub use a::{Other, Thing};"),
        ("x/src/a", ""),
        ("x/src/a/inner", "fn f() { super::super::b::g() }"),
        ("x/src/b", "use crate::{c::{self, H}, Thing};"),
        ("x/src/c", "use std::fmt;"),
    ];
    let modules = files.map(|(module, code)| (module.to_owned(), code.to_owned())).into();
    let expected = ["x/src/a/inner imports from x/src/b", "x/src/b imports from x/src/a"];
    assert_eq!(cyclic(&imports(&modules)), expected);
}
