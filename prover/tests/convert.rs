//! Writing a model and reading it back changes nothing that can be observed, and what a format
//! cannot hold is refused with the way out.

use distbisim::write::{restrict, stale_siblings, write};
use distbisim_models::{
    Aspect, Builder, Flags, Format, Kind, Law, Model, NumberId, Rational, ReadFlags, StateId,
};
use std::collections::BTreeMap;

const AWKWARD: &[&str] = &[
    "",
    " ",
    "a b",
    "\"",
    "\\",
    "\\u{41}",
    "#",
    "1/2",
    "0.5",
    "1e5",
    "7",
    "-",
    ">x",
    "a->b",
    "a+b",
    "a,b",
    "(u,v)",
    "(",
    ")",
    "x:y",
    "~",
    "*",
    "init",
    "label",
    "sets",
    "when",
    "rate",
    "clock",
    "line\nfeed",
    "\u{202e}",
    "状態",
    "[1]",
    "{0}",
    "!x",
    "@model",
    "//",
    "__NOLABEL__",
    "b|a",
    "a|b",
    "tau",
    "prob 0.5",
    "deadlock",
    "plain_1",
];

fn parse(text: &str, format: Format) -> Model {
    Model::parse(text.as_bytes(), format, &ReadFlags::default()).unwrap()
}

fn pa(text: &str) -> Model {
    parse(text, Format::Pa)
}

fn drn(kind: &str, states: usize, body: &str) -> Model {
    let rewards = if body.contains('[') { "r " } else { "" };
    let header =
        format!("@type: {kind}\n@reward_models\n{rewards}\n@nr_states\n{states}\n@model\n");
    parse(&(header + body), Format::Drn)
}

fn text(model: &Model, format: Format) -> String {
    write(model, format).unwrap().remove(0).contents
}

fn observing(aspects: &[Aspect]) -> Flags {
    let mut flags = Flags::default();
    flags.observe = Some(aspects.to_vec());
    flags
}

/// Everything that a model says, as sorted lines, with states by name or else by number.
fn facts(model: &Model, by_name: bool) -> Vec<String> {
    let name = |s: StateId| if by_name { model.state_name(s).into() } else { s.0.to_string() };
    let value = |id: NumberId| model.numbers()[id].clone();
    let row = |row: &[distbisim_models::Branch]| -> BTreeMap<String, Rational> {
        row.iter().map(|branch| (name(branch.target), value(branch.weight))).collect()
    };
    let mut facts: Vec<_> = model.initial().iter().map(|r| format!("init {:?}", row(r))).collect();
    for (label, states) in model.labels() {
        facts.extend(states.iter().map(|&state| format!("label {label:?} {:?}", name(state))));
    }
    let clock = |id: &distbisim_models::ClockId| &model.clocks().names()[id.0 as usize];
    for state in model.states() {
        let seen = model.observation(state).map(|seen| &model.observations()[seen.index()]);
        let earned = model.rewards().iter().map(|r| (r.name(), value(r.of_state(state))));
        let earned: Vec<_> = earned.collect();
        let sets = model.clocks().set_in(state).iter().map(|(id, law)| (clock(id), law));
        let sets: BTreeMap<_, _> = sets.collect();
        facts.push(format!("state {:?} {seen:?} {earned:?} {sets:?}", name(state)));
        for choice in model.choices(state) {
            let action = &model.actions()[model.action(choice).index()];
            let earned: Vec<_> =
                model.rewards().iter().map(|r| value(r.of_choice(choice))).collect();
            let mut awaited: Vec<_> = model.clocks().awaited_by(choice).iter().map(clock).collect();
            awaited.sort();
            let step = format!("{:?} {action:?} {earned:?} {awaited:?}", name(state));
            let row = row(model.branches(choice));
            match model.kind() {
                Kind::Ctmc => facts.extend(row.iter().map(|jump| format!("{step} {jump:?}"))),
                _ => facts.push(format!("{step} {row:?}")),
            }
        }
    }
    facts.sort();
    facts
}

