//! A change of the unit of time changes no figure, on models whose events often coincide.

use gluepoll::{
    DistributionOptions, Estimate, Metric, Observable, OptimizeOptions, Options, ParameterOptions, Selection,
    SimulationOptions,
};
use rayon::prelude::*;

use crate::common::*;
use crate::lattice::Lattice;

const UNITS: [&str; 3] = ["1/10", "7", "1/1000000000"];

/// A figure in the first unit, with its error. Where a name stands without a figure, it is NaN.
type Figure = (String, f64, f64);

fn assert_same_in_every_unit(models: u64, figures: impl Fn(&mut Lattice) -> Vec<Figure> + Sync) {
    let compare = |seed: u64| {
        let want = figures(&mut Lattice::new(seed, "1"));
        for unit in UNITS {
            let got = figures(&mut Lattice::new(seed, unit));
            assert!(got.iter().map(|own| &own.0).eq(want.iter().map(|own| &own.0)), "seed {seed}: {got:?}\n{want:?}");
            for (got, want) in got.iter().zip(&want).filter(|(got, want)| !(got.1.is_nan() && want.1.is_nan())) {
                // The sums of a run round.
                let allowed = got.2 + want.2 + 1e-11 * want.1.abs();
                assert!((got.1 - want.1).abs() <= allowed, "seed {seed}, unit {unit}: {got:?} {want:?}");
            }
        }
        want.len()
    };
    assert!((0..models).into_par_iter().map(compare).sum::<usize>() >= models as usize);
}

#[test]
fn no_simulated_figure_depends_on_the_unit() {
    assert_same_in_every_unit(120, |lattice| {
        let (model, unit) = (lattice.restricted_model(), lattice.tenths(10));
        let options = SimulationOptions::new().cycles(2000).of([Observable::Wait, Observable::Sojourn]);
        let options = options.tails([0, 3, 7].map(|tenths| lattice.tenths(tenths))).quantiles([0.5, 0.9]);
        let found = gluepoll::simulate(&model, &options).unwrap();
        let mut figures = Vec::new();
        // One seed draws the same customers, so the estimates must agree far within their intervals.
        let mut add = |name: &str, estimate: Option<Estimate>, unit: f64| {
            let (value, width) = estimate.map_or((f64::NAN, 0.0), |own| (own.estimate, own.high - own.low));
            figures.push((name.to_owned(), value / unit, 0.01 * width / unit));
        };
        add("cycle", Some(found.mean_cycle), unit);
        for station in found.stations {
            add("loss", station.loss, 1.0);
            add("throughput", Some(station.throughput), unit.recip());
            add("wait", station.mean_wait, unit);
            station.total.iter().chain(&station.orbit).for_each(|&own| add("count", Some(own), 1.0));
            station.wait_percentiles.iter().for_each(|&own| add("percentile", Some(own), unit));
            for own in station.distributions {
                own.tails.iter().for_each(|tail| add("tail", tail.1, 1.0));
                own.quantiles.iter().for_each(|quantile| add("quantile", quantile.1, unit));
            }
        }
        figures
    });
}

#[test]
fn no_tail_or_quantile_depends_on_the_unit() {
    assert_same_in_every_unit(100, |lattice| {
        let model = lattice.model(true);
        let of = Observable::ALL[[0, 3, 4, 4][lattice.random.below(4)]];
        let places = [0, 1, 2, 3, 5, 6, 10, 30].map(|own| if of.is_count() { own as f64 } else { lattice.tenths(own) });
        let unit = if of.is_count() { 1.0 } else { lattice.tenths(10) };
        let options = DistributionOptions::new().of(of).tails(places).quantiles([0.3, 0.5, 0.8, 0.99]);
        let found = at_station(&model, 1, options);
        let tails = found.tails.iter().map(|own| (format!("tail {}", own.is_reliable), own.probability, own.error));
        let quantiles = found.quantiles.iter().map(|own| (own.level.to_string(), own.value / unit, own.error / unit));
        tails.chain(quantiles).collect()
    });
}

#[test]
fn no_optimum_depends_on_the_unit() {
    assert_same_in_every_unit(30, |lattice| {
        let is_of_tail = lattice.random.below(4) == 0;
        // With retrials a search over tails takes minutes.
        let (model, unit) = (lattice.model(!is_of_tail), lattice.tenths(10));
        let limit = 2.0 * waits(&solve(&model, &Options::new()))[0];
        let requirement = match is_of_tail {
            true => format!("sojourn_tail:{}<=0.3", lattice.tenths(60)),
            false => format!("station.1.mean_wait<={limit}"),
        };
        let question = ParameterOptions::maximize("load").free("load", 0.01, 0.9).require(requirement);
        let question = question.free("station.1.service.mean", lattice.exactly(1), lattice.exactly(20));
        let best = gluepoll::optimize_parameters(&model, &question.require("mean_sojourn>=0")).unwrap();
        // The manual promises three digits with tails.
        let error = best.value * if is_of_tail { 1e-3 } else { 1e-7 };
        let mut figures = vec![(format!("load {}", best.converged), best.value, error)];
        if model.stations().any(|station| station.glue().is_some()) {
            let glue = gluepoll::optimize(&model, &OptimizeOptions::new()).unwrap();
            figures.push((format!("cost {}", glue.converged), glue.after.cost / unit, 1e-7 * glue.after.cost / unit));
        }
        figures
    });
}

#[test]
fn no_sensitivity_depends_on_the_unit() {
    assert_same_in_every_unit(24, |lattice| {
        let (model, unit) = (lattice.model(false), lattice.tenths(10));
        let tenths = 1 + lattice.random.below(12);
        let metrics =
            [Metric::MeanWait, Metric::SojournQuantile(0.9.into()), Metric::SojournTail(lattice.tenths(tenths).into())];
        let found = gluepoll::sensitivity(&model, &Selection::new(&metrics).station(1), &Options::new()).unwrap();
        let figure = |own: &gluepoll::Sensitivity| {
            let place = metrics.iter().position(|&metric| metric == own.column.metric).unwrap();
            let factor = own.parameter_value / [unit, unit, 1.0][place];
            (format!("{place} by {}", own.parameter), own.derivative * factor, own.error * factor)
        };
        let mut figures = Vec::from_iter(found.sensitivities.iter().map(figure));
        figures.sort_by(|a, b| a.0.cmp(&b.0));
        figures
    });
}
