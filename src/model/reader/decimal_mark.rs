//! The numbers of a table, which may have decimal commas.

/// What the unambiguous numbers of a table show.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks {
    has_commas: bool,
    has_points: bool,
}

/// Whether `digits` are in groups of three, apart by `mark`, as in 12,500.
fn is_grouped(digits: &str, mark: char) -> bool {
    let mut groups = digits.trim_start_matches(['+', '-']).split(mark);
    let is_whole = |group: &str, lens: std::ops::RangeInclusive<usize>| {
        lens.contains(&group.len()) && group.bytes().all(|byte| byte.is_ascii_digit())
    };
    digits.contains(mark)
        && groups.next().is_some_and(|first| is_whole(first, 1..=3) && !first.starts_with('0'))
        && groups.all(|group| is_whole(group, 3..=3))
}

pub(super) fn is_numeric(cell: &str) -> bool {
    cell.chars().all(|character| character.is_ascii_digit() || "+-−.,eE/ ".contains(character))
}

impl Marks {
    /// `delimiter` is the table's own. Beside commas, a point marks decimals unless the numbers say otherwise.
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>, delimiter: u8) -> Self {
        let mut marks = Self::default();
        for cell in cells.filter(|cell| is_numeric(cell)) {
            let shows = |mark: char| {
                cell.rfind([',', '.']).is_some_and(|at| cell[at..].starts_with(mark)) && !is_grouped(cell, mark)
            };
            marks.has_commas |= shows(',');
            marks.has_points |= shows('.');
        }
        Self { has_points: marks.has_points || delimiter != b';' && !marks.has_commas, ..marks }
    }

    /// `cell` with a decimal point and no separators, or why it could be two numbers.
    pub fn plain(self, cell: &str) -> Result<String, String> {
        let Some(last) = cell.rfind([',', '.']).filter(|_| is_numeric(cell)) else { return Ok(cell.to_owned()) };
        let (mark, other, name) = if cell[last..].starts_with(',') { (',', '.', "comma") } else { ('.', ',', "point") };
        let is_the_only_mark = (self.has_commas, self.has_points) == (mark == ',', mark == '.');
        match (is_grouped(cell, mark), cell.matches(mark).count()) {
            (true, 2..) => Ok(cell.replace(mark, "")),
            (true, _) if !is_the_only_mark => Err(format!(
                "the {name} in {cell:?} could mark decimals or thousands, and the other numbers do not settle it; write {} or {cell}0",
                cell.replace(mark, "")
            )),
            _ if is_grouped(&cell[..last], other) => Ok(cell.replace(other, "").replace(mark, ".")),
            _ if cell.contains(other) => Ok(cell.to_owned()),
            _ => Ok(cell.replace(',', ".")),
        }
    }
}
