//! E[e^(sX)] at some real s, as far as it is finite. It places the contours, and bounds what they alias.

use num_complex::Complex64;

/// The logarithm of the least tail that is looked at.
const DEEPEST: f64 = -92.0;

/// Pairs of s and ln E[e^(sX)].
pub(super) struct Profile(Vec<(f64, f64)>);

impl Profile {
    /// Searches from `start`. `transform(s)` may be `None`, or not positive, beyond its range.
    pub fn new(start: f64, transform: impl Fn(f64) -> Option<Complex64>) -> Option<Self> {
        // The margin covers the low accuracy at which these are evaluated.
        let point = |s: f64| transform(s).map(|value| (s, value.re.ln() + 0.01)).filter(|point| point.1.abs() < 600.0);
        let mut last: (f64, f64) = (0..60).find_map(|halvings| point(start / 2_f64.powi(halvings)))?;
        let (mut points, mut beyond): (Vec<(f64, f64)>, Option<f64>) = (vec![(0.0, 0.0), last], None);
        let (reach, mut bisections) = (|point: (f64, f64)| (point.1 - DEEPEST) / point.0, 0);
        while bisections < 4 && points.len() < 100 {
            let s: f64 = beyond.map_or(1.4 * last.0, |beyond| last.0.midpoint(beyond));
            bisections += usize::from(beyond.is_some());
            match point(s) {
                Some(next) if reach(next) > reach(last) => break,
                Some(next) => {
                    points.push(next);
                    last = next;
                }
                None => beyond = Some(s),
            }
        }
        Some(Self(points))
    }

    /// The point whose bound e^(−sx) E[e^(sX)] on the tail at `x` is least (Chernoff).
    pub fn best_at(&self, x: f64) -> (f64, f64) {
        self.least_by(|(s, log)| log - s * x)
    }

    pub fn bound(&self, x: f64) -> f64 {
        let (s, log) = self.best_at(x);
        (log - s * x).exp()
    }

    /// The least x at which the bound is `chance`, and the point that gives it.
    pub fn reach(&self, chance: f64) -> (f64, (f64, f64)) {
        let reach =
            |(s, log): (f64, f64)| if s > 0.0 { (log.max(0.0) - chance.ln() + 0.01) / s } else { f64::INFINITY };
        let point: (f64, f64) = self.least_by(reach);
        (reach(point), point)
    }

    fn least_by(&self, key: impl Fn((f64, f64)) -> f64) -> (f64, f64) {
        self.0.iter().copied().min_by(|&a, &b| key(a).total_cmp(&key(b))).unwrap_or_default()
    }
}
