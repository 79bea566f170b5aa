//! Compositions have the expected states, transitions, labels and rewards, or are refused.

use distbisim::compose::{Sync, compose};
use distbisim::write::write;
use distbisim_models::{Format, Kind, Model, ReadFlags};

fn parse(text: &str, format: Format) -> Model {
    Model::parse(text.as_bytes(), format, &ReadFlags::default()).unwrap()
}

fn pa(text: &str) -> Model {
    parse(text, Format::Pa)
}

fn drn(kind: &str, states: usize, body: &str) -> Model {
    let header = format!("@type: {kind}\n@reward_models\nr \n@nr_states\n{states}\n@model\n");
    parse(&(header + body), Format::Drn)
}

fn on(actions: &[&str]) -> Sync {
    Sync::Actions(actions.iter().map(|&action| action.to_owned()).collect())
}

fn product(left: &Model, right: &Model, sync: Sync, format: Format) -> String {
    write(&compose(left, right, &sync).unwrap(), format).unwrap().remove(0).contents
}

fn refusal(left: &Model, right: &Model, sync: Sync) -> String {
    compose(left, right, &sync).unwrap_err().to_string()
}

#[test]
fn shared_actions_multiply_and_the_others_interleave() {
    let left = pa("init s\ns -a-> 1/2 s + 1/2 t\nt -b-> t\nunreached -a-> s");
    let right = pa("init u\nu -a-> 1/3 u + 2/3 v");
    let expected = "init (s,u)
(s,u) -a-> 1/6 (s,u) + 1/3 (s,v) + 1/6 (t,u) + 1/3 (t,v)
(t,u) -b-> (t,u)
(t,v) -b-> (t,v)
";
    assert_eq!(product(&left, &right, on(&["a"]), Format::Pa), expected);
}

#[test]
fn without_synchronisation_either_side_may_move() {
    let step = pa("init s\ns -a-> t");
    let expected = "init (s,s)
(s,s) -a-> (t,s)
(s,s) -a-> (s,t)
(t,s) -a-> (t,t)
(s,t) -a-> (t,t)
";
    assert_eq!(product(&step, &step, Sync::None, Format::Pa), expected);
}

#[test]
fn lock_step_pairs_all_choices_and_blocks_a_lone_action() {
    let left = pa("init s\ns -> t\ns -> u\ns -b-> s");
    let right = pa("init v\nv -> v\nv -> w");
    let expected = "init (s,v)\n(s,v) -> (t,v)\n(s,v) -> (t,w)\n(s,v) -> (u,v)\n(s,v) -> (u,w)\n";
    assert_eq!(product(&left, &right, Sync::All, Format::Pa), expected);
}

#[test]
fn starts_multiply_labels_unite_and_rewards_add() {
    let left = pa("init 1/2 s + 1/2 t\nlabel p: s\nlabel q: t\nreward r: 1 s\nreward own: 5 t");
    let right = pa("init 1/3 u + 2/3 v\nlabel p: v\nreward r: 1/2 u");
    let expected = "init 1/6 (s,u) + 1/3 (s,v) + 1/6 (t,u) + 1/3 (t,v)
label p: (s,u) (s,v) (t,v)
label q: (t,u) (t,v)
reward own: 5 (t,u) + 5 (t,v)
reward r: 3/2 (s,u) + 1 (s,v) + 1/2 (t,u)
";
    assert_eq!(product(&left, &right, Sync::None, Format::Pa), expected);
}

#[test]
fn a_shared_step_earns_both_rewards() {
    let left = drn("MDP", 1, "state 0 init\naction a [1]\n0 : 1\naction b [10]\n0 : 1");
    let right = drn("MDP", 1, "state 0 init\naction a [2]\n0 : 1");
    let written = product(&left, &right, on(&["a"]), Format::Drn);
    assert!(written.ends_with("\taction a [3]\n\t\t0 : 1\n\taction b [10]\n\t\t0 : 1\n"));
}

#[test]
fn several_starts_pair_up_and_only_chains_in_lock_step_give_a_chain() {
    let chain = drn("DTMC", 2, "state 0 init\n1 : 1\nstate 1 init\n0 : 1");
    let in_step = compose(&chain, &chain, &Sync::All).unwrap();
    assert_eq!((in_step.kind(), in_step.initial().len()), (Kind::Chain, 4));
    assert_eq!(compose(&chain, &chain, &Sync::None).unwrap().kind(), Kind::Automaton);
}

