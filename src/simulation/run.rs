//! One run: independent streams, each in batches of cycles.

use std::sync::atomic::{AtomicUsize, Ordering};

use rand::SeedableRng;

use super::estimate::{BATCHES, BATCHES_PER_STREAM, STREAMS};
use super::histogram::Histogram;
use super::record::Tally;
use super::server::Server;
use super::{Generator, SimulationOptions};
use crate::error::Result;
use crate::{Model, threads};

const CYCLES_PER_REPORT: u64 = 256;

/// One batch: its length in time, the cycles that ended in it, and each station's tally.
pub(super) struct BatchRecord {
    pub duration: f64,
    pub cycles: u64,
    pub tallies: Vec<Tally>,
}

pub(super) struct Run {
    /// A pause in a visit counts as one of them.
    pub batch_cycles: u64,
    pub time_scale: f64,
    /// Stream after stream.
    pub batches: Vec<BatchRecord>,
    /// Each station's waits.
    pub waits: Vec<Histogram>,
}

impl Run {
    pub fn new(model: &Model, options: &SimulationOptions, time_scale: f64, batch_cycles: u64) -> Result<Self> {
        let mut seeds = Generator::seed_from_u64(options.seed);
        let generators: Vec<Generator> = (0..STREAMS).map(|_| Generator::from_rng(&mut seeds)).collect();
        let done = AtomicUsize::new(0);
        let advance = |cycles: usize| {
            let so_far: usize = cycles + done.fetch_add(cycles, Ordering::Relaxed);
            options.resources.progress.report("cycles", so_far, batch_cycles as usize * (BATCHES + STREAMS));
        };
        let stream = |seeds: Generator| {
            run_stream(Server::new(model, time_scale, options, seeds)?, batch_cycles, options, &advance)
        };
        let (batches, histograms): (Vec<Vec<BatchRecord>>, Vec<Vec<Histogram>>) =
            threads::try_map(generators, stream)?.into_iter().unzip();
        let merged = |index: usize| Histogram::merged(histograms.iter().map(|stream| &stream[index]));
        let waits: Vec<Histogram> = (0..model.station_count()).map(merged).collect();
        Ok(Self { batch_cycles, time_scale, batches: batches.into_iter().flatten().collect(), waits })
    }

    pub fn cycles(&self) -> u64 {
        self.batch_cycles * BATCHES as u64
    }

    pub fn duration(&self) -> f64 {
        self.batches.iter().map(|batch| batch.duration).sum()
    }

    /// The customers that the station at `index` served.
    pub fn served(&self, index: usize) -> u64 {
        self.tallies(index).map(|tally| tally.served).sum()
    }

    /// Whether customers came to the station at `index`, and none of them found room.
    pub fn admits_nobody(&self, index: usize) -> bool {
        let is_turned_away = |tally: &Tally| tally.integrals().total == 0.0 && tally.lost == tally.arrived;
        self.tallies(index).any(|tally| tally.arrived > 0) && self.tallies(index).all(is_turned_away)
    }

    /// Those of the station at `index`.
    pub fn tallies(&self, index: usize) -> impl Iterator<Item = &Tally> + Clone {
        self.batches.iter().map(move |batch| &batch.tallies[index])
    }

    /// The visits and customers that were measured.
    pub fn events(&self, model: &Model) -> f64 {
        let customers: u64 = self.batches.iter().flat_map(|batch| &batch.tallies).map(|own| own.arrived).sum();
        customers as f64 + self.cycles() as f64 * model.visits().len() as f64
    }
}

/// A batch of warm-up from an empty system, then the batches that count.
fn run_stream(
    mut server: Server,
    batch_cycles: u64,
    options: &SimulationOptions,
    advance: &impl Fn(usize),
) -> Result<(Vec<BatchRecord>, Vec<Histogram>)> {
    let mut now: f64 = 0.0;
    let mut batches: Vec<BatchRecord> = Vec::new();
    for batch in 0..=BATCHES_PER_STREAM {
        let start: f64 = now;
        for first in (0..batch_cycles).step_by(CYCLES_PER_REPORT as usize) {
            let cycles: u64 = CYCLES_PER_REPORT.min(batch_cycles - first);
            for _ in 0..cycles {
                now = server.advance(now)?;
            }
            advance(cycles as usize);
        }
        let is_measured: bool = batch > 0;
        let closed = server.queues.iter_mut().map(|queue| queue.close_batch(now, options, is_measured));
        let tallies: Vec<Tally> = closed.collect::<Result<_>>()?;
        let cycles: u64 = std::mem::take(&mut server.cycles);
        if is_measured {
            batches.push(BatchRecord { duration: now - start, cycles, tallies });
        }
    }
    Ok((batches, server.queues.into_iter().map(|queue| queue.recorder.into_waits()).collect()))
}
