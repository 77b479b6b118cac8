//! Retrials in a lognormal, Weibull, Pareto or shifted glue.

use gluepoll::{Model, Options, Precision, SimulationOptions};

use crate::common::*;

fn pair(first: &str, first_rate: &str, second: &str, second_rate: &str) -> Model {
    let keys = [("arrival_rate", "0.3"), ("service", "{ dist = 'exp', mean = 1 }"), ("switchover", "0.5")];
    let first = station(&[&keys[..], &[("glue", first), ("retrial_rate", first_rate)]].concat());
    model(&(first + &station(&[("glue", second), ("retrial_rate", second_rate)])))
}

/// A separate program turned each glue into a discrete one, and solved that in interval arithmetic.
#[test]
fn the_moments_match_those_of_a_discretised_glue() {
    let lognormal = pair(
        "{ dist = 'lognormal', mean = 0.8, scv = 0.5 }",
        "2",
        "{ dist = 'weibull', mean = 1, shape = 1.5 }",
        "0.5",
    );
    let pareto =
        pair("{ dist = 'pareto', mean = 1, shape = 6 }", "1", "{ dist = 'exp', mean = 0.5, shift = 0.25 }", "2");
    let cases = [
        (lognormal, 3, [[1914.826459179, 56.261630414319], [20767.781998119, 80.395112482491]]),
        (pareto, 2, [[134.21966327049, 12.197816192927], [90.903037951807, 4.7586824038096]]),
    ];
    for (model, order, expected) in cases {
        for precision in [Precision::Float, Precision::Digits(20)] {
            let solution = solve(&model, &Options::new().order(order).waits(true).precision(precision));
            for (station, [wait, total]) in solution.stations.iter().zip(expected) {
                assert_close(station.wait.as_ref().unwrap().raw[order - 1].to_f64(), wait, 1e-12);
                assert_close(station.total.raw[order - 1].to_f64(), total, 1e-12);
            }
        }
    }
}

#[test]
fn a_weibull_glue_of_shape_one_gives_the_digits_of_an_exponential() {
    for (rate, shift) in [("1e-7", "0"), ("0.7", "0"), ("3", "0.25"), ("1e6", "0")] {
        let with = |family: &str| {
            let glue = format!("{{ dist = {family}, mean = 2, shift = {shift} }}");
            let keys = [("glue", &*glue), ("retrial_rate", rate), ("drop_probability", "1e-8")];
            model(&station(&keys).repeat(2))
        };
        let (weibull, exponential) = (with("'weibull', shape = 1"), with("'exp'"));
        let options = Options::new().order(3).waits(true);
        let in_digits = |model| solve(model, &options.clone().precision(Precision::Digits(40)));
        let (found, expected) = (in_digits(&weibull), in_digits(&exponential));
        // As text, since a figure that is missing is NaN.
        assert!(format!("{:?}", found.stations) == format!("{:?}", expected.stations), "{rate}");
        let float = solve(&weibull, &options);
        assert!(gap(&float, &expected) <= float.relative_error.to_f64() + f64::EPSILON, "{rate}");
    }
}

#[test]
fn every_family_can_be_shifted_and_verified() {
    for glue in [
        "'det', mean = 1",
        "'uniform', min = 0, max = 1",
        "'discrete', values = [0, 1]",
        "'exp', mean = 1",
        "'gamma', shape = 0.4, mean = 1",
        "'hyperexponential', mean = 1, scv = 4",
        "'phase-type', initial = [0.5, 0.25], generator = [[-2, 1], [1, -3]]",
        "'lognormal', log_mean = 0, log_sd = 0.5",
    ] {
        let file = station(&[("glue", &format!("{{ dist = {glue}, shift = 0.5 }}"))]);
        let checks = gluepoll("verify - --waits", file).output();
        assert_eq!(checks.contains("no closed form"), glue.contains("lognormal"), "{checks}");
    }
}

#[test]
fn drops_and_waits_agree_with_a_simulation() {
    let model = pair(
        "{ dist = 'pareto', min = 0.5, shape = 7.5, shift = 0.2 }",
        "1",
        "{ dist = 'lognormal', mean = 1, scv = 0.3 }",
        "0.5",
    );
    let model = model.set("drop_probability", 0.2).unwrap();
    let solved = solve(&model, &Options::new().waits(true));
    let simulated = gluepoll::simulate(&model, &SimulationOptions::new().cycles(400_000)).unwrap();
    for (exact, estimates) in solved.stations.iter().zip(&simulated.stations) {
        let second = &exact.wait.as_ref().unwrap().raw[1];
        for (exact, found) in [(&exact.loss, estimates.loss.unwrap()), (second, estimates.wait[1])] {
            assert!((found.estimate - exact.to_f64()).abs() < found.high - found.low, "{exact}: {found:?}");
        }
    }
}

#[test]
fn what_such_a_glue_cannot_give_is_refused_by_name() {
    let pareto = station(&[("glue", "{ dist = 'pareto', shape = 3.001, mean = 1 }")]);
    gluepoll("solve - --order 2 --waits", &pareto).output();
    gluepoll("solve - --order 3", &pareto).assert_refused(&["glue", "infinite"]);
    gluepoll("solve - --exact", &pareto).assert_refused(&["pareto glue", "no closed form"]);
    gluepoll("solve - --digits 201", &pareto).assert_refused(&["at most 200 digits"]);
    gluepoll("solve - --set retrial_rate=1e-13", &pareto).assert_refused(&["1e-12 to 1e60", "gluepoll simulate"]);
    let wide = station(&[("glue", "{ dist = 'weibull', shape = 0.1, mean = 1 }")]);
    gluepoll("solve -", wide).assert_refused(&["spreads by at most 8"]);
    let shifted = station(&[("glue", "{ dist = 'exp', mean = 1, shift = 0.5 }")]);
    gluepoll("solve - --exact", shifted).assert_refused(&["shift"]);
}
