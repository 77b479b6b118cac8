//! How often the moment route's `error` covers its gap to the truth, on populations of random models.

use std::ops::Range;

use gluepoll::{DistributionOptions, Error, Model, Observable, Options, SimulationOptions, TailRoute, distribution};
use rayon::prelude::*;

use crate::common::*;
use crate::random::{Glue, Random};

const LEVELS: [f64; 5] = [0.1, 0.5, 0.9, 0.999, 1.0 - 1e-6];
/// A simulation's 95% interval, this many times as wide, misses once in ten thousand times.
const CERTAINTY: f64 = 2.2;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Population {
    /// Light tails and constant glue, at loads from 0.05 to 0.9.
    Ordinary,
    /// The same at loads from 0.001 to 0.03.
    LowLoad,
    /// One time is lognormal, Weibull or Pareto.
    HeavyTail,
    /// The first station has retrials in a random glue, and in every third model one time is of those families.
    RandomGlue,
}

/// A value, with the tail there and its error.
struct Truth {
    above: f64,
    tail: f64,
    error: f64,
}

#[derive(Debug, Default)]
struct Coverage {
    models: usize,
    tails: usize,
    covered: usize,
    reliable: usize,
    reliable_and_covered: usize,
}

impl Population {
    fn model(self, seed: u64) -> Model {
        let mut random = Random::new(seed, 1.0);
        let count = 1 + seed as usize % 3;
        let mut model = random.model(count, if self == Self::RandomGlue { Glue::Any } else { Glue::Constant }, 0.9);
        let has_random_glue = |model: &Model| {
            let first = model.stations().next().unwrap();
            first.retrial_rate().is_some() && first.glue().unwrap().family() != "deterministic"
        };
        while self == Self::RandomGlue && !has_random_glue(&model) {
            model = random.model(count, Glue::Any, 0.9);
        }
        if self == Self::HeavyTail || self == Self::RandomGlue && random.below(3) == 0 {
            let time = random.fitted_time(2.5);
            model = random.with_time(&model, &time);
        }
        if self == Self::LowLoad {
            model.set("load", [0.001, 0.003, 0.01, 0.03][random.below(4)]).unwrap()
        } else {
            model
        }
    }
}

/// `None` if the transform takes more than `max_work`.
fn by_transform(model: &Model, options: &DistributionOptions, max_work: f64) -> Option<Vec<Truth>> {
    let options =
        options.clone().stations([1]).route(TailRoute::Transform).resources(&Options::new().max_work(max_work));
    let places = match distribution(model, &options.clone().quantiles(LEVELS)) {
        Err(Error::Limit(_)) => return None,
        found => found.unwrap().stations.swap_remove(0).quantiles,
    };
    let found = at_station(model, 1, options.quantiles([]).tails(places.iter().map(|quantile| quantile.value)));
    Some(Vec::from_iter(found.tails.iter().map(|tail| Truth {
        above: tail.above,
        tail: tail.probability,
        error: tail.error,
    })))
}

/// With about this many `events`, at the quantiles of a short run. `None` if the simulator finds that too short.
fn by_simulation(model: &Model, of: Observable, events: f64) -> Option<Vec<Truth>> {
    let options = SimulationOptions::new().order(1).of([of]);
    let pilot =
        gluepoll::simulate(model, &options.clone().cycles(32_000).quantiles([0.1, 0.5, 0.9, 0.99, 0.999])).unwrap();
    let places = pilot.stations[0].distributions[0].quantiles.iter().filter_map(|quantile| Some(quantile.1?.estimate));
    let cycles = events / (model.station_count() as f64 + pilot.customers as f64 / pilot.cycles as f64);
    let run = gluepoll::simulate(model, &options.seed(2).cycles(cycles as u64).tails(places)).unwrap();
    let truth = |&(above, tail): &(f64, Option<gluepoll::Estimate>)| {
        tail.map(|tail| Truth { above, tail: tail.estimate, error: CERTAINTY * (tail.high - tail.estimate) })
    };
    run.cycles_needed.is_none().then(|| run.stations[0].distributions[0].tails.iter().filter_map(truth).collect())
}

/// `effort` is the work of a transform, and a hundred times the events of a simulation.
fn coverage(population: Population, seeds: Range<u64>, effort: f64) -> Coverage {
    let compare = |seed: u64| {
        let (model, of) = (population.model(seed), Observable::ALL[seed as usize / 3 % 5]);
        let options = DistributionOptions::new().of(of).probabilities(false);
        let truths = match population {
            Population::RandomGlue => by_simulation(&model, of, effort / 100.0)?,
            _ => by_transform(&model, &options, effort)?,
        };
        let options = options.route(TailRoute::Moments).resources(&Options::new().max_work(20.0 * effort));
        let fitted = at_station(&model, 1, options.quantiles([]).tails(truths.iter().map(|truth| truth.above)));
        let verdict = |(truth, fitted): (&Truth, &gluepoll::Tail)| {
            assert!(fitted.upper_bound >= Some(truth.tail - truth.error), "{population:?}, seed {seed}");
            let is_covered = (truth.tail - fitted.probability).abs() <= truth.error + fitted.error;
            if !is_covered {
                println!("{population:?}, seed {seed}, {of}: {} against {fitted:?}", truth.tail);
            }
            (is_covered, fitted.is_reliable)
        };
        Some(Vec::from_iter(truths.iter().zip(&fitted.tails).map(verdict)))
    };
    let models: Vec<Vec<(bool, bool)>> = seeds.into_par_iter().filter_map(compare).collect();
    let count = |test: fn(bool, bool) -> bool| models.iter().flatten().filter(|own| test(own.0, own.1)).count();
    Coverage {
        models: models.len(),
        tails: count(|_, _| true),
        covered: count(|is_covered, _| is_covered),
        reliable: count(|_, is_reliable| is_reliable),
        reliable_and_covered: count(|is_covered, is_reliable| is_covered && is_reliable),
    }
}

fn assert_covered(population: Population, seeds: Range<u64>, effort: f64) {
    let models = seeds.clone().count();
    let found = coverage(population, seeds, effort);
    println!("{population:?}: {found:?}");
    assert!(found.models * 10 >= models * 8 && found.covered * 100 >= found.tails * 99);
    assert!(found.reliable * 4 >= found.tails && found.reliable_and_covered * 100 >= found.reliable * 99);
}

#[test]
fn errors_cover_the_gap_to_the_transform_and_the_bound_is_above_it() {
    for population in [Population::Ordinary, Population::LowLoad, Population::HeavyTail] {
        assert_covered(population, 0..60, 1e9);
    }
}

#[test]
fn errors_cover_the_gap_to_a_simulation() {
    assert_covered(Population::RandomGlue, 0..30, 3e8);
}

#[test]
#[ignore = "takes minutes"]
fn errors_cover_the_gap_on_large_populations() {
    for population in [Population::Ordinary, Population::LowLoad, Population::HeavyTail] {
        assert_covered(population, 1000..1450, 5e9);
    }
    assert_covered(Population::RandomGlue, 1000..1240, 3e9);
}
