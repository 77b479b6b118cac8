//! Identities on seeded random models.

use gluepoll::{Discipline, Distribution, Epoch, KernelKind, Method, Number, Options, Precision, Station};

use crate::common::*;
use crate::random::{Glue, Random, build};

#[test]
fn generated_table_paper_and_direct_agree() {
    for seed in 0..48 {
        let mut random = Random::new(seed, 1.5);
        let stations = 1 + seed as usize % 8;
        let model = random.model(stations, Glue::Exponential, 0.9);
        let order = [4, 4, 4, 3, 3, 2, 2, 1][stations - 1];
        let mut powers = vec![0; stations];
        (0..order).for_each(|_| powers[random.below(stations)] += 1);
        let epoch = if seed % 5 == 0 { Epoch::Glue(stations) } else { random.epoch(stations) };
        let options = Options::new().order(order).at(epoch).joint(powers);
        let generated = solve(&model, &options.clone().kernel(KernelKind::Generated));
        assert_eq!(generated.kernel, Some(KernelKind::Generated));
        for other in [
            options.clone().kernel(KernelKind::Table),
            options.clone().method(Method::Paper),
            options.method(Method::Direct),
        ] {
            let solution = solve(&model, &other);
            assert_ne!(solution.kernel, generated.kernel);
            let bound = solution.relative_error.to_f64() + generated.relative_error.to_f64();
            assert!(gap(&solution, &generated) <= bound.min(1e-9), "seed {seed}: {other:?}");
        }
    }
}

#[test]
fn every_built_in_kernel_gives_the_fractions_of_the_table_path() {
    for (stations, top) in [(1, 4), (2, 4), (3, 4), (4, 4), (5, 4), (6, 2), (7, 2), (8, 2)] {
        let model = Random::new(stations as u64, 0.3).model(stations, Glue::Rational, 0.5);
        for order in 1..=top {
            let options = Options::new().order(order).waits(true).precision(if stations * order <= 12 {
                Precision::Exact
            } else {
                Precision::Digits(25)
            });
            let [mut generated, table] =
                [KernelKind::Generated, KernelKind::Table].map(|kind| solve(&model, &options.clone().kernel(kind)));
            (generated.kernel, generated.relative_error, generated.centred_error) =
                (table.kernel, table.relative_error.clone(), table.centred_error.clone());
            assert_eq!(generated, table, "{stations} stations, order {order}");
        }
    }
}

#[test]
fn rotating_the_stations_rotates_the_answer() {
    for seed in 0..40 {
        let count = 2 + seed as usize % 8;
        let mut stations = Random::new(seed, 4.0).stations(count, Glue::Any, 0.97);
        let epochs = if seed % 2 == 0 { [Epoch::Any; 2] } else { [Epoch::Visit(2), Epoch::Visit(1)] };
        let mut before = solve(&build(stations.clone()), &Options::new().order(3).waits(true).at(epochs[0]));
        stations.rotate_left(1);
        let after = solve(&build(stations), &Options::new().order(3).waits(true).at(epochs[1]));
        before.stations.rotate_left(1);
        assert!(gap(&before, &after) < 2e-9, "seed {seed}");
        let [first, second] =
            [&before.correlation[1][0], &after.correlation[0][count - 1]].map(|entry| entry.as_ref().unwrap().to_f64());
        assert!((first - second).abs() < 2e-7, "seed {seed}");
    }
}

