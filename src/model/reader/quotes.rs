//! The quoted cells of a table. The `csv` crate lets a stray quote run on to the next one, or to the end, and so
//! swallow rows in silence.

use std::ops::Range;

use super::json;
use super::tree::Fault;

/// A cell from its opening quote to just after its closing one.
struct Quoted {
    span: Range<usize>,
    is_closed: bool,
}

/// As the `csv` crate reads them: a quote opens only at the start of a cell, and two in a row stand for one.
fn quoted_cells(text: &str, delimiter: u8) -> Vec<Quoted> {
    let bytes: &[u8] = text.as_bytes();
    let mut cells: Vec<Quoted> = Vec::new();
    let mut at: usize = 0;
    while at < bytes.len() {
        let starts_cell: bool = at == 0 || [delimiter, b'\n'].contains(&bytes[at - 1]);
        if !(starts_cell && bytes[at] == b'"') {
            at += 1;
            continue;
        }
        let mut end: usize = at + 1;
        while end < bytes.len() && (bytes[end] != b'"' || bytes.get(end + 1) == Some(&b'"')) {
            end += if bytes[end] == b'"' { 2 } else { 1 };
        }
        cells.push(Quoted { span: at..bytes.len().min(end + 1), is_closed: end < bytes.len() });
        at = end + 1;
    }
    cells
}

/// `text` with spaces in place of its closed quoted cells, whose content may look like another format.
pub(super) fn blanked(text: &str, delimiter: u8) -> String {
    let mut bytes: Vec<u8> = text.as_bytes().to_vec();
    for cell in quoted_cells(text, delimiter).into_iter().filter(|cell| cell.is_closed) {
        bytes[cell.span].fill(b' ');
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Refuses a quote that hides cells or rows. `is_station` tells whether a line reads as a station's row.
pub(super) fn check(text: &str, delimiter: u8, is_station: impl Fn(&str) -> bool) -> Result<(), Fault> {
    for Quoted { span, is_closed } in quoted_cells(text, delimiter) {
        let refuse = |fault: &str| {
            let message = format!("{fault}; close it in its own cell, and write a quote within a quoted cell twice");
            Err(Fault::new(message, span.start..span.start + 1))
        };
        let content: &str = &text[span.start + 1..span.end - usize::from(is_closed)];
        if !is_closed && content.trim_end().contains(['\n', char::from(delimiter)]) {
            return refuse("this quote is never closed, so the rest of the table would be one cell");
        }
        if !is_closed || !content.contains('\n') {
            continue;
        }
        let before: &str = text[..span.start].rsplit('\n').next().unwrap_or_default();
        let after: &str = text[span.end..].split('\n').next().unwrap_or_default();
        let unquoted: String = [before, content, after].concat();
        // The cell's own row is one, unless it is a comment.
        let own_rows = usize::from(!unquoted.starts_with('#'));
        let hides_rows: bool = unquoted.lines().filter(|line| is_station(line)).count() > own_rows;
        let ends_its_cell: bool = after.trim_start_matches(' ').bytes().next().is_none_or(|next| next == delimiter);
        let is_list = || json::parse(&content.replace("\"\"", "\"")).is_ok();
        if hides_rows && !is_list() || !ends_its_cell && unquoted.lines().skip(1).any(&is_station) {
            let line: usize = 1 + text[..span.end].matches('\n').count();
            return refuse(&format!(
                "this quote is not closed until line {line}, so the rows up to there would be one cell"
            ));
        }
    }
    Ok(())
}
