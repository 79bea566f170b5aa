//! Why one relation is stable: for each test, Cancel, the extremal choices with the points that
//! they pick, or Walls (`spec/rules.md`, section 4).

use crate::algebra::{Exact, Q, Vector, sparse};
use crate::diagnose::inquiry::{Figure, LabelId, Member, figures};
use crate::explain::layout::document::aligned;
use crate::explain::replay::{Matrix, sides};
use crate::explain::wording::names::Names;
use crate::explain::wording::words::{self, count};
use distbisim_certs::{Row, Tuple, Witness};
use serde_json::{Value, json};

/// The most tests, states, points and extremal choices that are shown, each.
const SHOWN: usize = 12;

/// A relation's states, under one test.
struct Tested<'a> {
    names: &'a Names<'a>,
    members: &'a [Member],
    figures: Vec<Figure<'a>>,
}

/// Returns lines of text, and adds the same to the relation's JSON object.
pub(crate) fn describe(
    names: &Names<'_>,
    matrix: &Matrix<'_>,
    row: &Row,
    json: &mut Value,
) -> Vec<String> {
    let state = matrix.before.states()[row.state as usize];
    let relation = sparse::minus(&vec![(state, Q::ONE)], &matrix.before.vector(&row.coefficients));
    // With negative terms moved across and scaled, each side is a distribution that can be followed.
    let mass = sides(&relation)[0].iter().fold(Q::ZERO, |sum, (_, weight)| &sum + weight);
    let relation = sparse::scaled(Exact, &mass.inverse(), &relation);
    let (mut lines, mut entries) = (Vec::new(), Vec::new());
    if mass != Q::ONE {
        let [left, right] = sides(&relation);
        lines.push(format!("that is, {} = {}", names.vector(&left), names.vector(&right)));
        json["sides"] = json!([names.vector_json(&left), names.vector_json(&right)]);
    }
    let member = |(state, weight)| Member { state, weight, points: matrix.after.points(state) };
    let members: Vec<Member> = relation.into_iter().map(member).collect();

    let mut labels: Vec<LabelId> = members.iter().flat_map(Member::enabled).collect();
    labels.sort_unstable();
    labels.dedup();
    let mut tests: Vec<(Vec<LabelId>, Option<&Witness>)> =
        row.witnesses.iter().map(|(test, witness)| (test.clone(), Some(witness))).collect();
    let plain = labels.iter().map(|&label| vec![label]);
    let plain = plain.filter(|test| row.witnesses.binary_search_by(|(a, _)| a.cmp(test)).is_err());
    tests.extend(plain.map(|test| (test, None)));

    for (test, witness) in tests.iter().take(SHOWN) {
        let tested = Tested { names, members: &members, figures: figures(&members, test) };
        let mut entry = json!({ "test": names.test(test) });
        let reason = tested.reason(*witness, &mut entry);
        let commands = names.commands(members.iter().map(|member| member.state), test);
        lines.push(format!("under {}{commands}: {}", names.test(test), reason[0]));
        lines.extend(reason[1..].iter().map(|line| format!("    {line}")));
        entries.push(entry);
    }
    lines.extend(words::more(tests.len(), SHOWN));
    if tests.is_empty() {
        lines.push("Cancel: none of these states has a move".to_owned());
    }
    let sets = matrix.after.allows_label_sets();
    if sets && tests.len() <= SHOWN && has_plain_set(&members, row) {
        lines.push("under the other sets of labels that a state enables: Cancel".to_owned());
        entries.push(json!({ "test": null, "rule": "Cancel" }));
    }
    json["witnesses"] = entries.into();
    json["tests_omitted"] = json!(tests.len().saturating_sub(SHOWN));
    lines
}

/// Whether the row has a test of several labels without a witness.
fn has_plain_set(members: &[Member], row: &Row) -> bool {
    members.iter().map(Member::enabled).any(|enabled| {
        let within = |test: &[LabelId]| test.iter().all(|label| enabled.contains(label));
        let witnessed = row.witnesses.iter().filter(|(test, _)| test.len() > 1 && within(test));
        let subsets = 2usize.saturating_pow(enabled.len() as u32);
        witnessed.count() < subsets - enabled.len() - 1
    })
}

