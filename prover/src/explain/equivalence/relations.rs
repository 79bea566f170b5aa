//! The linear relations of a stable matrix by name, and the matrix itself when it is small.

use super::stability;
use crate::algebra::{Q, State, sparse};
use crate::explain::Detail;
use crate::explain::layout::document::{Block, Document};
use crate::explain::replay::{Matrix, Replay, Stage};
use crate::explain::wording::names::Names;
use crate::explain::wording::words::{self, count};
use distbisim_certs::Row;
use serde_json::{Value, json};

/// The most rows and columns of a matrix that is written out.
const ROWS: usize = 24;
const COLUMNS: usize = 12;

/// A summary has the relations between the model's own states. In full there is every relation,
/// with the reason why it is stable.
pub(crate) fn describe(
    names: &Names<'_>,
    replay: &Replay<'_>,
    detail: Detail,
    document: &mut Document,
) {
    let matrices: Vec<Matrix<'_>> = replay.matrices().collect();
    let state = |matrix: &Matrix<'_>, row: &Row| matrix.before.states()[row.state as usize];
    let mut rows = matrices
        .iter()
        .flat_map(|matrix| matrix.rows.iter().map(move |row| (matrix, row)))
        .filter(|(matrix, row)| detail == Detail::Full || names.is_own(state(matrix, row)));
    let (mut lines, mut entries) = (Vec::new(), Vec::new());
    for (matrix, row) in rows.by_ref().take(document.limit) {
        let (name, equals) =
            (names.state(state(matrix, row)), matrix.before.vector(&row.coefficients));
        lines.push(format!("{name} = {}", names.vector(&equals)));
        let mut entry = json!({ "state": name, "equals": names.vector_json(&equals) });
        if detail == Detail::Full && replay.knows_moves() {
            let reasons = stability::describe(names, matrix, row, &mut entry);
            lines.extend(reasons.iter().map(|line| format!("    {line}")));
        }
        entries.push(entry);
    }
    let (shown, total) = (entries.len(), entries.len() + rows.count());
    document.set("relations", entries);
    document.set("relations_omitted", total - shown);
    if total > 0 {
        document.prose(match detail {
            Detail::Summary => format!("{}:", count(total, "linear relation")),
            Detail::Full => format!(
                "{}. The two sides of a relation agree on all that is observed, and it is stable: \
                 under every test each can match the other, mixing its moves if need be. A point is \
                 the target of a move, written with the states that remain.",
                count(total, "linear relation")
            ),
        });
        lines.extend(words::more(total, shown));
        document.lines(lines);
    }
}

/// The matrix on the model's own states, if it is small.
pub(crate) fn table(
    names: &Names<'_>,
    own_states: usize,
    last: Stage<'_>,
    document: &mut Document,
) {
    let basis = &last.states()[..last.states().partition_point(|&state| names.is_own(state))];
    if own_states > ROWS || basis.len() > COLUMNS {
        return;
    }
    let columns: Vec<String> = basis.iter().map(|&state| names.state(state)).collect();
    let mut table = vec![[vec![String::new()], columns.clone()].concat()];
    let mut rows = serde_json::Map::new();
    for state in 0..own_states as State {
        let row = last.row(state);
        let cells = || basis.iter().map(|&column| sparse::entry(&row, column).unwrap_or(&Q::ZERO));
        table.push(
            [names.state(state)].into_iter().chain(cells().map(words::coefficient)).collect(),
        );
        rows.insert(names.state(state), cells().map(Q::to_string).collect::<Value>());
    }
    document.set("matrix", json!({ "columns": columns, "rows": rows }));
    document.prose("The matrix, with a column for each basis state:");
    document.blocks.push(Block::Table(table));
}
