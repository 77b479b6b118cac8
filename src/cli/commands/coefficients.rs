//! `gluepoll coefficients`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use gluepoll::{Coefficient, Family, Formula, Options};
use serde_json::{Value, json};

use super::comma_separated;
use crate::arguments::{PrecisionArguments, ReportArguments, Settings};
use crate::failure::Failure;
use crate::input::read_model;
use crate::report::{Block, Cell, Digits, LATEX, PLAIN, Report, Table, number};

#[derive(Args)]
#[command(group(ArgGroup::new("subject").required(true).args(["model", "stations"])))]
pub struct Arguments {
    /// A model file in TOML or JSON, or - for standard input: gives values
    model: Option<PathBuf>,
    /// A number of stations in place of a model: gives formulas
    #[arg(long, value_name = "N", conflicts_with_all = ["changes", "exact", "digits"])]
    stations: Option<usize>,
    /// The highest sum of the powers l
    #[arg(long, value_name = "K", default_value_t = 2)]
    order: usize,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    precision: PrecisionArguments,
    #[command(flatten)]
    report: ReportArguments,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (order, printer) = (arguments.order, arguments.report.printer(arguments.model.as_deref())?);
    let Some(path) = &arguments.model else {
        return printer
            .print(&Formulas { order, formulas: gluepoll::formulas(arguments.stations.unwrap_or(0), order)? });
    };
    let options: Options = Options::new().order(order).precision(arguments.precision.get());
    printer.print(&Values {
        order,
        digits: Digits::of(arguments.precision.get()),
        coefficients: gluepoll::coefficients(&read_model(path, &arguments.settings)?, &options)?,
    })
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

struct Values {
    order: usize,
    digits: Digits,
    coefficients: Vec<Coefficient>,
}

impl Report for Values {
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

struct Formulas {
    order: usize,
    formulas: Vec<Formula>,
}

fn formula_cell(formula: &Formula) -> Cell {
    Cell::Formula(PLAIN.write(formula), LATEX.write(formula))
}

impl Report for Formulas {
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
