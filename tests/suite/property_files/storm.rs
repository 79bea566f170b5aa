//! Random pairs with the values that Storm gives their properties. `bench/properties.py --keep`
//! has written them.

use crate::support::folder::{Folder, repository};
use serde_json::Value;

#[test]
fn no_preserved_value_differs_in_storm() {
    let folder = Folder::empty();
    let cases = std::fs::read_to_string(repository("tests/cases/properties/storm.jsonl")).unwrap();
    let (mut preserved, mut held_back, mut probabilities) = (0, 0, 0);
    for line in cases.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let text = |value: &Value| value.as_str().unwrap().to_owned();
        let properties = case["properties"].as_array().unwrap();
        folder.write("left.prism", text(&case["left"]));
        folder.write("right.prism", text(&case["right"]));
        folder.write(
            "all.props",
            properties.iter().map(|p| text(&p["text"]) + ";\n").collect::<String>(),
        );
        let flags =
            case["flags"].as_array().unwrap().iter().map(|flag| format!(" '{}'", text(flag)));
        let command = "distbisim compare left.prism right.prism --properties all.props --json";
        let report = folder.run(&(command.to_owned() + &flags.collect::<String>())).json();

        let verdicts = report["properties"].as_array().unwrap();
        assert_eq!(verdicts.len(), properties.len());
        for (verdict, property) in verdicts.iter().zip(properties) {
            if verdict["status"] == "preserved" {
                assert_ne!(property["same"], false, "{verdict}\n{line}");
                preserved += usize::from(property["same"] == true);
            }
            held_back +=
                usize::from(verdict["status"] == "not covered" && property["same"] == false);
            let asks_for_it =
                ["P=?", "Pmin", "Pmax"].iter().any(|p| text(&property["text"]).starts_with(p));
            if verdict["left_value"].is_string() && asks_for_it {
                assert_eq!(verdict["left_value"], property["storm"][0][0], "{line}");
                assert_eq!(verdict["right_value"], property["storm"][1][0], "{line}");
                probabilities += 1;
            }
        }
    }
    assert!(preserved >= 50 && held_back >= 8 && probabilities >= 25);
}
