//! Runs the real program in a folder of its own.

use super::{Case, Proof};
use std::process::Command;

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }

    /// The run ended with this status and this complaint, and claimed nothing.
    #[track_caller]
    pub fn assert_fails(&self, status: i32, complaint: &str) {
        let failed = self.status == status && self.err.contains(complaint) && self.out.is_empty();
        assert!(failed, "expected status {status} and `{complaint}`, got {self:?}");
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    pub fn write_proof(&self, name: &str, case: &Case, proof: Proof) {
        self.write(name, case.certificate(proof).encode());
    }

    /// On Linux the program gets 1 GB of address space and two minutes of processor time, so a
    /// hole in the limits fails a test instead of the machine.
    pub fn command(&self, arguments: &str) -> Command {
        let program = env!("CARGO_BIN_EXE_distbisim-check");
        let mut command = Command::new(program);
        if cfg!(target_os = "linux") {
            command = Command::new("sh");
            command.args(["-c", r#"ulimit -v 1000000; ulimit -t 120; exec "$0" "$@""#, program]);
        }
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        let output = self.command(arguments).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        Run { status: output.status.code().unwrap_or(-1), out, err }
    }
}
