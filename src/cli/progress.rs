//! The progress bar on standard error.

use std::io::IsTerminal;
use std::sync::{LazyLock, OnceLock};
use std::time::{Duration, Instant};

use gluepoll::Progress;
use indicatif::{ProgressBar, ProgressStyle};

/// Runs shorter than this show no bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// When the work began, if there is a terminal to show it on.
static STARTED: LazyLock<Option<Instant>> = LazyLock::new(|| std::io::stderr().is_terminal().then(Instant::now));
static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// The bar, once the run has gone on long enough to have one.
fn bar(template: &str) -> Option<&'static ProgressBar> {
    STARTED.filter(|started| started.elapsed() >= PATIENCE)?;
    Some(BAR.get_or_init(|| {
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar: ProgressBar = ProgressBar::no_length().with_style(style);
        bar.enable_steady_tick(Duration::from_millis(200));
        bar
    }))
}

pub fn show(progress: Progress) {
    let Some(bar) = bar("{msg} {pos}/{len} {wide_bar} {elapsed}") else { return };
    if bar.length() != Some(progress.total) {
        bar.set_length(progress.total);
        bar.set_message(progress.stage);
    }
    bar.set_position(progress.done);
}

/// Progress with no end in sight.
pub fn count(stage: &'static str, done: u64) {
    let Some(bar) = bar("{spinner} {msg} {pos} {elapsed}") else { return };
    bar.set_message(stage);
    bar.set_position(done);
}

/// Runs `print` with the bar out of its way.
pub fn without_bar<R>(print: impl FnOnce() -> R) -> R {
    match BAR.get() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

pub fn finish() {
    BAR.get().into_iter().for_each(ProgressBar::finish_and_clear);
}
