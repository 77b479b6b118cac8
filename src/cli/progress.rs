//! The progress bar on standard error.

use std::io::IsTerminal;
use std::sync::OnceLock;
use std::time::Duration;

use gluepoll::Progress;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Runs shorter than this show no bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// `None` without a terminal.
static BAR: OnceLock<Option<ProgressBar>> = OnceLock::new();

fn bar(template: &str) -> Option<&'static ProgressBar> {
    let start = || {
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar: ProgressBar = ProgressBar::hidden().with_style(style);
        let late: ProgressBar = bar.clone();
        let reveal = move || {
            std::thread::sleep(PATIENCE);
            late.set_draw_target(ProgressDrawTarget::stderr());
            late.enable_steady_tick(Duration::from_millis(200));
        };
        std::thread::Builder::new().spawn(reveal).ok().map(|_| bar)
    };
    BAR.get_or_init(|| std::io::stderr().is_terminal().then(start).flatten()).as_ref()
}

pub fn show(progress: Progress) {
    let Some(bar) = bar("{msg} {percent:>3}% {wide_bar} {elapsed}, about {eta} left") else { return };
    if bar.message() != progress.stage || progress.done < bar.position() {
        bar.set_position(0);
        bar.reset_eta();
        bar.set_message(progress.stage);
    }
    bar.set_length(progress.total);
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
    match BAR.get().and_then(Option::as_ref) {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

pub fn finish() {
    BAR.get().into_iter().flatten().for_each(ProgressBar::finish_and_clear);
}
