//! The one rule for which files belong to a `.tra`: same folder, same stem (`spec/reading.md`).

use super::packing::{split_packing, strip_extension};
use crate::error::{Error, Result};
use crate::flags::Aspect;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// What a file, or a section of a `.pexp`, holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Transitions,
    Labels,
    States,
    Observations,
    ChoiceLabels,
    StateRewards,
    TransitionRewards,
}

impl Role {
    pub(crate) fn is_reward(self) -> bool {
        matches!(self, Self::StateRewards | Self::TransitionRewards)
    }

    /// What is missing from a verdict without such a part.
    fn aspect(self) -> Option<Aspect> {
        match self {
            Self::Labels => Some(Aspect::Labels),
            Self::ChoiceLabels => Some(Aspect::Actions),
            _ => self.is_reward().then_some(Aspect::Rewards),
        }
    }
}

const EXTENSIONS: [(&str, Role); 7] = [
    (".lab", Role::Labels),
    (".sta", Role::States),
    (".choicelab", Role::ChoiceLabels),
    (".srew", Role::StateRewards),
    (".state.rew", Role::StateRewards),
    (".trew", Role::TransitionRewards),
    (".trans.rew", Role::TransitionRewards),
];

pub(crate) struct Sibling {
    pub(crate) role: Role,
    /// The `2` of `m2.srew`, or the `time` of `m.time.state.rew`.
    pub(crate) structure: String,
    pub(crate) path: PathBuf,
}

/// The files of a model, and warnings about files that may have been meant for it.
#[derive(Default)]
pub(crate) struct Family {
    pub(crate) siblings: Vec<Sibling>,
    pub(crate) doubts: Vec<(Aspect, String)>,
}

/// The role and reward structure that a file has for the `.tra` with this stem, by name alone.
fn part_of<'n>(stem: &str, name: &'n str) -> Option<(Role, &'n str)> {
    let tail = split_packing(name).0.strip_prefix(stem)?;
    EXTENSIONS.into_iter().find_map(|(extension, role)| {
        let middle = strip_extension(tail, extension)?;
        let numbered = middle.bytes().all(|byte| byte.is_ascii_digit());
        let named = middle.strip_prefix('.').filter(|_| extension.ends_with(".rew"));
        let fits = middle.is_empty() || (role.is_reward() && (numbered || named.is_some()));
        fits.then_some((role, named.unwrap_or(middle)))
    })
}

/// One model's view of the names in its folder.
struct Folder<'n> {
    names: Vec<&'n str>,
    stem: &'n str,
    packing: &'static str,
    /// The other models whose stem starts with this one's, or the reverse: stem and name.
    others: Vec<(&'n str, &'n str)>,
}

impl<'n> Folder<'n> {
    fn new(typed: &'n str, names: &'n [impl AsRef<str>]) -> Self {
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        // Some file systems open a name that was typed in another letter case.
        let listed = names.iter().find(|name| **name == typed);
        let own = listed
            .or_else(|| names.iter().find(|name| name.to_lowercase() == typed.to_lowercase()));
        let (own, packing) = split_packing(own.copied().unwrap_or(typed));
        let stem = own.rsplit_once('.').map_or(own, |(stem, _)| stem);
        let others = (names.iter())
            .filter_map(|&name| Some((strip_extension(split_packing(name).0, ".tra")?, name)))
            .filter(|(other, _)| other.starts_with(stem) != stem.starts_with(other))
            .collect();
        Self { names, stem, packing, others }
    }

