//! The second translation: what the flags make of two sketches, written out from `spec/semantics.md`
//! and `spec/hidden.md` without any of the real code. `None` means that the question is refused.

use super::graph::{Graph, Look, Move, Step};
use super::sketch::{LABELS, Row, Sketch, action_reward, state_reward, whole};
use distbisim_models::{Rational, quoted};
use std::collections::{BTreeMap, BTreeSet};

type Text = &'static str;
type Names = BTreeSet<String>;

/// The flags of a comparison. An empty list stands for a flag that is not given.
#[derive(Debug, Default)]
pub struct Ask {
    pub observe: Vec<Text>,
    pub labels: Vec<Text>,
    pub show: Vec<Text>,
    /// The expressions of `--show-left` and `--show-right`.
    pub pairs: Vec<[Text; 2]>,
    pub rename: Vec<[Text; 2]>,
    pub rename_right: Vec<[Text; 2]>,
    pub drop_final_loops: bool,
    pub weak: bool,
    pub hide: Vec<Text>,
    pub actions: Vec<Text>,
    pub steps: Option<usize>,
    pub until: Option<Text>,
    pub block: Vec<Text>,
}

pub const EXPRESSIONS: [Text; 8] = [
    "x>1",
    "x=9",
    "mod(x,3)",
    "\"goal1\"|\"bad\"",
    "\"bad\"?2:3",
    "\"bad\"",
    "\"init\"",
    "\"deadlock\"",
];

fn is_number(expression: Text) -> bool {
    matches!(expression, "mod(x,3)" | "\"bad\"?2:3")
}

/// The value of one of [`EXPRESSIONS`], with 1 for true.
fn value(expression: Text, state: usize, labels: &[Text], is_deadlock: bool) -> usize {
    match expression {
        "x>1" => usize::from(state > 1),
        "x=9" => 0,
        "mod(x,3)" => state % 3,
        "\"goal1\"|\"bad\"" => usize::from(labels.contains(&"goal1") || labels.contains(&"bad")),
        "\"bad\"?2:3" => 3 - usize::from(labels.contains(&"bad")),
        "\"bad\"" => usize::from(labels.contains(&"bad")),
        "\"init\"" => usize::from(state == 0),
        _ => usize::from(is_deadlock),
    }
}

/// The patterns here have at most one star, at their end.
fn meant(entry: &str, known: &Names) -> Option<Names> {
    let fits = |name: &&String| match entry.strip_suffix('*') {
        _ if known.contains(entry) => *name == entry,
        _ if name.contains('|') => false,
        Some(start) => name.starts_with(start),
        None => name.starts_with(&format!("{entry}(")),
    };
    Some(known.iter().filter(fits).cloned().collect::<Names>()).filter(|names| !names.is_empty())
}

fn all_meant(entries: &[Text], known: &Names) -> Option<Names> {
    let each: Option<Vec<Names>> = entries.iter().map(|entry| meant(entry, known)).collect();
    Some(each?.into_iter().flatten().collect())
}

/// A shown expression of one model.
struct Shown {
    label: String,
    expression: Text,
}

/// One model under the flags.
struct Side<'a> {
    sketch: &'a Sketch,
    shown: Vec<Shown>,
    /// No action, label or reward of a sketch shares its name with another.
    renaming: BTreeMap<String, String>,
}

impl Side<'_> {
    fn renamed(&self, name: &str) -> String {
        self.renaming.get(name).map_or(name, String::as_str).to_owned()
    }

    fn can_evaluate(&self, expression: Text) -> bool {
        self.sketch.is_source || !expression.contains('x')
    }

    fn actions(&self) -> impl Iterator<Item = Text> {
        self.sketch.commands.iter().flatten().map(|command| command.action)
    }

    /// The label that an expression gives to a state, before any renaming.
    fn label(&self, shown: &Shown, state: usize, is_deadlock: bool) -> Option<String> {
        match value(shown.expression, state, &self.sketch.labels[state], is_deadlock) {
            _ if !self.can_evaluate(shown.expression) => None,
            number if is_number(shown.expression) => Some(format!("{}={number}", shown.label)),
            truth => (truth == 1).then(|| shown.label.clone()),
        }
    }

    /// The labels that a list may name, before any renaming. No list here names a number's.
    fn labels(&self) -> Names {
        let truths = self.shown.iter().filter(|shown| !is_number(shown.expression));
        let truths = truths.filter(|shown| self.can_evaluate(shown.expression));
        LABELS
            .map(String::from)
            .into_iter()
            .chain(truths.map(|shown| shown.label.clone()))
            .collect()
    }
}

