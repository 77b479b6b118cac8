//! The cases that run other programs: line-solver, the Python package and the compiler.

use std::path::Path;
use std::process::Command;

use gluepoll::{Discipline, Distribution, Model, Options, Simulation, SimulationOptions, Station};
use tempfile::TempDir;

use crate::measure::{printed_numbers, race, report_ratio, seconds};

pub fn peer() {
    let Some(python) = std::env::var_os("GLUEPOLL_PEER_PYTHON") else {
        return println!("set GLUEPOLL_PEER_PYTHON to a Python that has line-solver");
    };
    for discipline in [Discipline::Gated, Discipline::Exhaustive] {
        against_line_solver(&python, discipline);
    }
    against_its_simulator(&python);
}

/// Its simulator's samples are services, with those of its warm-up. So ours count theirs too.
fn against_its_simulator(python: &std::ffi::OsStr) {
    const SAMPLES: f64 = 5e6;
    let stations: [[f64; 3]; 2] = [[0.1, 1.0, 0.5], [0.2, 0.5, 0.25]];
    let mut script = Command::new(python);
    script.args([concat!(env!("CARGO_MANIFEST_DIR"), "/benches/line_solver_simulation.py"), &SAMPLES.to_string()]);
    script.args(stations.map(|[rate, service, switchover]| format!("{rate},{service},{switchover}")));
    let printed: Vec<f64> = printed_numbers(&mut script);
    let &[their_seconds, their_count, _] = printed.last_chunk().expect("it prints three numbers");
    let exponential = |mean: f64| Distribution::exponential(mean).expect("the mean is positive");
    let station = |[rate, service, switchover]: [f64; 3]| {
        Station::new(rate, exponential(service), exponential(switchover)).discipline(Discipline::Exhaustive).limit(2)
    };
    let model: Model = Model::builder().stations(stations.map(station)).build().expect("the model is valid");
    let simulate = || gluepoll::simulate(&model, &SimulationOptions::new().cycles(10_000_000)).expect("it is stable");
    let ours: Simulation = simulate();
    assert!((ours.stations[0].total[0].estimate / their_count - 1.0).abs() < 0.02, "the answers differ");
    let customers: f64 = ours.customers as f64 * (1.0 + ours.warm_up_cycles as f64 / ours.cycles as f64);
    let per_customer: f64 = race(3, [&mut || seconds(simulate)])[0] / customers;
    report_ratio(
        "2-limited, a simulated customer: line-solver / gluepoll",
        their_seconds / SAMPLES,
        per_customer,
        "10",
    );
}

fn against_line_solver(python: &std::ffi::OsStr, discipline: Discipline) {
    let stations: Vec<[f64; 3]> = (0..40).map(|index| [0.003_125, f64::from(1 << (index % 5)), 1.0]).collect();
    let mut script = Command::new(python);
    script
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/line_solver_waits.py"))
        .arg(discipline.to_string())
        .env("OPENBLAS_NUM_THREADS", "1");
    let theirs: Vec<f64> = printed_numbers(
        script.args(stations.iter().map(|[rate, service, switchover]| format!("{rate},{service},{switchover}"))),
    );
    let solve = || -> Result<gluepoll::Solution, gluepoll::Error> {
        let built = stations.iter().map(|&[rate, service, switchover]| {
            Ok(Station::new(rate, Distribution::exponential(service)?, Distribution::exponential(switchover)?)
                .discipline(discipline))
        });
        gluepoll::solve(
            &Model::builder().stations(built.collect::<Result<Vec<Station>, gluepoll::Error>>()?).build()?,
            &Options::new().order(1),
        )
    };
    let ours = solve().expect("the model is stable").stations;
    let gap: f64 = ours
        .iter()
        .zip(&theirs[1..])
        .map(|(ours, theirs)| (ours.mean_wait.to_f64() / theirs - 1.0).abs())
        .fold(0.0, f64::max);
    assert!(theirs.len() == 41 && gap < 1e-9, "the answers differ by {gap}");
    report_ratio(
        &format!("40 {discipline} stations: line-solver / gluepoll (gap {gap:.0e})"),
        theirs[0],
        race(20, [&mut || seconds(solve)])[0],
        "100",
    );
}

pub fn python() {
    let Some(python) = std::env::var_os("GLUEPOLL_PEER_PYTHON") else {
        return println!("set GLUEPOLL_PEER_PYTHON to a Python that has gluepoll and line-solver");
    };
    let mut script = Command::new(python);
    script.args([concat!(env!("CARGO_MANIFEST_DIR"), "/benches/python_ratios.py"), env!("CARGO_BIN_EXE_gluepoll")]);
    assert!(
        script
            .arg(std::env::current_exe().expect("the program has a path"))
            .status()
            .is_ok_and(|status| status.success())
    );
}

/// Prints the seconds of one solve of Example 1, if that script has started this program to ask.
pub fn serve_one_solve() -> bool {
    let is_asked = std::env::args().any(|argument| argument == "--one-solve");
    if is_asked {
        let model: Model = gluepoll::example("example1").expect("it is bundled");
        println!(
            "{}",
            seconds(|| assert!((0..2000).all(|_| gluepoll::solve(&model, &Options::new()).is_ok()))) / 2000.0
        );
    }
    is_asked
}

pub fn build() {
    const RELEASE: &str = "6ab9278";
    let folder = || tempfile::tempdir().expect("a temporary folder can be made");
    let (here, released): (&Path, TempDir) = (Path::new(env!("CARGO_MANIFEST_DIR")), folder());
    printed_numbers(Command::new("git").args(["clone", "--no-checkout"]).args([here, released.path()]));
    printed_numbers(Command::new("git").args(["checkout", RELEASE]).current_dir(&released));
    let clean_build = |project: &Path| {
        let (target, mut cargo) = (folder(), Command::new(env!("CARGO")));
        printed_numbers(Command::new(env!("CARGO")).args(["fetch", "--locked"]).current_dir(project));
        cargo.args(["build", "--release", "--target-dir"]);
        seconds(|| printed_numbers(cargo.arg(target.path()).current_dir(project)))
    };
    let [earlier, today] = [released.path(), here].map(clean_build);
    report_ratio(&format!("clean release build: today's / that of {RELEASE}"), today, earlier, "at most 1");
}
