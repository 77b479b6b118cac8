//! Tables 1 to 7 of the paper. docs/paper-tables.md gives the evidence for each correction.

use gluepoll::{Options, Precision};

use crate::common::*;

#[path = "../../examples/paper_tables/tables.rs"]
mod tables;

/// The right figures where the printed ones are wrong, and for the simulated Table 3.
const CORRECTIONS: &[(usize, usize, &str, &str)] = &[
    (1, 4, "exact waits", "20.5013 18.9129"),
    (1, 5, "exact waits", "22.9897 11.5832"),
    (1, 5, "approximation", "22.99 11.5709"),
    (1, 6, "exact waits", "22.9504 20.3955"),
    (2, 4, "exact waits", "246.7767 253.9054 241.8087"),
    (3, 1, tables::SIMULATED, "69.0000 69.0000 69.0000 69.0000 69.0000"),
    (3, 2, tables::SIMULATED, "108.5992 108.4915 108.3562 108.1859 72.4492"),
    (3, 3, tables::SIMULATED, "216.9071 217.7971 218.8634 547.6394 144.1790"),
    (3, 4, tables::SIMULATED, "275.8999 158.2836 283.3028 342.9672 183.2809"),
    (4, 1, "cost", "359.8878"),
    (5, 1, "cost", "340.9878"),
    (5, 2, "cost", "109.8036"),
    (5, 3, "cost", "81.0051"),
];

#[test]
fn every_row_reproduces_as_corrected() {
    let entries = tables::entries().unwrap();
    assert_eq!((entries.len(), entries[57].table), (58, tables::TITLES.len()));
    for entry in entries {
        let matches = |figures: &str| {
            figures.split(' ').count() == entry.computed.len()
                && figures.split(' ').zip(&entry.computed).all(|(figure, &value)| tables::agrees(figure, value))
        };
        let correction = CORRECTIONS.iter().find(|fix| (fix.0, fix.1, fix.2) == (entry.table, entry.row, entry.what));
        assert!(
            matches(correction.map_or(entry.printed, |fix| fix.3)),
            "table {} row {}: {:?}",
            entry.table,
            entry.row,
            entry.computed
        );
        assert!(
            correction.is_none() || !matches(entry.printed),
            "table {} row {} needs no correction",
            entry.table,
            entry.row
        );
    }
}

#[test]
fn table_3_lies_inside_its_confidence_intervals() {
    for (case, low, high) in [
        ("i", [68.65, 68.64, 68.60, 68.58, 68.54], [69.23, 69.21, 69.14, 69.24, 69.15]),
        ("ii", [107.86, 107.66, 107.58, 107.50, 71.99], [109.33, 109.27, 109.23, 109.06, 72.87]),
        ("iii", [216.04, 217.11, 218.01, 544.87, 143.68], [219.04, 219.77, 221.01, 552.28, 145.54]),
        ("iv", [275.30, 157.84, 282.15, 342.07, 182.71], [277.47, 159.01, 284.57, 344.97, 184.09]),
    ] {
        let waits = waits(&solve(&example(&format!("table3-{case}")), &Options::new()));
        assert!((0..5).all(|station| (low[station]..high[station]).contains(&waits[station])), "{case}: {waits:?}");
    }
}

#[test]
fn the_symmetric_gamma_model_waits_exactly_69() {
    for station in solve(&example("table3-i"), &Options::new().precision(Precision::Exact)).stations {
        assert_eq!(
            [&station.mean_wait, &station.approximate_wait, &station.approximation_error].map(ToString::to_string),
            ["69", "69", "0"]
        );
    }
}

#[test]
fn the_closed_forms_alone_serve_thousands_of_stations() {
    // With equal stations the approximation is exact, and Takagi's formula for gated polling gives
    // (NλE[B²] + (N + ρ)E[S]) / 2(1 − ρ) when switchovers are constant.
    let file = station(&[("arrival_rate", "0.0001"), ("glue", ""), ("retrial_rate", "")]).repeat(5000);
    for precision in [Precision::Float, Precision::Digits(20), Precision::Exact] {
        let approximation = gluepoll::approximate(&model(&file), &Options::new().precision(precision)).unwrap();
        assert_close(approximation.approximate_wait[4999].to_f64(), 5001.0, 1e-11);
        assert_close(approximation.conservation_law.to_f64(), 2500.5, 1e-11);
    }
}
