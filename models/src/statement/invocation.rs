//! The command lines that make and check a certificate, as both programs print them.

use crate::flags::Flags;
use crate::names::shell::shell_command;
use crate::statement::Statement;
use distbisim_kernel::{Question, Rational};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// The files and flags of one proof.
#[derive(Debug, Clone, Copy)]
pub struct Invocation<'a> {
    /// The certificate.
    pub certificate: &'a Path,
    /// One or two models.
    pub models: &'a [PathBuf],
    /// The flags of the statement.
    pub flags: &'a Flags,
    /// Whether a matrix must be proved minimal.
    pub minimality: bool,
}

impl Invocation<'_> {
    /// The shell command that checks the certificate with this effort.
    pub fn check_command(&self, effort: u64) -> String {
        let mut words = vec!["distbisim-check".into(), argument(self.certificate)];
        words.extend(self.statement_words(self.minimality));
        words.extend((effort > 1).then(|| format!("--effort={effort}").into()));
        shell_command(&words)
    }

    /// The same for a certificate of bounds on the distance with this ratio.
    pub fn check_distance_command(&self, ratio: &Rational, effort: u64) -> String {
        let mut words = vec!["--distance".to_owned()];
        words.extend(ratio_words(ratio));
        format!("{} {}", self.check_command(effort), shell_command(&words))
    }

    /// Advice on a stale or damaged certificate, with the shell command that makes it anew.
    pub fn renewal(&self, statement: &Statement) -> String {
        let matrix = matches!(statement.question(), Question::Matrix { .. });
        let command = match statement.distance_question() {
            Some(_) => "distance",
            None if matrix => "matrix",
            None => "compare",
        };
        let mut words = vec!["distbisim".into(), command.into()];
        words.extend(self.statement_words(self.minimality || !matrix));
        if let Some(distance) = statement.distance_question() {
            words.extend(ratio_words(distance.ratio()).into_iter().map(OsString::from));
        }
        words.extend(["-c".into(), argument(self.certificate)]);
        format!(
            "if these are the right models and flags, renew it with:\n  {}",
            shell_command(&words)
        )
    }

    fn statement_words(&self, minimality: bool) -> impl Iterator<Item = OsString> {
        let models = self.models.iter().map(|model| argument(model));
        models
            .chain(self.flags.to_arguments().into_iter().map(OsString::from))
            .chain((!minimality).then(|| "--no-minimality".into()))
    }
}

fn ratio_words(ratio: &Rational) -> Vec<String> {
    if ratio.is_one() { Vec::new() } else { vec!["--ratio".to_owned(), ratio.to_string()] }
}

/// A path that cannot be taken for a flag.
fn argument(path: &Path) -> OsString {
    match path.as_os_str().as_encoded_bytes().starts_with(b"-") {
        true => Path::new(".").join(path).into(),
        false => path.into(),
    }
}