    /// The model that takes a file away: `m2.srew` is not `m.tra`'s if there is an `m2.tra`.
    fn taker(&self, name: &str) -> Option<&'n str> {
        let mut longer = self.others.iter().filter(|(other, _)| other.len() > self.stem.len());
        longer.find(|(other, _)| part_of(other, name).is_some()).map(|&(_, model)| model)
    }

    /// For each role and reward structure, its best files: those packed like the `.tra`, if any.
    fn chosen(&self) -> BTreeMap<(Role, &'n str), Vec<usize>> {
        let mut found: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (at, name) in self.names.iter().enumerate() {
            if let Some(part) = part_of(self.stem, name).filter(|_| self.taker(name).is_none()) {
                found.entry(part).or_default().push(at);
            }
        }
        let packed_alike = |&at: &usize| split_packing(self.names[at]).1 == self.packing;
        for candidates in found.values_mut().filter(|all| all.iter().any(packed_alike)) {
            candidates.retain(packed_alike);
        }
        found
    }

    /// Why a user might expect another reading of this file.
    fn doubt(
        &self,
        at: usize,
        chosen: &BTreeMap<(Role, &str), Vec<usize>>,
    ) -> Option<(Aspect, String)> {
        let name = self.names[at];
        let Some(part @ (role, _)) = part_of(self.stem, name) else { return self.misnamed(name) };
        let text = match (self.taker(name), chosen.get(&part).map(Vec::as_slice)) {
            // PRISM numbers all of a model's structures or none.
            (Some(_), _) if chosen.contains_key(&(role, "")) => return None,
            (Some(model), _) => format!("{name} is left out, since it also fits {model}"),
            (None, Some(&[taken])) if taken != at => {
                format!("{name} is left out, since {} takes its place", self.names[taken])
            }
            _ => {
                let unnumbered =
                    |stem| self.names.iter().any(|n| part_of(stem, n) == Some((role, "")));
                let mut shorter =
                    self.others.iter().filter(|(stem, _)| stem.len() < self.stem.len());
                let (_, model) =
                    shorter.find(|(stem, _)| part_of(stem, name).is_some() && !unnumbered(stem))?;
                format!("{name} is read with this model, but it also fits {model}")
            }
        };
        Some((role.aspect()?, format!("{text}; keep each model in a folder of its own")))
    }

    /// A file that is named almost like a part: `M.lab`, `m.lab.txt`, `m.time.srew` or `m.rew`.
    fn misnamed(&self, name: &str) -> Option<(Aspect, String)> {
        let (lower, stem) = (name.to_lowercase(), self.stem.to_lowercase());
        let tail = split_packing(&lower).0.strip_prefix(&stem)?;
        let wrappers = [".txt", ".bz2", ".zst", ".zip"];
        let tail = wrappers.iter().find_map(|end| tail.strip_suffix(end)).unwrap_or(tail);
        let named = tail.starts_with(['.', '_', '-']);
        let role = part_of("", tail).map(|(role, _)| role).or_else(|| {
            let rewards = [".srew", ".trew", ".rew"].iter().any(|end| tail.ends_with(end));
            (named && rewards).then_some(Role::StateRewards)
        })?;
        // The stem of another model may be what precedes the extension.
        let is_anothers = |model: &&str| {
            let other = strip_extension(split_packing(model).0, ".tra");
            other.is_some_and(|other| other != self.stem && part_of(other, name).is_some())
        };
        if self.names.iter().any(is_anothers) {
            return None;
        }
        let stem = self.stem;
        let text = format!(
            "{name} is left out; the model's files are named like {stem}.lab, {stem}.srew and {stem}1.trew"
        );
        Some((role.aspect()?, text))
    }
}

/// The positions in `names`, a folder's listing, of the files that are read with the `.tra` file
/// called `tra`. Where two tie for one part, which reading refuses, both are given.
pub fn siblings_among(tra: &str, names: &[impl AsRef<str>]) -> Vec<usize> {
    let mut positions: Vec<usize> =
        Folder::new(tra, names).chosen().into_values().flatten().collect();
    positions.sort_unstable();
    positions
}

pub(crate) fn find(tra: &Path) -> Result<Family> {
    let folder = tra.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let listing = std::fs::read_dir(folder).and_then(|entries| {
        entries.map(|entry| Ok(entry?.file_name())).collect::<std::io::Result<Vec<_>>>()
    });
    let mut files = listing.map_err(|error| {
        let cause = format!("cannot look for the model's other files in its folder: {error}");
        Error::new(cause, "copy them all to a folder that can be listed")
    })?;
    files.sort();
    let names: Vec<_> = files.iter().map(|file| file.to_string_lossy()).collect();
    let typed = tra.file_name().unwrap_or_default().to_string_lossy();
    let folder = Folder::new(&typed, &names);
    let (chosen, mut siblings) = (folder.chosen(), Vec::new());
    for (&(role, structure), candidates) in &chosen {
        if let [first, second, ..] = candidates[..] {
            let cause = format!("both {} and {} fit this model", names[first], names[second]);
            return Err(Error::new(cause, "move one of them away"));
        }
        let path = tra.with_file_name(&files[candidates[0]]);
        siblings.push(Sibling { role, structure: structure.to_owned(), path });
    }
    let doubts = (0..names.len()).filter_map(|at| folder.doubt(at, &chosen)).collect();
    Ok(Family { siblings, doubts })
}
