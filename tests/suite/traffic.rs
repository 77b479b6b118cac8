//! Drops and batches. Figures from outside are in `tests/reference/losses-*.json`.

use gluepoll::{
    BatchSize, Distribution, DistributionOptions, Error, Metric, Model, Observable, Options, Precision, Route,
    SimulationOptions, SimulationWarning, Station, Sweep, TailRoute, Verdict, Warning,
};

use crate::common::*;
use crate::random::{Glue, Random};

const EXPONENTIAL: &str = "{ dist = \"exp\", mean = 1 }";

fn random_model(seed: u64, glue: Glue) -> Model {
    let mut random = Random::new(seed, 1.0);
    let plain = random.model(1 + seed as usize % 3, glue, 0.9);
    let model = if seed.is_multiple_of(2) { plain } else { random.with_table(&plain, 2) };
    random.with_traffic(&model)
}

fn reference_model(name: &str) -> Model {
    let file = std::fs::read(format!("tests/reference/losses-{name}.json")).unwrap();
    model(&serde_json::from_slice::<serde_json::Value>(&file).unwrap()["model"].to_string())
}

/// Its terms of degree k are finite if E[(κp + ρ(1 − p))ᵏ] < 1, with p uniform.
fn overloaded(load: &str, drop: &str) -> String {
    station(&[("arrival_rate", load), ("glue", EXPONENTIAL), ("drop_probability", drop)])
}

#[test]
fn a_drop_of_zero_and_a_batch_of_one_change_no_bit() {
    let plain = example("switch");
    let sizes = ["1", "{ dist = \"geometric\", mean = 1 }", "{ dist = \"discrete\", values = [1, 1] }"];
    for size in sizes {
        let same = model(&format!("[defaults]\ndrop_probability = 0\nbatch_size = {size}\n{}", plain.to_toml()));
        let options = Options::new().order(4).waits(true);
        assert_eq!((solve(&same, &options), same.to_toml()), (solve(&plain, &options), plain.to_toml()));
    }
}

#[test]
fn the_bound_holds_against_exact_results_and_every_check_passes() {
    for seed in 0..60 {
        let model = random_model(seed, Glue::Rational);
        let epoch = Random::new(seed, 1.0).epoch(model.visits().len());
        let powers = [2, 1, 0][..model.station_count()].to_vec();
        let options = Options::new().waits(seed % 3 == 0).at(epoch).joint(powers);
        let float = solve(&model, &options);
        assert!(gap(&float, &solve(&model, &options.precision(Precision::Exact))) <= float.relative_error.to_f64());
        let verification = gluepoll::verify(&model, &Options::new()).unwrap();
        assert!(verification.passed(), "{seed}: {verification:?}");
        let has_traffic = model.can_lose() || model.stations().any(|station| station.batch_size().is_some());
        let is_balance = |check: &gluepoll::Check| check.name == "flow-balance" && check.verdict == Verdict::Passed;
        assert_eq!(verification.checks.iter().any(is_balance), has_traffic);
        assert_eq!(model.to_toml().parse::<Model>().unwrap(), model);
    }
}

#[test]
fn short_glue_with_rare_drops_keeps_its_bound_in_f64() {
    let short = "{ dist = \"exp\", mean = 0.0001 }";
    let model = model(&station(&[("glue", short), ("drop_probability", "1e-4")]).repeat(2));
    let options = Options::new().waits(true);
    let float = solve(&model, &options);
    assert_eq!(float.precision_bits, Some(53));
    assert!(gap(&float, &solve(&model, &options.precision(Precision::Exact))) <= float.relative_error.to_f64());
}

#[test]
fn both_routes_agree_within_their_bounds() {
    for seed in 0..40 {
        let (glue, order) = if seed % 4 < 2 { (Glue::Constant, 3) } else { (Glue::Any, 1) };
        let model = random_model(seed, glue);
        let options = Options::new().order(order).marginals(true);
        let walked = solve(&model, &options.clone().route(Route::Marginal));
        let precise = solve(&model, &options.route(Route::Joint).precision(Precision::Digits(20)));
        assert!(gap(&walked, &precise) <= walked.relative_error.to_f64(), "{seed}");
    }
}

