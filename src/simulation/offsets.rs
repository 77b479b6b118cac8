//! Periodic arrivals keep their offsets to each other, and to a server whose times are constant. One run would then show the figures
//! of one set of offsets. So a run draws new offsets again and again, and lets the system settle before it measures again.

use num_rational::BigRational;

use super::clock::{Clock, Ticks};
use super::pace::Pace;
use crate::arithmetic::{DOUBLE, Field, Rationals, Scalar};
use crate::{Distribution, Model};

/// A grid that is finer than this share of a time's mean leaves its offset no room to matter.
const FINEST_GRID: f64 = 1e-3;
/// A time of a smaller SCV takes over 50 draws to forget its offset.
const NARROW: f64 = 1e-3;
/// The system settles for at least this many times as long as it takes to work off one period's arrivals.
const LEAST_SETTLING: f64 = 4.0;
/// A spell is this many times as long as the settling before it.
const SPELL_PER_SETTLING: f64 = 4.0;

/// How well a sequence of times keeps its offset.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Rhythm {
    Loose,
    Drifting,
    Fixed,
}

impl Rhythm {
    fn of(time: &Distribution) -> Self {
        if time.step().is_some_and(|step| DOUBLE.rational(&step) >= FINEST_GRID * time.mean()) {
            return Self::Fixed;
        }
        match time.moment_series_in(&DOUBLE, &1.0, 2.min(time.shape.moment_count())) {
            Ok((series, _)) if series.get(2).is_some_and(|half_square| 2.0 * half_square - 1.0 < NARROW) => {
                Self::Drifting
            }
            _ => Self::Loose,
        }
    }

    /// Without any switchover the server waits for arrivals, and has no rhythm of its own.
    fn of_server(model: &Model) -> Self {
        if model.itinerary.has_no_idle_time() {
            return Self::Loose;
        }
        let services = model.stations.iter().filter(|station| station.has_work()).map(|station| &station.service);
        let rhythms = services.chain(model.idle_times()).map(Self::of);
        rhythms.fold(Self::Fixed, |loosest, own| if own < loosest { own } else { loosest })
    }
}

/// The offsets of a model in which at least two sequences of times have one.
pub(super) struct Offsets {
    /// For each station, the range in which its offset is drawn; 0 if it has none.
    pub widths: Vec<Ticks>,
    /// Whether they would last for ever, so that the model has no single steady state.
    pub are_permanent: bool,
    /// The longest period, or the cycle if that is longer.
    period: f64,
    cycle: f64,
    slack: f64,
}

/// The lengths of time for which one set of offsets is measured, and is left to settle before that.
#[derive(Clone, Copy)]
pub(super) struct Spell {
    pub measured: f64,
    pub settling: f64,
}

impl Offsets {
    pub fn of(model: &Model, pace: &Pace, clock: &Clock) -> Option<Self> {
        let mut rhythms: Vec<Rhythm> = Vec::new();
        let mut widths: Vec<Ticks> = vec![0; model.station_count()];
        let mut period: f64 = pace.cycle;
        for (station, width) in model.stations.iter().zip(&mut widths) {
            let Some(time) = &station.interarrival else { continue };
            let rhythm = Rhythm::of(time);
            if rhythm > Rhythm::Loose {
                rhythms.push(rhythm);
                *width = clock.exactly(&whole_steps(time));
                period = period.max(time.mean());
            }
        }
        if rhythms.is_empty() {
            return None;
        }
        rhythms.push(Rhythm::of_server(model));
        let count_from = |least: Rhythm| rhythms.iter().filter(|&&own| own >= least).count();
        let are_permanent: bool = count_from(Rhythm::Fixed) >= 2;
        (count_from(Rhythm::Drifting) >= 2).then_some(Self {
            widths,
            are_permanent,
            period,
            cycle: pace.cycle,
            slack: pace.least_slack,
        })
    }

    /// In batches of this many cycles. A longer run has both more spells and longer ones, so that no bias of the settling remains.
    pub fn spell(&self, batch_cycles: u64) -> Spell {
        let periods: f64 = batch_cycles as f64 * self.cycle / self.period;
        let settling: f64 = self.period * (LEAST_SETTLING / self.slack).max(periods.sqrt() / 8.0).min(periods);
        Spell { measured: SPELL_PER_SETTLING * settling, settling }
    }

    /// The time of a spell whose settling is just long enough.
    pub fn shortest_spell(&self) -> f64 {
        SPELL_PER_SETTLING * self.period * LEAST_SETTLING / self.slack
    }
}

/// The mean of `time`, rounded up to its grid. An offset that is uniform in this is uniform within a step of the grid too.
fn whole_steps(time: &Distribution) -> BigRational {
    let mean: BigRational = time.mean_as_fraction();
    match time.step() {
        Some(step) => Rationals.div(&mean, &step).ceil() * step,
        None => mean,
    }
}
