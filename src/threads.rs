//! Sharing work among the threads of the current pool.
//!
//! Rayon compiles its machinery again for each closure. These functions hand it a `dyn Fn`, so that one copy serves all.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

thread_local! {
    static IS_ALONE: Cell<bool> = const { Cell::new(false) };
}

/// For the Python package: runs `work` on this thread alone. It neither starts nor needs a pool, and a pool of the
/// calling thread could never be freed.
#[doc(hidden)]
pub fn on_this_thread<T>(work: impl FnOnce() -> T) -> T {
    /// Restores the flag, also when `work` unwinds.
    struct Before(bool);
    impl Drop for Before {
        fn drop(&mut self) {
            IS_ALONE.set(self.0);
        }
    }
    let _before = Before(IS_ALONE.replace(true));
    work()
}

/// The threads that work is shared among.
pub(crate) fn count() -> usize {
    if IS_ALONE.get() { 1 } else { rayon::current_num_threads() }
}

/// Both results, computed side by side if a thread is free.
pub(crate) fn join<A: Send, B: Send>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B + Send) -> (A, B) {
    if IS_ALONE.get() { (first(), second()) } else { rayon::join(first, second) }
}

/// `work` of each item, in order.
pub(crate) fn map<I: Send, T: Send>(items: impl IntoIterator<Item = I>, work: impl Fn(I) -> T + Sync) -> Vec<T> {
    let slots: Vec<Mutex<(Option<I>, Option<T>)>> =
        items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    for_each_index(slots.len(), &|index| {
        let mut slot = lock(&slots[index]);
        slot.1 = slot.0.take().map(&work);
    });
    slots.iter().filter_map(|slot| lock(slot).1.take()).collect()
}

/// As [`map`], or the error of the first item that fails. Later items are then skipped.
pub(crate) fn try_map<I: Send, T: Send, E: Send>(
    items: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    let first_failure = AtomicUsize::new(usize::MAX);
    let outcomes: Vec<Option<Result<T, E>>> = map(items.into_iter().enumerate(), |(index, item)| {
        (index < first_failure.load(Relaxed))
            .then(|| work(item).inspect_err(|_| _ = first_failure.fetch_min(index, Relaxed)))
    });
    outcomes.into_iter().flatten().collect()
}

/// As [`try_map`], for work that fails without a reason.
pub(crate) fn map_all<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> Option<T> + Sync,
) -> Option<Vec<T>> {
    try_map(items, |item| work(item).ok_or(())).ok()
}

/// Calls `work(offset, part)` on parts of `len` values that cover `values`. It does not allocate.
pub(crate) fn for_each_part<V: Send>(values: &mut [V], len: usize, work: &(dyn Fn(usize, &mut [V]) + Sync)) {
    if IS_ALONE.get() {
        return values.chunks_mut(len).enumerate().for_each(|(index, part)| work(index * len, part));
    }
    values.par_chunks_mut(len).enumerate().for_each(|(index, part)| work(index * len, part));
}

/// Items can differ greatly in cost, so any one may go to another thread. Once one has unwound, as abandoned work
/// does, no more are started; rayon alone would run them all.
fn for_each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    if IS_ALONE.get() {
        return (0..count).for_each(work);
    }
    (0..count).into_par_iter().with_max_len(1).panic_fuse().for_each(work);
}

fn lock<T>(slot: &Mutex<T>) -> MutexGuard<'_, T> {
    slot.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_and_the_first_failure_counts() {
        assert_eq!(map(0..1000, |n| 2 * n), Vec::from_iter((0..2000).step_by(2)));
        assert_eq!(try_map(0..1000, |n| if n >= 499 { Err(n) } else { Ok(n) }), Err(499));
    }

    #[test]
    fn no_item_is_started_after_one_has_unwound() {
        let (started, pool) = (AtomicUsize::new(0), rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap());
        let abandon = |_| -> usize { std::panic::resume_unwind(Box::new(started.fetch_add(1, Relaxed))) };
        assert!(pool.install(|| std::panic::catch_unwind(|| map(0..1000, abandon)).is_err()));
        assert_eq!(started.into_inner(), 1);
    }
}
