//! `gluepoll sweep`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use gluepoll::{Axis, Metric, Model, Row, Sweep};

use super::study::{Tally, metric_cell, metrics_or_default};
use crate::arguments::{Format, ModelArguments, ReportArguments, SolverArguments};
use crate::failure::Failure;
use crate::output::{Output, resolved};
use crate::plot::Plot;
use crate::progress;
use crate::report::{Cell, Digits, RowWriter};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// A parameter and its values: PATH=1,2,5, PATH=FROM:TO:COUNT or PATH=FROM:TO:COUNT:log. Several make a grid
    #[arg(long, value_name = "PATH=VALUES", required = true)]
    vary: Vec<Axis>,
    /// mean, variance, scv, skewness, kurtosis, raw:K, correlation, correlation:I,J, mean_wait or approximate_wait
    #[arg(long, value_name = "NAME")]
    metric: Vec<Metric>,
    /// Without --metric, report the raw moments up to this order and the mean wait [default: 1]
    #[arg(long, value_name = "K")]
    order: Option<usize>,
    /// Also draw the results: lines for one parameter, heat maps for two
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    solver: SolverArguments,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let model: Model = arguments.model.read()?;
    let metrics: Vec<Metric> = metrics_or_default(&arguments.metric, arguments.order)?;
    let sweep = Sweep::new(&model, arguments.vary.clone(), &metrics, &arguments.solver.start()?)?;
    let mut plot: Option<(Plot, Output)> =
        arguments.plot.as_deref().map(|path| open_plot(path, arguments, &sweep, &model)).transpose()?;
    let output = Output::open(arguments.report.output.as_deref(), Some(&arguments.model.model))?;
    let format: Format = arguments.report.format.unwrap_or(Format::Csv);
    let header = sweep.axes().iter().map(|axis| axis.path().into()).chain(sweep.columns().iter().map(Cell::from));
    let header: Vec<Cell> =
        header.chain((format == Format::Json).then(|| "relative_error".into())).chain(["error".into()]).collect();

    let mut writer: Option<RowWriter> = Some(RowWriter::new(format, &header, output)?);
    let (mut tally, mut cells) = (Tally::new(), Vec::new());
    sweep.try_for_each(|row| {
        tally.count(row.error, row.warnings);
        plot.iter_mut().for_each(|plot| plot.0.add(&row));
        let Some(open) = &mut writer else { return Ok(()) };
        fill_cells(&sweep, &row, format, Digits::of(arguments.solver.precision.get()), &mut cells);
        match open.write(&cells).and_then(|()| if tally.is_flush_due() { open.flush() } else { Ok(()) }) {
            // The plot is still wanted when nobody reads the rows any more.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe && plot.is_some() => writer = None,
            other => other?,
        }
        Ok::<(), io::Error>(())
    })?;
    progress::finish();
    let written: Result<(), Failure> = writer.map_or(Ok(()), RowWriter::finish);
    if let Some((plot, mut output)) = plot {
        output.write_all(plot.draw()?.as_bytes())?;
        output.finish()?;
    }
    written.map(|()| tally.summarise("points"))
}

fn open_plot(path: &Path, arguments: &Arguments, sweep: &Sweep, model: &Model) -> Result<(Plot, Output), Failure> {
    if path.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("svg")) {
        return Err(Failure::Input(format!("--plot writes SVG, so {} should end in .svg", path.display())));
    }
    if arguments.report.output.as_deref().is_some_and(|output| resolved(output).ok() == resolved(path).ok()) {
        return Err(Failure::Input("--plot and --output name the same file".to_owned()));
    }
    Ok((Plot::new(sweep, &model.station_names())?, Output::open(Some(path), Some(&arguments.model.model))?))
}

fn fill_cells(sweep: &Sweep, row: &Row, format: Format, digits: Digits, cells: &mut Vec<Cell>) {
    let is_for_people: bool = matches!(format, Format::Table | Format::Latex);
    let digits: [Digits; 2] = [row.relative_error, row.centred_error]
        .map(|bound| bound.filter(|_| is_for_people).map_or(digits, |bound| digits.within(bound)));
    cells.clear();
    cells.extend(row.point.iter().map(|value| Cell::number(value, Digits::Given)));
    cells.extend(
        sweep
            .columns()
            .iter()
            .zip(row.values)
            .map(|(column, value)| metric_cell(column.metric, value.as_ref(), digits)),
    );
    cells.extend((format == Format::Json).then(|| Cell::optional(row.relative_error, Digits::Given)));
    cells.push(row.error.map_or(Cell::Empty, Cell::from));
}
