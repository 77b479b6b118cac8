//! What every distribution must satisfy, over every family of times, all loads and all levels.

use gluepoll::{Distribution, DistributionOptions, Model, Observable, Options, StationDistribution, TailRoute};
use rayon::prelude::*;

use crate::common::*;
use crate::random::{Glue, Random};

const LOADS: [f64; 7] = [0.001, 0.01, 0.1, 0.4, 0.7, 0.9, 0.99];
const LEVELS: [f64; 6] = [0.01, 0.5, 0.9, 0.999, 1.0 - 1e-6, 1.0 - 1e-9];

/// The family, the load and the observable each run through their values, in cycles of coprime lengths.
fn case(seed: u64) -> (Model, DistributionOptions) {
    let mut random = Random::new(seed, 1.0);
    let base = random.model(1 + seed as usize % 2, if seed % 4 == 3 { Glue::Any } else { Glue::Constant }, 0.9);
    let time = match seed % 11 {
        0 => Distribution::moments([1, 3, 15, 105, 945, 10_395, 135_135, 2_027_025]).unwrap(),
        1..=4 => random.fitted_time(if seed % 4 == 3 { 2.1 } else { 1.2 }),
        _ if seed % 4 == 3 => Distribution::gamma(0.7, 1).unwrap().with_shift(0.3).unwrap(),
        _ => random.any_time(),
    };
    let model = random.with_time(&base, &time).set("load", LOADS[seed as usize % LOADS.len()]).unwrap();
    let options = DistributionOptions::new().of(Observable::ALL[seed as usize % 5]).quantiles(LEVELS);
    (model, options.resources(&Options::new().max_work(1e10)))
}

/// A value or level, with the route's own estimate there. The published figures would pass by construction, as the reader moves them.
#[derive(Clone, Copy, Debug)]
struct Claim {
    at: f64,
    value: f64,
    error: f64,
}

/// The tails and the quantiles for which the route itself claims a digit.
fn claims(found: &StationDistribution) -> [Vec<Claim>; 2] {
    let claim = |at: f64, unchecked: Option<(f64, f64)>| {
        unchecked.map(|(value, error)| Claim { at, value, error }).filter(|own| own.error <= 0.05 * own.value.abs())
    };
    [
        found.tails.iter().filter_map(|own| claim(own.above, own.unchecked)).collect(),
        found.quantiles.iter().filter_map(|own| claim(own.level, own.unchecked)).collect(),
    ]
}

fn assert_consistent(found: &StationDistribution, is_count: bool) {
    let [tails, quantiles] = claims(found);
    assert!(tails.is_sorted_by(|a, b| a.value + a.error >= b.value - b.error));
    assert!(quantiles.is_sorted_by(|a, b| a.value - a.error <= b.value + b.error));
    assert!(tails.iter().all(|tail| tail.value >= 0.0 && tail.value - tail.error <= 1.0));
    for quantile in &quantiles {
        assert!(is_count || quantile.value > 0.0);
        let chance = 1.0 - quantile.at;
        for tail in &tails {
            assert!(tail.at < quantile.value + quantile.error || tail.value - tail.error <= chance);
            assert!(tail.at >= quantile.value - quantile.error || tail.value + tail.error >= chance);
        }
    }
    for tail in tails.iter().filter(|tail| tail.at < found.probabilities.len() as f64) {
        let count = tail.at as usize;
        let rest = 1.0 - found.probabilities[..=count].iter().sum::<f64>();
        assert!((rest - tail.value).abs() <= tail.error + found.probability_errors[count] + 1e-13);
    }
}

