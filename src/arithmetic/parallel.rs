//! Sharing one loop among the threads.

use super::Arithmetic;
use crate::threads;

/// Splits `out` among the threads when each gets at least `least` terms.
#[inline(always)]
pub(super) fn fill_in_parallel<A: Arithmetic + Sync>(
    ar: &A,
    least: usize,
    out: &mut [A::Value],
    body: impl Fn(&A, usize, &mut [A::Value]) + Sync,
) {
    if out.len() < 2 * least || threads::count() == 1 {
        return body(ar, 0, out);
    }
    let share: usize = out.len().div_ceil(threads::count()).max(least);
    threads::for_each_part(out, share, &|offset, part| super::vectorized!(ar, { body(ar, offset, part) }));
}
