//! From a finding to lines and sentences. The two terms of a finding are narrowed down to where
//! they differ, which may lie in a formula, a constant or a renaming.

use super::{Evidence, Finding, Part, unequalled};
use crate::diagnose::suspects::source::text::{Definition, Entry, Module};
use crate::diagnose::suspects::source::{Source, Sources, terms};
use crate::text::count;
use distbisim_models::view::{Head, TermId};

const SIDES: [&str; 2] = ["left", "right"];
/// The most values in one sentence.
const VALUES: usize = 5;
/// The most constants, and the most entries of a renaming, that are named for one finding.
const NAMED: usize = 2;

/// A position in a source, and why it is suspected.
pub(crate) struct Mark {
    pub(crate) side: usize,
    pub(crate) at: usize,
    pub(crate) why: String,
}

/// One side of a finding, narrowed down.
struct Site<'a> {
    side: usize,
    source: &'a Source<'a>,
    part: &'a Part,
    /// The smallest term that differs from the other side's.
    focus: Option<TermId>,
    /// Where that term is written, which may be in a definition.
    origin: usize,
    /// The nearest position to it in the part itself.
    at: usize,
}

/// The marks of a finding, the likeliest first. The right model is taken for the edited one.
pub(crate) fn marks(sources: &Sources<'_>, finding: &Finding) -> Vec<Mark> {
    let paths = narrowed(sources, finding.parts.each_ref().map(|part| part.as_ref()?.term));
    let sites = [0, 1].map(|side| {
        Some(Site::new(side, &sources.sides[side], finding.parts[side].as_ref()?, &paths[side]))
    });
    let (mut first, mut last) = (Vec::new(), Vec::new());
    for site in sites.iter().rev().flatten() {
        let other = sites[1 - site.side].as_ref();
        if finding.evidence != Evidence::End {
            first.extend(site.changed_definitions(sources, other));
            first.extend(site.renamings(sources, other));
        }
        if site.source.text.line(site.at).is_some() {
            let why = sentence(finding, site, other);
            last.push(Mark { side: site.side, at: site.source.text.telling_part(site.at), why });
        }
        last.extend(site.new_definition(sources).filter(|_| finding.evidence != Evidence::End));
    }
    first.into_iter().chain(last).collect()
}

/// For each side, its term and the operands below it, for as long as both differ in just one.
fn narrowed(sources: &Sources<'_>, terms: [Option<TermId>; 2]) -> [Vec<TermId>; 2] {
    let mut paths = terms.map(Vec::from_iter);
    while let (Some(&left), Some(&right)) = (paths[0].last(), paths[1].last()) {
        let left = &sources.sides[0].listing().terms[left];
        let right = &sources.sides[1].listing().terms[right];
        let lefts = unequalled(sources, 0, &left.operands, &right.operands);
        let rights = unequalled(sources, 1, &right.operands, &left.operands);
        let ([one], [other]) = (&lefts[..], &rights[..]) else { break };
        paths[0].push(*one);
        paths[1].push(*other);
    }
    paths
}

fn sentence(finding: &Finding, site: &Site<'_>, other: Option<&Site<'_>>) -> String {
    let mut opening = match (finding.step, finding.evidence) {
        (Some(0), _) => "At the start".to_owned(),
        (Some(steps), _) => format!("After {}", count(steps, "step")),
        (None, Evidence::Parting | Evidence::Met) => "On the way to the difference".to_owned(),
        (None, _) => String::new(),
    };
    let reads = &site.part.reads;
    if !reads.is_empty() {
        let more = if reads.len() > VALUES { ", …" } else { "" };
        opening += &format!(", with {}{more}", reads[..reads.len().min(VALUES)].join(", "));
    }
    opening += if opening.is_empty() { "This" } else { ", this" };
    // One line of JANI says little without the expression that it belongs to.
    let term = site.part.term.filter(|_| site.source.text.is_jani && !site.part.does.contains('`'));
    let term = term.map(|term| terms::written(site.source.listing(), term));
    let term = term.filter(|term| !site.part.does.ends_with(term.as_str()));
    let by = term.map(|term| format!(" (by `{term}`)")).unwrap_or_default();
    let side = SIDES[1 - site.side];
    let contrast = match other.map(|other| (other.line(), &other.part.does)) {
        _ if finding.evidence == Evidence::End => String::new(),
        Some((Some(line), does)) => format!(", while {side} line {line} {does}"),
        Some((None, does)) => format!(", while the {side} model {does}"),
        None => format!(", and the {side} model has nothing like it"),
    };
    let copy = site.modules().first().map(|module| format!(" (as copied to {})", module.name));
    format!("{opening} line{} {}{by}{contrast}.", copy.unwrap_or_default(), site.part.does)
}

