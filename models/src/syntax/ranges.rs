//! Ranges of constants, such as `--const N=2:6`. Flags with a range stand for a family: one
//! instance for each combination of values, with those values in place of the ranges.

use super::literal;
use crate::error::{Error, Result};
use crate::flags::{Flags, SourceFlags};
use crate::model::numbers::Rational;
use crate::names::excerpt;
use crate::names::shell::shell_command;

/// The most instances of one family.
const INSTANCES: usize = 100_000;
/// The flags that give constants, with the word that tells their side in the name of an instance.
const FLAGS: [(&str, &str); 3] =
    [("--const", ""), ("--const-left", "left."), ("--const-right", "right.")];

/// The instances that flags with ranges stand for.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Family {
    /// At least one. The first range varies slowest, and each range ascends by its step.
    pub instances: Vec<Instance>,
    /// As [`Statement::flags_used`](crate::Statement::flags_used), with the ranges.
    pub flags_used: String,
}

/// One combination of values.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Instance {
    /// The values, such as `N=2,p=1/10`.
    pub name: String,
    /// The flags with these values, and without a range.
    pub flags: Flags,
}

impl Instance {
    /// Says that an error arose in this instance.
    pub fn blame(&self, error: Error) -> Error {
        error.about(&format!("in the instance {}", self.name))
    }
}

/// One `NAME=FROM:STEP:TO`, and where it stands.
struct Range {
    /// Positions in [`FLAGS`], among that flag's lists, and among that list's entries.
    flag: usize,
    list: usize,
    entry: usize,
    name: String,
    values: Vec<String>,
}

impl Flags {
    /// The family that these flags stand for, or `None` if they have no range.
    #[doc(hidden)]
    pub fn family(&self) -> Result<Option<Family>> {
        let ranges = ranges(&self.read.source)?;
        if ranges.is_empty() {
            return Ok(None);
        }
        let count = ranges.iter().map(|range| range.values.len()).fold(1, usize::saturating_mul);
        if count > INSTANCES {
            return Err(too_many());
        }
        let mut instances = vec![Instance { name: String::new(), flags: self.clone() }];
        for range in &ranges {
            let is_ambiguous = ranges.iter().filter(|other| other.name == range.name).count() > 1;
            let side = if is_ambiguous { FLAGS[range.flag].1 } else { "" };
            let with_each_value = |instance: &Instance| {
                Vec::from_iter(range.values.iter().map(|value| range.fix(instance, side, value)))
            };
            instances = instances.iter().flat_map(with_each_value).collect();
        }
        Ok(Some(Family { instances, flags_used: shell_command(&self.further_words()) }))
    }
}

impl SourceFlags {
    /// Refuses a range, for work that is about one model.
    pub(crate) fn refuse_ranges(&self) -> Result<()> {
        let Some(range) = ranges(self)?.into_iter().next() else { return Ok(()) };
        let cause = format!("{} gives {} a range of values", FLAGS[range.flag].0, range.name);
        Err(Error::new(
            cause,
            "give one value; ranges are for `compare`, `distance` and the checker",
        ))
    }

    fn constant_lists(&self) -> [&Vec<String>; 3] {
        [&self.constants, &self.left_constants, &self.right_constants]
    }
}

impl Range {
    /// The instance with one value in place of this range.
    fn fix(&self, instance: &Instance, side: &str, value: &str) -> Instance {
        let setting = format!("{}={value}", self.name);
        let mut flags = instance.flags.clone();
        let SourceFlags { constants, left_constants, right_constants, .. } = &mut flags.read.source;
        let list = &mut [constants, left_constants, right_constants][self.flag][self.list];
        let mut entries = entries(list);
        entries[self.entry] = &setting;
        *list = entries.join(",");
        let comma = if instance.name.is_empty() { "" } else { "," };
        Instance { name: format!("{}{comma}{side}{setting}", instance.name), flags }
    }
}

