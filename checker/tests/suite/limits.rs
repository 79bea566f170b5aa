//! Small certificates that demand huge work or memory end undecided, within 1 GB. The ignored
//! tests use up the whole allowance of work; `docs/trust.md` has the command that runs them.

use crate::support::folder::{Folder, Run};
use crate::support::{Case, Proof, build::*, models::*};
use distbisim_certs::{Conclusion, Fraction, Node, Reduction, SkipRow, Term, Witness};
use distbisim_check::Failure;
use distbisim_models::{Flags, Format, Relation};

const WORK: &str = "units of work; --effort raises the limit";
const MEMORY: &str = "bytes of memory; --effort raises the limit";

/// Compares `p` with `q`.
fn run(model: &str, flags: &str, proof: impl Fn(&Case) -> Proof) -> Run {
    let (folder, case) = (Folder::new(), Case::sets(model, "p", "q"));
    folder.write("model.pa", model);
    folder.write_proof("proof.cert", &case, proof(&case));
    folder.run(&format!("proof.cert model.pa --left p --right q {flags}"))
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|n| line(n) + "\n").collect()
}

/// An earlier node times a whole number of this many bytes.
fn times_huge(index: u32, bytes: usize) -> Node {
    let value = Fraction { negative: false, numerator: vec![0xfd; bytes], denominator: vec![1] };
    Node::Sum(vec![Term { index, value }])
}

fn by_walls(case: &Case) -> Proof {
    by_rows(&[witnessed(case.row("q", "p:1"), &[(&[0], Witness::Walls)])])
}

/// `p` and `q` choose among the same states, which span a simplex.
fn simplex(corners: usize) -> String {
    lines(corners, |n| format!("p -a-> x{n}\nq -a-> x{n}"))
}

#[test]
fn effort_raises_the_limit_on_work() {
    let model = "p -a-> q";
    let proof =
        |_: &Case| by_formula(&[ONE, times_huge(0, 300_000), times_huge(1, 1), step(&[0], &[], 0)]);
    run(model, "", proof).assert_fails(4, WORK);
    let mut case = Case::sets(model, "p", "q");
    case.options.effort = u64::MAX;
    let needed = case.check(proof(&case)).unwrap().effort;
    assert_eq!(run(model, &format!("--effort {needed}"), proof).status, 1);
    run(model, &format!("--effort {}", needed - 1), proof).assert_fails(4, WORK);
}

#[test]
fn an_ordinary_certificate_needs_the_least_effort() {
    let mut case = Case::sets(TWINS, "p", "q");
    assert_eq!(case.check(by_partition(&[1, 2, 1])).unwrap().effort, 1);
    case.options.effort = 0;
    assert!(matches!(case.check(by_partition(&[1, 2, 1])), Err(Failure::Undecided(_))));
}

#[test]
fn a_huge_fraction_is_paid_for_before_it_is_reduced() {
    let (numerator, denominator) = (vec![0xfd; 500_000], vec![0xfb; 499_999]);
    let value = Fraction { negative: false, numerator, denominator };
    let nodes = [ONE, Node::Sum(vec![Term { index: 0, value }])];
    run(TWINS, "", |_| by_formula(&nodes)).assert_fails(4, WORK);
}

#[test]
fn values_are_held_until_their_last_use() {
    // Observed vector 1 takes 4 MB, and the formula has it 80 times.
    let states = lines(10_000, |n| format!("reward big: 1e900 x{n}"));
    let model = format!("p -a-> q\n{states}");
    let proof = |prefer: Vec<u32>| {
        let nodes = [vec![ONE], vec![Node::Observed(1); 80], vec![step(&[0], &prefer, 0)]].concat();
        move |_: &Case| by_formula(&nodes)
    };
    assert_eq!(run(&model, "", proof(vec![])).status, 1);
    run(&model, "", proof((1..=80).collect())).assert_fails(4, MEMORY);
    assert_eq!(run(&model, "--effort 2", proof((1..=80).collect())).status, 1);
}

#[test]
fn values_modulo_a_prime_are_held_too() {
    // 4,000 copies of a vector over 5,000 states stay in use until before the first pivot.
    let case = Case::matrix(&lines(5000, |n| format!("x{n} -a-> x0")));
    let all = step(&[0], &Vec::from_iter(1..=4000), 0);
    let nodes = [vec![ONE], vec![sum("0:1"); 4000], vec![all], vec![sum(""); 5000]].concat();
    let pivots = Vec::from_iter((4002..).zip(0..5000));
    let failure = case.check((vec![], minimal(Some(7), &nodes, &pivots))).unwrap_err();
    assert!(failure.to_string().contains(MEMORY), "{failure}");
}

#[test]
fn label_sets_are_counted_before_they_are_listed() {
    let model = lines(60, |n| format!("p -a{n}-> x\nq -a{n}-> x"));
    run(&model, "", by_walls).assert_fails(4, MEMORY);
}

#[test]
fn walls_are_not_nested_without_end() {
    let deep = run(&simplex(67), "", by_walls);
    deep.assert_fails(4, "walls are nested more than 64 deep");
    assert!(!deep.err.contains("--effort"), "{deep:?}");
}

#[test]
#[ignore = "slow"]
fn factorially_many_walls() {
    run(&simplex(20), "", by_walls).assert_fails(4, WORK);
}

#[test]
#[ignore = "slow"]
fn quadratically_many_edges() {
    run(&simplex(3000), "", by_walls).assert_fails(4, MEMORY);
}

