//! What `distbisim distance` prints, and its exit statuses.

use crate::support::folder::Folder;

const DIE: &str = "distbisim distance die-bounded.prism die.prism --show face --weak";
const ENDLESS: &str = "distbisim distance coins.prism coins.prism --const N=0,again=1 \
    --const-left p=1/3 --const-right p=0.333 --weak";

fn folder() -> Folder {
    Folder::copy_of("tests/cases/distance")
}

#[test]
fn a_tiny_bound_has_decimals_on_both_sides_and_a_power_of_two() {
    let run = folder().run(&format!("{DIE} --const K=10,WRAP=true")).exits(0);
    run.prints("distance 1/1572864 under")
        .prints("1/1572864 (≥ 6.35782e-7, > 2^-21)")
        .prints("1/1572864 (≤ 6.35783e-7, < 2^-20)");
}

#[test]
fn the_outputs_that_are_too_likely_are_named() {
    let found = folder().run(&format!("{DIE} --const K=1,WRAP=true --json")).exits(0).json();
    let observer = &found["observer"];
    assert_eq!((&observer["left"], &observer["right"]), (&"1/2".into(), &"1/3".into()));
    let runs = observer["runs"].as_array().unwrap().iter();
    let steps: Vec<String> = runs.map(|run| run["steps"].to_string()).collect();
    assert_eq!(steps, [r#"["{face=1}"]"#, r#"["{face=2}"]"#]);
}

#[test]
fn an_attackers_moves_and_the_groups_are_shown() {
    let command = "distbisim distance oracle.prism oracle.prism --const-left PERM=true \
        --const-right PERM=false --relation single --weak --steps 4";
    folder().run(command).exits(0).prints("{ask1, ask2, ask3}").prints("ask1, say1, ask2, say");
}

#[test]
fn a_claim_is_proved_refuted_or_left_open() {
    let (folder, die) = (folder(), format!("{DIE} --const K=64,WRAP=false"));
    let proved = folder.run(&format!("{die} --within 2^-128 -c d.cert --json")).exits(0).json();
    assert_eq!(proved["holds"], true);
    folder.run(proved["check_command"].as_str().unwrap()).exits(0);
    folder.run(&format!("{die} --within 2^-129")).exits(1).prints("not within 2^-129: distance");
    let open = folder.run(&format!("{ENDLESS} --within 0.99 --timeout 2")).exits(4);
    open.prints("undecided whether within 0.99");
}

#[test]
fn a_time_limit_leaves_a_checked_interval_and_advice() {
    let folder = folder();
    let command = format!("{ENDLESS} --effort 1000000 --timeout 4 -c d.cert --json");
    let found = folder.run(&command).exits(0).json();
    assert_eq!((&found["stopped_by"], &found["upper"]), (&"time".into(), &"1".into()));
    assert!(found["hints"].to_string().contains("--steps K"));
    folder.run(found["check_command"].as_str().unwrap()).exits(0);
}

#[test]
fn what_is_not_covered_is_refused_with_the_cause() {
    let folder = folder();
    folder.write("clock.ctmc", "init s\ns -tick-> s rate 2\n");
    folder.run("distbisim distance clock.ctmc clock.ctmc").exits(2).complains("continuous time");
    folder.run("distbisim distance die.prism").exits(2).complains("two things to compare");
    let die = "distbisim distance die.prism die.prism --show face";
    folder.run(&format!("{die} --ratio 1/2")).exits(2).complains("below 1");
    folder.run(&format!("{die} --precision 2")).exits(2).complains("from 0 to 1");
    folder.run(&format!("{die} --relation exact")).exits(2).complains("relation exact");
}

#[test]
fn a_family_has_a_table_a_plot_and_one_certificate() {
    let folder = folder();
    let family = format!("{DIE} --const K=1:3,WRAP=false:true --within 1/20");
    folder.run(&family).exits(1).prints("K=2,WRAP=false  0.0625").prints("1/16     not within");
    let found = folder.run(&format!("{family} -c d.cert --html d.html --json")).exits(1).json();
    let checked = folder.run(&format!("{} --json", found["check_command"].as_str().unwrap()));
    let checked = checked.exits(1).json();
    for key in ["lower", "upper", "instances", "differing"] {
        assert_eq!(found[key], checked[key], "{key}");
    }
    assert_eq!(found["differing"].as_array().unwrap().len(), 3);
    let page = String::from_utf8(folder.read("d.html")).unwrap();
    assert_eq!((page.matches("<polyline").count(), page.matches("<circle").count()), (2, 6));
}

#[test]
fn a_list_keeps_a_certificate_only_for_a_claim_that_holds() {
    let folder = folder();
    let line = |name: &str, most: &str| {
        format!(
            "{name} die-bounded.prism die.prism --show face --weak --const K=3,WRAP=false --within {most}\n"
        )
    };
    folder.write("list", line("near.cert", "1/64") + &line("far.cert", "1/65"));
    folder.run("distbisim prove --list list").exits(1).prints("renewed").prints("TOO FAR APART");
    assert!(folder.path("near.cert").exists() && !folder.path("far.cert").exists());
    folder.write("list", line("near.cert", "1/64"));
    folder.run("distbisim-check --list list").exits(0);
}

#[test]
fn a_run_that_gives_up_is_named_and_explain_leaves_bounds_alone() {
    let (folder, claim) =
        (folder(), "die-bounded.prism die.prism --show face --weak --const K=2,WRAP=false");
    folder
        .run(&format!("distbisim distance {claim} -c bounds.cert"))
        .exits(0)
        .prints("\n  no visible change ");
    let run = folder.run(&format!("distbisim explain bounds.cert {claim}")).exits(3);
    assert!(!run.complains("bounds on a distance").err.contains("renew"));
}
