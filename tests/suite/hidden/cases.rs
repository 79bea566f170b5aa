//! The models of `tests/cases/hidden`, through both programs.

use super::{proof, weak};
use crate::support::folder::Folder;
use distbisim::Verdict;
use distbisim_models::Format;

const EQUIVALENT: &[&str] = &[
    "die-coins.pa die.pa --weak",
    "channel.pa channel-retry.pa --hide transmit,timeout",
    "channel.pa channel-retry.pa --actions send,deliver",
    "channel-idling.pa channel-circling.pa --weak",
    "side-by-side.pa side-by-side-split.pa --weak",
    "side-by-side.pa side-by-side-early.pa --weak --relation single",
    "menu.pa menu-nested.pa --weak",
    "choose-then-toss.pa toss-then-choose.pa --weak",
    "corners.pa corners-four.pa --weak",
    "pad.pa pad-ideal.pa --weak --relation single",
    "dark.pa stuck.pa --weak",
    "spin.pa stuck.pa --weak",
    "sooner.pa later.pa --weak",
    "rotate-left.pa rotate-right.pa",
    "ticking.ctmc plain.ctmc --weak",
    "relay.sa plain.ctmc --weak",
    "erlang.sa phases.ctmc --weak",
    "coxian.ctmc two-rates.ctmc --weak",
];

const DIFFERENT: &[&str] = &[
    "die-coins.pa die.pa",
    "die-restart.pa die.pa --weak",
    "channel.pa channel-retry.pa --hide transmit",
    "channel.pa channel-twice.pa --hide transmit,timeout",
    "channel.pa channel-idling.pa --weak",
    "side-by-side.pa side-by-side-early.pa --weak",
    "offer.pa offer-internal.pa --weak",
    "offer.pa offer-timeout.pa --weak",
    "offer-internal.pa offer-timeout.pa --weak",
    "guess-before.pa guess-after.pa --weak",
    "corners.pa corners-three.pa --weak",
    "pad.pa pad-ideal.pa --weak",
    "pad-biased.pa pad-ideal.pa --weak --relation single",
    "spin.pa once.pa --weak",
    "leak.pa once.pa --weak",
    "blink.pa dark.pa --weak",
    "rotate-left.pa rotate-right.pa --weak",
    "coxian-quick.ctmc two-rates.ctmc --weak",
];

#[test]
fn each_pair_is_proved_checked_and_explained() {
    let folder = Folder::copy_of("tests/cases/hidden");
    for (pairs, status) in [(EQUIVALENT, 0), (DIFFERENT, 1)] {
        for pair in pairs {
            folder.run(&format!("distbisim compare {pair} -c proof.cert")).exits(status);
            folder.run(&format!("distbisim-check proof.cert {pair}")).exits(status);
            folder.run(&format!("distbisim explain proof.cert {pair}")).exits(0);
        }
    }
}

#[test]
fn flags_that_cannot_be_met_are_refused() {
    let folder = Folder::copy_of("tests/cases/hidden");
    for (arguments, complaint) in [
        ("zeno.sa plain.ctmc --weak", "a loop of hidden steps"),
        ("die-coins.pa die.pa --weak --relation exact", "exact is not defined"),
        ("die-coins.pa die.pa --weak --relation stay", "stay is not defined"),
        ("die-coins.pa die.pa --weak --observe labels,rewards", "rewards cannot be observed"),
        ("channel.pa channel-retry.pa --hide transmit,timeuot", "did you mean timeout?"),
        ("channel.pa channel-retry.pa --actions send,delivr", "did you mean deliver?"),
        ("channel.pa channel-retry.pa --actions send --hide send", "which is hidden"),
        ("die-coins.pa die.pa --actions tau", "which is hidden"),
        ("channel.pa channel-retry.pa --hide send --observe labels", "hides all actions"),
    ] {
        folder.run(&format!("distbisim compare {arguments}")).exits(2).complains(complaint);
    }
}

