//! A fitted time's transform as a patchwork of Taylor series, each made when it is first needed.
//!
//! With s = −x, the quadrant Re s ≥ 0, Im s ≥ 0 is cut into octaves by the larger coordinate, and each octave into
//! squares. A square whose series does not converge fast enough is cut into four. Which patch serves a point depends on
//! that point alone, so the order of the requests changes no result.

use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::OnceLock;

use num_complex::Complex64;

use super::fitted::{Fitted, TERMS};
use crate::tails::transform::points::{LANES, Points, Reals};

/// The squares along the edge of an octave. The singularity at s = 0 is then six times as far from a square's centre as
/// its corners are, so that [`TERMS`] reach rounding.
const SQUARES: usize = 8;
/// The octaves from 2^−`OCTAVES` to 2^`OCTAVES`. Smaller points count as 0, and larger ones as undefined.
const OCTAVES: i32 = 900;
/// The size of a series' last terms at the corners, relative to its value.
const TRUNCATION: f64 = 2e-15;
/// A narrow time oscillates until |s| is some times its mean over its deviation, and each doubling of that takes a cut.
const MOST_CUTS: usize = 40;

enum Square {
    Series(Box<[Complex64; TERMS]>),
    Cut(Box<[OnceLock<Square>; 4]>),
}

/// The series that serves a point, and the point's place in its square, from −½ to ½.
struct Patch<'a> {
    series: &'a [Complex64; TERMS],
    offset: Complex64,
}

pub(super) struct Patches {
    pub fitted: Fitted,
    /// Each has [`SQUARES`]² places, of which those of the next octave down stay empty.
    octaves: Vec<OnceLock<Vec<OnceLock<Square>>>>,
}

impl Patches {
    pub fn new(fitted: Fitted) -> Self {
        Self { fitted, octaves: (-OCTAVES..OCTAVES).map(|_| OnceLock::new()).collect() }
    }

    /// E[e^(xT)] − 1. A positive real part, which only rounding or a trial step can bring, counts as 0.
    #[inline(always)]
    pub fn excess(&self, x: Points) -> Points {
        let patches: [Patch; LANES] = std::array::from_fn(|lane| self.patch(x.lane(lane)));
        let mut offsets = Points::ZERO;
        for (lane, patch) in patches.iter().enumerate() {
            offsets.re.0[lane] = patch.offset.re;
            offsets.im.0[lane] = patch.offset.im;
        }
        let mut sum = Points::ZERO;
        for power in (0..TERMS).rev() {
            let mut term = Points::ZERO;
            for (lane, patch) in patches.iter().enumerate() {
                term.re.0[lane] = patch.series[power].re;
                term.im.0[lane] = patch.series[power].im;
            }
            sum = sum * offsets + term;
        }
        // The lower quadrant mirrors the upper one.
        Points { re: sum.re, im: Reals::where_positive(x.im, -sum.im, sum.im) }
    }

