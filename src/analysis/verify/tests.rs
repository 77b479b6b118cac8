//! Each check must be able to fail.

use super::*;
use crate::{BigRational, Number};

fn failures_after(corrupt: impl FnOnce(&mut Evidence<Rationals>)) -> Vec<&'static str> {
    let model = crate::example("table2").unwrap();
    let task = |options: Options| task_for(&model, &options).unwrap();
    let exact = task(Options::new().precision(Precision::Exact));
    let mut solved = PreciseState::exactly(&model, &exact).unwrap();
    let mut evidence = Evidence {
        model: &model,
        twin: Some(PreciseState::exactly(&model, &task(exact.options.clone().kernel(KernelKind::Table))).unwrap()),
        reference: solved.figures(&exact).0,
        float: float_answer(&model, &Options::new()).unwrap(),
        tolerance: Rationals.zero(),
        solved,
        task: exact,
    };
    corrupt(&mut evidence);
    evidence
        .check()
        .unwrap()
        .0
        .iter()
        .filter(|check| check.verdict != Verdict::Passed)
        .map(|check| check.name)
        .collect()
}

/// A change far below the last digit of an `f64`.
fn nudge(value: &mut BigRational) {
    *value *= "100000000000000000000000000000001/100000000000000000000000000000000".parse::<BigRational>().unwrap();
}

#[test]
fn an_honest_solution_passes_every_check() {
    assert_eq!(failures_after(|_| {}), [""; 0]);
}

#[test]
fn a_wrong_top_moment_fails_the_checks_that_reach_it() {
    let failures = failures_after(|evidence| nudge(evidence.solved.state.series[1].last_mut().unwrap()));
    assert_eq!(failures, ["fixed-point", "paper-recurrence", "kernels-agree"]);
}

#[test]
fn a_wrong_mean_fails_every_identity() {
    let failures = failures_after(|evidence| nudge(&mut evidence.solved.state.series[2][1]));
    assert_eq!(
        failures,
        [
            "fixed-point",
            "paper-recurrence",
            "paper-first-moments",
            "conservation-law",
            "kernels-agree",
            "marginals",
            "waits"
        ]
    );
}

#[test]
fn a_wrong_table_path_fails_the_comparison_alone() {
    assert_eq!(
        failures_after(|evidence| nudge(&mut evidence.twin.as_mut().unwrap().state.series[0][5])),
        ["kernels-agree"]
    );
}

#[test]
fn a_float_outside_either_bound_fails() {
    let off_by = |number: &mut Number, share: f64| *number = Number::Float(number.to_f64() * (1.0 + share));
    assert_eq!(failures_after(|evidence| off_by(&mut evidence.float.stations[2].orbit.raw[1], 1e-10)), ["float-bound"]);
    assert_eq!(
        failures_after(|evidence| off_by(&mut evidence.float.stations[0].total.cumulant[1], 1e-8)),
        ["float-bound"]
    );
}

#[test]
fn a_wrong_joint_answer_fails_against_the_marginal_route() {
    let failures = failures_after(|evidence| {
        let wait = &mut evidence.reference.stations[1].mean_wait;
        *wait = Number::Exact(Box::new(
            wait.as_exact().unwrap() * "1000000000000000001/1000000000000000000".parse::<BigRational>().unwrap(),
        ));
    });
    assert_eq!(failures, ["routes-agree"]);
}

#[test]
fn long_floats_notice_an_error_in_the_fortieth_digit() {
    let model = crate::example("table1").unwrap();
    let options = Options::new().precision(Precision::Digits(DEFAULT_DIGITS));
    let task = task_for(&model, &options).unwrap();
    let (reference, mut solved) = solve_long(&model, &task).unwrap();
    let ar = solved.runner.ar;
    let tenth_power = |digits| ar.one() / ar.power(&ar.count(10), digits);
    solved.state.series[0][3] *= ar.one() + tenth_power(40);
    let float = crate::solve(&model, &Options::new()).unwrap();
    let mut evidence =
        Evidence { model: &model, task, solved, twin: None, tolerance: tenth_power(DEFAULT_DIGITS), reference, float };
    let checks = evidence.check().unwrap().0;
    assert_eq!([checks[0].verdict, checks[3].verdict], [Verdict::Failed; 2]);
}

/// The checks that fail when a solver with a wrong table is consistent with itself, for a glue that the paper lacks.
fn failures_with_inputs(corrupt: impl FnOnce(&mut [BigRational])) -> Vec<&'static str> {
    let model = crate::example("table2").unwrap().set("glue.shape", 3).unwrap();
    let task = task_for(&model, &Options::new().order(4).waits(true).precision(Precision::Exact)).unwrap();
    let mut solved = PreciseState::exactly(&model, &task).unwrap();
    corrupt(&mut solved.inputs.values);
    (solved.runner, solved.state) = crate::engine::exact_state(&solved.inputs, &task).unwrap();
    let (reference, float) =
        (solved.figures(&task).0, float_answer(&model, &Options::new().order(4).waits(true)).unwrap());
    let mut evidence =
        Evidence { model: &model, task, solved, twin: None, tolerance: Rationals.zero(), reference, float };
    evidence
        .check()
        .unwrap()
        .0
        .iter()
        .filter(|check| check.verdict == Verdict::Failed)
        .map(|check| check.name)
        .collect()
}

#[test]
fn a_wrong_glue_weight_of_high_order_is_caught() {
    use gluepoll_codegen::layout::{retrial, retrial_len, sticking, sticking_len};
    // The last station's inputs end with g to degree 5, five service moments, and the integrals to order 4.
    let integrals = |values: &[BigRational]| values.len() - sticking_len(5);
    let weights = |values: &[BigRational]| integrals(values) - 5 - retrial_len(6);
    assert_eq!(failures_with_inputs(|_| {}), [""; 0]);
    assert_eq!(
        failures_with_inputs(|values| nudge(&mut values[weights(values) + retrial(2, 2, 1)])),
        ["marginals", "glue-weights"]
    );
    assert_eq!(
        failures_with_inputs(|values| nudge(&mut values[integrals(values) + sticking(true, 1, 2, 1)])),
        ["glue-weights"]
    );
}

#[test]
fn a_wrong_age_fails_the_check_of_the_waits_alone() {
    assert_eq!(failures_after(|evidence| nudge(&mut evidence.solved.state.ages[1][3])), ["waits"]);
}
