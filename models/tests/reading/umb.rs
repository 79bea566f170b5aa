use super::*;
use distbisim_models::{Kind, NumberMode};
use serde_json::{Value, json};
use std::collections::BTreeMap;

pub struct Umb {
    index: Value,
    files: BTreeMap<&'static str, Vec<u8>>,
}

fn words(values: &[i64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn doubles(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn halves(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

const PROBABILITIES: &str = "branch-to-probability.bin";

impl Umb {
    /// A DTMC in which state 0 has three branches and state 1 has one.
    fn chain() -> Self {
        let index = json!({"format-version": 1, "format-revision": 0, "transition-system": {
            "time": "discrete", "#players": 0, "#states": 2, "#initial-states": 1, "#choices": 2,
            "#choice-actions": 0, "#branches": 4, "#branch-actions": 0, "#observations": 0,
            "branch-probability-type": {"type": "double", "size": 64}}});
        Self { index, files: BTreeMap::new() }
            .file("state-is-initial.bin", words(&[0b10]))
            .file("choice-to-branches.bin", words(&[0, 3, 4]))
            .file("branch-to-target.bin", words(&[1, 0, 1, 1]))
            .file(PROBABILITIES, doubles(&[1.0 / 6.0, 1.0 / 3.0, 0.5, 1.0]))
    }

    /// The same branches, as the two choices of state 0, with a label and a reward.
    pub fn mdp() -> Self {
        let reward =
            json!({"applies-to": ["states", "choices", "branches"], "type": {"type": "double"}});
        let label = json!({"alias": "Goal", "applies-to": ["states"], "type": {"type": "bool"}});
        Self::chain()
            .set("#players", json!(1))
            .set("#choice-actions", json!(2))
            .top("annotations", json!({"aps": {"g": label}, "rewards": {"default": reward}}))
            .file("state-to-choices.bin", words(&[0, 2, 2]))
            .file("actions/choices/values.bin", halves(&[1, 0]))
            .file("actions/choices/string-mapping.bin", words(&[0, 0, 3]))
            .file("actions/choices/strings.bin", "gö".into())
            .file("annotations/aps/g/states/values.bin", words(&[0b01]))
            .file("annotations/rewards/default/states/values.bin", doubles(&[0.0, 0.1]))
            .file("annotations/rewards/default/choices/values.bin", doubles(&[1.0, -2.0]))
            .file("annotations/rewards/default/branches/values.bin", doubles(&[6.0, 0.0, 4.0, 0.0]))
    }

    pub fn ctmc() -> Self {
        Self::chain()
            .set("time", json!("stochastic"))
            .set("exit-rate-type", json!({"type": "double"}))
            .file("state-to-exit-rate.bin", doubles(&[0.6, 7.0]))
    }

    fn top(mut self, key: &str, value: Value) -> Self {
        self.index[key] = value;
        self
    }

    pub fn set(mut self, key: &str, value: Value) -> Self {
        self.index["transition-system"][key] = value;
        self
    }

    fn file(mut self, name: &'static str, content: Vec<u8>) -> Self {
        self.files.insert(name, content);
        self
    }

    fn without(mut self, name: &str) -> Self {
        self.files.remove(name);
        self
    }

    pub fn pack(&self) -> Vec<u8> {
        let index = self.index.to_string();
        let files = self.files.iter().map(|(name, content)| (*name, &content[..]));
        tar(files.chain([("./index.json", index.as_bytes())]))
    }

    pub fn read(&self) -> Result<Model> {
        try_parse(Format::Umb, self.pack())
    }

    fn lines(&self) -> Vec<String> {
        lines(&self.read().unwrap())
    }
}

const CHAIN: [&str; 3] = ["init 1 1", "0 --> 1/3 0 + 2/3 1", "1 --> 1 1"];

#[test]
fn doubles_are_recovered_unless_literal() {
    assert_eq!(Umb::chain().lines(), CHAIN);
    assert_eq!(lines(&parse(Format::Umb, gzip(Umb::chain().pack()))), CHAIN);
    let literal = flags(|flags| flags.numbers = NumberMode::Literal);
    assert_refused(Model::parse(&Umb::chain().pack(), Format::Umb, &literal), "--numbers recover");
}

#[test]
fn rationals_of_any_width_are_exact() {
    let rational = |size: usize, values: &[i64]| {
        let umb =
            Umb::chain().set("branch-probability-type", json!({"type": "rational", "size": size}));
        umb.top("format-version", json!(0)).file(PROBABILITIES, words(values))
    };
    assert_eq!(rational(128, &[1, 6, 2, 6, 1, 2, 1, 1]).lines(), CHAIN);
    assert_eq!(rational(256, &[0, 1, 0, 6, 1, 0, 3, 0, 1, 0, 2, 0, 1, 0, 1, 0]).lines(), CHAIN);
    assert_refused(rational(128, &[1, 6, 2, 6, 1, 2, 99_999, 100_000]).read(), "declares exact");
    assert_refused(rational(128, &[-1, 6, 2, 6, 1, 2, 1, 1]).read(), "-1/6 is negative");
    assert_refused(rational(128, &[1, 0, 2, 6, 1, 2, 1, 1]).read(), "divides by zero");
    assert_refused(rational(64, &[]).read(), "not supported");
    assert_refused(rational(1 << 30, &[]).read(), "limit");
}

#[test]
fn actions_labels_and_rewards() {
    let expected =
        ["init 1 1", "0 -gö-> 1/3 0 + 2/3 1 $=4", "0 --> 1 1 $=-2", "1 $=1/10", "Goal: 0"];
    assert_eq!(Umb::mdp().lines(), expected);
    let numbered = Umb::mdp().without("actions/choices/string-mapping.bin");
    assert_eq!(numbered.read().unwrap().actions(), ["", "1", "0"]);
}

#[test]
fn a_rate_is_recovered_after_the_product() {
    let model = Umb::ctmc().read().unwrap();
    assert_eq!(model.kind(), Kind::Ctmc);
    assert_eq!(lines(&model)[1..], ["0 --> 1/5 0 + 2/5 1", "1 --> 7 1"]);
    // Neither factor is near a simple fraction.
    let (slow, fast) = (1.0 / 31_536_000.0, 1.0 / 7.0);
    let exit = slow + fast;
    let stiff = Umb::ctmc()
        .file("state-to-exit-rate.bin", doubles(&[exit, 1.0]))
        .file(PROBABILITIES, doubles(&[0.0, slow / exit, fast / exit, 1.0]));
    assert_eq!(stiff.lines()[1], "0 --> 1/31536000 0 + 1/7 1");
    let short = Umb::ctmc().file(PROBABILITIES, doubles(&[0.1, 0.1, 0.1, 1.0]));
    assert_noted(&short.read().unwrap(), "state 0 do not sum to 1");
}

#[test]
fn branch_actions_count_only_in_a_ctmc() {
    let named = |umb: Umb| {
        umb.set("#branch-actions", json!(2))
            .file("actions/branches/values.bin", halves(&[0, 1, 1, 0]))
            .file("actions/branches/string-mapping.bin", words(&[0, 1, 2]))
            .file("actions/branches/strings.bin", "ab".into())
    };
    assert_eq!(
        named(Umb::ctmc()).lines()[1..],
        ["0 -a-> 1/10 1", "0 -b-> 1/5 0 + 3/10 1", "1 -a-> 7 1"]
    );
    assert_eq!(named(Umb::chain()).lines(), CHAIN);
    assert_noted(&named(Umb::chain()).read().unwrap(), "dropped");
}

#[test]
fn observations_on_states_or_branches() {
    let pomdp = |place: &str| {
        let umb = Umb::chain().set("#players", json!(1)).set("#observations", json!(9));
        umb.set("observations-apply-to", json!(place))
    };
    let states = pomdp("states").file("observations/states/values.bin", words(&[8, 3]));
    assert_eq!(states.lines(), [CHAIN[0], "0 ?8", CHAIN[1], "1 ?3", CHAIN[2]]);
    let branches = pomdp("branches").file("observations/branches/values.bin", words(&[5, 5, 2, 2]));
    assert_eq!(branches.lines()[1..], ["0 --> 1/3 0?5 + 1/6 1?5 + 1/2 1?2", "1 --> 1 1?2"]);
    let random = states.set("observation-probability-type", json!({"type": "double"}));
    assert_refused(random.read(), "stochastic observations");
}

#[test]
fn a_transition_system_has_one_branch_for_each_choice() {
    let lts = Umb::chain().set("#players", json!(1)).set("#choices", json!(4));
    let lts = lts.set("branch-probability-type", Value::Null).without("choice-to-branches.bin");
    let lts = lts.without(PROBABILITIES).file("state-to-choices.bin", words(&[0, 2, 4]));
    assert_eq!(lts.lines()[1..], ["0 --> 1 1", "0 --> 1 0", "1 --> 1 1", "1 --> 1 1"]);
}

#[test]
fn no_cut_passes_in_silence() {
    let (packed, whole) = (Umb::mdp().pack(), Umb::mdp().lines());
    for end in (0..packed.len()).step_by(64) {
        let cut = try_parse(Format::Umb, &packed[..end]);
        assert!(cut.is_err() || lines(&cut.unwrap()) == whole, "cut at {end}");
    }
    let index = Umb::mdp().index.to_string();
    let index_first = tar([("index.json", index.as_bytes())]);
    assert_refused(try_parse(Format::Umb, &index_first[..index_first.len() - 1024]), "no end mark");
}

#[test]
fn errors() {
    let chain = Umb::chain;
    let cases = [
        (chain().set("time", json!("urgent-stochastic")), "Markov automata"),
        (chain().set("#players", json!(2)), "games"),
        (Umb::ctmc().set("#players", json!(1)), "CTMDP"),
        (chain().set("branch-probability-type", json!({"type": "double-interval"})), "interval"),
        (chain().top("format-version", json!(2)), "version"),
        (chain().top("format-version", json!(0)).file("initial-states.bin", vec![]), "version"),
        (chain().set("#states", json!(-1)), "index.json is not valid"),
        (chain().set("#initial-states", json!(2)), "#initial-states"),
        (chain().without("choice-to-branches.bin"), "is missing"),
        (chain().without(PROBABILITIES), "sum to 0"),
        (chain().file("choice-to-branches.bin", words(&[0, 5, 4])), "does not ascend"),
        (chain().file("branch-to-target.bin", words(&[0])), "has 8 bytes, not 4 × 8"),
        (chain().file("branch-to-target.bin", words(&[0, 0, 0, 2])), "no state 2"),
        (chain().file(PROBABILITIES, doubles(&[f64::NAN; 4])), "not a number"),
        (chain().file("state-to-choices.bin", words(&[0, 2, 2])), "several choices"),
        (Umb::ctmc().file("state-to-choices.bin", words(&[0, 2, 2])), "several choices"),
        (Umb::mdp().file("actions/choices/values.bin", halves(&[2, 0])), "unknown action"),
        (Umb::mdp().file("actions/choices/strings.bin", vec![0xff; 3]), "not UTF-8"),
    ];
    for (umb, cause) in cases {
        assert_refused(umb.read(), cause);
    }
    assert_refused(try_parse(Format::Umb, "/index.json:\n{}"), "not UMB");
}

#[test]
fn a_chain_keeps_its_actions_on_request() {
    let keep = flags(|flags| flags.chain_actions = Some(distbisim_models::ChainActions::Keep));
    let kept = |umb: &Umb| lines(&Model::parse(&umb.pack(), Format::Umb, &keep).unwrap());
    let on_branches = Umb::chain()
        .set("#branch-actions", json!(2))
        .file("actions/branches/values.bin", halves(&[0, 1, 1, 0]));
    assert_eq!(kept(&on_branches)[1..], ["0 -0-> 1/6 1", "0 -1-> 1/3 0 + 1/2 1", "1 -0-> 1 1"]);
    for (umb, last) in [(Umb::chain(), "1 -1-> 1 1"), (Umb::ctmc(), "1 -1-> 7 1")] {
        let on_choices = umb
            .set("#choice-actions", json!(2))
            .file("actions/choices/values.bin", halves(&[0, 1]));
        assert_eq!(kept(&on_choices)[2], last);
        assert_noted(&on_choices.read().unwrap(), "--chain-actions");
    }
}
