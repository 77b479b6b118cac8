//! Whole solves in process, on one core, for profiling. The `ratios` benchmark has the targets.

mod common;

use divan::Bencher;
use divan::counter::ItemsCount;
use gluepoll::{Batch, KernelKind, Method, Model, Options, Solver};

const POINTS: usize = 16;

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().expect("no pool exists yet");
    divan::main();
}

fn bench_prepared(bencher: Bencher, stations: usize, options: &Options) {
    let models: Vec<Model> = common::stretched_range(stations, POINTS);
    let mut solver = Solver::new(stations, options).expect("the options are valid");
    bencher
        .counter(ItemsCount::new(POINTS))
        .bench_local(|| models.iter().filter(|model| solver.solve(model).is_ok()).count());
}

#[divan::bench(args = [KernelKind::Generated, KernelKind::Table])]
fn five_stations_order_4(bencher: Bencher, kernel: KernelKind) {
    bench_prepared(bencher, 5, &Options::new().order(4).kernel(kernel));
}

#[divan::bench(args = [KernelKind::Generated, KernelKind::Table])]
fn five_stations_order_4_unprepared(bencher: Bencher, kernel: KernelKind) {
    let (models, options) = (common::stretched_range(5, POINTS), Options::new().order(4).kernel(kernel));
    bencher
        .counter(ItemsCount::new(POINTS))
        .bench_local(|| models.iter().filter(|model| gluepoll::solve(model, &options).is_ok()).count());
}

#[divan::bench]
fn five_stations_order_4_batch(bencher: Bencher) {
    let (models, mut batch) = (common::stretched_range(5, POINTS), Batch::new(&Options::new().order(4)));
    bencher.counter(ItemsCount::new(POINTS)).bench_local(|| batch.solve(&models));
}

#[divan::bench(args = [Method::Paper, Method::Direct], sample_count = 3)]
fn five_stations_order_4_by_the_paper(bencher: Bencher, method: Method) {
    bench_prepared(bencher, 5, &Options::new().order(4).method(method));
}

#[divan::bench(args = [5, 10, 20, 40], sample_count = 10)]
fn growth_in_stations_at_order_2(bencher: Bencher, stations: usize) {
    bench_prepared(bencher, stations, &Options::new().kernel(KernelKind::Table));
}

#[divan::bench(args = [2, 4, 8, 12], sample_count = 10)]
fn growth_in_order_at_5_stations(bencher: Bencher, order: usize) {
    bench_prepared(bencher, 5, &Options::new().order(order).kernel(KernelKind::Table));
}
