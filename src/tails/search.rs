//! Finding where a falling function crosses 0. A search that fails says so, and never gives an end of its range.

use super::cause::Cause;

/// The values that are searched.
const LARGEST: f64 = 1e300;
const SMALLEST: f64 = 1e-300;
/// The bracket moves by a factor 2 this many times, as each doubling may cost a band. Then its leaps grow.
const SHORT_LEAPS: usize = 4;
const LONGEST_LEAP: f64 = 1e6;
/// A smooth function takes about ten steps. Every third one halves the bracket, so this many are always enough.
const MOST_STEPS: usize = 200;

/// The values that a variable takes.
#[derive(Clone, Copy)]
pub(super) enum Values {
    Whole,
    /// Positive ones, which are wanted to this relative accuracy.
    Real(f64),
}

/// A value, and the function there.
#[derive(Clone, Copy)]
struct End {
    at: f64,
    gap: f64,
}

/// The least x at which `gap` is not positive, by a search from `start`. Any real x at which it is 0 will do.
pub(super) fn crossing(
    start: f64,
    values: Values,
    mut gap: impl FnMut(f64) -> Result<f64, Cause>,
) -> Result<f64, Cause> {
    let is_whole = matches!(values, Values::Whole);
    let mut end = |at: f64| {
        let at: f64 = if is_whole { at.floor() } else { at };
        let gap: f64 = gap(at)?;
        if gap.is_nan() { Err(Cause::Overflow) } else { Ok(End { at, gap }) }
    };
    if !(SMALLEST..LARGEST).contains(&start) {
        return Err(Cause::Overflow);
    }

    let mut low: End = end(if is_whole { start.ceil() } else { start })?;
    let mut high: End = low;
    let mut leap: f64 = 2.0;
    for leaps in 1.. {
        if high.gap > 0.0 && high.at < LARGEST {
            low = high;
            high = end(high.at * leap)?;
        } else if low.gap <= 0.0 && low.at > SMALLEST {
            high = low;
            low = end(low.at / leap)?;
        } else {
            break;
        }
        if leaps >= SHORT_LEAPS {
            leap = (2.0 * leap).min(LONGEST_LEAP);
        }
    }
    if is_whole && low.gap <= 0.0 {
        return Ok(0.0);
    }
    if high.gap > 0.0 || low.gap <= 0.0 {
        return Err(Cause::FailedSearch);
    }

    for step in 0..MOST_STEPS {
        let width: f64 = high.at - low.at;
        let is_done: bool = match values {
            Values::Whole => width <= (4.0 * f64::EPSILON * high.at).max(1.0),
            Values::Real(accuracy) => width <= accuracy * high.at || high.gap == 0.0,
        };
        if is_done {
            return Ok(high.at);
        }
        // The chord's zero, unless that is at an end.
        let share: f64 = low.gap / (low.gap - high.gap);
        let middle: End = end(if high.at > 4.0 * low.at && low.at > 0.0 {
            low.at.sqrt() * high.at.sqrt()
        } else if is_whole || step % 3 == 2 || !(share > 0.0 && share < 1.0) {
            low.at.midpoint(high.at)
        } else {
            low.at + share * width
        })?;
        if middle.gap > 0.0 { low = middle } else { high = middle }
    }
    Err(Cause::FailedSearch)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crossing_is_found_from_any_start() {
        for start in [1e-200, 0.3, 7.0, 1e15, 1e200] {
            let found = crossing(start, Values::Real(1e-14), |x| Ok((-x).exp() - 0.5)).unwrap();
            assert!((found - std::f64::consts::LN_2).abs() < 1e-14, "{start}");
            for want in [0.0, 1.0, 2.0, 12_345.0] {
                assert_eq!(crossing(start, Values::Whole, |x| Ok(want - x)), Ok(want));
            }
        }
    }

    #[test]
    fn a_failure_is_no_answer() {
        let search = |start, gap: f64| crossing(start, Values::Real(1e-14), |_| Ok(gap));
        assert_eq!([search(1.0, 1.0), search(1.0, -1.0)], [Err(Cause::FailedSearch); 2]);
        assert_eq!([search(f64::INFINITY, 1.0), search(1.0, f64::NAN)], [Err(Cause::Overflow); 2]);
    }
}
