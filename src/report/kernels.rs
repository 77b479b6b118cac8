//! The sizes with a compiled solver.

use serde_json::{Value, json};

use super::layout::{Block, Table};
use super::{Report, Views};
use crate::kernel::KernelSet;

impl Report<'_> {
    /// The sizes of `kernels`.
    pub fn kernels(kernels: &KernelSet) -> Self {
        Self(Box::new(Sizes(kernels.sizes())))
    }
}

struct Sizes(&'static [(usize, usize)]);

impl Views for Sizes {
    fn blocks(&self) -> Vec<Block> {
        vec![
            Block::Table("Compiled solvers, each up to its order".to_owned(), self.records()),
            Block::note(
                "Other sizes run from index tables. To compile more, build with GLUEPOLL_KERNELS=STATIONSxORDER.",
            ),
        ]
    }

    fn json(&self) -> Value {
        json!({"kernels": self.0.iter().map(|(stations, order)| json!({"stations": stations, "order": order})).collect::<Value>()})
    }

    fn records(&self) -> Table {
        let rows = self
            .0
            .iter()
            .map(|(stations, order)| vec![format!("{stations}x{order}").into(), stations.into(), order.into()]);
        Table::new(["size", "stations", "order"], rows)
    }
}
