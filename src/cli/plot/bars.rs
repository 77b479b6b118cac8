//! The largest elasticities, as bars.

use gluepoll::{Sensitivities, Sensitivity};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::lines::COLOURS;
use super::scale::{Scale, extent};
use super::{Area, Drawn, FONT, draw_panels};
use crate::cli::failure::Failure;

const MOST_BARS: usize = 20;
const BAR_PITCH: u32 = 24;
/// The share of its row that a bar leaves free on each side.
const GAP: f64 = 0.15;

struct Bar {
    label: String,
    length: f64,
}

pub fn draw_elasticities(found: &Sensitivities) -> Result<String, Failure> {
    let bar = |own: &Sensitivity| {
        let length: f64 = own.elasticity().filter(|&length| length != 0.0 && own.is_significant())?;
        Some(Bar { label: format!("{} by {}", own.column, own.parameter), length })
    };
    let bars: Vec<Bar> = found.sensitivities.iter().filter_map(bar).take(MOST_BARS).collect();
    let Some(longest_label) = bars.iter().map(|bar| bar.label.len() as u32).max() else {
        return Err(Failure::Failed("no elasticity can be told from 0, so the plot was not written".to_owned()));
    };
    let label_width: u32 = 20 + 8 * longest_label;
    let size: (u32, u32) = (520 + label_width, 90 + BAR_PITCH * bars.len() as u32);
    draw_panels(size, 1, &[bars], |area, bars| draw(area, bars, label_width))
}

fn draw(area: &Area, bars: &[Bar], label_width: u32) -> Drawn {
    let lengths = Scale::new(extent(bars.iter().map(|bar| 1.05 * bar.length).chain([0.0])), false, 8);
    let left: f64 = lengths.value(0.0);
    let mut chart = ChartBuilder::on(area)
        .margin(20)
        .margin_left(label_width)
        .x_label_area_size(44)
        .build_cartesian_2d(lengths, Scale::new(0.0..bars.len() as f64, false, 1))?;
    let mut mesh = chart.configure_mesh();
    mesh.disable_y_mesh().x_desc("elasticity").label_style((FONT, 15)).axis_desc_style((FONT, 17));
    mesh.bold_line_style(RGBColor(225, 225, 225)).draw()?;
    let label_style: TextStyle = TextStyle::from((FONT, 16)).pos(Pos::new(HPos::Right, VPos::Center));
    for (row, Bar { label, length }) in bars.iter().rev().enumerate() {
        let (bottom, colour) = (row as f64, COLOURS[usize::from(*length < 0.0)]);
        chart.draw_series([Rectangle::new([(0.0, bottom + GAP), (*length, bottom + 1.0 - GAP)], colour.filled())])?;
        let (x, y) = chart.backend_coord(&(left, bottom + 0.5));
        area.draw_text(label, &label_style, (x - 8, y))?;
    }
    Ok(())
}
