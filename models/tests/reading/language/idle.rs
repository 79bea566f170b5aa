//! What a source says to no effect is named in a note.

use super::*;

#[test]
fn in_the_prism_language() {
    assert_eq!(parse(Prism, PRISM).notes(), [""; 0]);
    for (more, note) in [
        ("module copy = walk [x=y, stop=go] endmodule", "the name stop is renamed, but"),
        ("system walk endsystem system \"spare\" walk endsystem", "the system spare is left out"),
        ("system walk / {step} endsystem rewards [step] true : 1; endrewards", "never earns"),
    ] {
        assert_noted(&parse(Prism, format!("{PRISM}{more}")), note);
    }
}

#[test]
fn in_jani() {
    assert_eq!(parse(Jani, JANI).notes(), [""; 0]);
    let cost = r#"{"name": "cost", "type": "real", "transient": true, "initial-value": 0}"#;
    let spare = r#"{"name": "B", "locations": [{"name": "l"}], "initial-locations": ["l"]}"#;
    for (old, new, note) in [
        ("\"edges\"", "\"x-urgent\": true, \"edges\"".to_owned(), "the extension key x-urgent"),
        ("\"edges\"", format!("\"variables\": [{cost}], \"edges\""), "variable cost is never read"),
        ("\"automata\": [", format!("\"automata\": [{spare}, "), "the automaton B is left out"),
    ] {
        assert_noted(&parse(Jani, JANI.replace(old, &new)), note);
    }
    let transient = JANI.replace("\"bool\"", "\"bool\", \"transient\": true");
    let assigned = transient.replace(r#"{"op": "¬", "exp": "é"}"#, "true");
    assert_noted(&parse(Jani, assigned), "steps assign to the label é");
}
