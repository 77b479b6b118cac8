//! Waits count only those who are served, so a design can gain by losing more.

use crate::{Batch, Metric, Model, Options, Selection, Solution, StationLabel, Warning};

/// A search finds its parameters to about this share, and the losses with them.
const SAME_LOSS: f64 = 1e-4;

/// A warning if some station loses more in `design` than in `model`, by more than a search could tell. The search has itself
/// `minded` the losses of the stations with these numbers.
pub(super) fn rising_loss(model: &Model, design: &Model, minded: &[usize], options: &Options) -> Option<Warning> {
    if !design.can_lose() {
        return None;
    }
    let solved = Batch::of(&Selection::new(&[Metric::Loss]), options).solve([model, design]);
    let [before, Ok(after)] = solved.as_slice() else { return None };
    let loss = |solution: &Solution, index: usize| solution.stations[index].loss.to_f64();
    let has_risen = |&index: &usize| {
        let earlier: f64 = before.as_ref().map_or(0.0, |before| loss(before, index));
        !minded.contains(&(index + 1)) && loss(after, index) > earlier * (1.0 + SAME_LOSS)
    };
    let stations: Vec<StationLabel> =
        (0..model.station_count()).filter(has_risen).map(|index| model.label(index)).collect();
    if stations.is_empty() {
        return None;
    }
    Some(if before.is_ok() { Warning::LossRises { stations } } else { Warning::DesignLoses { stations } })
}
