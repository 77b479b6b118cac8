//! One run: independent streams, each in batches of cycles.

use std::sync::atomic::{AtomicUsize, Ordering};

use rand::SeedableRng;

use super::allowance::Allowance;
use super::clock::{Scale, Ticks};
use super::estimate::{BATCHES, BATCHES_PER_STREAM, STREAMS};
use super::histogram::Histogram;
use super::record::Tally;
use super::server::{Server, Settled};
use super::system::System;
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
    pub warm_up_cycles: u64,
    pub time_scale: f64,
    pub offsets: Option<OffsetRecord>,
    /// Stream after stream.
    pub batches: Vec<BatchRecord>,
    /// Each station's waits.
    pub waits: Vec<Histogram>,
}

/// The sets of offsets of a run's periodic arrivals.
pub(super) struct OffsetRecord {
    /// How many were measured.
    pub count: u64,
    pub are_permanent: bool,
    /// The least time for which one should be measured.
    pub shortest_spell: f64,
}

impl Run {
    pub fn new(system: &System, options: &SimulationOptions, batch_cycles: u64) -> Result<Self> {
        let mut seeds = Generator::seed_from_u64(options.seed);
        let generators: Vec<Generator> = (0..STREAMS).map(|_| Generator::from_rng(&mut seeds)).collect();
        let done = AtomicUsize::new(0);
        let advance = |cycles: usize| {
            let so_far: usize = cycles + done.fetch_add(cycles, Ordering::Relaxed);
            options.resources.progress.report("cycles", so_far, batch_cycles as usize * (BATCHES + STREAMS));
        };
        let streams: Vec<StreamRecord> =
            threads::try_map(generators, |seeds| run_stream(system, options, batch_cycles, seeds, &advance))?;
        let merged = |index: usize| Histogram::merged(streams.iter().map(|stream| &stream.waits[index]));
        let offsets = system.offsets.as_ref().map(|offsets| OffsetRecord {
            count: streams.iter().map(|stream| stream.spells).sum(),
            are_permanent: offsets.are_permanent,
            shortest_spell: offsets.shortest_spell(),
        });
        Ok(Self {
            batch_cycles,
            warm_up_cycles: streams.iter().map(|stream| stream.warm_up_cycles).sum(),
            time_scale: system.pace.time_scale,
            offsets,
            waits: (0..system.stations.len()).map(merged).collect(),
            batches: streams.into_iter().flat_map(|stream| stream.batches).collect(),
        })
    }

    /// The independent chances that a rare event had to occur. One that depends on the offsets has one for each set of them.
    pub fn trials(&self) -> f64 {
        self.offsets.as_ref().map_or(self.cycles(), |offsets| offsets.count) as f64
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

#[derive(Default)]
struct StreamRecord {
    batches: Vec<BatchRecord>,
    waits: Vec<Histogram>,
    warm_up_cycles: u64,
    /// The sets of offsets that were measured.
    spells: u64,
}

/// A batch of warm-up from an empty system, then the batches that count.
fn run_stream(
    system: &System,
    options: &SimulationOptions,
    batch_cycles: u64,
    seeds: Generator,
    advance: &impl Fn(usize),
) -> Result<StreamRecord> {
    let scale: Scale = system.clock.scale;
    let allowance = Allowance::new(&options.resources);
    let mut server = Server::new(system, options, &allowance, seeds);
    let mut record = StreamRecord { warm_up_cycles: batch_cycles, spells: 1, ..StreamRecord::default() };
    let spells = system.offsets.as_ref().map(|offsets| (offsets, offsets.spell(batch_cycles)));
    let mut now: Ticks = 0;
    // A spell lasts for a time. The offsets change how long a cycle takes, so a number of cycles would weigh them unevenly.
    let mut end_of_spell: Ticks = 0;
    for batch in 0..=BATCHES_PER_STREAM {
        let is_measured: bool = batch > 0;
        let mut start: Ticks = now;
        for first in (0..batch_cycles).step_by(CYCLES_PER_REPORT as usize) {
            let cycles: u64 = CYCLES_PER_REPORT.min(batch_cycles - first);
            for _ in 0..cycles {
                if let Some((offsets, spell)) = &spells
                    && now >= end_of_spell
                {
                    let settled: Settled = server.draw_offsets(now, &offsets.widths, scale.ticks(spell.settling))?;
                    start += settled.now - now;
                    now = settled.now;
                    end_of_spell = settled.due + scale.ticks(spell.measured);
                    record.warm_up_cycles += settled.cycles;
                    record.spells += u64::from(is_measured);
                }
                now = server.advance(now)?;
            }
            advance(cycles as usize);
        }
        let closed = server.queues.iter_mut().map(|queue| queue.close_batch(now, options, is_measured));
        let tallies: Vec<Tally> = closed.collect::<Result<_>>()?;
        let cycles: u64 = std::mem::take(&mut server.cycles);
        if is_measured {
            record.batches.push(BatchRecord { duration: scale.time(now - start), cycles, tallies });
        }
    }
    record.waits = server.queues.into_iter().map(|queue| queue.recorder.into_waits()).collect();
    Ok(record)
}