/// With every miss a drop, those who arrive outside the glue are lost with the chance p.
#[test]
fn a_tiny_loss_keeps_its_digits() {
    for (glue, exponent) in [(40.0, -17), (300.0, -130), (1000.0, -434)] {
        let keys = [("arrival_rate", "0"), ("glue", &format!("{glue}")), ("drop_probability", "1")];
        let loss = solve(&model(&station(&keys)), &Options::new()).stations.swap_remove(0).loss;
        let want = -glue * std::f64::consts::LOG10_E - f64::log10(glue + 1.0);
        assert!((loss.log10() - want).abs() < 1e-12 && want < f64::from(exponent), "{loss}");
    }
    let endless = solve(&model(&station(&[("glue", "1e13"), ("drop_probability", "1")])), &Options::new().order(1));
    assert!(endless.warnings.iter().any(|warning| matches!(warning, Warning::LossUnderflow(_))));
}

/// The mean wait of Mˣ/G/1 is λE[X²]E[B]²/2 + λE[X]Var(B)/2 over 1 − ρ, plus E[B] (E[X²] − E[X]) / 2E[X].
#[test]
fn batches_without_switchovers_have_the_textbook_wait() {
    let size = BatchSize::discrete([1, 4], [0.75, 0.25]).unwrap();
    let times = (Distribution::exponential(1).unwrap(), Distribution::deterministic(0).unwrap());
    let model = crate::random::build(vec![Station::new(0.4, times.0, times.1).batch_size(size)]);
    let wait = solve(&model, &Options::new().precision(Precision::Exact)).stations.swap_remove(0).mean_wait;
    assert_eq!(wait.to_string(), "109/21");
    let tail = at_station(&model, 1, DistributionOptions::new().of(Observable::Wait).tails([0.0])).tails[0];
    assert_close(tail.probability, 1.0 - 0.3 / 1.75, 1e-12);
}

#[test]
fn stability_is_decided_exactly_and_the_error_names_the_stable_load() {
    let refusal = |text: &str| match gluepoll::solve(&model(text), &Options::new().order(1)) {
        Err(Error::Unstable { stable_below, .. }) => Some(stable_below),
        _ => None,
    };
    assert_eq!(refusal(&overloaded("1.25", "0.25")).unwrap().to_string(), "5/4");
    assert!(refusal(&overloaded("1.2499999999999999999999999999999999", "0.25")).is_none());
    let constant = refusal(&station(&[("arrival_rate", "2"), ("drop_probability", "1")])).unwrap();
    assert_close(constant.to_f64(), 1.0 / (1.0 - f64::exp(-1.0)), 1e-15);
    gluepoll("solve -", overloaded("3", "0.25")).assert_refused(&["load is 3", "with its drops must be below 1.25"]);
    let lognormal = "{ dist = \"lognormal\", mu = 0, sigma = 1 }";
    let integrated = station(&[("arrival_rate", "2"), ("glue", lognormal), ("drop_probability", "1")]);
    gluepoll("solve -", integrated).assert_refused(&["must be below 1.61748"]);
}

#[test]
fn infinite_moments_are_named_in_every_arithmetic() {
    // At the last load the sum for degree 2 is exactly 1: κ² + κρ + ρ² = 3.
    for (load, drop, highest) in
        [("1.2", "0.25", 2), ("1.24", "0.25", 0), ("1.15", "0.25", 8), ("\"11/7\"", "\"5/7\"", 0)]
    {
        let model = model(&overloaded(load, drop));
        for precision in [Precision::Float, Precision::Digits(30), Precision::Exact] {
            let options = Options::new().precision(precision);
            for order in [highest + 1, highest + 5] {
                match gluepoll::solve(&model, &options.clone().order(order)) {
                    Err(Error::InfiniteMoment { highest_order, .. }) => assert_eq!(highest_order, highest, "{load}"),
                    other => panic!("{load} {precision:?}: {other:?}"),
                }
            }
            assert!(highest == 0 || gluepoll::solve(&model, &options.order(highest)).is_ok());
        }
    }
    gluepoll("solve - --order 3", overloaded("1.2", "0.25")).assert_refused(&["highest finite order is 2"]);
    gluepoll("solve - --order 1 --marginals", overloaded("1.24", "0.25")).assert_refused(&["infinite"]);
}

