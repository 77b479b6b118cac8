//! The limits of long glue and of heavy traffic.

use gluepoll::{Asymptote, BigRational, Epoch, Model, Number, Options, Precision, Route, Solution};
use num_traits::{Signed, ToPrimitive};
use serde_json::Value;

use crate::common::*;
use crate::random::{Glue, Random};
use crate::reference::decimal;

/// The figures are those of models within 1e-45 of the limits. tests/oracle/limits.py computes them again.
#[test]
fn the_reference_limits_are_reproduced_in_every_arithmetic() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("../inputs/asymptote-cases.json")).unwrap();
    let mut exact_runs = 0;
    for case in cases {
        let asymptote = case["asymptote"].as_str().unwrap();
        for (flag, tolerance) in [("", 1e-9), ("--digits 35", 1e-33), ("--exact", 1e-38)] {
            let command =
                format!("solve - --waits --format json --order {} --asymptote {asymptote} {flag}", case["order"]);
            let outcome = gluepoll(&command, case["model"].to_string());
            if flag == "--exact" && outcome.stderr.contains("not rational") {
                continue;
            }
            exact_runs += usize::from(flag == "--exact");
            let found = outcome.json();
            assert!(found["asymptote"] == asymptote && found["workload"].is_null());
            for (place, want) in case["figures"].as_object().unwrap() {
                let (got, want) = (found.pointer(place).unwrap(), decimal(want));
                let got =
                    got.as_str().and_then(|text| text.parse::<BigRational>().ok()).unwrap_or_else(|| decimal(got));
                let gap = ((got - &want) / want).abs().to_f64().unwrap();
                assert!(gap <= tolerance, "{} {flag} {place}: {gap}", case["name"]);
            }
        }
    }
    assert_eq!(exact_runs, 6);
}

#[test]
fn with_constant_glue_the_heavy_traffic_means_have_a_closed_form() {
    // A wait is (1 + ρᵢ)/2 + p/(1 − p) of the cycle that a customer sees. The pseudo conservation law then gives that cycle the
    // mean r + Σ λE[B²] / Σ ρᵢ(1 + ρᵢ + 2p/(1 − p)).
    let stations = [(0.25, 2.0, 0.5, 1.0), (0.3, 1.0, 1.5, 2.0), (0.4, 0.5, 0.2, 3.0)];
    let file = stations.map(|(rate, service, glue, retrial): (f64, f64, f64, f64)| {
        let values = [rate, service, glue, retrial].map(|value| value.to_string());
        let keys = ["arrival_rate", "service", "glue", "retrial_rate"];
        station(&[0, 1, 2, 3].map(|at| (keys[at], values[at].as_str())))
    });
    let share =
        |(rate, service, glue, retrial): (f64, f64, f64, f64)| 1.0 + rate * service + 2.0 / (glue * retrial).exp_m1();
    let second_moment: f64 = stations.iter().map(|own| own.0 * own.1 * own.1).sum();
    let cycle = 3.0 + 2.2 + second_moment / stations.iter().map(|&own| own.0 * own.1 * share(own)).sum::<f64>();
    let limit = solve(&model(&file.concat()), &Options::new().asymptote(Asymptote::HeavyTraffic));
    for (wait, own) in waits(&limit).into_iter().zip(stations) {
        assert_close(wait, share(own) / 2.0 * cycle, 1e-13);
    }
}

#[test]
fn a_station_without_work_whose_glue_may_be_missed_has_its_limit() {
    let gated = station(&[("arrival_rate", "0.9"), ("glue", ""), ("retrial_rate", "")]);
    for idle in [("arrival_rate", "0"), ("service", "0")] {
        let model = model(&(gated.clone() + &station(&[("glue", "{ dist = 'discrete', values = [0, 1] }"), idle])));
        let near = solve(&model.set("glue.mean", 5e11).unwrap(), &Options::new().order(3).waits(true));
        for precision in [Precision::Float, Precision::Digits(20), Precision::Exact] {
            let options = Options::new().order(3).waits(true).asymptote(Asymptote::LongGlue).precision(precision);
            for (got, want) in scaled(&solve(&model, &options), 1.0).into_iter().zip(scaled(&near, 1e12)) {
                assert!((got - want).abs() <= 1e-9 * (1.0 + want), "{precision:?}: {got} against {want}");
            }
        }
    }
}