/// A state of the system, but for the number of steps taken.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    State(usize),
    /// A chain's state, once chance has picked the move at this position.
    Picked(usize, usize),
    /// From a state with these labels, a hidden step has led to a place with others.
    Door(Names, Box<Place>),
}

struct Translation<'a> {
    ask: &'a Ask,
    sides: [Side<'a>; 2],
    blocked: Names,
    hidden: Names,
    visible: Names,
    chosen: Names,
    /// The new names of the labels that shown truth values have.
    shown: Names,
    /// The labels of one model alone that say the same as its side of a pair.
    synonyms: Names,
    numbers: BTreeMap<(usize, Place, usize), usize>,
}

impl Ask {
    fn is_weak(&self) -> bool {
        self.weak || !self.hide.is_empty() || !self.actions.is_empty()
    }

    fn sees(&self, aspect: Text) -> bool {
        (self.observe.is_empty() || self.observe.contains(&aspect))
            && !(aspect == "rewards" && self.is_weak())
    }

    fn is_at_odds(&self) -> bool {
        let needs_labels = self.show.len() + self.pairs.len() + self.labels.len() > 0;
        (needs_labels && !self.sees("labels"))
            || (self.hide.len() + self.actions.len() > 0 && !self.sees("actions"))
            || (self.is_weak() && self.observe.contains(&"rewards"))
            || self.until.is_some_and(is_number)
            || self.actions.contains(&"tau")
    }

    fn shown(&self, side: usize) -> Vec<Shown> {
        let alike = self.show.iter().chain(&self.until).map(|&expression| [expression; 2]);
        let shown = |pair @ [left, right]: [Text; 2]| Shown {
            label: if left == right { format!("({left})") } else { format!("({left} ~ {right})") },
            expression: pair[side],
        };
        alike.chain(self.pairs.iter().copied()).map(shown).collect()
    }
}

