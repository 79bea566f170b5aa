//! A caller can follow the reading of its own models, and stop it.

use super::*;
use distbisim_models::Watch;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

#[track_caller]
fn assert_stopped(result: Result<Model>) {
    let error = result.map(drop).unwrap_err();
    assert!(error.to_string().contains("stopped"), "{error}");
    assert_eq!(error.exit_status(), 4);
}

#[test]
fn explicit_readers_stop_in_the_middle() {
    let rows = |row: fn(usize) -> String| (0..5_000).map(row).collect::<String>();
    let drn = rows(|n| format!("state {n}\n0 : 1\n"));
    let files = [
        (Format::Pa, rows(|n| format!("s{n} -a-> s0\n"))),
        (Format::Aut, format!("des (0,5000,5000)\n{}", rows(|n| format!("({n},a,0)\n")))),
        (Format::Tra, format!("5000 5000\n{}", rows(|n| format!("{n} 0 1\n")))),
        (Format::Drn, format!("@type: DTMC\n@nr_states\n5000\n@model\n{drn}")),
        (Format::Pomdp, "states: 5000\nactions: a\nT: a identity".to_owned()),
    ];
    for (format, text) in files {
        assert_eq!(parse(format, &text).state_count(), 5_000);
        let looks = AtomicUsize::new(0);
        let at_the_third_look = move || looks.fetch_add(1, Ordering::Relaxed) == 2;
        let flags = flags(|flags| flags.watch = Watch::new(at_the_third_look, Arc::default()));
        assert_stopped(Model::parse(text.as_bytes(), format, &flags));
    }
}

#[cfg(feature = "languages")]
#[test]
fn each_call_counts_and_stops_its_own_source() {
    let build = |range: &str, most: usize| {
        let states = Arc::new(AtomicUsize::new(0));
        let seen = Arc::clone(&states);
        let watch = Watch::new(move || seen.load(Ordering::Relaxed) > most, Arc::clone(&states));
        let text = format!("module m x : int; [] {range} -> (x'=x+1); endmodule");
        let model = Model::parse(text.as_bytes(), Format::Prism, &flags(|f| f.watch = watch));
        (model, states.load(Ordering::Relaxed))
    };
    let ((endless, so_far), (finite, all)) = std::thread::scope(|scope| {
        let other = scope.spawn(|| build("true", 100));
        let own = build("x < 499", usize::MAX);
        (other.join().unwrap(), own)
    });
    assert_stopped(endless);
    assert!((100..100_000).contains(&so_far));
    assert_eq!((finite.unwrap().state_count(), all), (500, 500));
    assert!(Model::states_built() >= so_far + all);
}
