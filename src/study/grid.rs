//! The points of a sweep.

use super::Axis;
use crate::Model;
use crate::error::{Error, Result};
use crate::limits::MAX_POINTS;

/// How an axis is applied.
pub(super) struct Setting {
    pub axis: usize,
    /// The points between one of its values and the next.
    stride: u64,
    /// The stations that it changes.
    pub targets: Vec<usize>,
}

/// A model and the axes along which it changes. The last axis varies fastest.
pub(super) struct Grid {
    pub model: Model,
    pub axes: Vec<Axis>,
    /// One for each axis, in the order in which they are applied.
    settings: Vec<Setting>,
    pub points: u64,
}

impl Grid {
    pub fn new(model: &Model, axes: Vec<Axis>) -> Result<Self> {
        let axes: Vec<Axis> = axes.into_iter().map(|axis| axis.in_model(model)).collect::<Result<_>>()?;
        for (index, axis) in axes.iter().enumerate() {
            if let Some(earlier) = axes[..index].iter().find(|earlier| earlier.path().conflicts_with(axis.path())) {
                return Err(Error::Request(format!(
                    "{} and {} vary the same thing twice; keep one",
                    earlier.path(),
                    axis.path()
                )));
            }
        }
        let points: Option<u64> = axes
            .iter()
            .try_fold(1, |points: u64, axis| points.checked_mul(axis.count()))
            .filter(|&points| points <= MAX_POINTS);
        let points: u64 = points.ok_or_else(|| {
            Error::Limit(format!(
                "the grid of {} has more points than the limit of {MAX_POINTS}",
                Vec::from_iter(axes.iter().map(Axis::label)).join(" and ")
            ))
        })?;
        let mut settings: Vec<Setting> = Vec::new();
        for (index, axis) in axes.iter().enumerate() {
            let stride: u64 = axes[index + 1..].iter().map(Axis::count).product();
            settings.push(Setting { axis: index, stride, targets: axis.path().targets(model)? });
        }
        settings.sort_by_key(|setting| axes[setting.axis].path().precedence());
        Ok(Self { model: model.clone(), axes, settings, points })
    }

    /// Each setting with its axis, and the axis's index at `point`.
    pub fn settings_at(&self, point: u64) -> impl Iterator<Item = (&Setting, &Axis, u64)> {
        self.settings.iter().map(move |setting| {
            let axis: &Axis = &self.axes[setting.axis];
            (setting, axis, point / setting.stride % axis.count())
        })
    }

    pub fn model_at(&self, point: u64) -> Result<Model> {
        self.settings_at(point)
            .try_fold(self.model.clone(), |model, (_, axis, index)| model.set_path(axis.path(), axis.quantity(index)))
    }

    /// The model with every axis at a positive, finite value.
    pub fn ordinary_model(&self) -> Result<Model> {
        self.settings_at(0).try_fold(self.model.clone(), |model, (_, axis, _)| model.set_path(axis.path(), 0.5.into()))
    }
}