#[test]
fn an_overload_gives_bounded_tails_and_a_warned_simulation() {
    let model = model(&overloaded("1.2", "0.25"));
    let found = at_station(&model, 1, DistributionOptions::new().tails([1000.0]));
    // Cantelli's bound, from the oracle's mean and variance.
    let cantelli = 50425.999 / (50425.999 + (1001.0 - 189.0915_f64).powi(2));
    assert!(
        found.order == Some(2) && !found.tails[0].is_reliable && found.tails[0].upper_bound.unwrap() < 1.001 * cantelli
    );
    let simulation = gluepoll::simulate(&model, &SimulationOptions::new().order(3).cycles(3200)).unwrap();
    let is_told = |warning: &SimulationWarning| matches!(warning, SimulationWarning::InfiniteMoments { order: 2, .. });
    assert!(simulation.order == 2 && simulation.has_heavy_tail && simulation.warnings.iter().any(is_told));
}

#[test]
fn the_probabilities_have_the_solved_moments() {
    let references = ["batches", "bursts", "drop", "drop-constant-glue", "overload-constant-glue", "everything"];
    let models =
        references.map(reference_model).into_iter().chain((0..12).map(|seed| random_model(seed, Glue::Constant)));
    for (place, model) in models.enumerate() {
        let solution = solve(&model, &Options::new());
        for of in [Observable::Total, Observable::Waiting, Observable::Orbit] {
            let found = gluepoll::distribution(&model, &DistributionOptions::new().of(of).quantiles([])).unwrap();
            for (found, station) in found.stations.iter().zip(&solution.stations) {
                let moments = [&station.total, &station.waiting, &station.orbit][of as usize];
                for (power, want) in (1..).zip(&moments.raw) {
                    let got: f64 =
                        (0..).zip(&found.probabilities).map(|(k, chance)| f64::from(k).powi(power) * chance).sum();
                    let tolerance = if found.route == TailRoute::Transform { 1e-9 } else { 2e-3 };
                    assert!((got / want.to_f64() - 1.0).abs() < tolerance, "{place} {of} {}: {got}", found.station);
                }
            }
        }
    }
}

#[test]
fn the_moment_route_follows_the_steps_of_a_few_batch_sizes() {
    let size = ["5", "{ dist = \"discrete\", values = [1, 4, 4, 8] }"];
    let model = model(
        &size
            .map(|size| station(&[("arrival_rate", "0.05"), ("batch_size", size), ("drop_probability", "0.2")]))
            .concat(),
    );
    for (of, number) in
        [Observable::Total, Observable::Waiting, Observable::Orbit].into_iter().flat_map(|of| [(of, 1), (of, 2)])
    {
        let options = DistributionOptions::new().of(of).tails((0..30).map(f64::from)).quantiles([]);
        let [fitted, inverted] = [TailRoute::Moments, TailRoute::Transform]
            .map(|route| at_station(&model, number, options.clone().route(route)));
        for (fitted, inverted) in fitted.tails.iter().zip(&inverted.tails) {
            assert!(
                fitted.is_reliable && (fitted.probability - inverted.probability).abs() <= fitted.error,
                "{fitted:?}"
            );
        }
    }
}

#[test]
fn the_orbit_of_large_batches_is_that_of_single_customers_scaled() {
    let switchover = ("switchover", "{ dist = 'lognormal', mean = 1, scv = 2 }");
    let tail = |size: &str, service: &str, above: f64| {
        let file = station(&[("batch_size", size), ("service", service), ("arrival_rate", "0.1"), switchover]);
        let options = DistributionOptions::new().of(Observable::Orbit).tails([above]).quantiles([]);
        at_station(&model(&file), 1, options).tails.remove(0)
    };
    let (single, batched) = (tail("1", "1", 1.0), tail("2000", "'1/2000'", 3000.0));
    assert!((batched.probability - single.probability).abs() <= batched.error + single.error, "{batched:?}");
}

