//! `gluepoll sweep`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use gluepoll::report::{Format, SweepWriter};
use gluepoll::{Axis, Model, Options, Selection, Sweep};

use crate::cli::failure::{Failure, warn};
use crate::cli::flags::{ColumnArguments, ModelArguments, ReportArguments, RunArguments, SolverArguments};
use crate::cli::output::Output;
use crate::cli::plot::Plot;
use crate::cli::printer::close;
use crate::cli::progress;

/// Rows reach a slow reader at least this often.
const FLUSH_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// A parameter and its values: PATH=1,2,5, PATH=FROM:TO:COUNT or PATH=FROM:TO:COUNT:log. Several make a grid
    #[arg(long, value_name = "PATH=VALUES", required = true)]
    vary: Vec<Axis>,
    #[command(flatten)]
    columns: ColumnArguments,
    /// Without --metric, report the raw moments up to this order and the mean wait [default: 1]
    #[arg(long, value_name = "K")]
    order: Option<usize>,
    /// Also draw the results: curves, or heat maps for two parameters of many values
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Draw the values on a logarithmic scale
    #[arg(long, requires = "plot")]
    log_y: bool,
    /// Simulate each point, with the same random numbers; each column is followed by the ends of its 95% interval
    #[arg(long, conflicts_with_all = ["exact", "digits", "at", "asymptote", "route", "method", "kernel"])]
    simulate: bool,
    #[command(flatten)]
    run: RunArguments,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    solver: SolverArguments,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let model: Model = arguments.model.read()?;
    let options: Options = arguments.solver.start()?.at(arguments.solver.epoch(&model)?);
    let selection: Selection = arguments.columns.selection(arguments.order, arguments.solver.waits)?;
    let axes: Vec<Axis> = arguments.vary.clone();
    let sweep: Sweep = if arguments.simulate {
        Sweep::simulated(&model, axes, &selection, &arguments.run.options(&options))?
    } else if arguments.run.is_given() {
        return Err(Failure::Input("--cycles, --precision and --seed need --simulate".to_owned()));
    } else {
        Sweep::of(&model, axes, &selection, &options)?
    };
    sweep.warnings().iter().for_each(warn);
    let mut plot: Option<(Plot, Output)> =
        arguments.plot.as_deref().map(|path| open_plot(path, arguments, &sweep, &model)).transpose()?;
    let output = Output::open(arguments.report.output.as_deref(), Some(&arguments.model.model))?;
    let mut writer = Some(SweepWriter::new(&sweep, arguments.report.format().unwrap_or(Format::Csv), output)?);
    let mut last_flush = Instant::now();
    sweep.try_for_each(|row| {
        plot.iter_mut().for_each(|plot| plot.0.add(&row));
        let Some(open) = &mut writer else { return Ok(()) };
        let mut written: io::Result<()> = open.write(&row);
        if last_flush.elapsed() > FLUSH_INTERVAL {
            (written, last_flush) = (written.and_then(|()| open.flush()), Instant::now());
        }
        match written {
            // The plot is still wanted when nobody reads the rows any more.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe && plot.is_some() => writer = None,
            other => other?,
        }
        Ok::<(), io::Error>(())
    })?;
    progress::finish();
    let written: Result<(), Failure> = writer.map_or(Ok(()), |writer| close(writer.finish()?));
    if let Some((plot, mut output)) = plot {
        output.write_all(plot.draw()?.as_bytes())?;
        output.finish()?;
    }
    written
}

fn open_plot(path: &Path, arguments: &Arguments, sweep: &Sweep, model: &Model) -> Result<(Plot, Output), Failure> {
    let plot = Plot::new(sweep, &model.station_names(), arguments.log_y)?;
    Ok((plot, arguments.report.plot_output(path, &arguments.model.model)?))
}
