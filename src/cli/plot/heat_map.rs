//! One station's or pair's values over a grid of two parameters.

use std::ops::Range;

use gluepoll::Number;
use plotters::prelude::*;
use plotters::style::colors::colormaps::ViridisRGB;

use super::scale::{extent, label};
use super::{Area, Drawn, FONT, Grid, Series, quantity};

pub(super) const SIZE: (u32, u32) = (520, 400);
const MAP_WIDTH: u32 = 420;
const BAR_STEPS: usize = 64;
/// Values further apart than this factor are coloured by their logarithms, as near a load of 1 a
/// few cells would otherwise take all the colours.
const WIDE_RATIO: f64 = 100.0;
/// Points without a value.
const MISSING: RGBColor = RGBColor(210, 210, 210);

/// Viridis is even in lightness, so it reads the same under colour blindness.
fn colour(value: f64, range: &Range<f64>) -> ShapeStyle {
    if value.is_nan() { MISSING } else { ViridisRGB::get_color_normalized(value, range.start, range.end) }.filled()
}

/// Cells are evenly spaced in the order of the values, which makes a logarithmic range a logarithmic axis.
fn cells(grid: &Grid) -> Range<f64> {
    -0.5..grid.values.len() as f64 - 0.5
}

fn tick(grid: &Grid, position: f64) -> String {
    let value: Option<&f64> =
        grid.values.get(position.round() as usize).filter(|_| (position - position.round()).abs() < 1e-6);
    let range: Range<f64> = extent(grid.values.iter().copied());
    value.map_or(
        String::new(),
        |&value| if value.is_finite() { label(value, &range) } else { Number::Float(value).to_string() },
    )
}

pub(super) fn draw(area: &Area, across: &Grid, up: &Grid, series: &Series) -> Drawn {
    let area: Area =
        area.margin(10, 0, 0, 0).titled(&format!("{}: {}", series.name, quantity(series.metric)), (FONT, 17))?;
    let (map, bar) = area.split_horizontally(MAP_WIDTH);
    let plain: Range<f64> = extent(series.values.iter().copied());
    let is_logarithmic = plain.start > 0.0 && plain.end > WIDE_RATIO * plain.start;
    let shade = |value: f64| if is_logarithmic { value.log10() } else { value };
    let range: Range<f64> = shade(plain.start)..shade(plain.end);
    let key_label = |shade: &f64| {
        if is_logarithmic { Number::Float(10_f64.powf(*shade)).rounded(4).to_string() } else { label(*shade, &range) }
    };
    let describe = |grid: &Grid| format!("{}{}", grid.label, if grid.is_logarithmic { " (log scale)" } else { "" });

    let mut chart = ChartBuilder::on(&map)
        .margin(10)
        .x_label_area_size(44)
        .y_label_area_size(72)
        .build_cartesian_2d(cells(across), cells(up))?;
    chart
        .configure_mesh()
        .disable_mesh()
        .x_desc(describe(across))
        .y_desc(describe(up))
        .x_labels(across.values.len().min(6))
        .y_labels(up.values.len().min(8))
        .x_label_formatter(&|x| tick(across, *x))
        .y_label_formatter(&|y| tick(up, *y))
        .label_style((FONT, 14))
        .axis_desc_style((FONT, 16))
        .draw()?;
    chart.draw_series(series.values.iter().enumerate().map(|(index, &value)| {
        let (x, y): (f64, f64) = ((index / up.values.len()) as f64, (index % up.values.len()) as f64);
        Rectangle::new([(x - 0.5, y - 0.5), (x + 0.5, y + 0.5)], colour(shade(value), &range))
    }))?;

    let mut key = ChartBuilder::on(&bar)
        .margin(10)
        .margin_bottom(54)
        .margin_left(0)
        .right_y_label_area_size(72)
        .build_cartesian_2d(0.0..1.0, range.clone())?;
    key.configure_mesh().disable_mesh().y_labels(6).y_label_formatter(&key_label).label_style((FONT, 14)).draw()?;
    let level = |step: usize| range.start + (range.end - range.start) * step as f64 / BAR_STEPS as f64;
    key.draw_series(
        (0..BAR_STEPS)
            .map(|step| Rectangle::new([(0.0, level(step)), (1.0, level(step + 1))], colour(level(step), &range))),
    )?;
    Ok(())
}
