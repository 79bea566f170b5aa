//! Small sources that ask for too much are stopped, and none overflows the stack.

use super::*;

fn guarded(test: &str) -> String {
    format!("module m x : [0..1]; [] {test} -> true; endmodule ")
}

/// A definition of `f0`, and `count` more in which `@` stands for the one before.
fn chain(keyword: &str, first: &str, step: &str, count: usize) -> String {
    let later = (1..=count)
        .rev()
        .map(|n| format!("{keyword} f{n} = {};\n", step.replace('@', &format!("f{}", n - 1))));
    String::from_iter(later) + &format!("{keyword} f0 = {first};")
}

/// Texts that nest this deeply in each way that the grammar allows.
fn nested(depth: usize) -> Vec<String> {
    let around = |open: &str, inner: &str, close: &str| {
        format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
    };
    vec![
        guarded(&around("(", "x=0", ")")),
        guarded(&around("!", "x=0", "")),
        guarded(&around("-", "x=0", "")),
        guarded(&(around("floor(", "x", ")") + "=0")),
        guarded(&(around("pow(", "x", ",1.0)") + "=0")),
        guarded(&around("x=1 ? false : ", "true", "")),
        guarded(&around("x=1 => ", "true", "")),
        guarded(&format!("f{depth}<=0")) + &chain("formula", "x", "@-x", depth),
        guarded(&format!("f{depth}>0")) + &chain("const", "1", "@", depth),
        guarded("true") + &format!("system {} endsystem", around("(", "m", ")")),
    ]
}

#[test]
fn nesting() {
    // A caller with a small stack is safe too, also when it drops the model.
    let small = std::thread::Builder::new().stack_size(256 << 10);
    let work = || {
        for text in nested(1_000) {
            let model = parse(Prism, &text);
            assert_eq!(model.command_lines(model.states().next().unwrap(), 0), [1]);
        }
        for text in nested(4_990) {
            if let Err(error) = try_parse(Prism, &text) {
                assert!(error.to_string().contains("the depth of nesting"), "{error}");
            }
        }
        for text in nested(20_000) {
            assert_refused(try_parse(Prism, text), "the depth of nesting exceeds");
        }
        assert_refused(try_parse(Jani, "[".repeat(100_000)), "the depth of nesting exceeds");
        assert_refused(try_parse(Jani, "{\"a\":".repeat(100_000)), "the depth of nesting exceeds");
        let cycle = guarded("true") + "system \"s\" \"s\" ||| m endsystem";
        assert_refused(try_parse(Prism, cycle), "the depth of nesting exceeds");
    };
    small.spawn(work).unwrap().join().unwrap();
}

#[test]
fn long_sums_and_disjunctions_are_not_deep() {
    assert_eq!(parse(Prism, guarded(&("x+".repeat(50_000) + "x=0"))).choice_count(), 1);
    assert_eq!(parse(Prism, guarded(&("x=1|".repeat(50_000) + "x=0"))).choice_count(), 1);
}

#[test]
fn expansion() {
    let doubling = guarded("f60>0") + &chain("formula", "x", "@-@", 60);
    assert_refused(try_parse(Prism, doubling), "the size of an expanded expression exceeds");

    let copies = (0..3_000).map(|n| format!("module c{n} = m [a=a{n}] endmodule\n"));
    let module = format!("module m {} endmodule ", "[a] true -> true;".repeat(3_000));
    let text = module + &String::from_iter(copies);
    assert_refused(try_parse(Prism, text), "the size of the expanded source exceeds");

    let module = |n| format!("module m{n} [a] true -> true; endmodule ");
    let pairs = Vec::from_iter((0..40).map(|n| format!("(m{} ||| m{})", 2 * n, 2 * n + 1)));
    let text = String::from_iter((0..80).map(module)) + "system " + &pairs.join("||") + "endsystem";
    assert_refused(try_parse(Prism, text), "the size of the expanded source exceeds");
}

#[test]
fn the_size_of_numbers() {
    for text in [
        guarded("pow(10, pow(10, 12)) > x"),
        guarded("pow(1.5, 1000000*(x+1)) > 0"),
        guarded("f20>x") + &chain("const", "3", "@*@", 20),
        guarded("floor(pow(3, 1000000.3)) > x"),
    ] {
        assert_refused(try_parse(Prism, text), "the size in bits of a number exceeds");
    }
    assert_refused(try_parse(Prism, guarded("1e999999999 > x")), "the exponent");
    let squares = "module m x : int init 2; [] true -> (x'=x*x); endmodule";
    assert_too_large(try_parse(Prism, squares), "the size in bits of x exceeds the limit of 64");
}

#[test]
fn costly_states_meet_a_limit_on_work() {
    // The bound on an expression's operations is charged, so this costs much and takes no time.
    let costly = "module m x : int; [] x>=0 | f17>0 -> (x'=x+1); endmodule ".to_owned()
        + &chain("formula", "x", "max(@,@+1)", 17);
    assert_too_large(try_parse(Prism, &costly), "the work of building the states");
    let bounded = costly.replace("x+1)", "min(x+1,3000))");
    assert_too_large(try_parse(Prism, &bounded), "raise --max-states");
    let raised = with(Prism, &bounded, |flags| flags.source.max_states = Some(30_000_000));
    assert_eq!(raised.unwrap().state_count(), 3_001);
}

#[test]
fn an_infinite_or_huge_state_space_is_undecided() {
    let limited = |text: &str, limit| with(Prism, text, |f| f.source.max_states = Some(limit));
    let endless = "module m x : int; [] true -> (x'=x+1); endmodule";
    assert_too_large(limited(endless, 1_000), "the number of states exceeds the limit of 1000");
    assert_too_large(limited(endless, 1_000), "raise --max-states");

    let counter = "module m x : [1..100]; [] x<100 -> (x'=x+1); endmodule";
    assert_too_large(limited(counter, 99), "the number of states");
    assert_eq!(limited(counter, 100).unwrap().state_count(), 100);

    let starts = "module m x : [0..1000000000000]; endmodule init true endinit";
    assert_too_large(limited(starts, 1_000), "the number of states");

    let coin = |n| format!("module m{n} [a] true -> 1/2 : true + 1/2 : true; endmodule ");
    let one_step = String::from_iter((0..70).map(coin));
    assert_too_large(try_parse(Prism, one_step), "the model's size in bytes");
}
