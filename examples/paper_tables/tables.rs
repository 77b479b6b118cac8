//! The parameters and printed figures of Tables 1 to 7 of Abidini, Boxma, Kim, Kim and Resing
//! (arXiv:1610.05960), beside the computed ones.

use gluepoll::{Error, Model, Objective, OptimizeOptions, Options};

pub const TITLES: [&str; 7] = [
    "deterministic glue",
    "exponential glue, with E[B1] = 0.3",
    "gamma glue",
    "optimal glue by arrival rate",
    "optimal glue by service time",
    "optimal glue by retrial rate, with weights of 1",
    "optimal glue by weight",
];
pub const SIMULATED: &str = "simulated waits";

/// One group of figures in one row of a table.
pub struct Entry {
    pub table: usize,
    pub row: usize,
    pub what: &'static str,
    pub printed: &'static str,
    pub computed: Vec<f64>,
}

/// A bundled example, the parameters that its rows change, and for each row their values and two
/// groups of printed figures.
struct Table {
    example: &'static str,
    paths: &'static str,
    rows: &'static [[&'static str; 3]],
}

const WAITS: [(usize, Table); 2] = [
    (
        1,
        Table {
            example: "table1",
            paths: "2.arrival_rate 2.service.mean 2.switchover.mean 2.glue.mean 2.retrial_rate",
            rows: &[
                ["1 0.45 1 0.5 1", "71.61 71.61", "71.61 71.61"],
                ["0.5 0.45 1 0.5 1", "21.44 20.34", "21.49 20.24"],
                ["0.5 0.2 1 0.5 1", "15.18 13.96", "15.21 13.83"],
                ["0.5 0.2 2 0.5 1", "20.52 18.82", "20.55 18.71"],
                ["0.5 0.2 2 1 1", "23.01 11.48", "22.99 11.67"],
                ["0.5 0.2 2 1 0.5", "22.97 20.31", "22.99 20.20"],
            ],
        },
    ),
    (
        2,
        Table {
            example: "table2",
            paths: "2.arrival_rate 2.service.mean 2.glue.mean 3.arrival_rate 3.service.mean 3.glue.mean",
            rows: &[
                ["1 0.3 0.5 1 0.3 0.5", "121.0 121.0 121.0", "121.0 121.0 121.0"],
                ["1 0.3 0.5 0.5 0.3 0.5", "47.59 47.58 46.74", "47.71 47.71 46.24"],
                ["1 0.3 0.5 0.5 0.1 0.5", "33.65 33.64 32.54", "33.69 33.69 31.97"],
                ["2 0.3 0.5 0.5 0.1 0.5", "246.8 246.6 242.3", "242.4 257.1 230.2"],
                ["2 0.15 0.5 0.5 0.1 0.5", "33.52 33.51 32.42", "33.56 33.56 31.86"],
                ["2 0.15 2 0.5 0.1 0.5", "44.88 19.71 43.64", "45.22 19.50 42.92"],
                ["2 0.15 2 0.5 0.1 1", "48.66 21.42 28.75", "49.03 21.17 27.98"],
            ],
        },
    ),
];

/// Each case of Table 3, with its simulated and its approximate waits.
const GAMMA_CASES: [[&str; 3]; 4] = [
    ["table3-i", "68.94 68.92 68.87 68.91 68.84", "69.00 69.00 69.00 69.00 69.00"],
    ["table3-ii", "108.59 108.47 108.40 108.28 72.43", "108.25 108.25 108.25 108.25 72.84"],
    ["table3-iii", "217.54 218.44 219.51 548.58 144.61", "210.22 210.22 210.22 566.37 140.93"],
    ["table3-iv", "276.39 158.43 283.36 343.52 183.40", "274.10 155.12 284.14 348.72 182.01"],
];

const EVEN: &str = "1.0000 1.0000 1.0000";
const OPTIMA: [Table; 4] = [
    Table {
        example: "table4",
        paths: "1.arrival_rate 2.arrival_rate 3.arrival_rate",
        rows: &[["0.3 0.3 0.3", EVEN, "359.898"], ["0.3 0.2 0.2", EVEN, "115.063"], ["0.3 0.2 0.1", EVEN, "84.362"]],
    },
    Table {
        example: "table5",
        paths: "1.service.mean 2.service.mean 3.service.mean",
        rows: &[["0.3 0.3 0.3", EVEN, "422.888"], ["0.3 0.2 0.2", EVEN, "137.887"], ["0.3 0.2 0.1", EVEN, "101.876"]],
    },
    Table {
        example: "table6",
        paths: "1.retrial_rate 2.retrial_rate 3.retrial_rate",
        rows: &[
            ["3 3 3", EVEN, "84.001"],
            ["3 2 2", "0.8340 1.0830 1.0830", "90.680"],
            ["3 2 1", "0.7134 0.9157 1.3710", "101.679"],
        ],
    },
    Table {
        example: "table7",
        paths: "1.weight 2.weight 3.weight",
        rows: &[
            ["3 3 3", EVEN, "418.823"],
            ["3 2 2", "1.1268 0.9366 0.9366", "323.736"],
            ["3 2 1", "1.2311 1.0263 0.7426", "271.086"],
        ],
    },
];

impl Table {
    fn model(&self, values: &str) -> Result<Model, Error> {
        let mut settings = self.paths.split(' ').zip(values.split(' '));
        settings.try_fold(gluepoll::example(self.example)?, |model, (path, value)| {
            model.set(&format!("station.{path}"), value)
        })
    }
}

/// Whether `computed` is within one unit of the last digit of `printed`.
pub fn agrees(printed: &str, computed: f64) -> bool {
    let decimals: usize = printed.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    printed.parse().is_ok_and(|value: f64| (value - computed).abs() <= 10_f64.powi(-(decimals as i32)))
}

/// The exact and the approximate mean waits.
fn waits(model: &Model) -> Result<[Vec<f64>; 2], Error> {
    let stations = gluepoll::solve(model, &Options::new().order(1))?.stations;
    Ok(stations
        .iter()
        .map(|station| (station.mean_wait.to_f64(), station.approximate_wait.to_f64()))
        .collect::<(_, _)>()
        .into())
}

pub fn entries() -> Result<Vec<Entry>, Error> {
    let mut entries: Vec<Entry> = Vec::new();
    let mut add = |table: usize,
                   row: usize,
                   what: [&'static str; 2],
                   [_, printed @ ..]: [&'static str; 3],
                   computed: [Vec<f64>; 2]| {
        entries.extend(what.into_iter().zip(printed).zip(computed).map(|((what, printed), computed)| Entry {
            table,
            row,
            what,
            printed,
            computed,
        }));
    };
    for (number, table) in &WAITS {
        for (&figures, row) in table.rows.iter().zip(1..) {
            add(*number, row, ["exact waits", "approximation"], figures, waits(&table.model(figures[0])?)?);
        }
    }
    for (figures, row) in GAMMA_CASES.into_iter().zip(1..) {
        add(3, row, [SIMULATED, "approximation"], figures, waits(&gluepoll::example(figures[0])?)?);
    }
    let lagrange: OptimizeOptions =
        OptimizeOptions::new().objective(Objective::Approximate).total(3).deterministic(true);
    for (table, number) in OPTIMA.iter().zip(4..) {
        for (&figures, row) in table.rows.iter().zip(1..) {
            let design = gluepoll::optimize(&table.model(figures[0])?, &lagrange)?.after;
            add(number, row, ["glue", "cost"], figures, [design.glue, vec![design.cost]]);
        }
    }
    Ok(entries)
}
