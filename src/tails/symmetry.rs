//! Stations that a turn of the ring maps onto each other, and that therefore have one distribution.

use crate::Model;
use crate::model::CheckedStation;

/// The fewest stations by which the ring can be turned without a change.
pub(super) fn period(model: &Model) -> usize {
    let count: usize = model.station_count();
    if !model.itinerary.is_plain() {
        return count;
    }
    let repeats = |period: &usize| model.stations.iter().zip(&model.stations[*period..]).all(|(a, b)| are_alike(a, b));
    (1..count).filter(|period| count.is_multiple_of(*period)).find(repeats).unwrap_or(count)
}

/// Names and weights change no distribution, and a model with restrictions never gets here.
fn are_alike(station: &CheckedStation, other: &CheckedStation) -> bool {
    let CheckedStation {
        name: _,
        weight: _,
        arrival_rate,
        service,
        switchover,
        glue,
        discipline,
        drop,
        batch,
        interarrival: _,
        restrictions: _,
    } = station;
    (arrival_rate, service, switchover, glue) == (&other.arrival_rate, &other.service, &other.switchover, &other.glue)
        && (discipline, drop, batch) == (&other.discipline, &other.drop, &other.batch)
}
