//! Any bytes as a property file. What follows a zero byte is the file of `--properties-right`.
//! Each property must get a verdict, or the file must be refused with a message.
#![no_main]

use distbisim_models::{Evidence, Flags, Format, Model, PropertyReport, ReadFlags, Statement};
use std::path::PathBuf;
use std::sync::LazyLock;

/// It has the names that the property files of `tests/cases/properties` use.
const MODULE: &str = r#"
    const int K; const int N = 2;
    module coin
      t : [0..2]; heads : bool;
      [toss] t=0 -> 1/2:(t'=1)&(heads'=true) + 1/2:(t'=1);
      [] t<2 -> (t'=t+1);
    endmodule
    formula won = t=2 & heads;
    label "shown" = won;
    rewards "ticks" t<2 : 1; [toss] true : -1/2; endrewards
"#;

static MODELS: LazyLock<[[Model; 2]; 3]> = LazyLock::new(|| {
    ["dtmc", "mdp", "ctmc"].map(|kind| {
        let text = format!("{kind} {MODULE}");
        let model = Model::parse(text.as_bytes(), Format::Prism, &ReadFlags::default()).unwrap();
        [model.clone(), model]
    })
});

fn save(name: &str, bytes: &[u8]) -> PathBuf {
    let path = std::env::temp_dir().join(format!("distbisim-fuzz-{}.{name}", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    path
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (mut flags, mut parts) = (Flags::default(), data.splitn(2, |&byte| byte == 0));
    flags.properties.files.extend(parts.next().map(|part| save("left", part)));
    flags.properties.right_files.extend(parts.next().map(|part| save("right", part)));
    // The rest depends on the length, so that an input stays a plain property file.
    flags.hidden.weak = data.len() % 5 == 0;
    let models = &MODELS[data.len() % 3];
    let has_controls = |text: &str| text.contains(|c: char| c.is_control() && c != '\n');
    match Statement::of_models(models, &flags) {
        Ok(statement) => {
            let verdicts = statement.property_verdicts(Evidence::Equivalent);
            assert!(!verdicts.is_empty());
            assert!(!has_controls(&PropertyReport::new(&verdicts).lines().concat()));
            for trial in statement.trials(0).iter().filter(|trial| trial.growth() < 100) {
                if let Ok(alone) = statement.of_trial(trial, models, &flags) {
                    assert_eq!(alone.property_verdicts(Evidence::Equivalent).len(), 1);
                }
            }
        }
        Err(error) => assert!(!has_controls(&error.to_string())),
    }
    flags.properties.paths().for_each(|path| std::fs::remove_file(path).unwrap());
});
