//! Γ, η, Δ and ζ, as values or as formulas.

use serde_json::{Value, json};

use super::cell::{Cell, Digits};
use super::json::number;
use super::layout::{Block, Table};
use super::notation::{LATEX, PLAIN};
use super::text::comma_separated;
use super::{Report, Views};
use crate::{Coefficient, Family, Formula, Options};

impl<'a> Report<'a> {
    /// The report of [`coefficients`](crate::coefficients()) with these `options`.
    pub fn coefficients(coefficients: &'a [Coefficient], options: &Options) -> Self {
        Self(Box::new(Values { order: options.order, digits: Digits::of(options.precision), coefficients }))
    }

    /// The report of [`formulas`](crate::formulas()) to this `order`.
    pub fn formulas(formulas: &'a [Formula], order: usize) -> Self {
        Self(Box::new(Formulas { order, formulas }))
    }
}

/// A family's name, its letter, and its LaTeX.
fn spellings(family: Family) -> [&'static str; 3] {
    match family {
        Family::Gamma => ["gamma", "Γ", "\\Gamma"],
        Family::Eta => ["eta", "η", "\\eta"],
        Family::Delta => ["delta", "Δ", "\\Delta"],
        Family::Zeta => ["zeta", "ζ", "\\zeta"],
    }
}

fn symbol(family: Family, station: &str, m: Option<usize>, powers: &[usize]) -> Cell {
    let ([_, letter, latex], powers) = (spellings(family), comma_separated(powers));
    let indices: String = m.map_or(station.to_owned(), |m| format!("{station},{m}"));
    Cell::Formula(format!("{letter}[{indices}]({powers})"), format!("{latex}_{{{indices}}}^{{({powers})}}"))
}

fn indices(family: Family, m: Option<usize>, powers: &[usize]) -> [Cell; 3] {
    [spellings(family)[0].into(), m.map_or(Cell::Empty, Cell::from), comma_separated(powers).into()]
}

struct Values<'a> {
    order: usize,
    digits: Digits,
    coefficients: &'a [Coefficient],
}

impl Views for Values<'_> {
    fn blocks(&self) -> Vec<Block> {
        let rows = self.coefficients.iter().map(|entry| {
            vec![
                symbol(entry.family, &entry.station.to_string(), entry.m, &entry.powers),
                Cell::number(&entry.value, self.digits),
            ]
        });
        vec![Block::Table(
            "By station, m and l; those with m above the sum of l are 0".to_owned(),
            Table::new(["coefficient", "value"], rows),
        )]
    }

    fn json(&self) -> Value {
        let entries = self.coefficients.iter().map(|entry| {
            json!({"family": spellings(entry.family)[0], "station": entry.station, "m": entry.m, "powers": entry.powers, "value": number(&entry.value)})
        });
        json!({"order": self.order, "coefficients": entries.collect::<Value>()})
    }

    fn records(&self) -> Table {
        let rows = self.coefficients.iter().map(|entry| {
            [
                &[entry.station.into()][..],
                &indices(entry.family, entry.m, &entry.powers),
                &[Cell::number(&entry.value, Digits::Given)],
            ]
            .concat()
        });
        Table::new(["station", "family", "m", "powers", "value"], rows)
    }
}

struct Formulas<'a> {
    order: usize,
    formulas: &'a [Formula],
}

fn formula_cell(formula: &Formula) -> Cell {
    Cell::Formula(PLAIN.write(formula), LATEX.write(formula))
}

impl Views for Formulas<'_> {
    fn blocks(&self) -> Vec<Block> {
        let rows = self
            .formulas
            .iter()
            .map(|formula| vec![symbol(formula.family, "i", formula.m, &formula.powers), formula_cell(formula)]);
        let title: &str =
            "B and S are the service and switchover times of station i; coefficients with m above the sum of l are 0";
        vec![Block::Table(title.to_owned(), Table::new(["coefficient", "formula"], rows))]
    }

    fn json(&self) -> Value {
        let entries = self.formulas.iter().map(|formula| {
            let terms = formula.terms.iter().map(|term| {
                json!({"factor": term.factor.to_string(), "service_moments": term.service_moments, "switchover_moment": term.switchover_moment})
            });
            json!({
                "family": spellings(formula.family)[0],
                "m": formula.m,
                "powers": formula.powers,
                "formula": PLAIN.write(formula),
                "latex": LATEX.write(formula),
                "terms": terms.collect::<Value>(),
            })
        });
        json!({"order": self.order, "coefficients": entries.collect::<Value>()})
    }

    fn records(&self) -> Table {
        let rows = self.formulas.iter().map(|formula| {
            [&indices(formula.family, formula.m, &formula.powers)[..], &[formula_cell(formula)]].concat()
        });
        Table::new(["family", "m", "powers", "formula"], rows)
    }
}
