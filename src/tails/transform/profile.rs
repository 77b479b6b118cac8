//! E[e^(sX)] at some real s, as far as it is finite. It places the contours, and bounds what they alias.

/// The logarithm of the least tail that is looked at, which is 10⁻⁴⁰.
const DEEPEST: f64 = -92.0;
/// This is added to each logarithm, for the low accuracy of the values.
const MARGIN: f64 = 0.01;
/// Beyond this logarithm, the square of a value on the contour could overflow.
const LARGEST_LOG: f64 = 300.0;
/// The ratio of one s to the last, until the edge of the domain is passed.
const GROWTH: f64 = 1.4;
/// That edge is then found to within 0.4 / 2⁴, or 2.5%.
const BISECTIONS: usize = 4;
/// The first s may be too large by the factor 2⁶⁰, and the last may be 10¹⁴ times the first.
const MOST_HALVINGS: i32 = 60;
const MOST_POINTS: usize = 100;

/// Chernoff's bound: P(X > x) ≤ e^(`log_transform` − `rate`·x).
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Chernoff {
    /// s.
    pub rate: f64,
    /// ln E[e^(sX)].
    pub log_transform: f64,
}

impl Chernoff {
    pub fn log_at(self, x: f64) -> f64 {
        self.log_transform - self.rate * x
    }

    /// The x at which the logarithm of the bound is `log_chance`.
    pub fn reach(self, log_chance: f64) -> f64 {
        (self.log_transform.max(0.0) + MARGIN - log_chance) / self.rate
    }
}

/// Bounds of rising rates, from 0.
pub(super) struct Profile(Vec<Chernoff>);

impl Profile {
    /// Searches from `start`. `transform(s)` may be `None`, or not positive, beyond its domain.
    pub fn new(start: f64, transform: impl Fn(f64) -> Option<f64>) -> Option<Self> {
        let bound = |rate: f64| {
            let log_transform: f64 = transform(rate)?.ln() + MARGIN;
            (log_transform.abs() < LARGEST_LOG).then_some(Chernoff { rate, log_transform })
        };
        let mut last: Chernoff = (0..MOST_HALVINGS).find_map(|halvings| bound(start / 2_f64.powi(halvings)))?;
        let mut bounds: Vec<Chernoff> = vec![Chernoff::default(), last];
        let mut beyond: Option<f64> = None;
        let mut bisections: usize = 0;
        while bisections < BISECTIONS && bounds.len() < MOST_POINTS {
            let rate: f64 = beyond.map_or(GROWTH * last.rate, |beyond| last.rate.midpoint(beyond));
            bisections += usize::from(beyond.is_some());
            match bound(rate) {
                Some(next) if next.reach(DEEPEST) > last.reach(DEEPEST) => break,
                Some(next) => {
                    bounds.push(next);
                    last = next;
                }
                None => beyond = Some(rate),
            }
        }
        Some(Self(bounds))
    }

    /// The bound that is least at `x`.
    pub fn best_at(&self, x: f64) -> Chernoff {
        self.least_by(|bound| bound.log_at(x))
    }

    /// The bound that falls to `chance` first.
    pub fn best_for(&self, chance: f64) -> Chernoff {
        self.least_by(|bound| bound.reach(chance.ln()))
    }

    /// It never underflows to 0, which would pass for an exact tail.
    pub fn bound(&self, x: f64) -> f64 {
        self.best_at(x).log_at(x).exp().max(f64::MIN_POSITIVE)
    }

    /// The least x at which some bound is `chance`.
    pub fn reach(&self, chance: f64) -> f64 {
        self.best_for(chance).reach(chance.ln())
    }

    fn least_by(&self, key: impl Fn(Chernoff) -> f64) -> Chernoff {
        self.0.iter().copied().min_by(|&a, &b| key(a).total_cmp(&key(b))).unwrap_or_default()
    }
}
