//! The tail of a wait or a sojourn time, in the model's unit of time.

use super::bands::Bands;
use super::subject::{Parts, Subject};
use crate::tails::cause::Cause;
use crate::tails::curve::{Curve, Need, Rough};

/// The shortest time that gets a band, as a share of the scale.
const SHORTEST: f64 = 1e-9;
/// The same as a share of a glue with retrials, over which the integrand would otherwise oscillate too often.
const SHORTEST_IN_GLUE: f64 = 1e-3;

pub(super) struct Waits<'a> {
    bands: Bands<'a>,
    unit: f64,
    /// [`Parts::offset`], in the model's unit.
    offset: f64,
    shortest: f64,
}

impl<'a> Waits<'a> {
    /// The terms of one band may take `max_work`.
    pub fn new(parts: &'a Parts<'a>, max_work: f64) -> Self {
        let subject: &Subject = &parts.main;
        let stop = subject.target.stop;
        let unit: f64 = *subject.target.ring.inputs.unit();
        let in_glue: f64 = if subject.has_aging { SHORTEST_IN_GLUE * stop.glue.mean } else { 0.0 };
        Self {
            bands: Bands::new(subject, subject.profile(), max_work),
            unit,
            offset: parts.offset * unit,
            shortest: in_glue.max(SHORTEST * subject.scale),
        }
    }
}

impl Curve for Waits<'_> {
    fn tail(&mut self, x: f64, need: Need) -> Result<Rough, Cause> {
        let t: f64 = (x - self.offset) / self.unit;
        let mass: f64 = self.bands.subject.mass;
        if t <= 0.0 {
            // Nobody arrives at the very start of a service.
            return Ok(Rough::rounded(mass, 0.0));
        }
        if t >= self.shortest {
            return self.bands.tail(t, need);
        }
        let later: Rough = self.bands.tail(self.shortest, Need::Plot)?;
        let fall: f64 = mass - later.value;
        Ok(Rough { value: mass - fall * t / self.shortest, error: later.error + fall.abs(), cause: Cause::ShortTime })
    }

    fn reach(&self, chance: f64) -> f64 {
        self.offset + self.bands.reach(chance) * self.unit
    }
}