/// The raw moments of every count and wait, and a joint moment, each over `scale` to its order.
fn scaled(solution: &Solution, scale: f64) -> Vec<f64> {
    let all = solution
        .stations
        .iter()
        .flat_map(|own| [&own.orbit, &own.waiting, &own.total].into_iter().chain(&own.wait).chain(&own.sojourn));
    let raw = all.flat_map(|moments| (1..).zip(&moments.raw));
    let joint = solution.joint.iter().map(|joint| (joint.powers.iter().sum::<usize>() as i32, &joint.raw));
    raw.chain(joint).map(|(order, moment): (i32, &Number)| moment.to_f64() / scale.powi(order)).collect()
}

#[test]
fn a_limit_is_what_the_models_near_it_tend_to() {
    let mut compared = 0;
    for seed in 0..120 {
        let (count, mut random) = (1 + seed as usize % 3, Random::new(seed, 1.0));
        let asymptote = [Asymptote::LongGlue, Asymptote::HeavyTraffic][seed as usize / 3 % 2];
        let mut model: Model = random.model(count, if seed % 5 == 0 { Glue::Constant } else { Glue::Rational }, 0.8);
        if seed % 5 == 1 {
            let at_times_zero = "{\"dist\":\"discrete\",\"values\":[0,1,3]}";
            let mut file: Value = serde_json::from_str(&model.to_json()).unwrap();
            file["station"][0]["glue"] = serde_json::from_str(at_times_zero).unwrap();
            file["station"][0]["retrial_rate"] = 1.into();
            file["station"][0]["discipline"] = "gated".into();
            model = file.to_string().parse().unwrap();
        }
        model = if random.below(2) == 0 { random.with_table(&model, 3) } else { model };
        model = if random.below(2) == 0 { random.with_traffic(&model) } else { model };
        if asymptote == Asymptote::HeavyTraffic {
            model = model.set("drop_probability", 0).unwrap_or(model);
            let has_no_idle_time = random.below(5) == 0;
            let instant = || {
                model.set("glue", "none")?.set("switchover", 0)?.with_visits(model.visits().map(|own| own.station()))
            };
            model = if has_no_idle_time { instant().unwrap() } else { model };
        }
        let epoch = if seed % 7 == 0 { random.epoch(count) } else { Epoch::Any };
        let options = Options::new().order(2).waits(seed % 4 > 0).at(epoch).joint(vec![1; count]);
        let limit = match gluepoll::solve(&model, &options.clone().asymptote(asymptote)) {
            Err(gluepoll::Error::Request(_)) => continue,
            found => found.unwrap(),
        };
        let stretched = |near: Model, (index, own): (usize, gluepoll::StationView)| match own.glue() {
            Some(glue) => {
                near.set(&format!("station.{}.glue.mean", index + 1), format!("{}e12", glue.mean()).as_str()).unwrap()
            }
            None => near,
        };
        let near = match asymptote {
            Asymptote::LongGlue => model.stations().enumerate().fold(model.clone(), stretched),
            _ => model.set("load", "0.999999999999").unwrap(),
        };
        let (got, want) = (scaled(&limit, 1.0), scaled(&solve(&near, &options), 1e12));
        assert!(
            got.iter().zip(&want).all(|(got, want)| (got - want).abs() <= 1e-8 * (1.0 + want)),
            "seed {seed}: {got:?} {want:?}"
        );
        compared += 1;
    }
    assert!(compared > 95, "{compared}");
}

