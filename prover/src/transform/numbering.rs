//! Numbers a model's observations and states so that Storm and PRISM load its files.

use super::copy::{Copy, swap};
use distbisim_models::{Flags, Format, Model, Result, StateId, listed};
use foldhash::HashSet;

/// One flag renames this many observations, which keeps each word of a command short.
const PER_FLAG: usize = 200;

pub(crate) struct Numbered {
    pub(crate) model: Model,
    /// The lists for `--rename` that give the observations their names again.
    pub(crate) observation_names: Vec<String>,
    /// Two states that have changed places.
    pub(crate) swapped: Option<[StateId; 2]>,
}

impl Numbered {
    pub(crate) fn place(&self, state: StateId) -> StateId {
        swap(self.swapped, state)
    }
}

/// The same model, numbered as `format` needs it. No observation gets a number that is `reserved`.
pub(crate) fn for_format(
    mut model: Model,
    format: Format,
    reserved: &[String],
) -> Result<Numbered> {
    let mut observation_names = Vec::new();
    if matches!(format, Format::Drn | Format::Tra | Format::Pexp) && !model.has_step_observations()
    {
        let taken: HashSet<&String> = model.observations().iter().chain(reserved).collect();
        let free = (0u32..).map(|number| number.to_string()).filter(|name| !taken.contains(name));
        let named = model.observations().iter().filter(|name| !is_number(name));
        let pairs: Vec<[String; 2]> =
            named.zip(free).map(|(name, number)| [listed(name), number]).collect();
        let lists = |from: usize| -> Vec<String> {
            let entry =
                |pair: &[String; 2]| format!("observation:{}={}", pair[from], pair[1 - from]);
            let list = |pairs: &[[String; 2]]| Vec::from_iter(pairs.iter().map(entry)).join(",");
            pairs.chunks(PER_FLAG).map(list).collect()
        };
        if !pairs.is_empty() {
            let mut flags = Flags::default();
            (flags.edit.rename, observation_names) = (lists(0), lists(1));
            model = flags.prepare([&model])?.remove(0).into_owned();
        }
    }
    let swapped = (format == Format::Drn).then(|| late_deadlock(&model)).flatten();
    if swapped.is_some() {
        model = Copy { swapped, ..Copy::of(&model) }.finish()?;
    }
    Ok(Numbered { model, observation_names, swapped })
}

/// Whether Storm and PRISM can take this name of an observation.
pub(crate) fn is_number(name: &str) -> bool {
    name.parse::<u32>().is_ok_and(|number| number.to_string() == name)
}

/// Storm accepts no count of choices if the last state has none, and loads no action names without
/// a count. This gives that state, and the last one that has a choice.
fn late_deadlock(model: &Model) -> Option<[StateId; 2]> {
    let last = model.states().last()?;
    let live = model.states().filter(|&state| model.choices(state).len() > 0).last()?;
    let writable = !model.kind().is_timed() && !model.has_step_observations();
    (writable && live != last).then_some([live, last])
}