#[test]
fn the_steps_of_a_batch_of_constant_services_are_in_the_wait_or_its_error() {
    // The wait is that of M/D/1 with the batch's work, by Erlang's formula, plus the rest of a switchover and the services ahead.
    for (size, rate, switchover, above, want) in
        [("100", "0.001", "0.5", 84.5, 0.201_746), ("200", "0.001", "0.1", 150.1, 0.348_307)]
    {
        let own = [("batch_size", size), ("arrival_rate", rate), ("switchover", switchover)];
        let file = station(&[&own[..], &[("glue", ""), ("retrial_rate", ""), ("discipline", "'exhaustive'")]].concat());
        for route in [TailRoute::Transform, TailRoute::Moments] {
            let options = DistributionOptions::new().of(Observable::Wait).tails([above]).quantiles([]).route(route);
            let tail = at_station(&model(&file), 1, options).tails.remove(0);
            assert!((tail.probability - want).abs() <= tail.error + 5e-7, "{route:?}: {tail:?}");
            assert!(route == TailRoute::Moments || tail.is_reliable, "{tail:?}");
        }
    }
}

#[test]
fn batches_of_packets_of_three_sizes_have_a_wait_without_switchovers() {
    let queue = model(
        r#"[{"arrival_rate": 0.1, "batch_size": {"dist": "geometric", "mean": 8}, "switchover": 0,
            "service": {"dist": "discrete", "values": [0.064, 0.576, 1.5], "weights": [7, 4, 1]}}]"#,
    );
    let places = [0.0, 0.64, 3.0, 12.0];
    let found = at_station(&queue, 1, DistributionOptions::new().of(Observable::Wait).tails(places).quantiles([]));
    let options = SimulationOptions::new().of([Observable::Wait]).tails(places).cycles(400_000);
    let simulated = gluepoll::simulate(&queue, &options).unwrap().stations.remove(0).distributions.remove(0);
    for (tail, (_, seen)) in found.tails.iter().zip(simulated.tails) {
        let seen = seen.unwrap();
        assert!(tail.is_reliable && (tail.probability - seen.estimate).abs() < seen.high - seen.low, "{tail:?}");
    }
}

#[test]
fn the_simulation_covers_losses_waits_and_their_tails() {
    let instant = station(&[("switchover", "0"), ("glue", ""), ("retrial_rate", ""), ("batch_size", "3")]);
    let names = ["batches", "bursts", "drop", "drop-constant-glue", "overload-constant-glue", "everything"];
    let mut misses: Vec<f64> = Vec::new();
    for model in names.map(reference_model).into_iter().chain([model(&instant)]) {
        let solution = solve(&model, &Options::new());
        let scale = solution.stations[0].mean_wait.to_f64();
        let places = [0.51 * scale, 1.49 * scale];
        let options = SimulationOptions::new().of([Observable::Wait]).tails(places).cycles(400_000);
        let simulation = gluepoll::simulate(&model, &options).unwrap();
        let asked = DistributionOptions::new().of(Observable::Wait).tails(places).quantiles([]);
        let tails = gluepoll::distribution(&model, &asked.resources(&Options::new().max_work(1e11))).unwrap().stations;
        for ((simulated, exact), found) in simulation.stations.iter().zip(&solution.stations).zip(tails) {
            let mut pairs = vec![
                (simulated.load, exact.load.to_f64(), 0.0),
                (simulated.throughput, exact.throughput.to_f64(), 0.0),
                (simulated.loss.unwrap(), exact.loss.to_f64(), 1e-300),
                (simulated.mean_wait.unwrap(), exact.mean_wait.to_f64(), 0.0),
                (simulated.total[1], exact.total.raw[1].to_f64(), 0.0),
            ];
            for (simulated, found) in simulated.distributions[0].tails.iter().zip(found.tails) {
                assert!(found.error < 0.1, "{found:?}");
                pairs.push((simulated.1.unwrap(), found.probability, found.error));
            }
            misses.extend(
                pairs.iter().map(|(got, want, error)| (got.estimate - want).abs() / (got.high - got.estimate + error)),
            );
        }
    }
    // In half-widths. Beyond 2 is four standard errors.
    let outside = misses.iter().filter(|&&miss| miss > 1.0).count();
    assert!(misses.iter().all(|&miss| miss < 2.0) && 8 * outside < misses.len(), "{misses:?}");
}

