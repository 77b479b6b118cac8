//! Tables and paragraphs, as aligned text, LaTeX or HTML.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::cell::Cell;
use super::text;

pub struct Table {
    pub header: Vec<Cell>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    pub fn new(header: impl IntoIterator<Item: Into<Cell>>, rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        Self { header: header.into_iter().map(Into::into).collect(), rows: rows.into_iter().collect() }
    }

    /// For each column, whether it holds numbers, which go to the right.
    fn numeric_columns(&self) -> Vec<bool> {
        (0..self.header.len()).map(|column| self.rows.iter().any(|row| row[column].is_number())).collect()
    }
}

pub enum Block {
    /// Lines, each made of cells that follow one another.
    Lines(Vec<Vec<Cell>>),
    /// A table under a title, which may be empty.
    Table(String, Table),
}

impl Block {
    pub fn note(note: impl ToString) -> Self {
        Self::Lines(vec![vec![note.into()]])
    }
}

pub(super) fn write_text_row(
    cells: &[String],
    widths: &[usize],
    to_right: &[bool],
    out: &mut impl Write,
) -> io::Result<()> {
    let padded = cells.iter().zip(widths).zip(to_right).map(|((cell, width), &to_right)| {
        let padding: String = " ".repeat(width.saturating_sub(cell.width()));
        if to_right { padding + cell } else { cell.clone() + &padding }
    });
    writeln!(out, "{}", padded.collect::<Vec<String>>().join("  ").trim_end())
}

pub(super) fn write_text(blocks: &[Block], out: &mut impl Write) -> io::Result<()> {
    for (index, block) in blocks.iter().enumerate() {
        out.write_all(if index > 0 { b"\n" } else { b"" })?;
        match block {
            Block::Lines(lines) => lines
                .iter()
                .try_for_each(|line| writeln!(out, "{}", line.iter().map(Cell::to_text).collect::<String>()))?,
            Block::Table(title, table) => {
                let rows: Vec<Vec<String>> = [&table.header]
                    .into_iter()
                    .chain(&table.rows)
                    .map(|row| row.iter().map(Cell::to_text).collect())
                    .collect();
                let widths: Vec<usize> = (0..table.header.len())
                    .map(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0))
                    .collect();
                let to_right: Vec<bool> = table.numeric_columns();
                (!title.is_empty()).then(|| writeln!(out, "{title}")).transpose()?;
                rows.iter().try_for_each(|row| write_text_row(row, &widths, &to_right, out))?;
            }
        }
    }
    Ok(())
}

/// A `tabular` cannot break, so a new one starts before a page of `article` is full of formulas.
const LATEX_ROWS: usize = 32;

/// A table in LaTeX, written row by row.
pub struct LatexTable {
    /// Everything up to the first row.
    opening: String,
    rows: usize,
}

fn latex_row(cells: &[Cell]) -> String {
    cells.iter().map(Cell::to_latex).collect::<Vec<String>>().join(" & ") + " \\\\"
}

impl LatexTable {
    pub const CLOSING: &str = "\\hline\n\\end{tabular}\n\n";

    pub fn new(header: &[Cell], to_right: &[bool]) -> Self {
        let columns: String = to_right.iter().map(|&right| if right { 'r' } else { 'l' }).collect();
        Self { opening: format!("\\begin{{tabular}}{{{columns}}}\n\\hline\n{}\n\\hline\n", latex_row(header)), rows: 0 }
    }

    pub fn open(&self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(self.opening.as_bytes())
    }

    pub fn write(&mut self, row: &[Cell], out: &mut impl Write) -> io::Result<()> {
        if self.rows > 0 && self.rows.is_multiple_of(LATEX_ROWS) {
            write!(out, "{}{}", Self::CLOSING, self.opening)?;
        }
        self.rows += 1;
        writeln!(out, "{}", latex_row(row))
    }
}

pub(super) fn write_latex(blocks: &[Block], out: &mut impl Write) -> io::Result<()> {
    for block in blocks {
        match block {
            Block::Lines(lines) => lines
                .iter()
                .try_for_each(|line| writeln!(out, "{}\n", line.iter().map(Cell::to_latex).collect::<String>()))?,
            Block::Table(title, table) => {
                (!title.is_empty()).then(|| writeln!(out, "{}\n", text::latex(title))).transpose()?;
                let mut latex = LatexTable::new(&table.header, &table.numeric_columns());
                latex.open(out)?;
                table.rows.iter().try_for_each(|row| latex.write(row, out))?;
                out.write_all(LatexTable::CLOSING.as_bytes())?;
            }
        }
    }
    Ok(())
}

fn html_cells(cells: &[Cell], tag: &str) -> String {
    let cell = |cell: &Cell| format!("<{tag}>{}</{tag}>", text::html(&cell.to_text()));
    format!("<tr>{}</tr>\n", cells.iter().map(cell).collect::<String>())
}

/// A table in HTML up to its first row.
pub(super) fn html_opening(header: &[Cell]) -> String {
    format!("<table>\n<thead>{}</thead>\n<tbody>", html_cells(header, "th"))
}

pub(super) fn html_row(cells: &[Cell]) -> String {
    html_cells(cells, "td")
}

pub(super) const HTML_CLOSING: &str = "</tbody>\n</table>\n";

pub(super) fn html(blocks: &[Block]) -> String {
    let paragraph = |text: &str| format!("<p>{}</p>\n", text::html(text));
    let block = |block: &Block| match block {
        Block::Lines(lines) => {
            lines.iter().map(|line| paragraph(&line.iter().map(Cell::to_text).collect::<String>())).collect()
        }
        Block::Table(title, table) => {
            let body: String = table.rows.iter().map(|cells| html_row(cells)).collect();
            format!("{}{}{body}{HTML_CLOSING}", paragraph(title), html_opening(&table.header))
        }
    };
    blocks.iter().map(block).collect()
}
