//! JUnit XML, as Jenkins's schema `junit-10.xsd` has it: one suite, and a case for each claim.

use super::Entry;
use crate::claim::Standing;
use distbisim_models::printable;

/// The element that says why a case did not pass.
fn element(standing: Standing) -> Option<&'static str> {
    match standing {
        Standing::Holds | Standing::Renewed => None,
        Standing::Fails(_) | Standing::Rejected | Standing::NeedsRenewal => Some("failure"),
        Standing::BadInput | Standing::Undecided => Some("error"),
        Standing::NotVerified => Some("skipped"),
    }
}

pub(in crate::list) fn junit(list: &str, entries: &[Entry]) -> String {
    let count =
        |name| entries.iter().filter(|one| element(one.finding.standing) == Some(name)).count();
    let [failures, errors, skipped] = ["failure", "error", "skipped"].map(count);
    let (list, tests) = (escaped(list), entries.len());
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite name=\"{list}\" \
         tests=\"{tests}\" failures=\"{failures}\" errors=\"{errors}\" skipped=\"{skipped}\">\n"
    );
    for entry in entries {
        let standing = entry.finding.standing;
        let details: String = entry.details().lines().map(|line| escaped(line) + "\n").collect();
        let body = match element(standing) {
            Some(name) => format!("<{name} message=\"{}\">{details}</{name}>", standing.word()),
            None => format!("<system-out>{details}</system-out>"),
        };
        let name = escaped(&entry.text);
        xml += &format!(
            "    <testcase classname=\"{list}\" name=\"{name}\">\n      {body}\n    </testcase>\n"
        );
    }
    xml + "  </testsuite>\n</testsuites>\n"
}

/// One line as XML's text or as an attribute. It has no character left that XML forbids.
fn escaped(line: &str) -> String {
    printable(line)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
