//! Replays the checks that the tests of `distbisim-check` have recorded, from written statements.
//! `docs/trust.md` has the commands.

use crate::{Options, Statement, Verdict, check};
use std::path::{Path, PathBuf};

pub(super) struct Recorded {
    pub(super) name: String,
    statement: Statement,
    certificate: Vec<u8>,
    options: Options,
    /// Whether a naive algorithm has found its claim to be false.
    pub(super) is_forgery: bool,
    outcome: String,
}

impl Recorded {
    fn read(folder: &Path) -> Self {
        let file = |name: &str| std::fs::read(folder.join(name)).unwrap();
        let options = Options {
            minimality: !folder.join("no-minimality").exists(),
            ..Options::default()
        };
        Self {
            name: folder.display().to_string(),
            statement: Statement::from_bytes(&file("statement"), &options).unwrap(),
            certificate: file("certificate"),
            options,
            is_forgery: folder.join("forgery").exists(),
            outcome: String::from_utf8(file("outcome")).unwrap(),
        }
    }

    pub(super) fn all() -> Vec<Self> {
        let root = std::env::var_os("DISTBISIM_FORGERIES").expect("DISTBISIM_FORGERIES is not set");
        let folders = PathBuf::from(root).join("recorded").read_dir().unwrap();
        let all: Vec<Self> = folders.map(|it| Self::read(&it.unwrap().path())).collect();
        assert!(all.len() > 500, "only {} checks are recorded", all.len());
        all
    }

    /// The verdict, or else the rule that is broken.
    pub(super) fn check(&self) -> Result<Verdict, Option<crate::Rule>> {
        match check(&self.statement, &self.certificate, &self.options) {
            Ok(verified) => Ok(verified.verdict),
            Err(failure) => Err(failure.rule()),
        }
    }
}

#[test]
#[ignore = "needs the recording of the checker's tests"]
fn each_recorded_check_has_its_outcome() {
    for recorded in Recorded::all() {
        let outcome = format!("{:?}", recorded.check());
        assert_eq!(outcome, recorded.outcome, "{}", recorded.name);
    }
}
