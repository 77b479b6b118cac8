//! Probabilities, and tails on a logarithmic axis.

use gluepoll::{Distributions, Observable, StationDistribution};

use super::lines::{self, Caption, Curve, Panel};
use super::{MAX_SERIES, draw_panels, short_name};
use crate::cli::failure::Failure;

/// The probabilities are drawn up to the last above this share of the largest, in at most this many points.
const VISIBLE: f64 = 1e-3;
const MOST_POINTS: usize = 1000;

pub fn check_curves(stations: usize) -> Result<(), Failure> {
    match stations <= MAX_SERIES {
        true => Ok(()),
        false => Err(Failure::Input(format!(
            "a plot holds up to {MAX_SERIES} stations, not {stations}; choose some with --station"
        ))),
    }
}

pub fn draw_distributions(found: &Distributions, names: &[String]) -> Result<String, Failure> {
    let across: &str = match found.of {
        Observable::Wait => "wait",
        Observable::Orbit => "customers in orbit",
        Observable::Waiting => "customers waiting",
        _ => "customers",
    };
    let panel = |up: &str, is_logarithmic: bool, points: fn(&StationDistribution) -> Vec<(f64, f64)>| Panel {
        across: Caption { text: across.to_owned(), is_logarithmic: false },
        up: Caption { text: up.to_owned(), is_logarithmic },
        curves: found
            .stations
            .iter()
            .map(|station| Curve { name: short_name(&names[station.station - 1]), points: points(station) })
            .collect(),
    };
    let tails: Panel = panel("chance of more", true, |station| {
        station.outline.iter().copied().filter(|point| point.1 > 0.0).collect()
    });
    let panels: Vec<Panel> =
        found.of.is_count().then(|| panel("probability", false, probabilities)).into_iter().chain([tails]).collect();
    draw_panels(lines::size(&panels), 1, &panels, lines::draw)
}

fn probabilities(station: &StationDistribution) -> Vec<(f64, f64)> {
    let largest: f64 = station.probabilities.iter().copied().fold(0.0, f64::max);
    let len: usize =
        station.probabilities.iter().rposition(|&chance| chance > VISIBLE * largest).map_or(0, |last| last + 1);
    (0..len).step_by(1 + len / MOST_POINTS).map(|count| (count as f64, station.probabilities[count])).collect()
}