/// Saves the model and reads it back; `None` if the format refuses it.
fn saved_and_read(model: &Model, format: Format) -> Option<Model> {
    let folder = tempfile::tempdir().unwrap();
    let named = folder.path().join(format!("out.v1.{format:?}").to_lowercase());
    for file in write(model, format).ok()? {
        std::fs::write(file.path(&named), file.contents).unwrap();
    }
    let read = Model::read(&named, &ReadFlags::default());
    Some(read.unwrap_or_else(|error| panic!("{error}\n{}", text(model, format))))
}

/// Whether the format takes the model. If it does, nothing may change.
fn survives(model: &Model, format: Format) -> bool {
    let Some(read) = saved_and_read(model, format) else { return false };
    let by_name = matches!(format, Format::Pa | Format::Sa | Format::Ctmc);
    assert_eq!(facts(&read, by_name), facts(model, by_name), "{}", text(model, format));
    assert_eq!(read.kind().is_timed(), model.kind().is_timed());
    true
}

#[track_caller]
fn assert_refused(model: &Model, format: Format, parts: &[&str]) {
    let message = write(model, format).unwrap_err().to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

/// The names in a small model.
#[derive(Clone, Copy)]
struct Names<'a> {
    state: &'a str,
    action: &'a str,
    label: Option<&'a str>,
    reward: Option<&'a str>,
}

const PLAIN: Names<'_> = Names { state: "s", action: "a", label: None, reward: None };

fn small(kind: Kind, names: Names<'_>) -> Model {
    let third = Rational::ONE / Rational::from(3);
    let mut builder = Builder::new(kind);
    let (odd, other) = (builder.state(names.state).unwrap(), builder.state("other").unwrap());
    builder.initial(&[(odd, Rational::ONE)]).unwrap();
    if kind == Kind::Clocked {
        builder.set_clock(odd, names.state, Law::Erlang(2, third.clone())).unwrap();
        builder.set_clock(odd, "z", Law::Exponential(Rational::ONE)).unwrap();
        builder.set_clock(other, names.state, Law::Exponential(third.clone())).unwrap();
        builder.edge(odd, names.action, odd, &[names.state, "z"]).unwrap();
        builder.edge(other, names.action, odd, &[]).unwrap();
    } else {
        let row = [(odd, third.clone()), (other, Rational::ONE - &third)];
        builder.choice(odd, names.action, &row).unwrap();
        builder.choice(other, names.action, &[(odd, Rational::ONE)]).unwrap();
    }
    names.label.inspect(|label| builder.label(label, odd));
    names.reward.inspect(|reward| builder.state_reward(reward, odd, &-third));
    builder.finish().unwrap()
}

#[test]
fn the_native_formats_keep_every_name() {
    let formats =
        [(Kind::Automaton, Format::Pa), (Kind::Ctmc, Format::Ctmc), (Kind::Clocked, Format::Sa)];
    for &name in AWKWARD {
        let names = Names { state: name, action: name, label: Some(name), reward: Some(name) };
        for (kind, format) in formats {
            assert!(survives(&small(kind, names), format), "{name:?} in {format:?}");
        }
    }
}