/// A list split at its commas, except those within brackets and quotes.
fn entries(list: &str) -> Vec<&str> {
    let (mut depth, mut quoted) = (0usize, false);
    let separates = |c: char| {
        match c {
            '"' => quoted = !quoted,
            '(' | '[' if !quoted => depth += 1,
            ')' | ']' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == ',' && depth == 0 && !quoted
    };
    list.split(separates).collect()
}

/// The name and the value of an entry. The reader of sources reports an entry without them.
fn setting(entry: &str) -> Option<(&str, &str)> {
    let name_ends = entry.rfind('"').unwrap_or(0);
    let equals = name_ends + entry[name_ends..].find('=')?;
    Some((entry[..equals].trim(), entry[equals + 1..].trim()))
}

fn ranges(source: &SourceFlags) -> Result<Vec<Range>> {
    let mut ranges = Vec::new();
    for (flag, lists) in source.constant_lists().into_iter().enumerate() {
        for (list, text) in lists.iter().enumerate() {
            for (entry, text) in entries(text).into_iter().enumerate() {
                // A colon after a question mark belongs to a conditional expression.
                let is_range =
                    |(_, value): &(&str, &str)| value.contains(':') && !value.contains('?');
                let Some((name, value)) = setting(text).filter(is_range) else { continue };
                let place = format!("{} {}", FLAGS[flag].0, excerpt(text.trim()));
                let values = values(value).map_err(|error| error.about(&place))?;
                if flag == 0 && is_given_for_each_side(source, name) {
                    let cause = "the range has no effect, since each side has a value of its own";
                    return Err(Error::new(cause, "leave one of the three out").about(&place));
                }
                ranges.push(Range { flag, list, entry, name: name.to_owned(), values });
            }
        }
    }
    Ok(ranges)
}

fn is_given_for_each_side(source: &SourceFlags, name: &str) -> bool {
    [&source.left_constants, &source.right_constants].into_iter().all(|lists| {
        let mut settings = lists.iter().flat_map(|list| entries(list)).filter_map(setting);
        settings.any(|(given, _)| given == name)
    })
}

/// The values of `FROM:TO` or `FROM:STEP:TO`, exactly.
fn values(range: &str) -> Result<Vec<String>> {
    let (from, step, to) = match range.split(':').map(str::trim).collect::<Vec<_>>()[..] {
        ["false", "true"] => return Ok(vec!["false".to_owned(), "true".to_owned()]),
        ["true", "false"] => return Err(empty("write false:true")),
        [from @ ("false" | "true"), to] if from == to => return Ok(vec![from.to_owned()]),
        [from, to] => (from, "1", to),
        [from, step, to] => (from, step, to),
        _ => return Err(Error::new("this is no range", "write FROM:TO, or FROM:STEP:TO")),
    };
    let number = |text| literal::parse(text).map(|written| written.value);
    let (from, step, to) = (number(from)?, number(step)?, number(to)?);
    if step <= Rational::ZERO {
        return Err(Error::new(
            "the step is not positive",
            "write FROM:STEP:TO, as in 0.1:0.2:0.9",
        ));
    }
    if from > to {
        return Err(empty("write the smaller end first"));
    }
    let steps = (&to - &from) / &step;
    if steps >= Rational::from(INSTANCES) {
        return Err(too_many());
    }
    if steps < Rational::ONE && from < to {
        let cause = "the step is longer than the range, so only its first value would be taken";
        return Err(Error::new(cause, "write FROM:STEP:TO, with the step in the middle"));
    }
    let values = std::iter::successors(Some(from), |value| Some(value + &step));
    Ok(values.take_while(|value| *value <= to).map(|value| value.to_string()).collect())
}

fn empty(advice: &str) -> Error {
    Error::new("the range is empty, so nothing would be proved", advice)
}

fn too_many() -> Error {
    let cause = format!("the number of instances exceeds the limit of {INSTANCES}");
    Error::new(cause, "narrow the ranges, or take a longer step")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flags(both: &str, left: &str, right: &str) -> Flags {
        let list = |text: &str| Vec::from_iter((!text.is_empty()).then(|| text.to_owned()));
        let mut flags = Flags::default();
        let source = &mut flags.read.source;
        (source.constants, source.left_constants) = (list(both), list(left));
        source.right_constants = list(right);
        flags
    }

    fn names(flags: &Flags) -> Vec<String> {
        flags.family().unwrap().unwrap().instances.into_iter().map(|one| one.name).collect()
    }

    #[test]
    fn each_combination_is_an_instance_and_steps_are_exact() {
        let family =
            flags("N=2:3,a=[1,2],p=0.1:0.1:0.3", "", "b=false:true").family().unwrap().unwrap();
        assert_eq!(family.instances.len(), 12);
        let last = &family.instances[11];
        assert_eq!(last.name, "N=3,p=3/10,b=true");
        assert_eq!(last.flags.read.source.constants, ["N=3,a=[1,2],p=3/10"]);
        assert_eq!(last.flags.read.source.right_constants, ["b=true"]);
        assert_eq!(family.instances[1].name, "N=2,p=1/10,b=true");
        assert_eq!(names(&flags("N = -1 : 2 : 2", "", "")), ["N=-1", "N=1"]);
        assert_eq!(names(&flags("N=3:3", "", "")), ["N=3"]);
    }

    #[test]
    fn a_name_with_two_ranges_says_its_side() {
        assert_eq!(
            names(&flags("", "x=0:0", "x=1:2")),
            ["left.x=0,right.x=1", "left.x=0,right.x=2"]
        );
    }

    #[test]
    fn other_colons_make_no_family() {
        for list in ["N=3", "N=true?1:2", "\"a:b=c\"=1"] {
            assert!(flags(list, "", "").family().unwrap().is_none(), "{list}");
        }
    }

    #[test]
    fn a_range_that_would_prove_less_than_it_says_is_refused() {
        for (list, cause) in [
            ("N=6:2", "empty"),
            ("b=true:false", "empty"),
            ("N=1:0:5", "not positive"),
            ("p=0.1:0.9", "longer than the range"),
            ("N=1:10:2", "longer than the range"),
            ("N=1:1000000000", "limit"),
            ("N=1:1000,M=1:1000", "limit"),
            ("N=1:2:3:4", "no range"),
            ("N=1:K", "not a number"),
        ] {
            let error = flags(list, "", "").family().unwrap_err();
            assert!(error.to_string().contains(cause) && error.exit_status() == 2, "{error}");
        }
        assert!(
            flags("N=1:3", "N=1", "N=2").family().unwrap_err().to_string().contains("no effect")
        );
    }
}
