//! Helpers for all tests.

use std::io::Write;
use std::process::{Command, Stdio};

use gluepoll::{DistributionOptions, Model, Number, Options, Solution, StationDistribution};
use serde_json::Value;

#[track_caller]
pub fn assert_close(got: f64, want: f64, tolerance: f64) {
    assert!((got - want).abs() <= tolerance * want.abs(), "got {got:e}, want {want:e} within {tolerance:e}");
}

#[track_caller]
pub fn model(text: &str) -> Model {
    text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[track_caller]
pub fn solve(model: &Model, options: &Options) -> Solution {
    gluepoll::solve(model, options).unwrap()
}

#[track_caller]
pub fn at_station(model: &Model, number: usize, options: DistributionOptions) -> StationDistribution {
    gluepoll::distribution(model, &options.stations([number])).unwrap().stations.swap_remove(0)
}

pub fn example(name: &str) -> Model {
    gluepoll::example(name).unwrap()
}

/// A one-station model file, with some of its lines replaced, added, or left out by an empty value.
pub fn station(changes: &[(&str, &str)]) -> String {
    let base = [("arrival_rate", "0.2"), ("service", "1"), ("switchover", "1"), ("glue", "1"), ("retrial_rate", "1")];
    let kept = base.iter().filter(|line| changes.iter().all(|change| change.0 != line.0));
    let lines = kept.chain(changes).filter(|line| !line.1.is_empty());
    lines.fold("[[station]]\n".to_owned(), |text, (key, value)| format!("{text}{key} = {value}\n"))
}

pub fn waits(solution: &Solution) -> Vec<f64> {
    solution.stations.iter().map(|station| station.mean_wait.to_f64()).collect()
}

/// The raw and factorial moments of every count, station by station.
pub fn count_moments(solution: &Solution) -> impl Iterator<Item = &Number> {
    let counts = solution.stations.iter().flat_map(|station| [&station.orbit, &station.waiting, &station.total]);
    counts.flat_map(|count| count.raw.iter().chain(&count.factorial))
}

/// The figures that `relative_error` speaks for.
pub fn plain_figures(solution: &Solution) -> Vec<f64> {
    let work = solution.workload.iter().flat_map(|work| work.raw.iter().chain(&work.idle).chain(&work.mg1));
    let rest = work.chain(solution.joint.iter().map(|joint| &joint.raw));
    let times = solution.stations.iter().flat_map(|station| station.wait.iter().chain(&station.sojourn));
    count_moments(solution)
        .chain(rest)
        .chain(solution.stations.iter().flat_map(|station| [&station.throughput, &station.loss]))
        .chain(times.flat_map(|time| &time.raw))
        .map(Number::to_f64)
        .chain(waits(solution))
        .collect()
}

/// The largest relative gap between the figures of two solutions.
pub fn gap(got: &Solution, want: &Solution) -> f64 {
    let (got, want) = (plain_figures(got), plain_figures(want));
    assert!(got.len() == want.len() && got.iter().chain(&want).all(|value| value.is_finite()));
    got.iter()
        .zip(&want)
        .filter(|(got, want)| got != want)
        .map(|(got, want)| (got / want - 1.0).abs())
        .fold(0.0, f64::max)
}

pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    #[track_caller]
    pub fn output(self) -> String {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.output()).unwrap()
    }

    /// Exit status 2, nothing on standard output, and a message with each of `words`.
    #[track_caller]
    pub fn assert_refused(&self, words: &[&str]) {
        assert_eq!((self.status, self.stdout.as_str()), (2, ""), "{}", self.stderr);
        assert!(words.iter().all(|word| self.stderr.contains(word)), "{words:?} not in: {}", self.stderr);
    }
}

pub fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gluepoll"));
    command.args(arguments.split_whitespace()).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn finish(command: &mut Command, input: &[u8]) -> Outcome {
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // A refusal may come before the input is read.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome {
        status: output.status.code().expect("killed by a signal"),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

/// Runs the binary in the project's folder.
pub fn gluepoll(arguments: &str, input: impl AsRef<[u8]>) -> Outcome {
    finish(&mut command(arguments), input.as_ref())
}

pub fn with_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

pub const HOSTILE_NAME: &str = "=1+1, \"a\" <b>&\\input{x}_50% \u{1b}[31m\u{202e}";

pub fn hostile_model() -> String {
    station(&[("name", &serde_json::to_string(HOSTILE_NAME).unwrap())]) + &station(&[])
}
