//! Pictures show everything in a model, keep users' names as text, and refuse what is too large.

use distbisim::draw::{dot, svg};
use distbisim_models::{Builder, Format, Kind, Model, Rational, ReadFlags};

fn parse(text: &str, format: Format) -> Model {
    Model::parse(text.as_bytes(), format, &ReadFlags::default()).unwrap()
}

/// The contents of the `<text>` elements, sorted.
fn texts(picture: &str) -> Vec<&str> {
    let elements = picture.split("<text ").skip(1);
    let mut texts: Vec<&str> =
        elements.map(|rest| rest.split(['>', '<']).nth(1).unwrap()).collect();
    texts.sort_unstable();
    texts
}

#[test]
fn an_automaton_in_dot() {
    let text = "init s\ns -a-> 1/3 s + 2/3 t\nt -b-> s\nt -c-> s\nlabel goal: t\nreward cost: 2 t";
    let expected = r#"  n0 [label="s"];
  n1 [label="t\n{goal}\ncost = 2"];
  n2 [shape=point, style=invis, width=0];
  n3 [shape=point, width=0.08];
  n2 -> n0 [label=""];
  n0 -> n3 [label="a", arrowhead=none];
  n3 -> n0 [label="1/3", style=dashed];
  n3 -> n1 [label="2/3", style=dashed];
  n1 -> n0 [label="b\nc"];
}
"#;
    let picture = dot(&parse(text, Format::Pa)).unwrap();
    assert!(picture.starts_with("digraph") && picture.ends_with(expected), "{picture}");
}

#[test]
fn an_initial_distribution_starts_at_a_dot() {
    let picture = svg(&parse("init 1/4 s + 3/4 t", Format::Pa)).unwrap();
    assert_eq!(texts(&picture), ["1/4", "3/4", "s", "t"]);
    assert_eq!(picture.matches("<circle").count(), 1);
}

#[test]
fn rates_and_clocks_are_shown() {
    let ctmc = svg(&parse("q -a-> u rate 1/2\nu -> u rate 3", Format::Ctmc)).unwrap();
    assert_eq!(texts(&ctmc), ["a, rate 1/2", "q", "rate 3", "u"]);
    let text = "clock x ~ erlang(2, 4)\nq sets x, y ~ exp(1)\nq -a-> u when x, y\nu -b-> q";
    let clocked = svg(&parse(text, Format::Sa)).unwrap();
    let expected = ["a when x, y", "b", "q", "sets x ~ erlang(2, 4)", "sets y ~ exp(1)", "u"];
    assert_eq!(texts(&clocked), expected);
}

#[test]
fn observations_and_action_rewards_are_shown() {
    let text = "@type: POMDP\n@reward_models\ncost \n@nr_states\n1\n@model\n\
                state 0 {5} [0] init\naction go [3]\n0 : 1";
    assert_eq!(texts(&svg(&parse(text, Format::Drn)).unwrap()), ["0", "go [cost = 3]", "obs 5"]);
}

#[test]
fn names_stay_text() {
    let name = "<script>\"&lt;\\N\n\u{7}\u{202e}状";
    let mut builder = Builder::new(Kind::Automaton);
    let state = builder.state(name).unwrap();
    builder.choice(state, name, &[(state, Rational::ONE)]).unwrap();
    let model = builder.finish().unwrap();
    let in_xml = r"&lt;script&gt;&quot;&amp;lt;\N\u{a}\u{7}\u{202e}状";
    assert_eq!(texts(&svg(&model).unwrap()), [in_xml; 2]);
    let in_dot = r#"[label="<script>\"&amp;lt;\\N\\u{a}\\u{7}\\u{202e}状"]"#;
    assert_eq!(dot(&model).unwrap().matches(in_dot).count(), 2);
}

#[test]
fn a_long_name_is_cut_short_and_kept_as_a_tooltip() {
    let name = "é".repeat(100);
    let picture = svg(&parse(&format!("init {name}"), Format::Pa)).unwrap();
    assert_eq!(texts(&picture), ["é".repeat(39) + "…"]);
    assert!(picture.contains(&format!("<title>{name}</title>")));
}

#[test]
fn a_large_model_is_drawn_only_in_dot() {
    let path = |states: usize| {
        parse(&(1..states).map(|s| format!("{} -a-> {s}\n", s - 1)).collect::<String>(), Format::Pa)
    };
    assert_eq!(texts(&svg(&path(150)).unwrap()).len(), 150 + 149);
    let refusal = svg(&path(151)).unwrap_err().to_string();
    assert!(["at most 150", ".dot", "reduce"].iter().all(|part| refusal.contains(part)));
    assert_eq!(dot(&path(151)).unwrap().matches(" -> ").count(), 150);
}

/// Cycles, loops, parallel arrows and isolated states, in many combinations.
#[test]
fn random_models_are_drawn_whole_and_the_same_each_time() {
    let mut seed = 1u64;
    let mut below = |bound: usize| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 33) as usize % bound
    };
    for _ in 0..200 {
        let states = 1 + below(10);
        let mut text: String = (0..states).map(|s| format!("reward r: 0 s{s}\n")).collect();
        (0..below(2)).for_each(|_| text.push_str("init s0\n"));
        for _ in 0..below(2 * states) {
            let [from, u, v] = [(); 3].map(|()| below(states));
            let action = ["", "a", "a_long_name"][below(3)];
            text.push_str(&format!("s{from} -{action}-> 1/3 s{u} + 2/3 s{v}\n"));
        }
        let model = parse(&text, Format::Pa);
        let picture = svg(&model).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(texts(&picture).iter().filter(|text| text.starts_with('s')).count(), states);
        assert!(!picture.contains("NaN") && !picture.contains("=\"-"), "{text}");
        assert_eq!(svg(&model).unwrap(), picture);
    }
}
