//! The searches over parameters and over tables of visits. tests/oracle/designs.py finds the known answers.

use gluepoll::{
    Batch, Metric, Model, Options, ParameterOptions, Selection, VisitOptions, optimize_parameters, optimize_visits,
};
use rayon::prelude::*;

use crate::common::*;
use crate::random::{Glue, Random};
use crate::reference::reference_model;

#[test]
fn the_best_of_388_tables_is_found_and_saved() {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("best.toml");
    let command =
        format!("optimize tests/inputs/busy-station.toml --visits 7 --format json --save {}", saved.display());
    let best = gluepoll(&command, "").json();
    assert_eq!(best["visits"], serde_json::json!([1, 1, 1, 3, 1, 1, 2]));
    assert!(best["global"] == true && best["tables"] == 388);
    assert_close(best["cost"].as_f64().unwrap(), 94.064_909, 1e-8);
    assert_close(best["before"]["cost"].as_f64().unwrap(), 163.800_924, 1e-8);
    let again = solve(&model(&std::fs::read_to_string(saved).unwrap()), &Options::new());
    assert_close(again.cost.to_f64(), 94.064_909, 1e-8);
}

#[test]
fn the_least_waits_under_a_limit_on_the_loss() {
    let free = "--free station.1.glue.mean=0.1:20 --free station.2.glue.mean=0.1:20";
    let command = format!("optimize - {free} --minimize mean_wait --require loss<=0.05 --format json");
    let best = gluepoll(&command, reference_model("losses-drop").to_json()).json();
    assert_close(best["parameters"]["station.1.glue.mean"].as_f64().unwrap(), 3.396_295, 3e-7);
    assert_close(best["parameters"]["station.2.glue.mean"].as_f64().unwrap(), 2.881_263, 3e-7);
    assert_close(best["value"].as_f64().unwrap(), 27.105_412, 5e-8);
    for requirement in best["requirements"].as_array().unwrap() {
        assert!(requirement["binding"] == true && requirement["value"].as_f64().unwrap() <= 0.05);
    }
    assert!(best["converged"] == true && best["requirements"][1]["station"] == 2);
}

#[test]
fn the_highest_load_under_a_limit_on_the_waits() {
    let model = reference_model("two-stations");
    // Most of the second range is unstable.
    for (low, high) in [(0.1, 0.99), (0.0, 1000.0)] {
        let question = ParameterOptions::maximize("load").free("load", low, high).require("mean_wait<=30");
        let best = optimize_parameters(&model, &question).unwrap();
        assert_close(best.value, 0.715_885_85, 2e-8);
        assert_eq!(best.requirements.iter().filter(|own| own.is_binding).count(), 1);
        assert!(waits(&solve(&best.model, &Options::new())).iter().all(|&wait| wait <= 30.0));
    }
    let alone = ParameterOptions::maximize("load").free("load", 0.1, 0.99).require("station.1.mean_wait<=30");
    assert!(optimize_parameters(&model, &alone).is_ok_and(|best| best.requirements.len() == 1));
}

/// What the loss, the waits and the counts of a model without drops meet at any design.
const IDLE_REQUIREMENTS: [&str; 8] = [
    "loss<=0",
    "loss>=0",
    "mean_wait>=0",
    "mean_wait>=1e-310",
    "variance<=1e300",
    "tail:0<=1",
    "tail:1e6<=0.5",
    "quantile:0.5>=0",
];

#[test]
fn a_requirement_that_always_holds_changes_no_optimum() {
    let check = |seed: u64| {
        let model = Random::new(seed, 1.0).model(2, Glue::Constant, 0.6);
        let limit = format!("station.1.mean_wait<={}", waits(&solve(&model, &Options::new()))[0]);
        let question = match seed % 3 {
            0 => ParameterOptions::maximize("load").free("load", 0.01, 0.9).require(limit),
            1 => ParameterOptions::maximize("switchover.mean").free("load", 0.04, 0.9).require(limit),
            _ => ParameterOptions::minimize("cost").free("load", 0.3, 0.9),
        };
        let has_glue = model.stations().any(|station| station.glue().is_some());
        let path = if has_glue && seed % 3 != 1 { "glue.mean" } else { "switchover.mean" };
        let question = question.free(path, 0.05, 20);
        let plain = optimize_parameters(&model, &question).unwrap();
        let idle = IDLE_REQUIREMENTS[seed as usize % IDLE_REQUIREMENTS.len()];
        let padded = optimize_parameters(&model, &question.require(idle)).unwrap();
        assert!(plain.converged && padded.converged, "seed {seed}");
        assert!((padded.value / plain.value - 1.0).abs() < 1e-7, "seed {seed}: {} {}", padded.value, plain.value);
    };
    (0..24).into_par_iter().for_each(check);
}