#[test]
fn a_sweep_has_the_losses_of_single_solves() {
    let base = example("lossy-switch");
    for axis in ["drop_probability=0,0.1,1", "load=0.5,1.001,1.1", "batch_size.mean=1,2,8", "retrial_rate=1,inf"] {
        let (path, values) = axis.split_once('=').unwrap();
        let metrics = [Metric::Loss, Metric::Throughput];
        let sweep = Sweep::new(&base, vec![axis.parse().unwrap()], &metrics, &Options::new()).unwrap().solve();
        for (row, value) in sweep.rows().zip(values.split(',')) {
            match gluepoll::solve(&base.set(path, value).unwrap(), &Options::new()) {
                Ok(solution) => {
                    assert_close(row.values[2].as_ref().unwrap().to_f64(), solution.stations[2].loss.to_f64(), 1e-12);
                    assert_close(
                        row.values[5].as_ref().unwrap().to_f64(),
                        solution.stations[2].throughput.to_f64(),
                        1e-12,
                    );
                }
                Err(error) => assert_eq!(row.error, Some(&error)),
            }
        }
    }
}

#[test]
fn the_optimiser_reports_the_losses_that_it_raises() {
    let outcome = gluepoll("optimize - --format json", reference_model("drop").to_json());
    assert!(outcome.stderr.contains("the loss rises"));
    let answer = outcome.json();
    assert!(answer["loss"][0].as_f64() > answer["before"]["loss"][0].as_f64());
    assert_close(answer["before"]["loss"][0].as_f64().unwrap(), 0.171_701_1, 1e-6);
    assert!(gluepoll("optimize examples/lossy-switch.toml", "").output().contains("loss before"));
}

#[test]
fn bad_values_are_refused_by_name() {
    let gated = [("glue", ""), ("retrial_rate", "")];
    for (changes, words) in [
        (vec![gated[0], gated[1], ("drop_probability", "0.1")], ["`drop_probability`", "needs retrials"]),
        (vec![("retrial_rate", "inf"), ("drop_probability", "0.1")], ["`drop_probability`", "needs retrials"]),
        (vec![("drop_probability", "1.5")], ["`drop_probability`", "from 0 to 1"]),
        (vec![("drop_probability", "-0.1")], ["`drop_probability`", "from 0 to 1"]),
        (vec![("batch_size", "0")], ["`batch_size`", "whole number from 1"]),
        (vec![("batch_size", "2.5")], ["`batch_size`", "2.5"]),
        (vec![("batch_size", "{ dist = \"discrete\", values = [0, 2] }")], ["`batch_size`", "has 0"]),
        (vec![("batch_size", "{ dist = \"geometric\", mean = 0.5 }")], ["batch_size", "from 1"]),
        (vec![("batch_size", "{ dist = \"poisson\", mean = 2 }")], ["batch_size", "geometric, discrete"]),
        (vec![("burst", "2")], ["`batch_size`", "counts batches"]),
    ] {
        gluepoll("solve -", station(&changes)).assert_refused(&words);
    }
    let defaults = "[defaults]\ndrop_probability = 0.1\n".to_owned();
    gluepoll("solve -", defaults.clone() + &station(&gated)).assert_refused(&["which no station has"]);
    assert!(model(&(defaults + &station(&gated) + &station(&[]))).can_lose());
    gluepoll("solve - --set drop_probability=0.1", station(&gated)).assert_refused(&["needs retrials"]);
    gluepoll("approximate examples/lossy-switch.toml", "").assert_refused(&["`drop_probability`", "`solve`"]);
    gluepoll("solve - --method paper", station(&[("batch_size", "2")])).assert_refused(&["`batch_size`"]);
}

#[test]
fn the_table_shows_losses_and_says_what_the_arrival_rate_counts() {
    let table = gluepoll("solve examples/lossy-switch.toml", "").output();
    assert!(table.contains("throughput") && table.contains("loss") && table.contains("`arrival_rate` counts batches"));
    assert!(gluepoll("solve examples/lossy-switch.toml --format csv", "").output().contains("port A,,loss,"));
    assert!(!gluepoll("solve examples/switch.toml", "").output().contains("loss"));
}
