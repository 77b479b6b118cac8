//! One column's values over a grid of two parameters.

use plotters::prelude::*;
use plotters::style::colors::colormaps::ViridisRGB;

use super::grid::Grid;
use super::scale::{Scale, extent, label};
use super::{Area, Drawn, FONT};

pub(super) const SIZE: (u32, u32) = (520, 400);
const MAP_WIDTH: u32 = 420;
const BAR_STEPS: usize = 64;
/// Values further apart than this factor are coloured by their logarithms, as near a load of 1 a
/// few cells would otherwise take all the colours.
const WIDE_RATIO: f64 = 100.0;
/// Points without a value.
const MISSING: RGBColor = RGBColor(210, 210, 210);

/// Viridis is even in lightness, so it reads the same under colour blindness.
fn colour(share: f64) -> ShapeStyle {
    if share.is_nan() { MISSING } else { ViridisRGB::get_color(share.clamp(0.0, 1.0)) }.filled()
}

/// Cells are evenly spaced in the order of the values, which makes a logarithmic range a logarithmic
/// axis. A range has its ticks at round numbers, and a list at its own values.
fn cells(grid: &Grid, most: usize) -> Scale {
    let (count, first, last) = (grid.values.len(), grid.values[0], grid.values[grid.values.len() - 1]);
    let ticks: Vec<(f64, String)> = if grid.is_listed || first == last || !grid.is_drawable() {
        (0..count).step_by(count.div_ceil(most)).map(|index| (index as f64, label(grid.values[index]))).collect()
    } else {
        let scale = Scale::new(extent([first, last]), grid.is_logarithmic, most);
        let cell = |value: f64| grid.cell_at(if first < last { scale.share(value) } else { 1.0 - scale.share(value) });
        scale.ticks.iter().map(|(value, label)| (cell(*value), label.clone())).collect()
    };
    Scale { range: -0.5..count as f64 - 0.5, is_logarithmic: false, ticks }
}

/// `values` run up first, and then across.
pub(super) fn draw(area: &Area, [across, up]: [&Grid; 2], title: &str, values: &[f64], is_logarithmic: bool) -> Drawn {
    let area: Area = area.margin(10, 0, 0, 0).titled(title, (FONT, 17))?;
    let (map, bar) = area.split_horizontally(MAP_WIDTH);
    let range = extent(values.iter().copied());
    let shades = Scale::new(range.clone(), is_logarithmic || range.end > WIDE_RATIO * range.start, 6);
    let describe = |grid: &Grid| format!("{}{}", grid.label, if grid.is_logarithmic { " (log scale)" } else { "" });

    let mut chart = ChartBuilder::on(&map)
        .margin(10)
        .x_label_area_size(44)
        .y_label_area_size(72)
        .build_cartesian_2d(cells(across, 6), cells(up, 8))?;
    chart
        .configure_mesh()
        .disable_mesh()
        .x_desc(describe(across))
        .y_desc(describe(up))
        .label_style((FONT, 14))
        .axis_desc_style((FONT, 16))
        .draw()?;
    chart.draw_series(values.iter().enumerate().map(|(index, &value)| {
        let (x, y) = ((index / up.values.len()) as f64, (index % up.values.len()) as f64);
        Rectangle::new([(x - 0.5, y - 0.5), (x + 0.5, y + 0.5)], colour(shades.share(value)))
    }))?;

    let mut key = ChartBuilder::on(&bar)
        .margin(10)
        .margin_bottom(54)
        .margin_left(0)
        .right_y_label_area_size(72)
        .build_cartesian_2d(0.0..1.0, shades.clone())?;
    key.configure_mesh().disable_mesh().label_style((FONT, 14)).draw()?;
    let share = |step: usize| step as f64 / BAR_STEPS as f64;
    key.draw_series((0..BAR_STEPS).map(|step| {
        Rectangle::new([(0.0, shades.value(share(step))), (1.0, shades.value(share(step + 1)))], colour(share(step)))
    }))?;
    Ok(())
}
