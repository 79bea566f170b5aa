//! Reports for CI services, and what `info` says of a certificate.

use crate::support::folder::Folder;

/// A name that is markup in XML, in Markdown and for GitHub's runner.
const NAME: &str = "<b>&]]>|`x` ::error::%0A,";

fn folder() -> Folder {
    let folder = Folder::empty();
    folder.write("a.pa", format!("init s\ns -\"{NAME}\"-> s\n"));
    folder.write("b.pa", format!("init s\ns -\"{NAME}\"-> t\n"));
    folder.write("sub/bad.pa", "init s\ns -a-> 1/2 s\n");
    let list = format!(
        "same.cert a.pa a.pa\napart.cert a.pa b.pa # {NAME}\u{1b}\nbad.cert a.pa sub/../sub/bad.pa\n"
    );
    folder.write("list.txt", list);
    folder.run("distbisim compare a.pa a.pa -c same.cert").exits(0);
    folder.run("distbisim compare a.pa b.pa -c apart.cert; cp same.cert bad.cert").exits(0);
    folder
}

#[test]
fn users_text_stays_text_in_each_report() {
    let folder = folder();
    let run = folder.run("distbisim-check --list list.txt --report junit=r.xml --report markdown=r.md --report github");
    let printed = run.exits(2).out;
    let [junit, markdown] =
        ["r.xml", "r.md"].map(|name| String::from_utf8(folder.read(name)).unwrap());
    insta::assert_snapshot!("junit", junit);
    insta::assert_snapshot!("markdown", markdown);
    insta::assert_snapshot!("github", printed);
}

#[test]
fn json_stays_json_beside_annotations() {
    let run = folder().run("distbisim prove --list list.txt --report github --json").exits(2);
    assert_eq!(run.complains("\n::error file=sub/bad.pa,line=2,").json()["failed"], 2);
}

#[test]
fn a_report_replaces_no_input_and_is_tried_first() {
    let folder = folder();
    let before = folder.files();
    for program in ["distbisim prove", "distbisim-check"] {
        for (report, cause) in [
            ("junit=list.txt", "would replace"),
            ("markdown=a.pa", "would replace"),
            ("junit=same.cert", "would replace"),
            ("junit=r.xml --report markdown=r.xml", "would replace"),
            ("junit=absent/r.xml", "cannot write the report"),
            ("html=r.html", "junit=FILE"),
        ] {
            folder
                .run(&format!("{program} --list list.txt --report {report}"))
                .exits(2)
                .complains(cause);
        }
    }
    folder
        .run("distbisim-check same.cert a.pa a.pa --report github")
        .exits(2)
        .complains("cannot be used with");
    assert!(folder.files() == before);
}

#[test]
fn a_certificate_is_described_without_its_models() {
    let folder = Folder::copy_of("tests/stored/v1");
    let described = folder.run("distbisim info cancel.cert").exits(0).out;
    insta::assert_snapshot!("info", described);
    // Git hands its filter a temporary file, which may have any name.
    folder.run("gzip -c cancel.cert > blob").exits(0);
    assert_eq!(folder.run("distbisim info blob").exits(0).out, described);
    let report = folder.run("distbisim info cancel.cert --json").exits(0).json();
    assert_eq!((&report["claims"], &report["verified"]), (&"equivalent".into(), &false.into()));

    folder.write("cut.cert", &folder.read("cancel.cert")[..60]);
    folder.run("distbisim info cut.cert").exits(3).complains("checksum");
    folder.run("distbisim info cancel.cert --weak").exits(2).complains("this is a certificate");
}
