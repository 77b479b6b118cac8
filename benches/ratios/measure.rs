//! Timing processes and closures, and printing the results.

use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::Once;
use std::time::Instant;

use gluepoll::{Options, Solver};
use wait4::Wait4;

use crate::common::stretched_range;

pub fn seconds<R>(work: impl FnOnce() -> R) -> f64 {
    let start = Instant::now();
    std::hint::black_box(work());
    start.elapsed().as_secs_f64()
}

/// The median time of each side over `rounds` turns. On a shared machine the least time would favour
/// the shorter side, which fits into a quiet moment more often.
pub fn race<const SIDES: usize>(rounds: usize, mut sides: [&mut dyn FnMut() -> f64; SIDES]) -> [f64; SIDES] {
    let mut times: [Vec<f64>; SIDES] = std::array::from_fn(|_| Vec::new());
    for _ in 0..rounds {
        times.iter_mut().zip(&mut sides).for_each(|(times, side)| times.push(side()));
    }
    times.map(|mut times| *times.select_nth_unstable_by(rounds / 2, f64::total_cmp).1)
}

/// Runs `gluepoll` with `model` on standard input and its output going to a file. Returns the seconds
/// from start to exit, and the peak memory in bytes.
fn run_process(model: &str, arguments: &str) -> (f64, u64) {
    let output = tempfile::tempfile().expect("a temporary file can be made");
    let mut process = Command::new(env!("CARGO_BIN_EXE_gluepoll"));
    process.args(arguments.split_whitespace()).arg("-").stdin(Stdio::piped()).stdout(output).stderr(Stdio::null());
    let start = Instant::now();
    let mut child = process.spawn().expect("gluepoll starts");
    child.stdin.take().expect("its input is a pipe").write_all(model.as_bytes()).expect("it reads the model");
    let usage = child.wait4().expect("it ends");
    assert!(usage.status.success(), "gluepoll {arguments} failed");
    (start.elapsed().as_secs_f64(), usage.rusage.maxrss)
}

/// The seconds of a whole process.
pub fn run(model: &str, arguments: &str) -> f64 {
    run_process(model, arguments).0
}

const MEMORY_PROBE: &str = "--memory-probe";

/// The peak memory of a whole process. A child's peak starts at its parent's, so a fresh copy of this
/// program is the parent.
pub fn megabytes(model: &str, arguments: &str) -> f64 {
    let this_program = std::env::current_exe().expect("the program has a path");
    let file = tempfile::NamedTempFile::new().expect("a temporary file can be made");
    std::fs::write(&file, model).expect("it can be written");
    printed_numbers(Command::new(this_program).arg(MEMORY_PROBE).arg(file.path()).arg(arguments))[0] / 1e6
}

/// Does the work of [`megabytes`] if this process is that copy.
pub fn serve_memory_probe() -> bool {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let is_probe = arguments.first().is_some_and(|first| first == MEMORY_PROBE);
    if is_probe {
        println!(
            "{}",
            run_process(&std::fs::read_to_string(&arguments[1]).expect("the model was written"), &arguments[2]).1
        );
    }
    is_probe
}

/// The numbers that a program prints, in order.
pub fn printed_numbers(command: &mut Command) -> Vec<f64> {
    let output = command.output().expect("the program starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).split_whitespace().filter_map(|word| word.parse().ok()).collect()
}

/// Seconds per model of a prepared solver, over the stretched Example 1.
pub fn per_model(stations: usize, points: usize, options: &Options) -> f64 {
    let (models, mut solver) =
        (stretched_range(stations, points), Solver::new(stations, options).expect("the options are valid"));
    seconds(|| assert!(models.iter().all(|model| solver.solve(model).is_ok()))) / points as f64
}

/// Seconds per model of the paper's algorithm in C++, which the compiler that `CXX` names, or `g++`, builds once.
pub fn baseline(stations: usize, order: usize, points: usize) -> f64 {
    const PROGRAM: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/paper_baseline");
    static BUILT: Once = Once::new();
    BUILT.call_once(|| {
        let mut compiler = Command::new(std::env::var_os("CXX").unwrap_or("g++".into()));
        let source: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/paper_baseline.cpp");
        printed_numbers(compiler.args(["-std=c++17", "-O3", "-march=native", source, "-o", PROGRAM]));
    });
    printed_numbers(Command::new(PROGRAM).args([stations, order + 1, points].map(|number| number.to_string())))[0]
}

/// Races a whole process on one thread against the *unit*, the baseline on five stations to order 4.
pub fn report_units(case: &str, model: &str, arguments: &str, rounds: usize, most: usize) {
    let arguments = format!("{arguments} --threads 1");
    let [process, unit] = race(rounds, [&mut || run(model, &arguments), &mut || baseline(5, 4, 100)]);
    report_ratio(
        &format!("{case} ({:.0} MB) / unit", megabytes(model, &arguments)),
        process,
        unit,
        &format!("at most {most}"),
    );
}

pub fn duration(seconds: f64) -> String {
    let (scale, unit) = [(1.0, "s"), (1e-3, "ms")].into_iter().find(|unit| seconds >= unit.0).unwrap_or((1e-6, "µs"));
    format!("{} {unit}", gluepoll::Number::Float(seconds / scale).to_digits(3))
}

pub fn report(case: &str, result: impl std::fmt::Display) {
    println!("{case:<66}{result}");
}

/// Reports how many times `slow` is `fast`.
pub fn report_ratio(case: &str, slow: f64, fast: f64, target: &str) {
    report(case, format!("{:>8.2} ×  ({} against {}; target {target})", slow / fast, duration(slow), duration(fast)));
}
