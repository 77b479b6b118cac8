//! What a report says of losses and batches. A model without them shows neither.

use super::layout::Block;
use crate::request::FigureKind;
use crate::{Model, StationFigure};

#[derive(Clone, Copy)]
pub(super) struct Traffic {
    pub can_lose: bool,
    has_batches: bool,
}

impl Traffic {
    pub fn of(model: &Model) -> Self {
        Self { can_lose: model.can_lose(), has_batches: model.stations().any(|station| station.batch_size().is_some()) }
    }

    /// Whether the throughput can differ from the arrival rate.
    pub fn shows_throughput(self) -> bool {
        self.can_lose || self.has_batches
    }

    /// Whether the table of a simulation has `figure`.
    pub fn shows(self, figure: StationFigure) -> bool {
        match figure.kind() {
            FigureKind::Flow if figure == StationFigure::Loss => self.can_lose,
            FigureKind::Flow => self.shows_throughput(),
            FigureKind::Work | FigureKind::Time | FigureKind::ClosedForm => true,
        }
    }

    pub fn note(self) -> Option<Block> {
        let notes = [
            (self.has_batches, "`arrival_rate` counts batches. The counts, waits and throughputs are of customers."),
            (self.can_lose, "The waits are of those who are served."),
        ];
        let lines = notes.into_iter().filter(|&(applies, _)| applies).map(|(_, note)| vec![note.into()]);
        self.shows_throughput().then(|| Block::Lines(lines.collect()))
    }
}
