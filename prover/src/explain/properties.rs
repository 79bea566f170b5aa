//! The verdict on each of the user's properties, which follows the first lines of a report.

use super::Report;
use distbisim_models::{PropertyReport, PropertyVerdict};

impl Report {
    /// This report, with the properties after its headline and its facts.
    pub(crate) fn with_properties(mut self, verdicts: &[PropertyVerdict]) -> Self {
        if verdicts.is_empty() {
            return self;
        }
        let properties = PropertyReport::new(verdicts);
        let lines: String = properties.lines().iter().map(|line| format!("  {line}\n")).collect();
        let end_of_facts = self.text.find("\n\n").map_or(self.text.len(), |at| at + 1);
        self.text
            .insert_str(end_of_facts, &format!("\nProperties: {}\n{lines}", properties.tally()));
        self.json.extend(properties.json());
        self
    }
}