impl Tested<'_> {
    /// The rule in one line, and then its details.
    fn reason(&self, witness: Option<&Witness>, entry: &mut Value) -> Vec<String> {
        let (rule, gist) = match witness {
            None if self.figures.iter().all(|figure| figure.points.len() == 1) => {
                let point = &self.target(|_| 0);
                entry["rule"] = json!("Cancel");
                entry["leads_to"] = self.names.vector_json(point);
                return vec![format!("Cancel, both sides lead to {}", self.names.vector(point))];
            }
            None => ("Cancel", "the choices are shifted and scaled copies that cancel".to_owned()),
            Some(Witness::Extremal(tuples)) => {
                let choices = count(tuples.len(), "choice");
                (
                    "Extremal",
                    format!("{choices}; in each direction, one of them is best in all states"),
                )
            }
            Some(_) => (
                "Walls",
                "the best points balance in one direction, and across every wall where they change"
                    .to_owned(),
            ),
        };
        entry["rule"] = json!(rule);
        let mut lines = vec![format!("{rule}, {gist}")];
        lines.extend(self.points(entry));
        if let Some(Witness::Extremal(tuples)) = witness {
            lines.extend(self.choices(tuples, entry));
        }
        lines
    }

    /// Where the left side leads if each state takes the point `pick` gives it.
    fn target(&self, pick: impl Fn(usize) -> usize) -> Vector {
        let left = self.figures.iter().enumerate().filter(|(_, f)| f.weight.sign().is_gt());
        sparse::combination(
            Exact,
            left.map(|(at, figure)| (figure.weight, figure.points[pick(at)])),
        )
    }

    fn name(&self, member: usize) -> String {
        self.names.state(self.members[member].state)
    }

    /// The numbered points of each state.
    fn points(&self, entry: &mut Value) -> Vec<String> {
        let (mut table, mut points) = (Vec::new(), serde_json::Map::new());
        for (member, figure) in self.figures.iter().enumerate().take(SHOWN) {
            let shown = || figure.points.iter().take(SHOWN);
            let lines = (1..).zip(shown()).map(|(n, p)| format!("{n}: {}", self.names.vector(p)));
            let mut title = format!("points of {}", self.name(member));
            for line in lines.chain(words::more(figure.points.len(), SHOWN)) {
                table.push(vec![std::mem::take(&mut title), line]);
            }
            points.insert(self.name(member), shown().map(|p| self.names.vector_json(p)).collect());
        }
        entry["points"] = points.into();
        aligned(&table).into_iter().chain(words::more(self.figures.len(), SHOWN)).collect()
    }

    /// The point that each extremal choice picks in each state, and where that leads.
    fn choices(&self, tuples: &[Tuple], entry: &mut Value) -> Vec<String> {
        let members = 0..self.members.len().min(SHOWN);
        let line = |first: String, picks: Vec<String>, last: String| {
            [vec![first], picks, vec![last]].concat()
        };
        let states = members.clone().map(|member| self.name(member)).collect();
        let mut table = vec![line("choice".to_owned(), states, "both sides lead to".to_owned())];
        let mut choices = Vec::new();
        for (number, tuple) in (1..).zip(tuples.iter().take(SHOWN)) {
            let pick = |member: usize| tuple.picks[member] as usize;
            let point = &self.target(pick);
            let picks = members.clone().map(|member| (pick(member) + 1).to_string()).collect();
            table.push(line(format!("{number}."), picks, self.names.vector(point)));
            let picks: Value = members.clone().map(|at| (self.name(at), pick(at) + 1)).collect();
            choices.push(json!({ "picks": picks, "leads_to": self.names.vector_json(point) }));
        }
        entry["choices"] = choices.into();
        entry["choices_omitted"] = json!(tuples.len().saturating_sub(SHOWN));
        aligned(&table).into_iter().chain(words::more(tuples.len(), SHOWN)).collect()
    }
}
