//! Probabilities, and tails on a logarithmic axis.

use gluepoll::{Distributions, StationDistribution};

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
    let across: &str = found.of.label();
    let name = |station: &StationDistribution| short_name(&names[station.station - 1]);
    let positive = |points: &[(f64, f64)]| points.iter().copied().filter(|point| point.1 > 0.0).collect();
    let mut chances: Vec<Curve> = Vec::new();
    let mut tails: Vec<Curve> = Vec::new();
    for station in &found.stations {
        chances.push(Curve { name: name(station), points: probabilities(station), band: Vec::new() });
        tails.push(Curve { name: name(station), points: positive(&station.outline), band: Vec::new() });
    }
    // After all the estimates, so that a station has one colour in both panels.
    for station in found.stations.iter().filter(|station| !station.bound_outline.is_empty()) {
        tails.push(Curve {
            name: format!("{}, upper bound", name(station)),
            points: positive(&station.bound_outline),
            band: Vec::new(),
        });
    }
    let panel = |up: &str, is_logarithmic: bool, curves: Vec<Curve>| Panel {
        across: Caption { text: across.to_owned(), is_logarithmic: false },
        up: Caption { text: up.to_owned(), is_logarithmic },
        curves,
    };
    let mut panels: Vec<Panel> = vec![panel("probability", false, chances), panel("chance of more", true, tails)];
    panels.retain(|panel| panel.curves.iter().any(|curve| curve.points.iter().any(|point| !point.1.is_nan())));
    if panels.is_empty() {
        return Err(Failure::Failed(
            "no figure is reliable and none has a bound, so the plot was not written".to_owned(),
        ));
    }
    draw_panels(lines::size(&panels), 1, &panels, lines::draw)
}

/// With a gap where one has no supported digit, unless its error is too small to see.
fn probabilities(station: &StationDistribution) -> Vec<(f64, f64)> {
    let largest: f64 = station.probabilities.iter().copied().fold(0.0, f64::max);
    let len: usize =
        station.probabilities.iter().rposition(|&chance| chance > VISIBLE * largest).map_or(0, |last| last + 1);
    let point = |count: usize| {
        let is_shown: bool =
            station.has_reliable_probability(count) || station.probability_errors[count] < VISIBLE * largest;
        (count as f64, if is_shown { station.probabilities[count] } else { f64::NAN })
    };
    (0..len).step_by(1 + len / MOST_POINTS).map(point).collect()
}
