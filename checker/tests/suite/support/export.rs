//! Hands each refused certificate to a second checker: if `DISTBISIM_FORGERIES` names a folder, it
//! gets a subfolder with the model, `proof.cert`, and the checker's `arguments`, one a line.

use super::{Case, Proof};
use distbisim_check::Rule;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

static COUNT: AtomicUsize = AtomicUsize::new(0);

pub fn write(case: &Case, rule: Rule, proof: &Proof) {
    let Some(root) = std::env::var_os("DISTBISIM_FORGERIES") else { return };
    if case.doctored.is_some() {
        return;
    }
    let number = COUNT.fetch_add(1, Ordering::Relaxed);
    let folder = PathBuf::from(root).join(format!("{rule}-{}-{number}", std::process::id()));
    let (format, text, flags) = &case.input;
    let model = format!("model.{format:?}").to_lowercase();
    let mut arguments = vec!["proof.cert".to_owned(), model.clone()];
    arguments.extend(flags.to_arguments());
    arguments.extend((!case.options.minimality).then(|| "--no-minimality".to_owned()));
    if let Some(distance) = case.statement.distance_question() {
        arguments.extend(["--distance".to_owned(), format!("--ratio={}", distance.ratio())]);
    }
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join(model), text).unwrap();
    std::fs::write(folder.join("proof.cert"), case.certificate(proof.clone()).encode()).unwrap();
    std::fs::write(folder.join("arguments"), arguments.join("\n") + "\n").unwrap();
}