impl<'a> Site<'a> {
    fn new(side: usize, source: &'a Source<'a>, part: &'a Part, path: &[TermId]) -> Self {
        let (terms, text) = (&source.listing().terms, &source.text);
        // A variable has the position of its declaration.
        let placed = path.iter().rev().filter(|&&it| !matches!(terms[it].head, Head::Variable(_)));
        let mut positions = placed.map(|&term| terms[term].at);
        let origin = positions.clone().next().unwrap_or(part.at);
        let is_own = |&at: &usize| match part.command {
            Some(command) => text.is_in_command(at, source.command(command).at),
            None => text.line(at).is_some() && text.definition_around(at).is_none(),
        };
        let at = positions.find(is_own).unwrap_or(part.at);
        Self { side, source, part, focus: path.last().copied(), origin, at }
    }

    fn line(&self) -> Option<usize> {
        self.source.text.line(self.source.text.telling_part(self.at))
    }

    /// Where the text of the part starts.
    fn start(&self) -> usize {
        let text = &self.source.text;
        match (self.part.command, text.line(self.at)) {
            (Some(command), _) => self.source.command(command).at,
            (None, Some(line)) if !text.is_jani => text.span_of_line(line).start,
            (None, _) => self.part.at,
        }
    }

    /// `line 12`, or the flag or property that stands in its place.
    fn user(&self) -> String {
        self.line().map_or("What is observed".to_owned(), |line| format!("Line {line}"))
    }

    fn mark(&self, at: usize, why: String) -> Mark {
        Mark { side: self.side, at: self.source.text.telling_part(at), why }
    }

    fn noun(definition: &Definition) -> String {
        format!(
            "the {} {}",
            if definition.is_constant { "constant" } else { "formula" },
            definition.name
        )
    }

    /// The definition that holds the difference, and the constants that the part uses, where the
    /// other side defines the same name in another way.
    fn changed_definitions(&self, sources: &Sources<'_>, other: Option<&Site<'_>>) -> Vec<Mark> {
        let (text, others) = (&self.source.text, &sources.sides[1 - self.side].text);
        let around = text.definition_around(self.origin);
        let names = text.names_behind(around.map_or(self.start(), |definition| definition.at));
        let used =
            text.definitions.iter().filter(|it| it.is_constant && names.contains(it.name.as_str()));
        // A part that no longer uses a definition differs whatever that says.
        let used_there = other
            .filter(|other| other.line().is_some())
            .map(|other| others.names_behind(other.start()));
        let changed = |definition: &Definition| {
            let is_used =
                used_there.as_ref().is_none_or(|names| names.contains(definition.name.as_str()));
            let other = others.definition(&definition.name).filter(|_| is_used)?;
            let own = text.body(definition).map(|word| self.name_there(sources, word));
            let bodies = [own.collect::<String>(), others.body(other).collect()];
            // Between the two languages, only plain values can be compared.
            let is_comparable = text.is_jani == others.is_jani || !bodies.concat().contains('{');
            let is_changed = is_comparable && bodies[0] != bodies[1] && self.part.term.is_some();
            let why = format!(
                "{} depends on {}, which {} line {} defines in another way.",
                self.user(),
                Self::noun(definition),
                SIDES[1 - self.side],
                others.line(other.at)?
            );
            is_changed.then(|| self.mark(definition.at, why))
        };
        around.into_iter().chain(used).filter_map(changed).take(NAMED).collect()
    }

    /// The definition that holds the difference, if the other side has none of its name.
    fn new_definition(&self, sources: &Sources<'_>) -> Option<Mark> {
        let definition = self.source.text.definition_around(self.origin)?;
        let (noun, side) = (Self::noun(definition), SIDES[1 - self.side]);
        let why = format!(
            "{} differs through {noun}, which the {side} model does not have.",
            self.user()
        );
        let is_new = sources.sides[1 - self.side].text.definition(&definition.name).is_none();
        is_new.then(|| self.mark(self.origin, why))
    }