#[test]
fn states_stay_apart_whatever_their_names() {
    let names =
        [r#""a,b""#, "a", r#""b,a""#, r#""(a""#, "a)", r#""""#, r#""\"a,b\"""#, r#""(a,a""#];
    let model = pa(&format!("init {}", names.map(|name| format!("1/8 {name}")).join(" + ")));
    let written = product(&model, &model, Sync::None, Format::Pa);
    assert_eq!(pa(&written).state_count(), 64);
}

#[test]
fn ctmcs_give_their_kronecker_sum() {
    let left = parse("init s\ns -a-> s rate 1\ns -a-> t rate 2", Format::Ctmc);
    let right = parse("init u\nu -a-> u rate 1/2\nu -b-> u rate 7", Format::Ctmc);
    let expected = "init (s,u)
(s,u) -a-> (s,u) rate 3/2
(s,u) -a-> (t,u) rate 2
(s,u) -b-> (s,u) rate 7
(t,u) -a-> (t,u) rate 1/2
(t,u) -b-> (t,u) rate 7
";
    assert_eq!(product(&left, &right, Sync::None, Format::Ctmc), expected);
}

#[test]
fn a_ctmc_earns_at_the_sum_of_both_rates_of_earning() {
    let left = drn("CTMC", 1, "state 0 init\naction 0 [4]\n0 : 1");
    let right = drn("CTMC", 1, "state 0 init\naction 0 [8]\n0 : 3");
    assert!(product(&left, &right, Sync::None, Format::Drn).ends_with("action 0 [7]\n\t\t0 : 4\n"));
}

#[test]
fn only_the_mover_sets_its_clocks_again() {
    let left = parse("clock x ~ erlang(2, 4)\ninit q\nq sets x\nq -a-> q when x", Format::Sa);
    let right = parse("clock x ~ exp(1)\ninit r\nr sets x\nr -b-> r when x", Format::Sa);
    let expected = "clock x_1 ~ erlang(2, 4)
clock x_2 ~ exp(1)
init (q,r,0)
(q,r,0) sets x_1, x_2
(q,r,0) -a-> (q,r,1) when x_1
(q,r,0) -b-> (q,r,2) when x_2
(q,r,1) sets x_1
(q,r,1) -a-> (q,r,1) when x_1
(q,r,1) -b-> (q,r,2) when x_2
(q,r,2) sets x_2
(q,r,2) -a-> (q,r,1) when x_1
(q,r,2) -b-> (q,r,2) when x_2
";
    assert_eq!(product(&left, &right, Sync::None, Format::Sa), expected);
    let ctmc = parse("init r\nr -b-> r rate 1", Format::Ctmc);
    assert_eq!(product(&left, &ctmc, Sync::None, Format::Sa), expected.replace("x_2", "x1_2"));
}

#[test]
fn what_has_no_meaning_is_refused() {
    let automaton = pa("init s\ns -send-> s");
    let ctmc = parse("init q\nq -send-> q rate 1", Format::Ctmc);
    let pomdp = drn("POMDP", 1, "state 0 {0} init\n0 : 1");
    assert!(refusal(&automaton, &ctmc, Sync::None).contains("discrete and continuous time"));
    assert!(refusal(&ctmc, &ctmc, on(&["send"])).contains("cannot synchronise"));
    assert!(refusal(&ctmc, &ctmc, Sync::All).contains("cannot synchronise"));
    assert!(refusal(&automaton, &pomdp, Sync::None).contains("POMDP cannot be composed"));
    assert!(refusal(&pa("s -a-> s"), &automaton, Sync::None).contains("no initial state"));
    assert!(refusal(&automaton, &automaton, on(&["sned"])).contains("did you mean send?"));
    assert!(refusal(&automaton, &automaton, on(&["other"])).contains("known: send"));
}

#[test]
fn a_product_past_the_limit_is_refused() {
    let terms: Vec<String> = (0..2500).map(|state| format!("1/2500 s{state}")).collect();
    let wide = pa(&format!("init {}", terms.join(" + ")));
    assert!(refusal(&wide, &wide, Sync::None).contains("states exceeds the limit of 5000000"));
}