fn rename(ask: &Ask, sides: &mut [Side<'_>; 2]) -> Option<()> {
    let names = sides.each_ref().map(|side| {
        let others = side.actions().chain(["cost"]).map(String::from);
        side.labels().into_iter().chain(others).collect::<Names>()
    });
    let both = ask.rename.iter().map(|entry| (0, entry));
    // The new names from patterns, and then those that are spelled out.
    let mut new_names: [[BTreeMap<String, String>; 2]; 2] = Default::default();
    for (first, [old, new]) in both.chain(ask.rename_right.iter().map(|entry| (1, entry))) {
        let known: Names = names[first..].iter().flatten().cloned().collect();
        for name in meant(old, &known)? {
            for side in (first..2).filter(|&side| names[side].contains(&name)) {
                let map = &mut new_names[side][usize::from(name == *old)];
                if map.insert(name.clone(), new.to_string()).is_some_and(|other| other != *new) {
                    return None;
                }
            }
        }
    }
    for (side, maps) in sides.iter_mut().zip(new_names) {
        side.renaming = maps.into_iter().flatten().collect();
    }
    Some(())
}

/// `labels` are those of each side, after renaming. All states of a sketch count, so no source may
/// be cut.
fn synonyms(ask: &Ask, sides: &[Side<'_>; 2], labels: &[Names; 2]) -> Names {
    let mut synonyms = Names::new();
    for (own, side) in sides.iter().enumerate() {
        let holds = |name: &String, state: usize| {
            let is_deadlock = side.sketch.commands[state].is_empty();
            let shown = side.shown.iter().filter_map(|shown| side.label(shown, state, is_deadlock));
            let declared = side.sketch.labels[state].iter().map(|label| label.to_string());
            declared.chain(shown).any(|label| side.renamed(&label) == *name)
        };
        let pairs = side.shown.iter().rev().take(ask.pairs.len());
        for pair in pairs.map(|pair| side.renamed(&pair.label)).filter(|p| labels[own].contains(p))
        {
            let is_same =
                |name: &&String| side.sketch.states().all(|s| holds(name, s) == holds(&pair, s));
            synonyms.extend(labels[own].difference(&labels[1 - own]).filter(is_same).cloned());
        }
    }
    synonyms
}

/// Adds the system of the comparison to a graph, and returns its two distributions.
pub fn translate(ask: &Ask, sketches: &[Sketch; 2], graph: &mut Graph) -> Option<[Row; 2]> {
    let side =
        |at: usize| Side { sketch: &sketches[at], shown: ask.shown(at), renaming: [].into() };
    let mut sides = [side(0), side(1)];
    if ask.is_at_odds() || ask.until.is_some_and(|e| sides.iter().any(|s| !s.can_evaluate(e))) {
        return None;
    }
    rename(ask, &mut sides)?;
    let labels: [Names; 2] =
        sides.each_ref().map(|side| side.labels().iter().map(|name| side.renamed(name)).collect());
    let mut shown = Names::new();
    for (own, side) in sides.iter().enumerate() {
        let other = &sides[1 - own];
        for (expression, partner) in side.shown.iter().zip(&other.shown) {
            if side.can_evaluate(expression.expression) {
                shown.insert(side.renamed(&expression.label));
            } else if !other.can_evaluate(partner.expression)
                || is_number(partner.expression)
                || !labels[own].contains(&other.renamed(&partner.label))
            {
                return None;
            }
        }
    }
    let mut actions = Names::new();
    for action in sides.iter().flat_map(|side| side.actions().map(|name| side.renamed(name))) {
        actions.extend(action.split('|').chain([&*action]).map(String::from));
    }
    let synonyms = synonyms(ask, &sides, &labels);
    let labels = labels.into_iter().flatten().chain(["init".into(), "deadlock".into()]).collect();
    let mut translation = Translation {
        ask,
        blocked: all_meant(&ask.block, &actions)?,
        hidden: all_meant(&ask.hide, &actions)?,
        visible: all_meant(&ask.actions, &actions)?,
        chosen: all_meant(&ask.labels, &labels)?,
        shown,
        synonyms,
        sides,
        numbers: BTreeMap::new(),
    };
    if !translation.hidden.is_disjoint(&translation.visible) {
        return None;
    }
    Some([0, 1].map(|side| {
        let start = translation.enter(side, &Row::from([(0, Rational::ONE)]));
        translation.numbered(side, start, 0, graph)
    }))
}

impl Translation<'_> {
    /// The commands that are not blocked, with their new names, what they earn, and their rows.
    fn commands(&self, side: usize, state: usize) -> Vec<(String, Rational, Row)> {
        let side = &self.sides[side];
        let commands = side.sketch.commands[state].iter();
        let all =
            commands.map(|c| (side.renamed(c.action), action_reward(c.action), c.row.clone()));
        all.filter(|(action, ..)| !action.split('|').any(|p| self.blocked.contains(p))).collect()
    }

    fn is_deadlock(&self, side: usize, state: usize) -> bool {
        match self.sides[side].sketch {
            Sketch { is_source: true, .. } => self.commands(side, state).is_empty(),
            sketch => sketch.commands[state].is_empty(),
        }
    }

    /// The name that an action is seen by, if it is not hidden as a whole.
    fn seen_as(&self, action: &str) -> Option<String> {
        let is_seen = |part: &&str| {
            !self.hidden.contains(*part)
                && (self.visible.is_empty() || self.visible.contains(*part))
        };
        let rest = action.split('|').filter(is_seen).collect::<Vec<_>>().join("|");
        let rest = if self.ask.sees("actions") { rest } else { String::new() };
        (!(self.ask.is_weak() && (rest.is_empty() || rest == "tau"))).then_some(rest)
    }

    /// A state's moves before any is made silent. Those of a chain together sum to 1.
    fn moves(&self, side: usize, state: usize) -> Vec<Move> {
        let (ask, sketch) = (self.ask, self.sides[side].sketch);
        let is_deadlock = self.is_deadlock(side, state);
        if ask.until.is_some_and(|e| value(e, state, &sketch.labels[state], is_deadlock) == 1) {
            return Vec::new();
        }
        let mut commands = self.commands(side, state);
        if sketch.is_source && is_deadlock {
            commands.push((String::new(), Rational::ZERO, Row::from([(state, Rational::ONE)])));
        }
        let is_loop = |(action, _, row): &(String, Rational, Row)| {
            (action.is_empty() || !ask.sees("actions")) && row.keys().eq([&state])
        };
        if ask.drop_final_loops && commands.iter().all(is_loop) {
            return Vec::new();
        }
        let share = whole(if sketch.is_chain { commands.len() } else { 1 });
        let mut moves: BTreeMap<(usize, String), Move> = BTreeMap::new();
        for (position, (action, earned, row)) in commands.into_iter().enumerate() {
            let seen = self.seen_as(&action);
            // A chain's rows add up if they have one name, though that name may be hidden.
            let name = if ask.sees("actions") { seen.clone().unwrap_or(action) } else { "".into() };
            let step = seen.map_or(Step::Silent, Step::Action);
            let new = Move { step, earns: BTreeMap::new(), row: Row::new() };
            let sum =
                moves.entry((if sketch.is_chain { 0 } else { position }, name)).or_insert(new);
            row.iter().for_each(|(&to, p)| *sum.row.entry(to).or_default() += p / &share);
            if ask.sees("rewards") && earned != Rational::ZERO {
                *sum.earns.entry(self.sides[side].renamed("cost")).or_default() += earned / &share;
            }
        }
        moves.into_values().collect()
    }

    fn look(&self, at: usize, place: &Place) -> Look {
        let state = match place {
            Place::State(state) | Place::Picked(state, _) => *state,
            Place::Door(labels, _) => return Look { labels: labels.clone(), ..Look::default() },
        };
        let (side, is_deadlock) = (&self.sides[at], self.is_deadlock(at, state));
        let is_observed = |name: &String| match self.ask.labels.is_empty() {
            _ if self.shown.contains(name) => true,
            true if self.synonyms.contains(name) => false,
            true => self.ask.sees("labels") && name != "init" && name != "deadlock",
            false => self.chosen.contains(name),
        };
        let mut own: Vec<&str> = side.sketch.labels[state].clone();
        own.extend((state == 0).then_some("init"));
        own.extend((is_deadlock && side.sketch.is_source).then_some("deadlock"));
        let own = own.iter().map(|name| side.renamed(name)).filter(is_observed);
        let shown = side.shown.iter().filter_map(|shown| side.label(shown, state, is_deadlock));
        let labels = own.chain(shown.map(|name| side.renamed(&name)));
        let mut look =
            Look { labels: labels.map(|name| quoted(&name)).collect(), ..Look::default() };
        if self.ask.sees("rewards") && state_reward(state) != Rational::ZERO {
            look.rewards.insert(side.renamed("cost"), state_reward(state));
        }
        look
    }

    /// Where steps are hidden, a chain's move is picked on entering a state.
    fn enter(&self, side: usize, row: &Row) -> Vec<(Place, Rational)> {
        let mut places = Vec::new();
        for (&state, weight) in row {
            let moves = self.moves(side, state);
            if moves.is_empty() || !(self.sides[side].sketch.is_chain && self.ask.is_weak()) {
                places.push((Place::State(state), weight.clone()));
                continue;
            }
            for (position, step) in moves.iter().enumerate() {
                places.push((Place::Picked(state, position), weight * mass(&step.row)));
            }
        }
        places
    }

    fn numbered(
        &mut self,
        side: usize,
        places: Vec<(Place, Rational)>,
        taken: usize,
        graph: &mut Graph,
    ) -> Row {
        let mut row = Row::new();
        for (place, weight) in places {
            *row.entry(self.add(side, place, taken, graph)).or_default() += weight;
        }
        row
    }

    /// Adds a state to the graph, with all that it leads to.
    fn add(&mut self, side: usize, place: Place, taken: usize, graph: &mut Graph) -> usize {
        let new = graph.looks.len();
        let number = *self.numbers.entry((side, place.clone(), taken)).or_insert(new);
        if number != new {
            return number;
        }
        let look = self.look(side, &place);
        graph.looks.push(look.clone());
        graph.moves.push(Vec::new());
        let later = taken + usize::from(self.ask.steps.is_some());
        let moves = match place {
            _ if self.ask.steps == Some(taken) => Vec::new(),
            Place::State(state) => self.moves(side, state),
            Place::Picked(state, position) => {
                let mut picked = self.moves(side, state).swap_remove(position);
                let mass = mass(&picked.row);
                picked.row.values_mut().for_each(|weight| *weight /= &mass);
                vec![picked]
            }
            Place::Door(_, target) => {
                let row = self.numbered(side, vec![(*target, Rational::ONE)], later, graph);
                graph.moves[number].push(Move { step: Step::Change, earns: BTreeMap::new(), row });
                Vec::new()
            }
        };
        for step in moves {
            let (mut targets, is_silent) = (self.enter(side, &step.row), step.step == Step::Silent);
            for (target, _) in &mut targets {
                if is_silent && self.look(side, target) != look {
                    *target = Place::Door(look.labels.clone(), Box::new(target.clone()));
                }
            }
            let row = self.numbered(side, targets, if is_silent { taken } else { later }, graph);
            graph.moves[number].push(Move { row, ..step });
        }
        number
    }
}

fn mass(row: &Row) -> Rational {
    row.values().fold(Rational::ZERO, |sum, weight| sum + weight)
}