#[test]
#[ignore = "slow"]
fn many_label_sets_that_fit_in_memory() {
    let model = lines(19, |n| format!("p -a{n}-> x{n}\nq -a{n}-> x{n}"));
    run(&model, "", by_walls).assert_fails(4, WORK);
}

#[test]
#[ignore = "slow"]
fn a_formula_whose_numbers_swell() {
    let model = "p -a-> 1/1000003 p + 1000002/1000003 q\nq -a-> 1/999983 p + 999982/999983 x";
    let nodes: Vec<Node> =
        [ONE].into_iter().chain((0..20_000).map(|n| step(&[0], &[], n))).collect();
    run(model, "", |_| by_formula(&nodes)).assert_fails(4, WORK);
}

#[test]
#[ignore = "slow"]
fn a_formula_with_many_wide_values() {
    let model = format!("p -a-> q\n{}", lines(50_000, |n| format!("x{n} -a-> q")));
    let wide = |prefer: Vec<u32>| [vec![ONE; 5000], vec![step(&[0], &prefer, 0)]].concat();
    run(&model, "", |_| by_formula(&wide((0..5000).collect()))).assert_fails(4, MEMORY);
    run(&model, "", |_| by_formula(&wide(vec![]))).assert_fails(4, WORK);
}

#[test]
#[ignore = "slow"]
fn a_row_that_makes_every_move_dense() {
    // `q` is a mixture of 2,000 states without moves, and every other state leads to it.
    let model = |sources| {
        let ends = lines(2000, |n| format!("reward none: 0 x{n}"));
        ends + &lines(sources, |n| format!("y{n} -a-> 1/{} q + {}/{0} p", n + 2, n + 1))
    };
    let proof = |case: &Case| by_rows(&[case.row("q", &lines(2000, |n| format!("x{n}:1/2000")))]);
    run(&model(10_000), "", proof).assert_fails(4, MEMORY);
    // Just below the limit, the reduced system must fit.
    run(&model(8500), "", proof).assert_fails(3, "Identical");
}

#[test]
#[ignore = "slow"]
fn a_row_that_makes_every_number_new() {
    let model = |sources| {
        let ends = lines(2000, |n| format!("reward none: 0 x{n}"));
        let step = |n| format!("y{n} -a-> 1/{} q + {}/{0} p", 100_003 + n, 100_002 + n);
        ends + &lines(sources, step)
    };
    // The coefficients 1/(n(n+1)) and a last one sum to 1.
    let coefficients = lines(1999, |n| format!("x{n}:1/{}", (n + 1) * (n + 2))) + "x1999:1/2000";
    let proof = |case: &Case| by_rows(&[case.row("q", &coefficients)]);
    run(&model(1700), "", proof).assert_fails(4, MEMORY);
}

#[test]
#[ignore = "slow"]
fn a_small_automaton_whose_abstraction_holds_long_numbers() {
    let zeros = "0".repeat(999);
    let erlang = |n: usize| format!("erlang(100000, {}e1000)", n + 1);
    let hyperexp = |_: usize| format!("hyperexp(1/1{zeros}1: 1, 1{zeros}0/1{zeros}1: 2)");
    for law in [&erlang as &dyn Fn(usize) -> String, &hyperexp] {
        let clocks = lines(40, |n| format!("q sets x{n} ~ {}\nq -a-> u when x{n}", law(n)));
        let folder = Folder::new();
        folder.write("model.sa", format!("init q\n{clocks}"));
        folder.write("proof.cert", "");
        folder.run("proof.cert model.sa").assert_fails(4, "the size of the finite abstraction");
    }
}

#[test]
fn the_moves_of_one_state_are_held_before_their_repeats_go() {
    let model =
        lines(4000, |n| format!("reward none: 0 x{n}")) + &lines(4000, |_| "p -a-> q".into());
    let proof = |case: &Case| by_rows(&[case.row("q", &lines(4000, |n| format!("x{n}:1/4000")))]);
    run(&model, "", proof).assert_fails(4, MEMORY);
}

#[test]
fn a_state_with_many_moves_is_written_out_once_for_all_skipped_rows() {
    let model = lines(4000, |n| format!("h -a{n}-> h"))
        + &lines(4000, |n| format!("s{n} -tau-> h\ns{n} -a{n}-> h"));
    let mut flags = Flags::default();
    (flags.hidden.weak, flags.relation) = (true, Some(Relation::Single));
    [flags.left, flags.right] = ["h", "s0"].map(|side| Some(side.to_owned()));
    let row = |n| SkipRow { state: n + 1, coefficients: terms("0:1"), matches: vec![vec![n]] };
    let proof = (vec![Reduction::Skip((0..4000).map(row).collect())], Conclusion::Identical);
    assert_eq!(Case::new(Format::Pa, &model, &flags).check(proof).unwrap().effort, 1);
}

#[test]
fn weights_with_many_denominators_add_up_within_the_least_effort() {
    let primes = (2u32..).filter(|n| (2..=n.isqrt()).all(|divisor| n % divisor != 0)).take(4000);
    // Each pair of weights sums to 1/4000, but the first of each come before all the second.
    let weight = |(p, part): (u32, u32)| format!("{part}/{} x{p}_{part}_", 4000 * p);
    let first = primes.clone().map(|p| weight((p, 1)) + "a");
    let weights = Vec::from_iter(first.chain(primes.map(|p| weight((p, p - 1)) + "b")));
    let case = Case::sets(&format!("p -a-> {}\nq -a-> y", weights.join(" + ")), "p", "q");
    let blocks = [vec![1], vec![2; 8000], vec![1, 2]].concat();
    assert_eq!(case.check(by_partition(&blocks)).unwrap().effort, 1);
}
