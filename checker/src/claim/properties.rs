//! The verdict on each property of `--properties`, in a finding and across a family.

use super::Finding;
use distbisim_models::{Instance, PropertyReport, PropertyStatus, PropertyVerdict};

/// Adds the verdicts to a finding's words, JSON and warnings.
pub(super) fn add(finding: &mut Finding, verdicts: &[PropertyVerdict]) {
    if verdicts.is_empty() {
        return;
    }
    let properties = PropertyReport::new(verdicts);
    finding.report += &format!("  properties: {}\n", properties.tally());
    for line in properties.lines() {
        finding.report += &format!("    {line}\n");
    }
    for (key, value) in properties.json() {
        finding.json[key] = value;
    }
    finding.warnings.extend(properties.warnings());
}

/// Takes in the verdicts of one more instance. A property stays preserved only if it is in each.
pub(super) fn merge(all: &mut Vec<PropertyVerdict>, instance: &Instance, own: &[PropertyVerdict]) {
    if all.is_empty() {
        all.extend_from_slice(own);
        for verdict in all.iter_mut() {
            (verdict.status, verdict.values) = (PropertyStatus::Preserved, None);
        }
    }
    for (position, verdict) in all.iter_mut().enumerate() {
        // Each instance reads the files again, so they may have changed.
        let same = own.get(position).filter(|own| own.text == verdict.text);
        match (same.map(|own| &own.status), &verdict.status) {
            (Some(PropertyStatus::Preserved), _) => {}
            (Some(PropertyStatus::NotCovered(reason)), PropertyStatus::Preserved) => {
                let reason = format!("in the instance {}, {reason}", instance.name);
                verdict.status = PropertyStatus::NotCovered(reason);
            }
            (Some(PropertyStatus::NotCovered(_)), _) => {}
            _ => verdict.status = PropertyStatus::MayDiffer,
        }
    }
}
