//! One line for each station or pair, against one varied parameter.

use std::ops::Range;

use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;
use plotters::series::DashedLineSeries;
use unicode_width::UnicodeWidthStr;

use super::scale::{extent, label};
use super::{Area, Drawn, FONT, Grid, Series, quantity};

/// Okabe and Ito's colours, which stay apart under colour blindness, without their pale yellow.
const COLOURS: [RGBColor; 7] = [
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

/// The size of a panel that has room for the largest legend.
pub(super) fn size(groups: &[&[Series]]) -> (u32, u32) {
    let longest_name: usize =
        groups.iter().flat_map(|group| group.iter()).map(|series| series.name.width()).max().unwrap_or(0);
    let rows: usize = groups.iter().map(|group| group.len()).max().unwrap_or(0);
    (CHART_WIDTH + 60 + 8 * longest_name as u32, (40 + LEGEND_ROW * rows as u32).max(420))
}

pub(super) fn draw(area: &Area, grid: &Grid, group: &[Series]) -> Drawn {
    let (chart, legend) = area.split_horizontally(CHART_WIDTH);
    let across: Range<f64> = extent(grid.values.iter().copied());
    if grid.is_logarithmic {
        // A hair of room, or rounding drops the ticks at the ends.
        draw_chart(&chart, (across.start / 1.001..across.end * 1.001).log_scale(), grid, group)?;
    } else {
        draw_chart(&chart, across, grid, group)?;
    }
    for (index, series) in group.iter().enumerate() {
        let height = 30 + (LEGEND_ROW as usize * index) as i32;
        let (style, dash) = stroke(index);
        DashedLineSeries::new([(0, height), (36, height)], dash.unwrap_or(36), 4, style)
            .into_iter()
            .try_for_each(|piece| legend.draw(&piece))?;
        legend.draw(&Text::new(series.name.as_str(), (44, height - 6), (FONT, 16)))?;
    }
    Ok(())
}

/// When the colours run out they return with ever shorter dashes.
fn stroke(index: usize) -> (ShapeStyle, Option<u32>) {
    let round = (index / COLOURS.len()) as u32;
    (COLOURS[index % COLOURS.len()].stroke_width(2), 14_u32.checked_div(round))
}

fn draw_chart<X>(area: &Area, across: X, grid: &Grid, group: &[Series]) -> Drawn
where
    X: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
{
    let values = || group.iter().flat_map(|series| series.values.iter().copied());
    let (x_range, mut y_range) = (extent(grid.values.iter().copied()), extent(values()));
    let margin: f64 = (y_range.end - y_range.start) / 25.0;
    y_range =
        if (0.0..10.0 * margin).contains(&y_range.start) { 0.0 } else { y_range.start - margin }..y_range.end + margin;
    // A narrow range needs long labels, and fewer of them fit.
    let label_count: usize =
        if grid.is_logarithmic || x_range.end - x_range.start > x_range.end.abs() / 100.0 { 10 } else { 4 };
    let mut chart = ChartBuilder::on(area)
        .margin(20)
        .x_label_area_size(44)
        .y_label_area_size(72)
        .build_cartesian_2d(across, y_range.clone())?;
    chart
        .configure_mesh()
        .x_desc(&grid.label)
        .y_desc(quantity(group[0].metric))
        .x_labels(label_count)
        .x_label_formatter(&|x| label(*x, &x_range))
        .y_label_formatter(&|y| label(*y, &y_range))
        .label_style((FONT, 15))
        .axis_desc_style((FONT, 17))
        .bold_line_style(RGBColor(225, 225, 225))
        .max_light_lines(0)
        .draw()?;
    for (index, series) in group.iter().enumerate() {
        let mut points: Vec<(f64, f64)> = grid.values.iter().copied().zip(series.values.iter().copied()).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (style, dash) = stroke(index);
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
