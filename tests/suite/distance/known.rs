//! The models of `tests/cases/distance/`, whose distances are known in closed form.

use crate::naive::Q;
use crate::support::folder::Folder;

/// The bounds that the prover finds and the checker verifies. `CONST=A|B` stands for a constant that
/// is A on the left and B on the right.
fn bounds(models: &str, flags: &str) -> (Q, Q) {
    let (left, right) = models.split_once(' ').unwrap_or((models, models));
    let spelled = |word: &str| match word.split_once('=').zip(word.split_once('|')) {
        Some(((name, _), (left, right))) => {
            format!("--const-left {left} --const-right {name}={right}")
        }
        None => word.to_owned(),
    };
    let flags = Vec::from_iter(flags.split(' ').map(spelled)).join(" ");
    let question = format!("{left}.prism {right}.prism {flags} --json");
    let folder = Folder::copy_of("tests/cases/distance");
    let found = folder.run(&format!("distbisim distance {question} -c d.cert")).exits(0).json();
    let checked =
        folder.run(&format!("distbisim-check d.cert {question} --distance")).exits(0).json();
    let [lower, upper] = ["lower", "upper"].map(|key| {
        assert_eq!(found[key], checked[key], "{question}");
        found[key].as_str().unwrap().parse().unwrap()
    });
    (lower, upper)
}

fn are_exact(cases: &[(&str, &str, &str)]) {
    for (models, flags, value) in cases {
        let value: Q = value.parse().unwrap();
        assert_eq!(bounds(models, flags), (value.clone(), value), "{models} {flags}");
    }
}

#[test]
fn samplers_have_their_known_bias() {
    are_exact(&[
        ("die-bounded die", "--const K=3,WRAP=false --show face --weak", "1/64"),
        ("die-bounded die", "--const K=10,WRAP=true --show face --weak", "1/1572864"),
        ("die-bounded die", "--const K=1,WRAP=true --show face", "1"),
        ("modulo uniform", "--const N=6,BITS=8 --show out --weak", "1/192"),
        ("modulo uniform", "--const N=8,BITS=8 --show out --weak", "0"),
        ("shuffle", "--const N=4 NAIVE=true|false --show out --weak", "25/384"),
        ("riffle shuffle", "--const N=4,K=3,NAIVE=false --show out --weak", "37/256"),
        ("rising", "--const N=4 K=3|0 --show out --weak", "37/256"),
        ("drift", "--const N=8 step=1/100|0 --weak", "3623955092373/31250000000000"),
    ]);
}

#[test]
fn an_attacker_has_the_birthday_advantage() {
    are_exact(&[
        ("switching", "--const BITS=3,Q=4 PERM=true|false --show out --weak", "151/256"),
        ("oracle", "PERM=true|false --relation single --weak --steps 3", "0"),
        ("oracle", "PERM=true|false --relation single --weak --steps 4", "1/4"),
        ("oracle", "PERM=true|false --relation single --weak", "5/8"),
        ("oracle", "PERM=true|false --weak --steps 4", "1/4"),
    ]);
}

#[test]
fn a_ratio_gives_the_delta_of_the_worse_direction() {
    are_exact(&[
        ("response", "--const N=1,p=3/4 SECRET=true|false --weak --ratio 2", "1/4"),
        ("response", "--const N=1,p=3/4 SECRET=true|false --weak --ratio 3", "0"),
        ("response", "--const N=10,p=3/4 SECRET=true|false --weak --ratio 81", "16119/32768"),
        ("coins", "--const N=1,again=1 p=1/2|1 --weak --ratio 2", "1/2"),
        ("coins", "--const N=1,again=1 p=1|1/2 --weak --ratio 2", "1/2"),
    ]);
}

