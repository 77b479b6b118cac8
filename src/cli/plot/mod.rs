//! Results as SVG pictures.

mod bars;
mod distribution;
mod grid;
mod heat_map;
mod lines;
mod scale;
mod sweep;

pub use bars::draw_elasticities;
pub use distribution::{check_curves, draw_distributions};
use gluepoll::report::plain;
use plotters::coord::Shift;
use plotters::prelude::{DrawingArea, DrawingAreaErrorKind, IntoDrawingArea, SVGBackend, WHITE};
pub use sweep::Plot;

use crate::cli::failure::Failure;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

const FONT: &str = "sans-serif";
/// More lines or maps than this cannot be told apart.
const MAX_SERIES: usize = 48;
const MAX_NAME_CHARACTERS: usize = 28;

/// A station's name, cut to fit a legend.
fn short_name(name: &str) -> String {
    let start: String = name.chars().take(MAX_NAME_CHARACTERS).collect();
    plain(&start) + if start.len() < name.len() { "…" } else { "" }
}

/// Draws each item in a panel of `size`, in rows of `columns`.
fn draw_panels<T>(
    size: (u32, u32),
    columns: usize,
    items: &[T],
    draw: impl Fn(&Area, &T) -> Drawn,
) -> Result<String, Failure> {
    let (mut svg, shape) = (String::new(), (items.len().div_ceil(columns), columns.min(items.len())));
    let draw_all = |root: Area| {
        root.fill(&WHITE)?;
        root.split_evenly(shape).iter().zip(items).try_for_each(|(area, item)| draw(area, item))?;
        root.present()
    };
    let drawn: Drawn = draw_all(
        SVGBackend::with_string(&mut svg, (size.0 * shape.1 as u32, size.1 * shape.0 as u32)).into_drawing_area(),
    );
    drawn.map(|()| svg).map_err(|error| Failure::Failed(format!("cannot draw the plot: {error}")))
}
