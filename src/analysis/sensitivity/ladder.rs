//! The derivative of a tail or a quantile, from its values at ever shorter steps.
//!
//! Constant times give such a figure kinks, where extrapolation is wrong without showing it. So each estimate is compared with those
//! from either side alone. A kink spoils only one side, and the other then shows the error.

use std::collections::BTreeMap;

use super::differences::Slope;

/// The error counts this many times the largest gap to an estimate from fewer values.
const SAFETY: f64 = 2.0;
/// No shorter step is tried once the error is below this share of the derivative.
const FINE: f64 = 1e-3;
/// Each rung halves the step. The first serves only as the far end of the next.
pub(super) const RUNGS: u32 = 14;
/// The first estimates take this many rungs, and one shorter step checks them.
pub(super) const FEWEST_RUNGS: u32 = 3;

/// A figure and its absolute error.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub value: f64,
    pub error: f64,
}

/// The multiples of a step from which a derivative is formed, and the parts of them that check it.
struct Pattern {
    all: &'static [i32],
    parts: [&'static [i32]; 2],
}

/// The first that has all its values is taken.
const PATTERNS: [Pattern; 3] = [
    Pattern { all: &[-2, -1, 0, 1, 2], parts: [&[-2, -1, 0], &[0, 1, 2]] },
    Pattern { all: &[0, 1, 2, 4], parts: [&[0, 1, 2], &[0, 2, 4]] },
    Pattern { all: &[0, -1, -2, -4], parts: [&[0, -1, -2], &[0, -2, -4]] },
];

/// The distance of a `rung` from the parameter's value, in shortest steps.
pub(super) fn reach_of(rung: u32) -> i32 {
    1 << (RUNGS - 1 - rung)
}

/// An estimate, with the part of its error that is due to the errors of the figures.
#[derive(Clone, Copy)]
struct Estimate {
    slope: Slope,
    noise: f64,
}

/// One figure along one parameter.
pub(super) struct Ladder {
    shortest_step: f64,
    /// By their offsets, in shortest steps. A value that is unreliable, or beyond a jump, is not among them.
    readings: BTreeMap<i32, Reading>,
    /// From the longest step down.
    estimates: Vec<Estimate>,
}

impl Ladder {
    pub fn new(shortest_step: f64, centre: Reading) -> Self {
        Self { shortest_step, readings: BTreeMap::from([(0, centre)]), estimates: Vec::new() }
    }

    /// Takes the figures at the next `rung`, below the parameter's value and above it.
    pub fn descend(&mut self, rung: u32, [below, above]: [Option<Reading>; 2]) {
        let step: i32 = reach_of(rung);
        self.readings.extend(below.map(|reading| (-step, reading)));
        self.readings.extend(above.map(|reading| (step, reading)));
        self.estimates.extend(PATTERNS.iter().find_map(|pattern| self.estimate(pattern, step)));
    }

    /// Whether a shorter step is not needed, or would drown in the errors of the figures.
    pub fn is_done(&self) -> bool {
        let ([_, .., latest], Some(best)) = (self.estimates.as_slice(), self.slope()) else { return false };
        best.error <= FINE * best.value.abs() || 2.0 * latest.noise >= best.error
    }

    /// The estimate of the least error, among those that no shorter step contradicts.
    pub fn slope(&self) -> Option<Slope> {
        let slopes: Vec<Slope> = self.estimates.iter().map(|estimate| estimate.slope).collect();
        let stands = |&(place, own): &(usize, &Slope)| {
            slopes[place..].iter().all(|finer| (own.value - finer.value).abs() <= own.error + finer.error)
        };
        slopes.iter().enumerate().filter(stands).map(|(_, own)| *own).min_by(|a, b| a.error.total_cmp(&b.error))
    }

    fn estimate(&self, pattern: &Pattern, step: i32) -> Option<Estimate> {
        let whole: Slope = self.through(pattern.all, step)?;
        let mut gap: f64 = 0.0;
        for part in pattern.parts {
            gap = gap.max((self.through(part, step)?.value - whole.value).abs());
        }
        let slope = Slope { value: whole.value, error: whole.error + SAFETY * gap };
        slope.error.is_finite().then_some(Estimate { slope, noise: whole.error })
    }

    /// The slope at 0 of the polynomial through these `multiples` of a `step`, with the error that the figures give it.
    fn through(&self, multiples: &[i32], step: i32) -> Option<Slope> {
        let others = || multiples.iter().copied().filter(|&own| own != 0);
        let centre: Reading = self.readings[&0];
        let error_of = |reading: Reading| reading.error + 4.0 * f64::EPSILON * reading.value.abs();
        let (mut sum, mut error, mut all_weights): (f64, f64, f64) = (0.0, 0.0, 0.0);
        for own in others() {
            let reading: Reading = *self.readings.get(&(own * step))?;
            // Lagrange's polynomial for this point has this slope at 0.
            let factors = others().filter(|&other| other != own).map(|other| f64::from(other) / f64::from(other - own));
            let weight: f64 = factors.product::<f64>() / f64::from(own);
            sum += weight * (reading.value - centre.value);
            error += weight.abs() * error_of(reading);
            all_weights += weight;
        }
        let length: f64 = f64::from(step) * self.shortest_step;
        Some(Slope { value: sum / length, error: (error + all_weights.abs() * error_of(centre)) / length })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn slope_of(figure: impl Fn(f64) -> Option<f64>) -> Slope {
        let shortest = 0.04 / f64::from(reach_of(0));
        let at = |offset: i32| figure(f64::from(offset) * shortest).map(|value| Reading { value, error: 1e-7 });
        let mut ladder = Ladder::new(shortest, at(0).unwrap());
        for rung in 0..RUNGS {
            ladder.descend(rung, [-1, 1].map(|side| at(side * reach_of(rung))));
            if ladder.is_done() {
                break;
            }
        }
        ladder.slope().unwrap()
    }

    #[test]
    fn the_error_covers_a_kink_at_any_distance() {
        for distance in (0..200).map(|step| 0.05 * 0.95_f64.powi(step)) {
            let slope = slope_of(|x| Some(x.exp() + (x - distance).max(0.0)));
            assert!((slope.value - 1.0).abs() <= slope.error, "{distance}");
            assert!(slope.error < if distance > 1e-3 { 0.01 } else { 1.5 }, "{distance}");
        }
    }

    #[test]
    fn one_side_is_enough() {
        for side in [-1.0, 1.0] {
            let slope = slope_of(|x| (side * x >= 0.0).then(|| (3.0 * x).exp()));
            assert!((slope.value - 3.0).abs() <= slope.error && slope.error < 0.01);
        }
    }
}