#[test]
fn the_bounds_of_a_limit_hold_against_fractions() {
    for asymptote in [Asymptote::LongGlue, Asymptote::HeavyTraffic] {
        for seed in 0..10 {
            let model = Random::new(seed, 2.0).model(2 + seed as usize % 2, Glue::Exponential, 0.9);
            let options = Options::new().order(4).waits(true).asymptote(asymptote);
            let (float, exact) = (solve(&model, &options), solve(&model, &options.precision(Precision::Exact)));
            assert!(gap(&float, &exact) <= 2.0 * float.relative_error.to_f64(), "{asymptote}, seed {seed}");
        }
    }
}

#[test]
fn long_glue_takes_any_glue_and_both_routes() {
    let with_glue = |glue: &str| model(&station(&[("glue", glue)]).repeat(3));
    let options = Options::new().order(1).asymptote(Asymptote::LongGlue);
    // The mean wait rests on two moments of the glue.
    let want = waits(&solve(&with_glue("{ dist = 'exp', mean = 1 }"), &options))[0];
    for route in [Route::Joint, Route::Marginal] {
        let lognormal = with_glue("{ dist = 'lognormal', mean = 1, scv = 1 }");
        assert_close(waits(&solve(&lognormal, &options.clone().route(route)))[0], want, 1e-14);
    }
}

#[test]
fn constant_long_glue_gives_a_large_ring_uniform_counts() {
    let ring = model(&station(&[("count", "60"), ("arrival_rate", "0.01")]));
    let limit = solve(&ring, &Options::new().order(4).marginals(true).asymptote(Asymptote::LongGlue));
    let total = &limit.stations[0].total;
    assert!(total.central[2] == 0.0 && limit.precision_bits < Some(128) && limit.route == Route::Marginal);
    assert_close(total.kurtosis.as_ref().unwrap().to_f64(), 1.8, 1e-12);
}

#[test]
fn a_model_without_the_limit_is_refused_with_the_reason() {
    let gated = station(&[("glue", ""), ("retrial_rate", "")]);
    let exhaustive = station(&[("glue", ""), ("retrial_rate", ""), ("discipline", "'exhaustive'")]);
    // Only a switchover lies between the last visit and the first.
    let revisited = format!("visits = [1, 2, 1]\n{exhaustive}{}", station(&[]));
    let sometimes =
        [("glue", "{ dist = 'discrete', values = [0, 1] }"), ("drop_probability", "1"), ("arrival_rate", "2.1")];
    for (asymptote, file, cause) in [
        ("long-glue", gated, "no station has a glue"),
        ("long-glue", station(&sometimes), "must be below 2"),
        ("long-glue --at switchover:1", station(&[]), "switchover-start:1"),
        ("long-glue", station(&[("service", "{ dist = 'pareto', shape = 2.5, mean = 1 }")]), "infinite"),
        ("heavy-traffic", station(&[("drop_probability", "0.1")]), "stable at load 1"),
        ("heavy-traffic", station(&[("arrival_rate", "0")]), "no work"),
        ("heavy-traffic", exhaustive + &station(&[("arrival_rate", "0")]), "all the work"),
        ("heavy-traffic --at visit:1", revisited.clone(), "observe at visit-start:1"),
        ("heavy-traffic --at visit:1 --exact --set glue=none --set switchover=0", revisited.clone(), "observe at any"),
        ("long-glue --at visit:1", revisited, "observe at visit-start:1"),
        ("heavy-traffic --exact", station(&[]), "not rational"),
        ("heavy-traffic --method paper", station(&[]), "no limit"),
    ] {
        gluepoll(&format!("solve - --asymptote {asymptote}"), file).assert_refused(&[cause]);
    }
    let sweep = "sweep - --vary load=0.5 --asymptote long-glue --metric approximate_wait";
    gluepoll(sweep, station(&[])).assert_refused(&["approximate_wait"]);
}
