//! Each row of the table in `spec/properties.md`: a property that it holds back, and one like it
//! that is preserved.

use super::{ask, cases};
use crate::support::folder::Folder;

/// Asks an equivalent pair about properties. Each has a part of its reason, or `""` if it is preserved.
#[track_caller]
fn expect(folder: &Folder, question: &str, properties: &[(&str, &str)]) {
    let texts: Vec<&str> = properties.iter().map(|(text, _)| *text).collect();
    folder.write("all.props", texts.join(";\n"));
    let report = ask(folder, &format!("{question} --properties all.props"));
    assert_eq!(report["verdict"], "equivalent", "{question}");
    let verdicts = report["properties"].as_array().unwrap();
    assert_eq!(verdicts.len(), properties.len());
    for (verdict, (text, reason)) in verdicts.iter().zip(properties) {
        let found = verdict["reason"].as_str().unwrap_or_default();
        assert_eq!(verdict["status"] == "preserved", reason.is_empty(), "{text}: {found}");
        assert!(found.contains(reason), "{question}: {text}: {found}");
    }
}

const COINS: &str = "early.prism late.prism";

#[test]
fn operators_over_state_expressions_are_preserved() {
    let preserved = [
        r#"P=? [ (G F "shown") | (X X t=2) ]"#,
        r#"P>=0.5 [ t<2 W[1,3] "shown" ]"#,
        r#"S=? [ "shown" ] / R=? [ C ] + t"#,
        r#"R{1}=? [ I=1 ] < R{"ticks"}=? [ S ] ? 1 : 2"#,
        r#"R=? [ F (t=1 & (F "shown")) ]"#,
        r#"E [ F "shown" ] & !A [ G t<2 ]"#,
        r#"multi(Pmax=? [ F "shown" ], R<=3 [ C ])"#,
        r#"filter(state, P=? [ F "shown" ], "init")"#,
    ];
    expect(&cases(), COINS, &preserved.map(|text| (text, "")));
}

