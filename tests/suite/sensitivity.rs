//! Derivatives, against differences of fractions and a change of the unit of time.

use gluepoll::{BigRational, Metric, Model, Options, Precision, Selection, Sensitivity, sensitivity};
use num_traits::ToPrimitive;

use crate::common::*;
use crate::naive::whole;
use crate::random::{Glue, Random};
use crate::reference::{decimal, reference_model};

fn of(model: &Model, metrics: &[Metric]) -> Vec<Sensitivity> {
    sensitivity(model, &Selection::new(metrics), &Options::new()).unwrap().sensitivities
}

#[test]
fn the_known_derivatives_are_found_and_drawn() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("bars.svg");
    let command = format!("sensitivity - --format json --plot {}", plot.display());
    let found = gluepoll(&command, reference_model("two-stations").to_json()).json();
    let rows = found["sensitivities"].as_array().unwrap();
    for (column, want) in [("mean_wait_1", -4.952_731), ("mean_wait_2", 2.852_557)] {
        let row = rows.iter().find(|row| row["parameter"] == "station.1.glue.mean" && row["column"] == column).unwrap();
        assert_close(row["derivative"].as_f64().unwrap(), want, 2e-7);
    }
    let sizes = Vec::from_iter(rows.iter().map(|row| -row["elasticity"].as_f64().unwrap().abs()));
    assert!(sizes.len() == 24 && sizes.is_sorted());
    assert!(std::fs::read_to_string(plot).unwrap().contains("mean_wait_1 by station.1.glue.mean"));
    gluepoll("sensitivity examples/switch.toml --metric quantile:0.9", "").assert_refused(&["steps", "tail:X"]);
}

/// From two exact solutions 1e-25 apart, on the side where the parameter has room.
fn exact_slope(model: &Model, own: &Sensitivity) -> f64 {
    let is_near_top = own.parameter.contains("drop") && own.parameter_value > 0.0;
    let step = if is_near_top { -whole(10) } else { whole(10) }.pow(-25);
    let start: BigRational = decimal(&own.parameter_value.into());
    let figure = |value: BigRational| {
        let solution = solve(&model.set(&own.parameter, value).unwrap(), &Options::new().precision(Precision::Exact));
        own.column.value(&solution).unwrap().as_exact().unwrap().clone()
    };
    ((figure(&start + &step) - figure(start)) / step).to_f64().unwrap()
}

#[test]
fn derivatives_agree_with_exact_differences() {
    let random = (0..12).map(|seed| {
        let mut random = Random::new(seed, 2.0);
        let model = random.model(1 + seed as usize % 3, Glue::Rational, 0.95);
        if seed % 2 == 0 { model } else { random.with_traffic(&model) }
    });
    let at_ends = station(&[("switchover", "0"), ("arrival_rate", "0"), ("glue", "{ dist = 'exp', mean = 1 }")])
        + &station(&[("glue", "{ dist = 'exp', mean = 9 }"), ("drop_probability", "1")]);
    let heavy = reference_model("two-stations").set("station.1.arrival_rate", "0.699999").unwrap();
    let mut compared = 0;
    for model in random.chain([model(&at_ends), heavy]) {
        // Another shape of a glue is not rational.
        for own in
            of(&model, &[Metric::MeanWait, Metric::Variance]).iter().filter(|own| !own.parameter.contains("glue.scv"))
        {
            let want = exact_slope(&model, own);
            let gap = (own.derivative - want).abs();
            assert!(
                gap <= own.error + 1e-15 * want.abs() && (gap <= 1e-6 * want.abs() || want == 0.0),
                "{own:?}: {want}"
            );
            compared += 1;
        }
    }
    assert!(compared > 500);
}

#[test]
fn a_change_of_the_unit_of_time_scales_a_wait_and_no_count() {
    for seed in 0..30 {
        let mut random = Random::new(seed, 2.0);
        let model = random.model(1 + seed as usize % 4, Glue::Any, 0.9);
        let time = random.fitted_time(3.5).with_shift(0.3).unwrap();
        let model = random.with_time(&model, &time);
        let model = random.with_table(&model, 3);
        let model = if seed % 2 == 0 { random.with_traffic(&model) } else { model };
        let found = of(&model, &[Metric::MeanWait, Metric::Mean]);
        for (metric, want) in [(Metric::MeanWait, 1.0), (Metric::Mean, 0.0)] {
            let power = |path: &str| match path.rsplit('.').next().unwrap() {
                "mean" | "shift" if !path.contains("batch_size") => 1.0,
                "arrival_rate" | "retrial_rate" => -1.0,
                _ => 0.0,
            };
            let own = found.iter().filter(|own| own.column.metric == metric && own.column.station == 1);
            let sum: f64 = own.map(|own| power(&own.parameter) * own.elasticity().unwrap()).sum();
            assert!((sum - want).abs() < 1e-7, "seed {seed}, {metric}: {sum}");
        }
    }
}

#[test]
fn a_drop_probability_of_zero_has_its_one_sided_derivative() {
    // Half the customers arrive in the switchover, and each of those misses e⁻¹ / (1 − e⁻¹) glue periods.
    let file = station(&[("service", "0"), ("drop_probability", "0")]);
    let found = of(&model(&file), &[Metric::Loss, Metric::ApproximateWait]);
    let by_drops = Vec::from_iter(found.iter().filter(|own| own.parameter == "station.1.drop_probability"));
    assert!(by_drops.len() == 1 && by_drops[0].column.metric == Metric::Loss);
    assert_close(by_drops[0].derivative, 0.5 / 1_f64.exp_m1(), 1e-8);
}

#[test]
fn the_derivative_of_a_tail_is_within_its_error() {
    // M/M/1 holds more than 5 for the share ρ⁶ of the time.
    let queue = model("[[station]]\narrival_rate = 0.6\nservice = { dist = 'exp', mean = 1 }\nswitchover = 0");
    let found = of(&queue, &[Metric::Tail(5.0.into())]);
    let by_rate = found.iter().find(|own| own.parameter == "station.1.arrival_rate").unwrap();
    assert!((by_rate.derivative - 6.0 * 0.6_f64.powi(5)).abs() <= by_rate.error && by_rate.error < 0.01);
    assert_eq!(found.len(), 2);
    let table = gluepoll("sensitivity examples/switch.toml --metric wait_tail:20 --station 1", "").output();
    assert!(!table.contains('?'), "{table}");
}