#[test]
fn a_certificate_is_for_the_steps_that_were_hidden() {
    let folder = Folder::copy_of("tests/cases/hidden");
    let pair = "channel.pa channel-retry.pa";
    folder.run(&format!("distbisim compare {pair} --hide transmit,timeout -c proof.cert")).exits(0);
    folder.run(&format!("distbisim-check proof.cert {pair} --hide transmit")).exits(3);
    folder
        .run(&format!("distbisim-check proof.cert {pair} --actions deliver,send"))
        .exits(0)
        .prints("under --actions deliver,send")
        .prints("actions (deliver, send); not rewards or hidden steps");
    let renamed = "--rename transmit=x,timeout=tau --hide x";
    folder.run(&format!("distbisim-check proof.cert {pair} {renamed}")).exits(0);
}

#[test]
fn rewards_are_left_out_with_a_note() {
    let folder = Folder::copy_of("tests/cases/hidden");
    folder.write("paid.pa", "init s\ns -a-> t\nreward cost: 3 s");
    folder
        .run("distbisim compare paid.pa once.pa --weak")
        .exits(0)
        .complains("rewards are left out");
}

#[test]
fn a_skipped_immediate_state_has_the_row_of_its_landing() {
    // a waits; b is skipped; c takes `done` at once. So b and c are one state.
    let relay = "clock x ~ exp(2)\ninit a\na sets x\na -go-> b when x\nb -tau-> c\nc -done-> end";
    let verdict = proof(Format::Sa, &[relay], &weak()).verdict().clone();
    assert_eq!(verdict, Verdict::Matrix { rank: 3, minimal: true });
}

#[test]
fn a_hidden_jump_that_changes_a_label_is_seen_with_its_delay() {
    let lamp =
        |action: &str, rate: u32| format!("init s\ns -{action}-> t rate {rate}\nlabel on: t");
    let same = |right: &str| {
        *proof(Format::Ctmc, &[&lamp("tau", 2), right], &weak()).verdict() == Verdict::Equivalent
    };
    assert!(same(&format!("{}\ns -tau-> s rate 7", lamp("tau", 2))));
    assert!(!same(&lamp("tau", 3)) && !same(&lamp("change", 2)));
}

#[test]
fn strict_refuses_what_hiding_makes_misleading() {
    let folder = Folder::copy_of("tests/cases/hidden");
    folder.write("slow.ctmc", "init s\ns -tau-> t rate 1");
    folder.write("quick.ctmc", "init s\ns -tau-> t rate 1000\nt -tau-> s rate 5");
    folder.write("ends.pa", "init s\ns -a-> t\nlabel deadlock: t");
    folder.write("spins.pa", "init s\ns -a-> t\nt -tau-> u\nu -tau-> t");
    folder.write(
        "guess.prism",
        "pomdp observables o endobservables module m o : [0..3]; h : [0..1];
         [go] o=0 -> 1/2:(o'=1) + 1/2:(o'=1)&(h'=1);
         [l] o=1 -> (o'=2+h); [r] o=1 -> (o'=3-h); [go] o>1 -> true; endmodule",
    );
    for (arguments, complaint) in [
        ("slow.ctmc quick.ctmc --weak", "nothing is observed: "),
        ("ends.pa spins.pa --weak", "only this model has the label deadlock"),
        ("guess.prism guess.prism --hide l", "as if it saw the hidden state"),
    ] {
        folder.run(&format!("distbisim compare {arguments}")).exits(0).complains(complaint);
        folder
            .run(&format!("distbisim compare {arguments} --strict"))
            .exits(2)
            .complains(complaint);
    }
    folder
        .run("distbisim compare guess.prism guess.prism --hide l --relation single --strict")
        .exits(0);
    folder.run("distbisim compare guess.prism guess.prism --weak --strict").exits(0);
}

#[test]
fn accepting_a_hidden_action_does_not_accept_two_choices_of_one_name() {
    let folder = Folder::empty();
    folder.write(
        "twice.prism",
        "pomdp observables o endobservables module m o : [0..2]; h : [0..1];
         [go] o=0 -> (o'=1); [go] o=0 -> (o'=1)&(h'=1);
         [l] o=1 -> (o'=2); [r] o=1 -> (o'=2); [go] o=2 -> true; endmodule",
    );
    folder
        .run("distbisim compare twice.prism twice.prism --hide l --relation single --strict")
        .exits(2)
        .complains("several choices called go");
}