#[test]
fn some_parts_are_never_covered() {
    let properties = [
        (r#"filter(avg, P=? [ F "shown" ], "init")"#, "number of states"),
        (r#"filter(+, t)"#, "number of states"),
        (r#"filter(argmax, P=? [ F "shown" ])"#, "picks or lists"),
        (r#"P=? [ F "shown" {t=1} ]"#, "picks or lists"),
        (r#"P=? [ F{"ticks"}<=1 "shown" ]"#, "bound on a reward"),
        (r#"P=? [ F^{rew{"ticks"}<=1,steps<=2} "shown" ]"#, "bound on a reward"),
        (r#"R{"ticks"}/{"ticks"}=? [ S ]"#, "ratio"),
        (r#"<<1,p>> P>0 [ F "shown" ]"#, "strategy"),
        (r#"P(exact)=? [ F "shown" ]"#, "modifier"),
        (r#"R=? [ F<=2 "shown" ]"#, "has a bound"),
    ];
    expect(&cases(), "late.prism padded.prism", &properties);
}

#[test]
fn values_in_single_states_need_a_classical_proof() {
    let properties = [
        (r#"P=? [ X P>=1 [ F "shown" ] ]"#, "inside another"),
        (r#"S=? [ filter(exists, "shown") ]"#, "inside another"),
        (r#"filter(max, P=? [ F "shown" ], t=1)"#, "all states"),
        (r#"P=? [ F "shown" {t=1}{min}{max} ]"#, "all states"),
    ];
    let folder = cases();
    expect(&folder, COINS, &properties);
    expect(&folder, "late.prism padded.prism", &properties.map(|(text, _)| (text, "")));
    expect(&folder, "late.prism padded.prism --weak", &properties[2..]);

    // A small CTMC would get a tableau if no property asked for more.
    folder.write("a.ctmc", "init s\ns -> t rate 2\nlabel g: t");
    expect(&folder, "a.ctmc a.ctmc", &[(r#"P=? [ F P>0.5 [ F<=1 "g" ] ]"#, "")]);

    folder.write("spare.pa", "init s\ns -> t\nu -> u\nlabel g: t");
    let over_all = r#"filter(min, Pmax=? [ F "g" ])"#;
    expect(&folder, "spare.pa spare.pa", &[(over_all, "does not reach")]);
}

#[test]
fn hidden_steps_lose_what_counts_them() {
    let folder = cases();
    let properties = [
        (r#"P=? [ F G "shown" ]"#, ""),
        (r#"P=? [ X "shown" ]"#, "number of steps"),
        (r#"P=? [ F>=2 "shown" ]"#, "number of steps"),
        (r#"S=? [ "shown" ]"#, "number of steps"),
        (r#"E [ G !"shown" ]"#, "number of steps"),
        (r#"R=? [ C ]"#, "rewards are not compared"),
    ];
    expect(&folder, "early.prism at-once.prism --weak", &properties);

    folder.write("a.ctmc", "init s\ns -> t rate 2\nlabel g: t");
    folder.write("b.ctmc", "init s\ns -> t rate 2\ns -> s rate 5\nlabel g: t");
    let properties = [
        (r#"P=? [ F[1,2] "g" ]"#, ""),
        (r#"S=? [ "g" ]"#, ""),
        (r#"P=? [ X "g" ]"#, "number of steps"),
        (r#"P=? [ F^{steps<=1} "g" ]"#, "number of steps"),
        (r#"P=? [ G (F<=1 "g") ]"#, "number of steps"),
    ];
    expect(&folder, "a.ctmc b.ctmc --weak", &properties);
    let properties = [(r#"P=? [ F<=1 "g" ]"#, ""), (r#"P=? [ X "g" ]"#, "--drop-final-loops")];
    expect(&folder, "a.ctmc a.ctmc --drop-final-loops", &properties);
}

#[test]
fn a_part_of_a_run_covers_what_it_decides() {
    let folder = cases();
    let properties = [
        (r#"P=? [ F<=2 t=2 ]"#, ""),
        (r#"P=? [ X X t=2 ] + R=? [ C<=2 ] + R=? [ I=2 ]"#, ""),
        (r#"P=? [ X F<=2 t=2 ]"#, "--steps"),
        (r#"R=? [ C<=3 ]"#, "--steps"),
        (r#"const int k; P=? [ F<=k t=2 ]"#, "--steps"),
        (r#"P=? [ F t=2 ]"#, "--steps"),
    ];
    expect(&folder, &format!("{COINS} --steps 2"), &properties);
    let properties = [
        (r#"P=? [ F t>=1 ]"#, ""),
        (r#"P=? [ t=0 U<=5 "shown" ]"#, ""),
        (r#"P=? [ G t=0 ]"#, ""),
        (r#"R=? [ F t=1 ]"#, ""),
        (r#"P=? [ F "shown" ]"#, "--until"),
        (r#"P=? [ F>=2 t=1 ]"#, "--until"),
        (r#"P=? [ F "deadlock" ]"#, "--until"),
    ];
    expect(&folder, &format!("{COINS} --until t=1"), &properties);

    // A state where the run is stopped has no move, but is no deadlock.
    folder.write("a.pa", "init s\ns -a-> t\nt -b-> t\nlabel stop: t");
    let stuck = r#"Pmax=? [ F "deadlock" ]"#;
    expect(&folder, r#"a.pa a.pa --until '"stop"'"#, &[(stuck, "--until")]);
    expect(&folder, "a.pa a.pa --block b", &[(stuck, "--block")]);
    let properties = [(r#"S=? [ "shown" ]"#, ""), (r#"R=? [ S ]"#, "--drop-final-loops")];
    expect(&folder, &format!("{COINS} --drop-final-loops"), &properties);
}

#[test]
fn several_starts_keep_the_extremes_of_one_value() {
    let folder = cases();
    let model = |last: u32| {
        format!(
            "dtmc module m s : [0..4]; [] s=0 -> (s'=3); [] s=1 -> (s'=4);
             [] s=2 -> 1/2:(s'=3) + 1/2:(s'=4); endmodule init s<={last} endinit"
        )
    };
    folder.write("ends.prism", model(1));
    folder.write("halfway.prism", model(2));
    let product = "P=? [ F s=3 ] * P=? [ F s=4 ]";
    let properties = [
        ("1 - P=? [ F s=3 ]", ""),
        (r#"filter(max, P=? [ F s=3 ], "init") * filter(min, P=? [ F s=4 ], "init")"#, ""),
        (r#"filter(exists, P>0.7 [ F s=3 ], "init")"#, ""),
        (product, "combines"),
        ("P=? [ F s=3 ] = 1/2", "combines"),
        (r#"filter(exists, P>0 [ F s=3 ] & P>0 [ F s=4 ], "init")"#, "combines"),
        (r#"filter(first, P=? [ F s=3 ], "init")"#, "several"),
    ];
    expect(&folder, "ends.prism halfway.prism", &properties);
    expect(&folder, "halfway.prism halfway.prism", &[(product, "")]);

    let properties =
        [("P=? [ F s=3 ]", ""), (r#"filter(max, P=? [ F s=3 ], "init")"#, "other starts")];
    let starts = "--left '(s=2)' --right '1/2 (s=0) + 1/2 (s=1)'";
    expect(&folder, &format!("halfway.prism {starts}"), &properties);
}

#[test]
fn the_relation_and_the_kind_of_model_matter() {
    let folder = cases();
    folder.copy_in("tests/cases", "all");
    let pair = "all/across-labels-left.pa all/across-labels-right.pa";
    let ever = r#"Pmax=? [ F true ]"#;
    expect(&folder, &format!("{pair} --relation single --observe actions"), &[(ever, "single")]);
    expect(&folder, &format!("{COINS} --relation single --observe actions"), &[(ever, "")]);
    expect(&folder, &format!("{COINS} --relation exact"), &[(ever, "")]);
    expect(&folder, &format!("{COINS} --relation stay"), &[(ever, "stay")]);
    expect(&folder, "all/both-clocks.sa all/both-clocks.sa", &[(ever, "stochastic automaton")]);

    folder.write(
        "debt.prism",
        "mdp module m x : bool; [] true -> (x'=true); endmodule rewards !x : -1; endrewards",
    );
    let properties =
        [("Rmin=? [ C<=3 ]", ""), ("Rmin=? [ C ]", "negative"), ("Rmin=? [ F x ]", "negative")];
    expect(&folder, "debt.prism debt.prism", &properties);
}

#[test]
fn a_pomdp_is_covered_for_its_controllers() {
    let folder = cases();
    let (pair, win) = ("guess.prism guess.prism --const EASY=false", "Pmax=? [ F won ]");
    let properties = [(win, ""), ("Pmax=? [ X P>=1 [ F won ] ]", "single states")];
    expect(&folder, pair, &properties);
    expect(&folder, &format!("{pair} --hide toss"), &[(win, "controller does")]);
    expect(&folder, &format!("{pair} --relation exact"), &[(win, "controller does")]);
    expect(&folder, &format!("{pair} --rename l=r"), &[(win, "same actions")]);
    let merge = r#"--rename 'observation:"(t=2,won=true)"="(t=2,won=false)"'"#;
    expect(&folder, &format!("{pair} {merge}"), &[(win, "observations apart")]);
}
