//! A sweep as an SVG picture.

mod heat_map;
mod lines;
mod scale;

use gluepoll::report::plain;
use gluepoll::{Axis, Column, Metric, Number, Row, Sweep};
use plotters::coord::Shift;
use plotters::prelude::{DrawingArea, DrawingAreaErrorKind, IntoDrawingArea, SVGBackend, WHITE};

use crate::failure::Failure;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

const FONT: &str = "sans-serif";
/// Longer sweeps are thinned to about this many points along an axis: more than a picture resolves.
const LINE_POINTS: u64 = 1000;
const MAP_POINTS: u64 = 80;
/// More lines or maps than this cannot be told apart.
const MAX_SERIES: usize = 48;
const MAX_NAME_CHARACTERS: usize = 28;

/// An axis, thinned to every `stride`-th value and the last.
struct Grid {
    label: String,
    is_logarithmic: bool,
    count: u64,
    stride: u64,
    values: Vec<f64>,
}

impl Grid {
    fn new(axis: &Axis, most: u64) -> Self {
        let (count, stride) = (axis.count(), axis.count().div_ceil(most));
        let kept = (0..count - 1).step_by(stride as usize).chain([count - 1]);
        let values: Vec<f64> = kept.filter_map(|index| axis.value(index)).map(|value| value.to_f64()).collect();
        Self { label: axis.path().to_string(), is_logarithmic: axis.is_logarithmic(), count, stride, values }
    }

    fn keeps(&self, index: u64) -> bool {
        index.is_multiple_of(self.stride) || index + 1 == self.count
    }
}

/// One column's values at the kept points; NaN where there is none.
struct Series {
    metric: Metric,
    name: String,
    values: Vec<f64>,
}

/// Collects rows in bounded memory, then draws them.
pub struct Plot {
    grids: Vec<Grid>,
    series: Vec<Series>,
    rows: u64,
}

fn quantity(metric: Metric) -> String {
    match metric {
        Metric::Mean => "mean number of customers".to_owned(),
        Metric::Scv => "SCV of the number of customers".to_owned(),
        Metric::Raw(order) => format!("moment {order} of the number of customers"),
        Metric::Variance | Metric::Skewness | Metric::Kurtosis => format!("{metric} of the number of customers"),
        _ => metric.to_string().replace('_', " "),
    }
}

fn series_name(column: &Column, names: &[String]) -> String {
    let name = |number: usize| {
        let name: &str = &names[number - 1];
        let start: String = name.chars().take(MAX_NAME_CHARACTERS).collect();
        plain(&start) + if start.len() < name.len() { "…" } else { "" }
    };
    let is_numbered = |number: usize| names[number - 1] == number.to_string();
    match column.other {
        Some(other) if is_numbered(column.station) && is_numbered(other) => {
            format!("stations {} and {other}", column.station)
        }
        Some(other) => format!("{} and {}", name(column.station), name(other)),
        None if is_numbered(column.station) => format!("station {}", column.station),
        None => name(column.station),
    }
}

impl Plot {
    pub fn new(sweep: &Sweep, names: &[String]) -> Result<Self, Failure> {
        let (axes, columns) = (sweep.axes(), sweep.columns());
        if axes.len() > 2 {
            return Err(Failure::Input(format!("--plot draws one or two varied parameters, not {}", axes.len())));
        }
        if columns.len() > MAX_SERIES {
            return Err(Failure::Input(format!(
                "--plot draws up to {MAX_SERIES} columns, not {}; plot \
                 the CSV with a tool of your own, or ask for fewer",
                columns.len()
            )));
        }
        if let [axis] = axes
            && let Some(value) =
                Grid::new(axis, LINE_POINTS).values.into_iter().find(|value| !scale::is_drawable(*value))
        {
            return Err(Failure::Input(format!(
                "--plot has no place on its axis for {}={}",
                axis.path(),
                Number::Float(value)
            )));
        }
        Ok(Self {
            grids: axes
                .iter()
                .map(|axis| Grid::new(axis, if axes.len() == 1 { LINE_POINTS } else { MAP_POINTS }))
                .collect(),
            series: columns
                .iter()
                .map(|column| Series { metric: column.metric, name: series_name(column, names), values: Vec::new() })
                .collect(),
            rows: 0,
        })
    }

    pub fn add(&mut self, row: &Row) {
        let is_kept: bool = match self.grids.as_slice() {
            [outer, inner] => outer.keeps(self.rows / inner.count) && inner.keeps(self.rows % inner.count),
            grids => grids[0].keeps(self.rows),
        };
        self.rows += 1;
        for (series, value) in self.series.iter_mut().zip(row.values).filter(|_| is_kept) {
            series.values.push(
                value.as_ref().map(Number::to_f64).filter(|value| scale::is_drawable(*value)).unwrap_or(f64::NAN),
            );
        }
    }

    pub fn draw(&self) -> Result<String, Failure> {
        if self.series.iter().all(|series| series.values.iter().all(|value| value.is_nan())) {
            return Err(Failure::Failed("no point has a value to draw, so the plot was not written".to_owned()));
        }
        let mut svg = String::new();
        let drawn: Drawn = if let [across, up] = self.grids.as_slice() {
            let columns: usize = self.series.len().min(3);
            let shape: (usize, usize) = (self.series.len().div_ceil(columns), columns);
            draw_panels(&mut svg, heat_map::SIZE, shape, &self.series, |area, series| {
                heat_map::draw(area, across, up, series)
            })
        } else {
            let groups: Vec<&[Series]> = self.series.chunk_by(|a, b| a.metric == b.metric).collect();
            draw_panels(&mut svg, lines::size(&groups), (groups.len(), 1), &groups, |area, group| {
                lines::draw(area, &self.grids[0], group)
            })
        };
        drawn.map(|()| svg).map_err(|error| Failure::Failed(format!("cannot draw the plot: {error}")))
    }
}

/// Draws each item in a panel of `size`, in a grid of `shape` rows and columns.
fn draw_panels<T>(
    svg: &mut String,
    size: (u32, u32),
    shape: (usize, usize),
    items: &[T],
    draw: impl Fn(&Area, &T) -> Drawn,
) -> Drawn {
    let root: Area =
        SVGBackend::with_string(svg, (size.0 * shape.1 as u32, size.1 * shape.0 as u32)).into_drawing_area();
    root.fill(&WHITE)?;
    root.split_evenly(shape).iter().zip(items).try_for_each(|(area, item)| draw(area, item))?;
    root.present()
}
