//! Panels of curves, each with its legend.

use std::ops::Range;

use plotters::prelude::*;
use plotters::series::DashedLineSeries;
use unicode_width::UnicodeWidthStr;

use super::scale::{Scale, extent};
use super::{Area, Drawn, FONT};

/// Okabe and Ito's colours, which stay apart under colour blindness, without their pale yellow.
pub(super) const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const CHART_WIDTH: u32 = 640;
const LEGEND_ROW: u32 = 22;
/// Up to this many points, each is marked.
const MARKED_POINTS: usize = 25;
const BAND_OPACITY: f64 = 0.25;

pub(super) struct Curve {
    pub name: String,
    /// NaN where there is no value.
    pub points: Vec<(f64, f64)>,
    /// For estimates, each place with the ends of its interval. A lower end that a logarithmic axis has no place for is NaN.
    pub band: Vec<(f64, [f64; 2])>,
}

impl Curve {
    /// Its line in the legend, which says so if there is nothing to see.
    fn caption(&self) -> String {
        let is_empty: bool = self.points.iter().all(|point| point.1.is_nan());
        format!("{}{}", self.name, if is_empty { " (no reliable value)" } else { "" })
    }
}

/// What an axis shows.
#[derive(Clone)]
pub(super) struct Caption {
    pub text: String,
    pub is_logarithmic: bool,
}

pub(super) struct Panel {
    pub across: Caption,
    pub up: Caption,
    pub curves: Vec<Curve>,
}

/// The size of a panel that has room for the largest legend.
pub(super) fn size(panels: &[Panel]) -> (u32, u32) {
    let longest_name: usize =
        panels.iter().flat_map(|panel| &panel.curves).map(|curve| curve.caption().width()).max().unwrap_or(0);
    let rows: usize = panels.iter().map(|panel| panel.curves.len()).max().unwrap_or(0);
    (CHART_WIDTH + 60 + 8 * longest_name as u32, (40 + LEGEND_ROW * rows as u32).max(420))
}

pub(super) fn draw(area: &Area, panel: &Panel) -> Drawn {
    let (chart, legend) = area.split_horizontally(CHART_WIDTH);
    draw_chart(&chart, panel)?;
    for (index, curve) in panel.curves.iter().enumerate() {
        let height = 30 + (LEGEND_ROW as usize * index) as i32;
        let (style, dash) = stroke(index);
        DashedLineSeries::new([(0, height), (36, height)], dash.unwrap_or(36), 4, style)
            .into_iter()
            .try_for_each(|piece| legend.draw(&piece))?;
        legend.draw(&Text::new(curve.caption(), (44, height - 6), (FONT, 16)))?;
    }
    Ok(())
}

/// When the colours run out they return with ever shorter dashes.
fn stroke(index: usize) -> (ShapeStyle, Option<u32>) {
    let round = (index / COLOURS.len()) as u32;
    (COLOURS[index % COLOURS.len()].stroke_width(2), 14_u32.checked_div(round))
}

/// The values with a margin, and with 0 if that is near.
fn value_scale(values: impl Iterator<Item = f64>, is_logarithmic: bool) -> Scale {
    const MARGIN: f64 = 0.04;
    let tight = Scale::new(extent(values), is_logarithmic, 1);
    let (start, end) = (tight.value(-MARGIN), tight.value(1.0 + MARGIN));
    let is_near_zero = !tight.is_logarithmic && (-0.4..=0.0).contains(&tight.share(0.0));
    let range: Range<f64> = if start == 0.0 || !end.is_finite() { tight.range } else { start..end };
    Scale::new(if is_near_zero { 0.0..range.end } else { range }, is_logarithmic, 10)
}

fn draw_chart(area: &Area, Panel { across, up, curves }: &Panel) -> Drawn {
    let points = || curves.iter().flat_map(|curve| &curve.points);
    let band_ends = curves.iter().flat_map(|curve| &curve.band).flat_map(|&(_, ends)| ends);
    let values: Scale = value_scale(points().map(|point| point.1).chain(band_ends), up.is_logarithmic);
    let bottom: f64 = values.value(0.0);
    let mut chart = ChartBuilder::on(area)
        .margin(20)
        .x_label_area_size(44)
        .y_label_area_size(72)
        .build_cartesian_2d(Scale::new(extent(points().map(|point| point.0)), across.is_logarithmic, 10), values)?;
    chart
        .configure_mesh()
        .x_desc(&across.text)
        .y_desc(&up.text)
        .label_style((FONT, 15))
        .axis_desc_style((FONT, 17))
        .bold_line_style(RGBColor(225, 225, 225))
        .draw()?;
    for (index, curve) in curves.iter().enumerate() {
        let mut points: Vec<(f64, f64)> = curve.points.clone();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (style, dash) = stroke(index);
        let mut band: Vec<(f64, [f64; 2])> = curve.band.clone();
        band.sort_by(|a, b| a.0.total_cmp(&b.0));
        for run in band.split(|(_, [_, high])| high.is_nan()).filter(|run| !run.is_empty()) {
            let lows = run.iter().map(|&(x, [low, _])| (x, low.max(bottom)));
            let outline: Vec<(f64, f64)> = lows.chain(run.iter().rev().map(|&(x, [_, high])| (x, high))).collect();
            let shade: RGBAColor = style.color.mix(BAND_OPACITY);
            if run.len() == 1 {
                chart.draw_series([PathElement::new(outline, shade.stroke_width(6))])?;
            } else {
                chart.draw_series([Polygon::new(outline, shade)])?;
            }
        }
        for run in points.split(|point| point.1.is_nan()) {
            match dash {
                Some(dash) => chart.draw_series(DashedLineSeries::new(run.iter().copied(), dash, 4, style))?,
                None => chart.draw_series(LineSeries::new(run.iter().copied(), style))?,
            };
            let marked = run.iter().filter(|_| points.len() <= MARKED_POINTS || run.len() == 1);
            chart.draw_series(marked.map(|&point| Circle::new(point, 3, style.filled())))?;
        }
    }
    Ok(())
}