/// Cantelli's bounds on both sides of the mean, from `solve`. False if the model has no variance, which alone may stop that.
fn assert_within_the_moments(model: &Model, of: Observable, found: &StationDistribution) -> bool {
    let mut solution = match gluepoll::solve(model, &Options::new().waits(true)) {
        Err(gluepoll::Error::MissingMoment { infinite: true, .. }) => return false,
        solved => solved.unwrap(),
    };
    let own = solution.stations.swap_remove(0);
    let all = [own.total, own.waiting, own.orbit, own.wait.unwrap(), own.sojourn.unwrap()];
    let moments = &all[Observable::ALL.iter().position(|&known| known == of).unwrap()];
    let (mean, variance) = (moments.raw[0].to_f64(), moments.central[1].to_f64());
    let beyond = |x: f64| variance / (variance + (x - mean).powi(2)) * (1.0 + 1e-7);
    let [tails, quantiles] = claims(found);
    for Claim { at, value, error } in tails {
        assert!(if at > mean { value - error <= beyond(at) } else { value + error >= 1.0 - beyond(at) || mean == 0.0 });
    }
    for Claim { at, value, error } in quantiles {
        assert!(value - error <= mean || 1.0 - at <= beyond(value - error));
    }
    true
}

#[derive(Debug, Default)]
struct Counts {
    beyond_limits: usize,
    without_variance: usize,
    claims: usize,
    /// The quantiles by the transform up to the level 1 − 10⁻⁶, and those of them that are reliable.
    asked: usize,
    reliable: usize,
}

fn check(seed: u64) -> Counts {
    let (model, options) = case(seed);
    let of = Observable::ALL[seed as usize % 5];
    let places = match gluepoll::distribution(&model, &options.clone().stations([1]).probabilities(false)) {
        Err(gluepoll::Error::Limit(_)) => return Counts { beyond_limits: 1, ..Counts::default() },
        found => found.unwrap().stations.swap_remove(0),
    };
    let places = Vec::from_iter(places.quantiles.iter().map(|quantile| quantile.value));
    let together = at_station(&model, 1, options.clone().tails(places.clone()));
    let has_variance = std::panic::catch_unwind(|| {
        assert_consistent(&together, of.is_count());
        assert_within_the_moments(&model, of, &together)
    });
    let has_variance = has_variance.unwrap_or_else(|_| panic!("seed {seed}: {:?}", claims(&together)));

    let alone = options.probabilities(false);
    for place in [0, 1, 2].map(|step| (seed as usize / 2 + 2 * step) % LEVELS.len()) {
        let (single, among) =
            (at_station(&model, 1, alone.clone().quantiles([LEVELS[place]])).quantiles[0], together.quantiles[place]);
        assert!((single.value - among.value).abs() <= single.error + among.error, "seed {seed}: {single:?} {among:?}");
        let (single, among) =
            (at_station(&model, 1, alone.clone().quantiles([]).tails([places[place]])).tails[0], together.tails[place]);
        assert!(
            (single.probability - among.probability).abs() <= single.error + among.error,
            "seed {seed}: {single:?} {among:?}"
        );
    }
    let common = &together.quantiles[..if together.route == TailRoute::Transform { LEVELS.len() - 1 } else { 0 }];
    for quantile in common.iter().filter(|quantile| !quantile.is_reliable) {
        println!("seed {seed}, {of}: {quantile:?} {}", model.to_json());
    }
    Counts {
        beyond_limits: 0,
        without_variance: usize::from(!has_variance),
        claims: claims(&together).iter().map(Vec::len).sum(),
        asked: common.len(),
        reliable: common.iter().filter(|quantile| quantile.is_reliable).count(),
    }
}

fn check_all(seeds: std::ops::Range<u64>) {
    let all: Vec<Counts> = seeds.into_par_iter().map(check).collect();
    let sum = |count: fn(&Counts) -> usize| all.iter().map(count).sum::<usize>();
    let (asked, reliable, claims) = (sum(|own| own.asked), sum(|own| own.reliable), sum(|own| own.claims));
    let (beyond_limits, without_variance) = (sum(|own| own.beyond_limits), sum(|own| own.without_variance));
    println!("{reliable} of {asked} quantiles by the transform are reliable, and {claims} estimates were checked");
    println!("{beyond_limits} models are beyond the limits, and {without_variance} have no variance");
    assert!(asked >= 2 * all.len() && reliable * 100 >= asked * 97 && claims >= 9 * all.len());
    assert!(beyond_limits * 50 <= all.len() && without_variance * 8 <= all.len());
}

#[test]
fn figures_agree_with_each_other_and_the_moments_however_they_are_asked() {
    check_all(0..77);
}

#[test]
#[ignore = "takes minutes"]
fn figures_agree_on_many_more_models() {
    check_all(77..770);
}