#[test]
fn changing_the_unit_of_time_changes_no_count() {
    for (seed, exponent) in (0..24).zip([-40, -7, 3, 9, 55, 200].into_iter().cycle()) {
        let mut random = Random::new(seed, 0.0);
        let digits: Vec<[usize; 4]> = (0..3).map(|_| [(); 4].map(|()| 1 + random.below(9))).collect();
        let file = |unit: i32| -> String {
            let station = |&[rate, retrial, glue, switchover]: &[usize; 4]| {
                let glue = format!(
                    "{{ dist = {}, mean = {glue}e{unit} }}",
                    ["'det'", "'exp'", "'gamma', shape = 1.5"][seed as usize % 3]
                );
                let values = [
                    format!("0.0{rate}e{}", -unit),
                    format!("{retrial}e{}", -unit - 1),
                    glue,
                    format!("{switchover}e{unit}"),
                    format!("3e{unit}"),
                ];
                station(&Vec::from_iter(
                    ["arrival_rate", "retrial_rate", "glue", "switchover", "service"]
                        .into_iter()
                        .zip(values.iter().map(String::as_str)),
                ))
            };
            digits.iter().map(station).collect()
        };
        let [plain, scaled] =
            [0, exponent].map(|unit| solve(&model(&file(unit)), &Options::new().order(4).waits(true)));
        count_moments(&scaled)
            .zip(count_moments(&plain))
            .for_each(|(got, want)| assert_close(got.to_f64(), want.to_f64(), 1e-10));
        assert_close(waits(&scaled)[1], waits(&plain)[1] * 10_f64.powi(exponent), 1e-10);
        let [got, want] = [scaled, plain].map(|solution| solution.stations[1].wait.as_ref().unwrap().raw[3].log10());
        assert!((got - want - 4.0 * f64::from(exponent)).abs() < 1e-10, "seed {seed}");
    }
}

#[test]
fn erlang_glue_is_the_same_glue_as_phase_type() {
    for seed in 0..12 {
        let phases = 1 + seed % 4;
        let rate = |from: i32, to: i32| 3 * (i32::from(to == from + 1) - i32::from(to == from));
        let chain = Distribution::phase_type(
            (0..phases).map(|phase| i32::from(phase == 0)),
            (0..phases).map(|from| (0..phases).map(move |to| rate(from, to))),
        );
        let erlang = Distribution::erlang(phases, format!("{phases}/3").as_str());
        let stations = Random::new(seed as u64, 2.0).stations(2, Glue::Rational, 0.9);
        let models = [chain, erlang].map(|glue| {
            build(vec![stations[0].clone().discipline(Discipline::Gated).glue(glue.unwrap(), 0.7), stations[1].clone()])
        });
        let [chain, erlang] =
            models.each_ref().map(|model| solve(model, &Options::new().order(3).precision(Precision::Exact)));
        assert_eq!(chain, erlang);
        assert!(gap(&solve(&models[0], &Options::new().order(3)), &erlang) < 1e-10);
    }
}

#[test]
fn a_set_up_time_is_a_longer_switchover_to_a_gated_station() {
    let time = |mean: f64| Distribution::deterministic(mean).unwrap();
    let station = |switchover: f64| Station::new(0.2, Distribution::exponential(1).unwrap(), time(switchover));
    let set_up = build(vec![station(1.0), station(2.0).glue(time(0.5), "inf")]);
    let [set_up, gated] = [set_up, build(vec![station(1.5), station(2.0)])]
        .map(|model| solve(&model, &Options::new().order(3).precision(Precision::Exact)));
    assert_eq!((&set_up.stations[1].total, &set_up.covariance), (&gated.stations[1].total, &gated.covariance));
    assert!(set_up.stations[1].orbit.raw[0].to_f64() < gated.stations[1].orbit.raw[0].to_f64());
}

#[test]
fn the_phases_of_a_cycle_average_to_an_arbitrary_time() {
    let (model, options) = (example("table2"), Options::new().joint([2, 1, 1]).precision(Precision::Exact));
    let whole = solve(&model, &options);
    let exact = |number: &Number| number.as_exact().unwrap().clone();
    let share = |time: &str| time.parse::<gluepoll::BigRational>().unwrap() / exact(&whole.mean_cycle);
    let phases = (1..=3).flat_map(|at| {
        [
            (Epoch::Glue(at), share("1/2")),
            (Epoch::Visit(at), exact(&whole.stations[at - 1].load)),
            (Epoch::Switchover(at), share("1")),
        ]
    });
    let average: gluepoll::BigRational =
        phases.map(|(epoch, share)| share * exact(&solve(&model, &options.clone().at(epoch)).joint[0].raw)).sum();
    assert_eq!(average, exact(&whole.joint[0].raw));
}
