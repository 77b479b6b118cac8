//! A sweep as curves or heat maps.

use gluepoll::report::row_error;
use gluepoll::{Axis, Column, EstimatePart, Metric, Number, Row, Sweep};

use super::grid::Grid;
use super::lines::{Caption, Curve, Panel};
use super::{MAX_SERIES, draw_panels, heat_map, lines, scale, short_name};
use crate::cli::failure::Failure;

/// Longer sweeps are thinned to about this many points along an axis: more than a picture resolves.
const LINE_POINTS: u64 = 1000;
const MAP_POINTS: u64 = 80;
/// An axis of up to this many values, one for each colour, gives curves. A map of it would be stripes.
const FEW_VALUES: u64 = 7;

/// One column's values at the kept points; NaN where there is none.
struct Series {
    metric: Metric,
    name: String,
    values: Vec<f64>,
    /// The ends of each value's interval, if it is an estimate.
    intervals: Vec<[f64; 2]>,
}

/// Collects rows in bounded memory, then draws them.
pub struct Plot {
    grids: Vec<Grid>,
    /// The axis along which curves run, or `None` for heat maps.
    across: Option<usize>,
    series: Vec<Series>,
    is_logarithmic: bool,
    rows: u64,
    /// Why the first row that lacks a value does.
    first_gap: Option<String>,
}

fn series_name(column: &Column, names: &[String]) -> String {
    let name = |number: usize| short_name(&names[number - 1]);
    let is_numbered = |number: usize| names[number - 1] == number.to_string();
    match column.other {
        None if column.station == 0 => "all stations".to_owned(),
        Some(other) if is_numbered(column.station) && is_numbered(other) => {
            format!("stations {} and {other}", column.station)
        }
        Some(other) => format!("{} and {}", name(column.station), name(other)),
        None if is_numbered(column.station) => format!("station {}", column.station),
        None => name(column.station),
    }
}

/// The axis for curves, if the other has few values. It is the first, unless only the second has many.
fn curve_axis(axes: &[Axis]) -> Option<usize> {
    let serves =
        |&across: &usize| axes[1 - across].count() <= FEW_VALUES && Grid::new(&axes[across], LINE_POINTS).is_drawable();
    match axes {
        [_] => Some(0),
        [first, _] if first.count() == 1 => [1, 0].into_iter().find(serves),
        _ => [0, 1].into_iter().find(serves),
    }
}

impl Plot {
    pub fn new(sweep: &Sweep, names: &[String], is_logarithmic: bool) -> Result<Self, Failure> {
        let axes: &[Axis] = sweep.axes();
        let is_figure = |column: &&Column| matches!(column.part, None | Some(EstimatePart::Value));
        let columns: Vec<&Column> = sweep.columns().iter().filter(is_figure).collect();
        if axes.len() > 2 {
            return Err(Failure::Input(format!("--plot draws one or two varied parameters, not {}", axes.len())));
        }
        if columns.len() > MAX_SERIES {
            return Err(Failure::Input(format!(
                "--plot draws up to {MAX_SERIES} columns, not {}; keep some with --station",
                columns.len()
            )));
        }
        let across: Option<usize> = curve_axis(axes);
        let grids: Vec<Grid> =
            axes.iter().map(|axis| Grid::new(axis, if across.is_some() { LINE_POINTS } else { MAP_POINTS })).collect();
        if let [grid] = grids.as_slice()
            && let Some(&value) = grid.values.iter().find(|value| !scale::is_drawable(**value))
        {
            return Err(Failure::Input(format!(
                "--plot has no place on its axis for {}={}",
                grid.label,
                Number::Float(value)
            )));
        }
        let series = |column: &Column| Series {
            metric: column.metric,
            name: series_name(column, names),
            values: Vec::new(),
            intervals: Vec::new(),
        };
        Ok(Self {
            grids,
            across,
            series: columns.into_iter().map(series).collect(),
            is_logarithmic,
            rows: 0,
            first_gap: None,
        })
    }

    pub fn add(&mut self, row: &Row) {
        let is_kept: bool = match self.grids.as_slice() {
            [outer, inner] => outer.keeps(self.rows / inner.count) && inner.keeps(self.rows % inner.count),
            grids => grids[0].keeps(self.rows),
        };
        self.rows += 1;
        if self.first_gap.is_none() {
            self.first_gap = row_error(row.error, row.warnings);
        }
        if !is_kept {
            return;
        }
        let has_place = |value: &f64| scale::is_drawable(*value) && (*value > 0.0 || !self.is_logarithmic);
        let placed = |value: &Option<Number>| value.as_ref().map(Number::to_f64).filter(has_place).unwrap_or(f64::NAN);
        let figures = row.values.chunks(row.values.len() / self.series.len());
        for (series, figure) in self.series.iter_mut().zip(figures) {
            series.values.push(placed(&figure[0]));
            if let [_, low, high] = figure {
                series.intervals.push([placed(low), placed(high)]);
            }
        }
    }

    pub fn draw(&self) -> Result<String, Failure> {
        if self.series.iter().all(|series| series.values.iter().all(|value| value.is_nan())) {
            let kind: &str = if self.is_logarithmic { "positive value" } else { "value" };
            let why: String = self.first_gap.iter().map(|gap| format!("; at the first: {gap}")).collect();
            return Err(Failure::Failed(format!("no point has a {kind} to draw, so the plot was not written{why}")));
        }
        let Some(across) = self.across else {
            return draw_panels(heat_map::SIZE, 3, &self.series, |area, series| {
                let title = format!("{}: {}", series.name, series.metric.label());
                heat_map::draw(area, [&self.grids[0], &self.grids[1]], &title, &series.values, self.is_logarithmic)
            });
        };
        let panels: Vec<Panel> = self.panels(across);
        draw_panels(lines::size(&panels), self.grids.len(), &panels, lines::draw)
    }

    /// With one parameter, a panel for each metric. With two, one for each column, in which each value
    /// of the other parameter has a curve.
    fn panels(&self, across: usize) -> Vec<Panel> {
        let grid: &Grid = &self.grids[across];
        let panel = |text: String, curves: Vec<Curve>| Panel {
            across: Caption { text: grid.label.clone(), is_logarithmic: grid.is_logarithmic },
            up: Caption { text, is_logarithmic: self.is_logarithmic },
            curves,
        };
        let curve = |name: String, series: &Series, first: usize, stride: usize| Curve {
            name,
            points: grid
                .values
                .iter()
                .copied()
                .zip(series.values.iter().copied().skip(first).step_by(stride))
                .collect(),
            band: grid
                .values
                .iter()
                .copied()
                .zip(series.intervals.iter().copied().skip(first).step_by(stride))
                .collect(),
        };
        let Some(other) = self.grids.get(1 - across) else {
            let curves =
                |group: &[Series]| group.iter().map(|series| curve(series.name.clone(), series, 0, 1)).collect();
            return self
                .series
                .chunk_by(|a, b| a.metric == b.metric)
                .map(|group| panel(group[0].metric.label(), curves(group)))
                .collect();
        };
        let (gap, stride) = if across == 0 { (1, other.values.len()) } else { (grid.values.len(), 1) };
        let curves = |series: &Series| {
            let names = other.values.iter().map(|&value| format!("{} = {}", other.label, scale::label(value)));
            names.enumerate().map(|(index, name)| curve(name, series, index * gap, stride)).collect()
        };
        self.series
            .iter()
            .map(|series| panel(format!("{}: {}", series.name, series.metric.label()), curves(series)))
            .collect()
    }
}