    /// A word of this side's text, with a variable under the name that the other side gives it.
    fn name_there<'s>(&self, sources: &'s Sources<'_>, word: &'s str) -> &'s str {
        let variable = self.source.listing().variables.iter().position(|it| it.name == word);
        variable.map_or(word, |variable| sources.name(1 - self.side, self.source.shared[variable]))
    }

    /// The commands that are written where this one is, this one among them.
    fn copies(&self) -> Vec<usize> {
        let (commands, start) = (&self.source.listing().commands, self.start());
        (0..commands.len()).filter(|&command| commands[command].at == start).collect()
    }

    fn modules(&self) -> Vec<&'a Module> {
        let copy = self.copies().into_iter().position(|command| Some(command) == self.part.command);
        copy.map(|copy| self.source.text.renamings(self.start(), copy)).unwrap_or_default()
    }

    /// The entries that rename a name of the command, and that the other side's renaming lacks.
    fn own_entries(&self, sources: &Sources<'_>, other: Option<&Site<'_>>) -> Vec<&'a Entry> {
        let others = other.map(Site::modules).unwrap_or_default();
        let is_shared = |entry: &'a Entry| {
            let [old, new] = [&entry.old, &entry.new].map(|name| self.name_there(sources, name));
            others
                .iter()
                .flat_map(|module| &module.entries)
                .any(|it| it.old == old && it.new == new)
        };
        let names = self.source.text.names_behind(self.start());
        let entries = self.modules().into_iter().flat_map(|module| &module.entries);
        entries.filter(|entry| names.contains(entry.old.as_str()) && !is_shared(entry)).collect()
    }

    /// The variable or constant in which the part differs.
    fn differing_name(&self) -> Option<&'a String> {
        let listing = self.source.listing();
        match self.focus.map(|term| &listing.terms[term].head) {
            Some(Head::Variable(variable)) => Some(&listing.variables[*variable].name),
            _ => self.source.text.definition_around(self.origin).map(|definition| &definition.name),
        }
    }

    /// Whether the command is right as it is written, since another copy of it was not edited.
    fn has_unedited_copy(&self) -> bool {
        self.copies().iter().any(|&copy| !self.source.commands[copy].is_edited)
    }

    /// Those of its own entries that put in the differing name. If the command is right as it is
    /// written, one of them must be to blame in any case.
    fn blamed_entries(&self, sources: &Sources<'_>, other: Option<&Site<'_>>) -> Vec<&'a Entry> {
        let mut entries = self.own_entries(sources, other);
        let puts_it_in = |entry: &&Entry| Some(&entry.new) == self.differing_name();
        if self.has_unedited_copy() && !entries.iter().any(puts_it_in) {
            return entries;
        }
        // Against a module that is written out, no entry is shared.
        let can_compare =
            self.has_unedited_copy() || other.is_some_and(|it| !it.modules().is_empty());
        entries.retain(|entry| can_compare && puts_it_in(entry));
        entries
    }

    /// If the command is a copy in a renamed module: the entries of the renaming that make the
    /// difference, or the place where one is missing.
    fn renamings(&self, sources: &Sources<'_>, other: Option<&Site<'_>>) -> Vec<Mark> {
        let Some(&module) = self.modules().first() else { return Vec::new() };
        let opening = format!("{} differs in its copy in the module {}", self.user(), module.name);
        let entries = self.blamed_entries(sources, other);
        if entries.is_empty() {
            let others = other.map(|it| (it, it.blamed_entries(sources, Some(self))));
            let missing = others
                .and_then(|(it, entries)| Some(it.name_there(sources, &entries.first()?.old)));
            let why =
                missing.map(|name| format!("{opening}, and this renaming leaves {name} as it is."));
            return Vec::from_iter(why.map(|why| self.mark(module.at, why)));
        }
        let mark = |entry: &Entry| {
            let Entry { old, new, at } = entry;
            self.mark(*at, format!("{opening}, where this renaming puts {new} for {old}."))
        };
        entries.into_iter().take(NAMED).map(mark).collect()
    }
}