#[test]
fn a_requirement_without_any_margin_does_not_stop_a_descent() {
    let switch = example("switch");
    let question =
        ParameterOptions::maximize("load").free("load", 0.1, 0.99).free("glue.mean", 0.01, 10).require("mean_wait<=8");
    // The second can fail, and holds only at one end of a range.
    for question in [question.clone(), question.free("drop_probability", 0, 1)] {
        let best = optimize_parameters(&switch, &question.require("loss<=0")).unwrap();
        assert!(best.converged);
        assert_close(best.value, 0.508_733, 1e-6);
    }
}

#[test]
fn a_range_of_any_width_has_the_same_optimum() {
    for (low, high) in [(1e-200, 1e200), (0.0, 1e300), (5e-324, 9.0)] {
        let question = ParameterOptions::minimize("cost").free("glue.mean", low, high);
        let best = optimize_parameters(&example("switch"), &question).unwrap();
        assert!(best.converged);
        assert_close(best.value, 30.848_46, 2e-7);
    }
}

#[test]
fn a_search_that_ends_against_unstable_designs_has_not_converged() {
    // Shorter glue drops more, and so lets the load rise further. No single move from the edge shows that.
    let lossy = model(&station(&[("drop_probability", "0.5")]));
    let question = ParameterOptions::maximize("load").free("load", 0.1, 50).free("glue", 0.1, 5);
    let best = optimize_parameters(&lossy, &question).unwrap();
    let missed = (-0.1_f64).exp();
    let highest = (1.0 - missed / 2.0) / (1.0 - missed);
    assert!(!best.converged || best.value > highest * (1.0 - 1e-6), "{} against {highest}", best.value);
}

#[test]
fn a_tail_that_is_too_small_for_a_digit_still_meets_its_limit() {
    let outcome = gluepoll("optimize - --free glue=0.5:5 --require wait_tail:1e4<=0.01", station(&[]));
    assert!(outcome.output().contains('≤'));
}

#[test]
fn a_quantile_that_moves_in_steps_is_kept() {
    // M/M/1 holds more than 9 for the share ρ¹⁰ of the time.
    let queue = model("[[station]]\narrival_rate = 0.5\nservice = { dist = 'exp', mean = 1 }\nswitchover = 0");
    let limit = 0.01_f64.powf(0.1);
    let one = ParameterOptions::maximize("load").free("load", 0.1, 0.99);
    let two = ParameterOptions::maximize("arrival_rate").free("arrival_rate", 0.1, 3).free("service.mean", 1, 2);
    for question in [one, two] {
        let best = optimize_parameters(&queue, &question.require("quantile:0.99<=9")).unwrap();
        assert!(best.value <= limit && best.value > 0.999 * limit, "{}", best.value);
        assert!(best.requirements[0].value == 9.0 && best.requirements[0].is_binding);
    }
}

#[test]
fn a_search_without_an_answer_says_how_near_it_came() {
    // One gated station waits (λE[B²] + (1 + ρ)S) / 2(1 − ρ), which is 2/3 at the least of these loads.
    let gated = station(&[("glue", ""), ("retrial_rate", "")]);
    for free in ["--free load=0.1:0.9", "--free load=0.1:0.9 --free switchover=1:2"] {
        let outcome = gluepoll(&format!("optimize - {free} --maximize load --require mean_wait<=0.5"), &gated);
        assert_eq!((outcome.status, outcome.stdout.as_str()), (1, ""));
        let words = ["load=0.1", "mean_wait<=0.5", "station 1", "0.6666667"];
        assert!(words.iter().all(|word| outcome.stderr.contains(word)), "{}", outcome.stderr);
    }
    let unstable = gluepoll("optimize - --free load=1:2", &gated);
    assert!(unstable.status == 1 && unstable.stderr.contains("unstable"));
    assert!(gluepoll("optimize - --free load=0.1:2 --maximize load", &gated).stderr.contains("at the edge"));
}