    fn patch(&self, x: Complex64) -> Patch<'_> {
        const ZERO: Patch = Patch { series: &[Complex64::ZERO; TERMS], offset: Complex64::ZERO };
        const UNDEFINED: Patch = Patch { series: &[Complex64::new(f64::NAN, 0.0); TERMS], offset: Complex64::ZERO };
        let s = Complex64::new((-x.re).max(0.0), x.im.abs());
        let exponent_bits: u64 = s.re.max(s.im).to_bits() >> 52 & 0x7ff;
        let octave: i32 = exponent_bits as i32 - 1023;
        if !x.is_finite() || octave >= OCTAVES {
            return UNDEFINED;
        }
        if octave < -OCTAVES {
            return ZERO;
        }
        let squares: &[OnceLock<Square>] = self.octaves[(octave + OCTAVES) as usize]
            .get_or_init(|| (0..SQUARES * SQUARES).map(|_| OnceLock::new()).collect());
        // All this is exact, as the sides are powers of two.
        let mut side: f64 = f64::from_bits(exponent_bits << 52) * 2.0 / SQUARES as f64;
        let mut place: Complex64 = s * side.recip();
        let mut slot: &OnceLock<Square> = &squares[place.re as usize * SQUARES + place.im as usize];
        for _ in 0..MOST_CUTS {
            let middle = Complex64::new(place.re as i64 as f64 + 0.5, place.im as i64 as f64 + 0.5);
            let offset: Complex64 = place - middle;
            match slot.get_or_init(|| self.square(middle * side, side)) {
                Square::Series(series) => return Patch { series, offset },
                Square::Cut(quarters) => {
                    slot = &quarters[2 * usize::from(offset.re >= 0.0) + usize::from(offset.im >= 0.0)];
                }
            }
            side /= 2.0;
            place *= 2.0;
        }
        UNDEFINED
    }

    fn square(&self, centre: Complex64, side: f64) -> Square {
        let series: [Complex64; TERMS] = self.fitted.taylor_series(centre, side);
        let at_corner = |power: usize| series[power].norm() * FRAC_1_SQRT_2.powi(power as i32);
        if at_corner(TERMS - 2).max(at_corner(TERMS - 1)) > TRUNCATION * series[0].norm() {
            return Square::Cut(Box::default());
        }
        Square::Series(Box::new(series))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn excess(patches: &Patches, x: Complex64) -> Complex64 {
        patches.excess(Points::from_fn(|_| x)).lane(0)
    }

    #[test]
    fn a_weibull_time_of_shape_one_is_exponential_everywhere() {
        let patches = Patches::new(Fitted::Weibull(1.0));
        for size in (-60..40).map(|power| 1.9_f64.powi(power)) {
            for x in (-4..=4).map(|eighth| -Complex64::from_polar(size, f64::from(eighth) * std::f64::consts::PI / 8.0))
            {
                let want = x / (1.0 - x);
                assert!((excess(&patches, x) - want).norm() < 4e-15 * want.norm(), "{x}");
            }
        }
    }

    /// The values are from mpmath at 40 digits: by its exponential integral for the Lomax times, and otherwise by its
    /// quadrature along the real axis.
    #[test]
    fn the_fitted_times_have_their_transforms() {
        for (fitted, x, want) in [
            (Fitted::Lognormal(0.01), (0.0, 90.0), (-1.2966863548415757, 0.5973743996609344)),
            (Fitted::Lognormal(0.8), (-0.001, 3.0), (-1.073464536304174, 0.39071114608359175)),
            (Fitted::Lognormal(0.8), (-1e-09, 1e-09), (-1e-09, 9.999999981035191e-10)),
            (Fitted::Lognormal(2.5), (-0.3, -0.2), (-0.09768836607861815, -0.03560024414132483)),
            (Fitted::Weibull(0.3), (-0.5, 0.4), (-0.16289031825747452, 0.05389803099995637)),
            (Fitted::Weibull(2.0), (0.0, 5.0), (-1.0821803235597183, 0.0017497029607626679)),
            (Fitted::Weibull(30.0), (-0.1, -20.0), (-0.7805311086214062, -0.6181135835586352)),
            (Fitted::Lomax(1.05), (0.0, 1e-07), (-3.1120124777788593e-09, 6.0458128156031e-08)),
            (Fitted::Lomax(2.5), (-0.01, 2.0), (-0.6327082807241147, 0.4072850137717191)),
            (Fitted::Lomax(2.0), (-0.0001, 0.0001), (-9.998430904099535e-05, 9.983424883360854e-05)),
            (Fitted::Lomax(200.0), (0.0, -1.5), (-0.6904231248768036, -0.46116904223502914)),
        ] {
            let [x, want] = [x, want].map(|(re, im)| Complex64::new(re, im));
            let got = excess(&Patches::new(fitted), x);
            assert!((got - want).norm() < 4e-15 * want.norm() * (1.0 + x.norm()), "{fitted:?} at {x}: {got}");
        }
    }
}
