//! Waits count only those who are served, so a design can gain by losing more.

use crate::{Batch, Metric, Model, Options, Selection, Warning};

/// A search finds its parameters to about this share, and the losses with them.
const SAME_LOSS: f64 = 1e-4;

/// A warning if some station loses more in `design` than in `model`, by more than a search could tell.
pub(super) fn rising_loss(model: &Model, design: &Model, options: &Options) -> Option<Warning> {
    if !design.can_lose() {
        return None;
    }
    let solved = Batch::of(&Selection::new(&[Metric::Loss]), options).solve([model, design]);
    let [Ok(before), Ok(after)] = solved.as_slice() else { return None };
    let has_risen =
        |&index: &usize| after.stations[index].loss.to_f64() > before.stations[index].loss.to_f64() * (1.0 + SAME_LOSS);
    let stations = Vec::from_iter((0..model.station_count()).filter(has_risen).map(|index| model.label(index)));
    (!stations.is_empty()).then_some(Warning::LossRises { stations })
}