#[test]
fn bad_questions_are_refused_with_their_cause() {
    for (arguments, cause) in [
        ("--free load=0.9:0.1", "lower number"),
        ("--free load=0.5", "PATH=LOW:HIGH"),
        ("--free load=0:inf", "finite"),
        ("--free limit=1:5", "no exact solution"),
        ("--free batch_size=1:5", "not a continuous"),
        ("--free drop_probability=0:2", "drop_probability"),
        ("--free load=0:1 --free arrival_rate=0:1", "twice"),
        ("--free load=0:1 --minimize glue.mean", "one of the free"),
        ("--free load=0:1 --minimize maen_wait", "mean_wait"),
        ("--free load=0:1 --require mean_wait", "quotes"),
        ("--free load=0:1 --require mean_wait<=nan", "finite"),
        ("--free load=0:1 --station 3", "no station"),
        ("--free load=0:1 --maximize load --station 3", "no station"),
        ("--free weight=1:2", "changes nothing"),
        ("--free load=0:1 --require station.1.cost<=9", "whole system"),
        ("--free load=0:1 --total 1", "cannot be used"),
        ("--minimize cost", "--free"),
        ("--visits 4 --free load=0:1", "cannot be used"),
        ("--visits 1", "too few"),
        ("--visits 100000", "limit"),
    ] {
        gluepoll(&format!("optimize - {arguments}"), station(&[]).repeat(2)).assert_refused(&[cause]);
    }
}

#[test]
fn goals_and_requirements_are_read_as_elsewhere() {
    let switch = example("switch");
    let best = |question: ParameterOptions| optimize_parameters(&switch, &question.free("glue.mean", 0.1, 9)).unwrap();
    let whole = best(ParameterOptions::minimize("cost").station(1));
    assert_close(whole.value, solve(&whole.model, &Options::new()).cost.to_f64(), 1e-12);
    assert!(!whole.is_weighted_sum && best(ParameterOptions::minimize("mean_wait")).is_weighted_sum);
    let longest =
        best(ParameterOptions::maximize("glue").require("mean_wait<=80/3").require("correlation:port A,3<=1"));
    assert_close(longest.requirements.iter().map(|own| own.value).fold(0.0, f64::max), 80.0 / 3.0, 1e-6);
}

#[test]
fn a_loss_below_the_range_of_floats_is_not_zero() {
    // The loss is about e^(−glue).
    let outcome = gluepoll("optimize - --free glue=1:2000 --require loss<=0", station(&[("drop_probability", "0.5")]));
    assert!(outcome.status == 1 && outcome.stderr.contains("fails at station 1"), "{}", outcome.stderr);
}

#[test]
fn a_design_that_gains_by_losses_has_a_warning() {
    let warnings = |load: f64, requirement: &str| {
        let lossy = model(&station(&[("drop_probability", "0.5")]).repeat(2)).set("load", load).unwrap();
        let question = ParameterOptions::minimize("cost").free("glue.mean", 0.01, 9).require(requirement);
        Vec::from_iter(optimize_parameters(&lossy, &question).unwrap().warnings.iter().map(ToString::to_string))
    };
    assert!(warnings(0.4, "loss<=0.9").is_empty());
    assert!(warnings(0.4, "station.1.loss<=0.9")[0].starts_with("station 2: the loss rises"));
    assert!(warnings(2.0, "mean>=0")[0].contains("this design loses"));
}

#[test]
fn the_given_table_stays_if_its_own_switchovers_make_it_the_best() {
    let given = model(&station(&[]).repeat(2)).set("visits.2.switchover", 0.01).unwrap();
    let best = optimize_visits(&given, &VisitOptions::new(2)).unwrap();
    assert!(best.model == given && best.before == Some(best.after));
}

