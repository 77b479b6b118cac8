//! Models at the edges: those that must work, and those that must be refused.

use gluepoll::{Epoch, Error, Options, Precision, Warning};

use crate::common::*;

const GATED: [(&str, &str); 2] = [("glue", ""), ("retrial_rate", "")];
const EXPONENTIAL: (&str, &str) = ("glue", "{ dist = 'exp', mean = 1 }");

#[test]
fn a_load_of_one_is_decided_exactly() {
    // In floats these ten tenths sum to less than 1, and this load rounds to 1.
    gluepoll("solve -", station(&[("arrival_rate", "0.1")]).repeat(10)).assert_refused(&["unstable", "load is 1,"]);
    assert!(gluepoll::solve(&model(&station(&[("arrival_rate", "0.99999999999999999999")])), &Options::new()).is_ok());
    for command in ["solve", "verify", "approximate", "optimize", "simulate"] {
        gluepoll(&format!("{command} -"), station(&[("arrival_rate", "1.25")])).assert_refused(&["load is 1.25"]);
    }
    assert_eq!(
        gluepoll("solve - --set load=0.5 --format json", station(&[("arrival_rate", "1.25")])).json()["load"],
        0.5
    );
}

#[test]
fn epochs_that_never_occur_are_refused() {
    let instant = station(&[("switchover", "0"), GATED[0], GATED[1]]);
    let file = instant + &station(&[("arrival_rate", "0")]) + &station(&[("service", "0")]);
    for epoch in ["glue:1", "switchover:1", "visit:2", "visit:3", "glue-start:4"] {
        gluepoll(&format!("solve - --at {epoch}"), &file).assert_refused(&[epoch, "never occurs"]);
    }
}

#[test]
fn empty_stations_and_zero_times_agree_with_exact_arithmetic_at_every_epoch() {
    let kinds = [
        station(&[EXPONENTIAL]),
        station(&[EXPONENTIAL, ("arrival_rate", "0")]),
        station(&[EXPONENTIAL, ("service", "0"), ("switchover", "0")]),
        station(&[GATED[0], GATED[1], ("switchover", "0")]),
        station(&[GATED[0], GATED[1], ("switchover", "0"), ("arrival_rate", "0")]),
        station(&[("retrial_rate", "inf"), ("switchover", "0")]),
    ];
    let mut solved = 0;
    for file in kinds
        .iter()
        .flat_map(|first| kinds.iter().map(String::as_str).chain([""]).map(move |second| format!("{first}{second}")))
    {
        let at =
            [Epoch::GlueStart, Epoch::VisitStart, Epoch::SwitchoverStart, Epoch::Glue, Epoch::Visit, Epoch::Switchover];
        for epoch in at.map(|at| at(1)).into_iter().chain([Epoch::Any]) {
            let [float, exact] = [Precision::Float, Precision::Exact].map(|precision| {
                gluepoll::solve(&model(&file), &Options::new().order(3).at(epoch).precision(precision))
            });
            match (float, exact) {
                (Ok(float), Ok(exact)) => assert!(gap(&float, &exact) < 1e-11, "{file}{epoch}"),
                (float, exact) => {
                    assert!(
                        float == exact && matches!(float, Err(Error::Request(_) | Error::Model(_))),
                        "{file}{epoch}: {float:?}"
                    );
                    continue;
                }
            }
            solved += 1;
        }
    }
    assert!(solved > 200);
}

#[test]
fn a_station_without_arrivals_has_the_wait_of_a_rare_visitor() {
    let with_rate = |rate| solve(&model(&(station(&[("arrival_rate", rate)]) + &station(&[]))), &Options::new());
    let (empty, rare) = (with_rate("0"), with_rate("1e-12"));
    assert_close(waits(&empty)[0], waits(&rare)[0], 1e-10);
    assert!(
        empty.stations[0].total.raw[1].to_f64() == 0.0
            && empty.stations[0].total.scv.is_none()
            && empty.correlation[0][1].is_none()
    );
}

#[test]
fn numbers_far_outside_f64_still_give_the_exact_answer() {
    for (key, value) in [
        ("retrial_rate", "1e-400"),
        ("retrial_rate", "1e400"),
        ("arrival_rate", "1e-400"),
        ("switchover", "1e400"),
        ("service", "1e-400"),
    ] {
        let model = model(&(station(&[EXPONENTIAL, (key, value)]) + &station(&[EXPONENTIAL])));
        let [float, exact] =
            [Precision::Float, Precision::Exact].map(|precision| solve(&model, &Options::new().precision(precision)));
        assert!(
            count_moments(&float).zip(count_moments(&exact)).all(|(got, want)| got.rounded(11) == want.rounded(11)),
            "{key} = {value}"
        );
    }
}

#[test]
fn an_orbit_below_every_range_comes_with_a_warning() {
    let warns = |changes: &[(&str, &str)]| {
        let solution = solve(&model(&station(changes)), &Options::new().at(Epoch::VisitStart(1)));
        solution.warnings.iter().any(|warning| matches!(warning, Warning::OrbitUnderflow(_)))
    };
    assert!(warns(&[("retrial_rate", "1e30")]));
    // Here only the second moment underflows, and there nobody ever enters the orbit.
    assert!(warns(&[("retrial_rate", "6e11"), ("glue", "{ dist = 'uniform', min = 1, max = 2 }")]));
    assert!(!warns(&[("service", "0"), ("switchover", "0")]));
}

#[test]
fn the_papers_iteration_says_when_it_cannot_deliver() {
    let run = |load: &str, flags: &str| gluepoll(&format!("solve examples/table2.toml --set load={load} {flags}"), "");
    let stuck = run("0.99999", "--method paper --max-work 1e6");
    assert!(stuck.status == 1 && stuck.stderr.contains("did not converge"), "{}", stuck.stderr);
    let inaccurate = run("0.9999999", "--method direct");
    assert!(
        inaccurate.status == 0 && inaccurate.stderr.contains("missed the promised accuracy"),
        "{}",
        inaccurate.stderr
    );
    gluepoll("solve examples/table1.toml --method paper", "").assert_refused(&["station 1", "exponential glue"]);
}

#[test]
fn an_absurd_order_is_refused_with_the_estimate_and_the_way_out() {
    let fifty = station(&[EXPONENTIAL, ("arrival_rate", "0.01")]).repeat(50);
    gluepoll("solve - --order 500", &fifty).assert_refused(&[
        "estimated",
        "GB",
        "highest order that fits is 4",
        "--max-memory",
    ]);
    for arguments in [
        "--order 500 --exact",
        "--order 9 --method direct",
        "--order 99999999999",
        "--digits 10001",
        "--order 1 --max-work 10",
    ] {
        gluepoll(&format!("solve - {arguments}"), &fifty).assert_refused(&["limit"]);
    }
    gluepoll("solve examples/table1.toml --joint 18446744073709551615,1", "").assert_refused(&["limit"]);
    gluepoll("coefficients --stations 50 --order 9", "").assert_refused(&["limit"]);
}

#[test]
fn a_cycle_that_is_all_glue_is_verified() {
    let all_glue = station(&[("service", "0"), ("switchover", "0"), ("glue", "{ dist = \"exp\", mean = 1 }")]);
    assert!(gluepoll::verify(&model(&all_glue), &Options::new()).unwrap().passed());
}