/// The awkward names that the format keeps in this place. It must refuse all others.
fn kept(format: Format, place: fn(&str) -> Names<'_>) -> Vec<&'static str> {
    let keeps = |name: &&str| survives(&small(Kind::Automaton, place(name)), format);
    AWKWARD.iter().copied().filter(keeps).collect()
}

fn refused(format: Format, place: fn(&str) -> Names<'_>) -> Vec<&'static str> {
    let kept = kept(format, place);
    AWKWARD.iter().copied().filter(|name| !kept.contains(name)).collect()
}

#[test]
fn drn_keeps_a_name_or_refuses_it() {
    assert!(refused(Format::Drn, |state| Names { state, ..PLAIN }).is_empty());
    assert_eq!(
        refused(Format::Drn, |action| Names { action, ..PLAIN }),
        [" ", "a b", "line\nfeed", "[1]", "__NOLABEL__", "prob 0.5"]
    );
    assert_eq!(
        refused(Format::Drn, |name| Names { label: Some(name), ..PLAIN }),
        ["", "\"", "init", "line\nfeed"]
    );
    assert_eq!(
        refused(Format::Drn, |name| Names { reward: Some(name), ..PLAIN }),
        [" ", "a b", "line\nfeed", "@model", "//", "prob 0.5"]
    );
}

#[test]
fn isolated_states_and_states_without_choices_stay_as_they_are() {
    let model = drn("MDP", 4, "state 0\nstate 1 init\naction a\n2 : 1\nstate 2\nstate 3");
    assert_eq!(text(&model, Format::Pa), "init 1 1 + 0 0 + 0 3\n1 -a-> 2\n");
    let ctmc = drn("CTMC", 3, "state 0 init\n1 : 2\nstate 1\nstate 2");
    assert!(survives(&model, Format::Pa) && survives(&model, Format::Drn));
    assert!(survives(&ctmc, Format::Ctmc) && survives(&ctmc, Format::Drn));
    assert_refused(&drn("MDP", 1, "state 0"), Format::Pa, &["isolated state", ".drn"]);
}

#[test]
fn drn_is_written_as_storm_writes_it() {
    let model = pa("init s\ns -a-> 0.25 s + 0.75 t\nt -> t\nlabel \"x>1\": t\nreward r: 1/3 s");
    let expected = "@type: MDP\n@value_type: rational\n@parameters\n\n@reward_models\nr \n\
                    @nr_states\n2\n@nr_choices\n2\n@model\n\
                    state 0 [1/3] init\n// s\n\taction a [0]\n\t\t0 : 1/4\n\t\t1 : 3/4\n\
                    state 1 [0] \"x>1\"\n// t\n\taction __NOLABEL__ [0]\n\t\t1 : 1\n";
    assert_eq!(text(&model, Format::Drn), expected);
}

/// One model of each of Storm's and PRISM's kinds, with labels and both kinds of reward.
fn explicit_models() -> [Model; 4] {
    let body = |seen: [&str; 2], second: &str| {
        format!(
            "state 0 {} [1/7] init\naction 0 [2]\n0 : 1/3\n1 : 2/3\n{second}\
             state 1 {} [123456789000] init goal\naction 0 [0]\n1 : 1",
            seen[0], seen[1]
        )
    };
    [
        drn("DTMC", 2, &body(["", ""], "")),
        drn("CTMC", 2, &body(["", ""], "")),
        drn("MDP", 2, &body(["", ""], "action 1 [5]\n1 : 1\n")),
        drn("POMDP", 2, &body(["{4}", "{0}"], "action 1 [5]\n1 : 1\n")),
    ]
}

#[test]
fn drn_keeps_kinds_rewards_observations_and_several_starts() {
    for model in explicit_models() {
        assert!(survives(&model, Format::Drn));
        assert_eq!(saved_and_read(&model, Format::Drn).unwrap().kind(), model.kind());
    }
}

#[test]
fn parallel_rates_add_up_in_drn() {
    let ctmc = parse("init q\nq -> u rate 1\nq -> u rate 1/2\nq -> q rate 2", Format::Ctmc);
    let state = "state 0 !7/2 init\n// q\n\taction 0\n\t\t0 : 2\n\t\t1 : 3/2\n";
    assert!(text(&ctmc, Format::Drn).contains(state));
}

#[test]
fn a_ctmc_is_embedded_with_a_clock_for_each_positive_rate() {
    let ctmc = "init q\nq -a-> u rate 1/2\nq -b-> q rate 3\nu -c-> q rate 0\nlabel up: u";
    let expected = "clock x1 ~ exp(1/2)\nclock x2 ~ exp(3)\ninit q\nq sets x1, x2\n\
                    q -a-> u when x1\nq -b-> q when x2\nlabel up: u\n";
    assert_eq!(text(&parse(ctmc, Format::Ctmc), Format::Sa), expected);
}

#[test]
fn the_kind_of_model_must_fit() {
    let [automaton, ctmc, clocked] =
        [Kind::Automaton, Kind::Ctmc, Kind::Clocked].map(|kind| small(kind, PLAIN));
    assert_refused(&automaton, Format::Ctmc, &["discrete time", "write .pa, .drn"]);
    assert_refused(&automaton, Format::Sa, &["discrete time"]);
    assert_refused(&ctmc, Format::Pa, &["continuous time", "write .ctmc, .sa"]);
    assert_refused(&ctmc, Format::Aut, &["continuous time"]);
    for format in [Format::Pa, Format::Ctmc, Format::Drn, Format::Aut, Format::Tra, Format::Pexp] {
        assert_refused(&clocked, format, &["clocks", "write .sa instead"]);
    }
    assert_refused(&automaton, Format::Umb, &["not written", ".pa"]);
    assert_refused(&automaton, Format::Pomdp, &["not written"]);
}

#[test]
fn the_native_formats_refuse_what_they_have_no_line_for() {
    let rewarded = |kind| drn(kind, 1, "state 0 [0] init goal\naction 0 [2]\n0 : 1");
    let way_out = ["rewards on actions", ".drn", "--observe labels"];
    assert_refused(&rewarded("MDP"), Format::Pa, &way_out);
    assert_refused(&rewarded("CTMC"), Format::Ctmc, &way_out);
    assert_refused(&rewarded("CTMC"), Format::Sa, &way_out);
    let two_starts = drn("MDP", 2, "state 0 init\nstate 1 init");
    assert_refused(&two_starts, Format::Pa, &["several initial states", ".drn"]);
    let pomdp = drn("POMDP", 1, "state 0 {0} init\naction a\n0 : 1");
    assert_refused(&pomdp, Format::Pa, &["observations", "--observe actions"]);
}

#[test]
fn aut_refuses_all_but_named_actions_and_one_start() {
    let with = |line: &str| pa(&format!("init s\ns -a-> s\n{line}"));
    assert_refused(&with("label goal: s"), Format::Aut, &["state labels", "--observe actions"]);
    assert_refused(&with("reward r: 1 s"), Format::Aut, &["rewards", "--observe actions"]);
    assert_refused(&with("s -> s"), Format::Aut, &["without a name", ".pa"]);
    assert_refused(&pa("s -a-> s"), Format::Aut, &["without an initial state"]);
    let two_starts = drn("MDP", 2, "state 0 init\nstate 1 init");
    assert_refused(&two_starts, Format::Aut, &["several initial states"]);
}

#[test]
fn storm_and_prism_have_no_initial_distribution_and_reserve_init() {
    for format in [Format::Drn, Format::Tra, Format::Pexp] {
        assert_refused(&pa("init 1/2 s + 1/2 t"), format, &["initial distribution", ".pa"]);
        assert_refused(&pa("init s\nlabel init: t"), format, &["label \"init\"", "--labels"]);
        let mut pomdp = Builder::new(Kind::Pomdp);
        let state = pomdp.state("s").unwrap();
        pomdp.observe(state, "dark");
        assert_refused(&pomdp.finish().unwrap(), format, &["observation dark", "--observe"]);
    }
}

#[test]
fn drn_refuses_actions_that_would_be_lost() {
    assert_refused(&small(Kind::Ctmc, PLAIN), Format::Drn, &["of a CTMC", ".tra", "--observe"]);
    assert_refused(&pa("init s\ns -0-> s\ns -1-> t\nt -0-> t"), Format::Drn, &["positions"]);
    assert!(survives(&pa("init s\ns -1-> s\ns -0-> t"), Format::Drn));
    assert!(survives(&small(Kind::Chain, PLAIN), Format::Drn));
}

#[test]
fn a_number_too_long_to_read_is_refused() {
    let mut builder = Builder::new(Kind::Automaton);
    let state = builder.state("s").unwrap();
    builder.state_reward("r", state, &Rational::from(10).pow(10_000));
    assert_refused(&builder.finish().unwrap(), Format::Pa, &["more than 10000 digits"]);
}

#[test]
fn restricting_drops_exactly_what_is_hidden() {
    let model = pa("init s\ns -a-> t\nlabel deadlock: t\nlabel goal: t\nreward r: 2 s");
    let left = |flags: &Flags| text(&restrict(&model, flags).unwrap(), Format::Pa);
    assert_eq!(left(&Flags::default()), text(&model, Format::Pa));
    let labels = "init s\ns -> t\nlabel deadlock: t\nlabel goal: t\n";
    assert_eq!(left(&observing(&[Aspect::Labels])), labels);
    assert_eq!(left(&observing(&[Aspect::Actions])), "init s\ns -a-> t\n");
    assert_eq!(left(&observing(&[Aspect::Rewards])), "init s\ns -> t\nreward r: 2 s\n");
    let mut flags = observing(&[Aspect::Labels]);
    flags.labels = Some(vec!["goal".to_owned()]);
    assert_eq!(left(&flags), "init s\ns -> t\nlabel goal: t\n");
    flags.labels = Some(vec!["gaol".to_owned()]);
    assert!(restrict(&model, &flags).unwrap_err().to_string().contains("did you mean goal?"));
    flags.observe = Some(vec![Aspect::Actions]);
    assert!(restrict(&model, &flags).unwrap_err().to_string().contains("hides all labels"));
}

#[test]
fn restricting_keeps_clocks_and_action_rewards() {
    let clocked = small(Kind::Clocked, Names { label: Some("goal"), ..PLAIN });
    let restricted = restrict(&clocked, &observing(&[Aspect::Actions])).unwrap();
    assert_eq!(facts(&restricted, true), facts(&small(Kind::Clocked, PLAIN), true));
    let pomdp = drn("POMDP", 1, "state 0 {3} [1] init\naction a [2]\n0 : 1");
    let unnamed = restrict(&pomdp, &observing(&[Aspect::Labels, Aspect::Rewards])).unwrap();
    assert!(text(&unnamed, Format::Drn).contains("state 0 {3} [1] init\n\taction 0 [2]\n"));
    let blind = restrict(&pomdp, &observing(&[Aspect::Actions])).unwrap();
    assert_eq!(text(&blind, Format::Pa), "init 0\n0 -a-> 0\n");
}

#[test]
fn aut_keeps_an_action_or_refuses_it() {
    assert_eq!(
        refused(Format::Aut, |action| Names { action, ..PLAIN }),
        ["", "\"", ")", "line\nfeed", "b|a", "prob 0.5"]
    );
    let model = pa("init 1/4 s + 3/4 t + 0 alone\ns -a-> 1/6 s + 1/2 t + 1/3 u");
    assert_eq!(text(&model, Format::Aut), "des (0 1/4 1,1,4)\n(0,\"a\",0 1/6 1 1/2 3)\n");
    assert!(survives(&model, Format::Aut));
}

#[test]
fn prism_keeps_identifiers_and_refuses_other_names() {
    let words =
        ["label", "sets", "when", "rate", "clock", "__NOLABEL__", "tau", "deadlock", "plain_1"];
    for format in [Format::Tra, Format::Pexp] {
        assert!(refused(format, |state| Names { state, ..PLAIN }).is_empty());
        assert_eq!(kept(format, |name| Names { label: Some(name), ..PLAIN }), words);
        let with_unnamed = [&["", "init"], &words[..]].concat();
        assert_eq!(kept(format, |action| Names { action, ..PLAIN }), with_unnamed);
        assert_eq!(kept(format, |name| Names { reward: Some(name), ..PLAIN }), with_unnamed);
    }
}

#[test]
fn prism_keeps_kinds_rewards_observations_and_several_starts() {
    for format in [Format::Tra, Format::Pexp] {
        for model in explicit_models() {
            assert!(survives(&model, format));
            assert_eq!(saved_and_read(&model, format).unwrap().kind(), model.kind());
        }
        assert!(survives(&small(Kind::Chain, PLAIN), format));
        assert!(survives(&pa("init s + 0 alone"), format));
        let ctmc = "init q\nq -a-> u rate 1/2\nq -b-> u rate 123456789000\nq -> q rate 1";
        assert!(survives(&parse(ctmc, Format::Ctmc), format));
    }
}

#[test]
fn a_tra_has_siblings_for_variables_labels_and_numbered_rewards() {
    let (s, t) = ("(x=-1,on=true)", "(x=2,on=false)");
    let model = pa(&format!("init {s}\n{s} -a-> {t}\nlabel goal: {t}\nreward p: 2 {t}\nreward q:"));
    let files = write(&model, Format::Tra).unwrap();
    let shown = |file: &distbisim::write::OutputFile| {
        format!("[{}]\n{}", file.path("m.v1.tra".as_ref()).display(), file.contents)
    };
    let expected = "[m.v1.tra]\n# Transitions (MDP)\n2 1 1\n0 0 1 1 a\n\
        [m.v1.sta]\n# States\n(x,on)\n0:(-1,true)\n1:(2,false)\n\
        [m.v1.lab]\n# Labels\n0=\"init\" 1=\"deadlock\" 2=\"goal\"\n0: 0\n1: 2\n\
        [m.v11.srew]\n# Reward structure \"p\"\n# State rewards\n2 1\n1 2\n\
        [m.v11.trew]\n# Reward structure \"p\"\n# Transition rewards\n2 1 0\n\
        [m.v12.srew]\n# Reward structure \"q\"\n# State rewards\n2 0\n\
        [m.v12.trew]\n# Reward structure \"q\"\n# Transition rewards\n2 1 0\n";
    assert_eq!(files.iter().map(shown).collect::<String>(), expected);
    for format in [Format::Tra, Format::Pexp] {
        assert_eq!(facts(&saved_and_read(&model, format).unwrap(), true), facts(&model, true));
    }
}

/// A CTMC whose two actions lead to the same state, with these rewards.
fn parallel_actions(rewards: [u8; 2]) -> Model {
    let mut builder = Builder::new(Kind::Ctmc);
    let state = builder.state("q").unwrap();
    builder.initial(&[(state, Rational::ONE)]).unwrap();
    for (action, reward) in ["a", "b"].into_iter().zip(rewards) {
        let choice = builder.choice(state, action, &[(state, Rational::ONE)]).unwrap();
        builder.choice_reward("r", choice, &reward.into());
    }
    builder.finish().unwrap()
}

#[test]
fn prism_refuses_what_its_rows_cannot_say() {
    assert!(survives(&parallel_actions([2, 2]), Format::Tra));
    assert_refused(&parallel_actions([2, 0]), Format::Tra, &["different rewards", "--observe"]);
    assert_refused(&pa("s -a-> s"), Format::Tra, &["without an initial state", ".drn"]);
    let unentered = drn("POMDP", 2, "state 0 {0} init\nstate 1 {1}");
    assert_refused(&unentered, Format::Tra, &["observation of the state 1", ".drn"]);
    assert_refused(
        &pa("init s\nreward \"\": 1 s\nreward r: 1 s"),
        Format::Tra,
        &["unnamed reward"],
    );
}

#[test]
fn observations_on_steps_must_be_dropped() {
    let text = "discount: 1\nvalues: reward\nstates: s t\nactions: a\nobservations: x y\n\
                start: s\nT: a uniform\nO: a uniform\nR: a : s : * : * 1";
    let pomdp = parse(text, Format::Pomdp);
    assert_refused(&pomdp, Format::Drn, &["belong to steps", "--observe actions,rewards"]);
    let refusal = restrict(&pomdp, &observing(&[Aspect::Labels])).unwrap_err();
    assert!(refusal.to_string().contains("belong to steps"));
    let blind = restrict(&pomdp, &observing(&[Aspect::Actions])).unwrap();
    let expected = pa("init s\ns -a-> 1/2 s + 1/2 t\nt -a-> 1/2 s + 1/2 t");
    assert_eq!(facts(&blind, true), facts(&expected, true));
}

/// The files in the way of writing a model with this many rewards, in a folder with these files.
fn in_the_way(named: &str, rewards: usize, existing: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    existing.split(' ').for_each(|name| std::fs::write(folder.path().join(name), "").unwrap());
    let rewards: String = (0..rewards).map(|reward| format!("reward r{reward}: 1 s\n")).collect();
    let named = folder.path().join(named);
    let format = Format::of_path(&named).unwrap();
    let written = write(&pa(&format!("init s\n{rewards}")), format).unwrap();
    let stale = stale_siblings(format, &named, &written);
    stale.iter().map(|path| path.strip_prefix(&folder).unwrap().display().to_string()).collect()
}

#[test]
fn files_that_would_join_the_output_are_found() {
    let joining = "m.STA m.choicelab m.srew.gz m.time.state.rew m7.trew";
    let harmless = "m.tra m.lab m.lab.xz m.obs m.pa m1.lab m2.srew m2.tra more.srew";
    assert_eq!(in_the_way("m.tra", 0, &format!("{joining} {harmless}")).join(" "), joining);
    assert_eq!(in_the_way("m.tra", 2, "m.tra m1.srew m2.srew m3.srew"), ["m3.srew"]);
    assert!(in_the_way("m.pexp", 0, joining).is_empty());
}

#[test]
fn two_models_may_not_share_a_reward_file() {
    assert_eq!(in_the_way("m.tra", 2, "m1.tra m3.tra"), ["m1.tra"]);
    assert_eq!(in_the_way("m1.tra", 1, "m.tra m1.srew m2.srew"), ["m.tra"]);
    assert!(in_the_way("m1.tra", 1, "m.tra m.srew").is_empty());
    assert!(in_the_way("m1.tra", 1, "m.tra m1.tra m1.srew").is_empty());
}

#[test]
fn prism_gets_a_decimal_wherever_one_is_short_and_exact() {
    for (value, written) in [
        ("1/4", "0.25"),
        ("-5/2", "-2.5"),
        ("1200", "1200"),
        ("1/80000", "0.0000125"),
        ("0.12345678", "0.12345678"),
        ("0.333333333", "333333333/1000000000"),
        ("123456789", "123456789/1"),
        ("1/3", "1/3"),
    ] {
        let model = pa(&format!("init s\ns -a-> s\nreward r: {value} s"));
        let combined = text(&model, Format::Pexp);
        assert!(combined.contains(&format!("\n0 {written}\n")), "{combined}");
        assert!(survives(&model, Format::Tra) && survives(&model, Format::Pexp), "{value}");
    }
}

#[test]
fn drn_counts_an_empty_choice_for_a_state_without_any_as_storm_does() {
    let model = pa("init s\ns -a-> 1/2 t + 1/2 u\ns -b-> t\nu -a-> u");
    assert!(
        text(&model, Format::Drn).contains("@nr_choices\n4\n") && survives(&model, Format::Drn)
    );
}

#[test]
fn a_pomdp_keeps_its_positions() {
    let [.., pomdp] = explicit_models();
    assert_eq!(pomdp.actions(), ["", "0", "1"]);
    assert!(
        [Format::Drn, Format::Tra, Format::Pexp].iter().all(|&format| survives(&pomdp, format))
    );
}

#[test]
fn only_prism_holds_a_chain_whose_actions_are_outcomes() {
    let mut builder = Builder::new(Kind::Chain);
    let (s, quarter) = (builder.state("s").unwrap(), Rational::ONE / Rational::from(4));
    builder.initial(&[(s, Rational::ONE)]).unwrap();
    builder.choice(s, "a", &[(s, quarter.clone())]).unwrap();
    builder.choice(s, "b", &[(s, Rational::ONE - quarter)]).unwrap();
    let chain = builder.finish().unwrap();
    assert_eq!(
        text(&chain, Format::Tra),
        "# Transitions (DTMC)\n# chain-actions: keep\n1 2\n0 0 0.25 a\n0 0 0.75 b\n"
    );
    for format in [Format::Pa, Format::Drn, Format::Aut] {
        assert_refused(&chain, format, &["chance picks", ".tra", "--chain-actions drop"]);
    }
    let blind = restrict(&chain, &observing(&[Aspect::Labels])).unwrap();
    assert_eq!(text(&blind, Format::Pa), "init s\ns -> s\n");
}

#[test]
fn a_packed_model_keeps_the_files_beside_it() {
    assert_eq!(in_the_way("m.tra", 0, "m.tra.gz m.lab"), ["m.tra.gz"]);
    assert_eq!(in_the_way("m.tra", 1, "m.tra.gz m.lab.gz"), ["m.tra.gz"]);
    assert!(in_the_way("m.tra", 0, "m.tra.gz m.lab.gz").is_empty());
}