#[test]
fn the_search_is_never_worse_than_a_fine_grid() {
    for seed in 0..100 {
        let mut random = Random::new(seed, 1.5);
        let model = random.model(2 + seed as usize % 2, Glue::Exponential, 0.8);
        let model = if seed % 3 == 0 { random.with_traffic(&model) } else { model };
        let paths =
            [&["station.1.glue.mean", "station.2.glue.mean"][..], &["station.1.glue.mean"], &["glue.mean", "load"]];
        let paths: &[&str] = paths[random.below(3)];
        let range = |path: &str| if path == "load" { (0.05, 1.2) } else { (0.01, 30.0) };
        let side: u32 = if paths.len() == 1 { 1000 } else { 40 };
        let at = |point: u32| {
            (0..).zip(paths).fold(model.clone(), |model, (axis, path)| {
                let (share, (low, high)) =
                    (f64::from(point / side.pow(axis) % side) / f64::from(side - 1), range(path));
                model.set(path, low * f64::powf(high / low, share)).unwrap()
            })
        };
        let grid: Vec<Model> = (0..side.pow(paths.len() as u32)).map(at).collect();
        let solved = Batch::of(&Selection::new(&[Metric::Cost]), &Options::new()).solve(&grid);
        // The goal, and a wait that the requirement limits to a value that some points keep.
        let figures = |(model, solution): (&Model, Result<gluepoll::Solution, _>)| {
            let solution = solution.ok()?;
            Some((if paths.contains(&"load") { -model.load() } else { solution.cost.to_f64() }, waits(&solution)[0]))
        };
        let mut points: Vec<(f64, f64)> = grid.iter().zip(solved).filter_map(figures).collect();
        points.sort_by(|a, b| a.1.total_cmp(&b.1));
        let limit = points[points.len() / [2, 10, 100][random.below(3)]].1 * (1.0 + 1e-9);
        let on_grid = points.iter().filter(|own| own.1 <= limit).map(|own| own.0).fold(f64::INFINITY, f64::min);

        let goal = if paths.contains(&"load") {
            ParameterOptions::maximize("load")
        } else {
            ParameterOptions::minimize("cost")
        };
        let question = paths.iter().fold(goal, |question, path| question.free(*path, range(path).0, range(path).1));
        let best = optimize_parameters(&model, &question.require(format!("station.1.mean_wait<={limit}"))).unwrap();
        let found = if best.is_maximum { -best.value } else { best.value };
        assert!(found <= on_grid + 1e-8 * on_grid.abs() && best.converged, "seed {seed}: {found} against {on_grid}");
        assert!(waits(&solve(&best.model, &Options::new().order(1)))[0] <= limit * (1.0 + 1e-12), "seed {seed}");
    }
}

/// On 100 random models, how often the local search finds the best of all tables, and its worst excess.
fn local_against_all(sizes: [(usize, usize); 2]) -> (usize, f64) {
    let excess = |seed: u64| {
        let ((stations, most), mut random) = (sizes[seed as usize % 2], Random::new(seed, 2.0));
        let weighted =
            |model: Model, number: usize| model.set(&format!("station.{number}.weight"), [1, 3, 20][number % 3]);
        let model = (1..=stations).try_fold(random.model(stations, Glue::Rational, 0.9), weighted).unwrap();
        let all = optimize_visits(&model, &VisitOptions::new(most)).unwrap();
        let local = optimize_visits(&model, &VisitOptions::new(most).try_all_up_to(0)).unwrap();
        assert!(all.is_global && !local.is_global && local.after.visits.len() <= most);
        local.after.cost / all.after.cost - 1.0
    };
    let excesses: Vec<f64> = (0..100).map(excess).collect();
    assert!(excesses.iter().all(|excess| (-1e-9..0.01).contains(excess)), "{excesses:?}");
    (excesses.iter().filter(|&&excess| excess < 1e-9).count(), excesses.into_iter().fold(0.0, f64::max))
}

#[test]
fn the_local_search_of_tables_is_within_a_percent_of_the_best() {
    println!("{:?}", local_against_all([(3, 7), (4, 6)]));
}

#[test]
#[ignore = "takes minutes"]
fn the_local_search_of_tables_holds_up_in_the_long_run() {
    println!("equal, and the worst excess: {:?}", local_against_all([(3, 11), (5, 8)]));
}

#[test]
fn the_limit_on_work_ends_a_search_of_tables_with_what_it_has() {
    let outcome = gluepoll("optimize examples/example1.toml --visits 20 --max-work 2e7", "");
    assert!(outcome.status == 1 && outcome.stdout.contains("limit on work"), "{}", outcome.stderr);
}
