//! Finds and loads the files that belong to a `.tra`: same folder, same stem.

use crate::bytes::{text, unpack};
use crate::error::{Error, Result};
use crate::syntax::detect::{split_packing, strip_extension};
use crate::syntax::explicit::parts::Role;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;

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
    pub(crate) name: String,
    pub(crate) path: String,
    bytes: Cow<'static, [u8]>,
}

impl Sibling {
    pub(crate) fn text(&self) -> Result<(Cow<'_, str>, Option<String>)> {
        let content =
            unpack::members(&self.bytes).and_then(|m| unpack::only_member(&self.bytes, m));
        content.and_then(text::decode).map_err(|error| error.in_file(&self.path))
    }
}

pub(crate) fn load(tra: &Path) -> Result<Vec<Sibling>> {
    let folder = tra.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let listing = std::fs::read_dir(folder).and_then(|entries| {
        entries.map(|entry| Ok(entry?.file_name())).collect::<std::io::Result<Vec<_>>>()
    });
    let files = listing.map_err(|error| {
        let cause = format!("cannot look for the model's other files in its folder: {error}");
        Error::new(cause, "copy them all to a folder that can be listed")
    })?;
    let names: Vec<Cow<'_, str>> = files.iter().map(|file| file.to_string_lossy()).collect();
    let load = |((role, structure), at): ((Role, &str), usize)| {
        let file = tra.with_file_name(&files[at]);
        let path = file.to_string_lossy().into_owned();
        let bytes = unpack::load(&file).map_err(|error| error.in_file(&path))?;
        Ok(Sibling {
            role,
            structure: structure.to_owned(),
            name: names[at].to_string(),
            path,
            bytes,
        })
    };
    let typed = tra.file_name().unwrap_or_default().to_string_lossy();
    choose(&typed, &names)?.into_iter().map(load).collect()
}

/// For each role and reward structure, the position of its file among `names`.
fn choose<'n>(typed: &str, names: &'n [Cow<'_, str>]) -> Result<BTreeMap<(Role, &'n str), usize>> {
    // Some file systems open a name that was typed in another letter case.
    let listed = names.iter().find(|name| *name == typed);
    let own =
        listed.or_else(|| names.iter().find(|name| name.to_lowercase() == typed.to_lowercase()));
    let (own, packing) = split_packing(own.map_or(typed, |name| name));
    let stem = own.rsplit_once('.').map_or(own, |(stem, _)| stem);
    let tails = names.iter().enumerate().filter_map(|(at, name)| {
        let (name, packing) = split_packing(name);
        Some((at, name.strip_prefix(stem)?, packing))
    });
    // `m2.srew` is the second reward structure of `m.tra`, unless there is an `m2.tra`.
    let others = tails.clone().filter_map(|(_, tail, _)| strip_extension(tail, ".tra"));
    let others: Vec<&str> = others.filter(|other| !other.is_empty()).collect();
    let mut found: BTreeMap<_, Vec<(bool, usize)>> = BTreeMap::new();
    for (at, tail, its_packing) in tails {
        for (extension, role) in EXTENSIONS {
            let Some(middle) = strip_extension(tail, extension) else { continue };
            let numbered = middle.bytes().all(|byte| byte.is_ascii_digit());
            let named = middle.strip_prefix('.').filter(|_| extension.ends_with(".rew"));
            let taken = others.iter().any(|other| {
                middle
                    .strip_prefix(other)
                    .is_some_and(|rest| numbered || rest.is_empty() || rest.starts_with('.'))
            });
            if middle.is_empty() || (role.is_reward() && (numbered || named.is_some()) && !taken) {
                let candidates = found.entry((role, named.unwrap_or(middle))).or_default();
                candidates.push((its_packing != packing, at));
            }
        }
    }
    let best = |(key, mut candidates): (_, Vec<(bool, usize)>)| {
        candidates.sort_by_key(|&(packed_otherwise, at)| (packed_otherwise, &names[at]));
        match candidates[..] {
            [(a, first), (b, second), ..] if a == b => {
                let cause = format!("both {} and {} fit this model", names[first], names[second]);
                Err(Error::new(cause, "move one of them away"))
            }
            _ => Ok((key, candidates[0].1)),
        }
    };
    found.into_iter().map(best).collect()
}
