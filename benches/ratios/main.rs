//! The speed and memory targets, as ratios in one run. docs/performance.md explains the cases.
//!
//! `cargo bench --bench ratios -- NAME…` runs the named groups; without a name, all but `build`.

mod cases;
#[path = "../common/mod.rs"]
mod common;
mod measure;
#[path = "../../tests/suite/naive.rs"]
mod naive;
mod outside;
mod peak;

use cases::{
    against_baseline, cliffs, design, exact, huge, rare_tail, simulation, small, sweep, tails, traffic, visits, waits,
};
use outside::{build, peer, python, serve_one_solve};

fn main() {
    if measure::serve_memory_probe() || serve_one_solve() {
        return;
    }
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().expect("no pool exists yet");
    let names: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let groups: [(&str, fn()); 17] = [
        ("small", small),
        ("waits", waits),
        ("visits", visits),
        ("traffic", traffic),
        ("large", || against_baseline(&[(10, 6, "250"), (5, 12, "250")])),
        ("hundred", || against_baseline(&[(100, 1, "500")])),
        ("cliffs", cliffs),
        ("exact", exact),
        ("sweep", sweep),
        ("huge", huge),
        ("tails", tails),
        ("rare", rare_tail),
        ("simulation", simulation),
        ("design", design),
        ("peer", peer),
        ("python", python),
        ("build", build),
    ];
    for (name, group) in groups {
        if names.iter().any(|wanted| wanted == name) || names.is_empty() && name != "build" {
            println!("\n{name}");
            group();
        }
    }
}
