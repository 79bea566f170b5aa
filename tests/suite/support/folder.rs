//! A temporary folder in which a shell runs the two programs under their real names.

use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tempfile::TempDir;

/// A path from the root of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

pub struct Folder(TempDir);

/// A command that has ended.
#[derive(Debug)]
pub struct Run {
    pub command: String,
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn empty() -> Self {
        let root = TempDir::new().unwrap();
        ["bin", "work"].iter().for_each(|name| fs::create_dir(root.path().join(name)).unwrap());
        let programs = [
            ("bin/distbisim", env!("CARGO_BIN_EXE_prover-under-test")),
            ("bin/distbisim-check", env!("CARGO_BIN_EXE_checker-under-test")),
        ];
        for (name, program) in programs {
            std::os::unix::fs::symlink(program, root.path().join(name)).unwrap();
        }
        Self(root)
    }

    /// Starts with the contents of a folder of the repository.
    pub fn copy_of(source: &str) -> Self {
        let folder = Self::empty();
        folder.copy_in(source, "");
        folder
    }

    pub fn copy_in(&self, source: &str, target: &str) {
        for (name, bytes) in files_in(&repository(source)) {
            self.write(&Path::new(target).join(name).to_string_lossy(), bytes);
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join("work").join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn files(&self) -> BTreeMap<String, Vec<u8>> {
        files_in(&self.path(""))
    }

    pub fn shell(&self, command: &str) -> Command {
        let path =
            format!("{}:{}", self.0.path().join("bin").display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        shell.args(["-c", command]).current_dir(self.path("")).stdin(Stdio::null());
        shell.env("PATH", path).env_remove("NO_COLOR");
        shell
    }

    pub fn run(&self, command: &str) -> Run {
        let output = self.shell(command).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        let status = output.status.code().unwrap_or_else(|| panic!("a signal ended {command}"));
        Run { command: command.to_owned(), status, out, err }
    }
}

/// Every regular file below a folder, hidden ones too, by its path from there.
pub fn files_in(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        if path.is_dir() {
            files.extend(
                files_in(&path).into_iter().map(|(n, bytes)| (format!("{name}/{n}"), bytes)),
            );
        } else if path.is_file() {
            files.insert(name, fs::read(path).unwrap());
        }
    }
    files
}

impl Run {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}\n{}{}", self.command, self.out, self.err);
        self
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.out.contains(text), "no {text:?} from {}\n{}", self.command, self.out);
        self
    }

    #[track_caller]
    pub fn complains(self, text: &str) -> Self {
        assert!(self.err.contains(text), "no {text:?} from {}\n{}", self.command, self.err);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }
}