#[test]
fn a_local_change_closes_exactly_through_loops() {
    are_exact(&[
        ("channel", "--const M=0,R=6,again=1 loss=1/10|0 --weak", "1"),
        ("channel", "--const M=0,R=6,again=1 loss=0|1/10 --weak", "1"),
        ("channel", "--const M=0,R=6,again=999/1000 loss=1/10|0 --weak", "1000/1000999"),
        ("walk", "--const N=2000,START=1000 fault=1/1000000|0 --weak", "1/2000000"),
        ("robot", "--const N=4 fault=1/1000|0 --show x", "1/1000"),
        ("robot", "--const N=2000 fault=1/1000|0", "1/1000"),
        ("robot", "--const N=2000 fault=0|1/1000", "1/1000"),
    ]);
}

/// With the perfect channel on the left, the upper bound comes only within the precision.
#[test]
fn a_channel_with_its_sides_swapped_is_enclosed() {
    let (lower, upper) = bounds("channel", "--const M=0,R=6,again=999/1000 loss=0|1/10 --weak");
    assert_eq!(lower, "1000/1000999".parse::<Q>().unwrap());
    assert!(lower <= upper && (&upper - lower) * Q::from(1_000_000_000) <= upper);
}

#[test]
fn choices_and_traps_have_their_known_values() {
    are_exact(&[
        ("early-late", "--const p=1/2 EARLY=true|false", "0"),
        ("early-late", "EARLY=true|false p=1/2|51/100", "1/100"),
        ("doors", "--const p=1/3 EARLY=true|false", "1/3"),
        ("doors", "EARLY=true|false p=1/3|3/10 --relation single", "1/30"),
        ("trap-rotate", "SWAP=true|false", "0"),
        ("trap-corner", "EXTRA=true|false --show colour", "1/4"),
        ("trap-spin", "--const OTHER=false p=1/3|1/4 --weak", "1/12"),
        ("trap-stop", "SWAP=true|false --weak", "1"),
        ("trap-forever", "p=1/3|1/4 --weak", "1/12"),
        ("trap-straddle", "OTHER=true|false --weak", "1"),
        ("trap-idle", "--const p=9/10 IDLE=true|false --weak", "9/10"),
    ]);
}

#[test]
fn an_irrational_distance_is_enclosed_to_the_precision() {
    let (lower, upper) = bounds("coins", "--const N=0,again=1/2 p=1/4|3/4 --weak");
    let square: Q = "4/13".parse().unwrap();
    assert!(lower.sqr() < square && square < upper.sqr());
    assert!((&upper - lower) * Q::from(1_000_000_000) <= upper);
}

#[test]
fn a_grid_encloses_what_has_too_many_traces_to_unfold() {
    let (lower, upper) = bounds("drift", "--const N=24 step=1/100|0 --weak --precision 0.01");
    // The sum over all 2^24 traces is 0.53170442…
    assert!(lower.to_f64().value() < 0.531_704_43 && 0.531_704_42 < upper.to_f64().value());
    assert!((&upper - lower) * Q::from(100) <= upper);
}

#[test]
fn endless_parts_that_are_equivalent_but_not_bisimilar_cancel() {
    // The state m is the even mixture of u and v, and the observer's beliefs never repeat.
    let hidden = "u -t-> 1/2 u + 1/4 v + 1/4 x\nv -t-> 1/3 u + 1/2 v + 1/6 y\n\
        x -a-> 1/5 u + 4/5 v\ny -b-> u\n";
    let merged = "m -t-> 5/12 u + 3/8 v + 1/8 x + 1/12 y\n";
    let folder = Folder::empty();
    folder.write("left.pa", format!("init s\ns -go-> 1/20 end + 19/40 u + 19/40 v\n{hidden}"));
    let slower =
        hidden.replace("1/2 u + 1/4 v", "1/2 m + 1/4 u").replace("1/3 u + 1/2 v", "2/3 m + 1/6 v");
    folder.write("right.pa", format!("init s\ns -go-> 1/10 end + 9/10 m\n{slower}{merged}"));
    let found = folder.run("distbisim distance left.pa right.pa --json").exits(0).json();
    assert_eq!((&found["lower"], &found["upper"]), (&"1/20".into(), &"1/20".into()));
}
