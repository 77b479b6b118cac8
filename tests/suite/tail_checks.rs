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

fn assert_consistent(found: &StationDistribution, is_count: bool) {
    assert!(found.tails.is_sorted_by(|a, b| a.probability >= b.probability));
    assert!(found.quantiles.is_sorted_by(|a, b| a.value <= b.value));
    for tail in &found.tails {
        assert!((0.0..=tail.upper_bound.unwrap_or(1.0)).contains(&tail.probability) && tail.error >= 0.0);
        assert!(!tail.is_reliable || tail.error <= 0.05 * tail.probability);
    }
    for quantile in &found.quantiles {
        assert!(quantile.value.is_finite() && quantile.value <= quantile.upper_bound.unwrap_or(f64::MAX));
        assert!(is_count || quantile.value > 0.0);
        let chance = 1.0 - quantile.level;
        for tail in &found.tails {
            assert!(tail.above < quantile.value + quantile.error || tail.probability - tail.error <= chance);
            assert!(tail.above >= quantile.value - quantile.error || tail.probability + tail.error >= chance);
        }
    }
    assert!(found.probabilities.iter().all(|&chance| chance >= 0.0));
    for tail in found.tails.iter().filter(|tail| tail.above < found.probabilities.len() as f64) {
        let count = tail.above as usize;
        let rest = 1.0 - found.probabilities[..=count].iter().sum::<f64>();
        assert!((rest - tail.probability).abs() <= tail.error + found.probability_errors[count] + 1e-13);
    }
}

/// Cantelli's bounds on both sides of the mean, from `solve`.
fn assert_within_the_moments(model: &Model, of: Observable, found: &StationDistribution) {
    let Ok(mut solution) = gluepoll::solve(model, &Options::new().waits(true)) else { return };
    let own = solution.stations.swap_remove(0);
    let all = [own.total, own.waiting, own.orbit, own.wait.unwrap(), own.sojourn.unwrap()];
    let moments = &all[Observable::ALL.iter().position(|&known| known == of).unwrap()];
    let (mean, variance) = (moments.raw[0].to_f64(), moments.central[1].to_f64());
    for tail in &found.tails {
        let beyond = variance / (variance + (tail.above - mean).powi(2)) * (1.0 + 1e-7);
        assert!(if tail.above > mean {
            tail.probability <= beyond
        } else {
            tail.probability >= 1.0 - beyond || mean == 0.0
        });
    }
}

/// The quantiles that are reliable, among those by the transform up to the level 1 − 10⁻⁶, and their number.
fn check(seed: u64) -> (usize, usize) {
    let (model, options) = case(seed);
    let of = Observable::ALL[seed as usize % 5];
    let places = match gluepoll::distribution(&model, &options.clone().stations([1]).probabilities(false)) {
        Err(gluepoll::Error::Limit(_)) => return (0, 0),
        found => found.unwrap().stations.swap_remove(0),
    };
    let places = Vec::from_iter(places.quantiles.iter().map(|quantile| quantile.value));
    let together = at_station(&model, 1, options.clone().tails(places.clone()));
    let holds = std::panic::catch_unwind(|| {
        assert_consistent(&together, of.is_count());
        assert_within_the_moments(&model, of, &together);
    });
    assert!(holds.is_ok(), "seed {seed}: {:?} {:?}", together.tails, together.quantiles);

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
    (common.iter().filter(|quantile| quantile.is_reliable).count(), common.len())
}

fn check_all(seeds: std::ops::Range<u64>) {
    let models = seeds.clone().count();
    let (reliable, asked) = seeds.into_par_iter().map(check).reduce(|| (0, 0), |a, b| (a.0 + b.0, a.1 + b.1));
    println!("{reliable} of {asked} quantiles by the transform are reliable");
    assert!(asked >= 2 * models && reliable * 100 >= asked * 97);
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
