//! `gluepoll batch`.

use std::io;
use std::path::PathBuf;

use clap::Args;
use gluepoll::report::{Answer, BatchWriter, Format};
use gluepoll::{Batch, Error, Metric, Model, ModelLines, Options};
use rayon::prelude::*;

use crate::failure::Failure;
use crate::flags::{JointArguments, ReportArguments, Settings, SolverArguments};
use crate::output::Output;
use crate::printer::close;
use crate::{hints, input, progress};

#[derive(Args)]
pub struct Arguments {
    /// A file with one JSON model on each line, or - for standard input
    models: PathBuf,
    #[command(flatten)]
    settings: Settings,
    /// The highest order of moment [default: 2, or what the metrics need]
    #[arg(long, value_name = "K")]
    order: Option<usize>,
    /// Report these metrics, as for sweep, in place of whole solutions
    #[arg(long, value_name = "NAME", conflicts_with = "joint", value_parser = hints::parse::<Metric>)]
    metric: Vec<Metric>,
    #[command(flatten)]
    joint: JointArguments,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    solver: SolverArguments,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let metrics: Vec<Metric> = Metric::or_default(&arguments.metric, arguments.order)?;
    let format: Format =
        arguments.report.format().unwrap_or(if arguments.metric.is_empty() { Format::Json } else { Format::Csv });
    let is_whole = format == Format::Json && arguments.metric.is_empty();
    if !is_whole && !arguments.joint.is_empty() {
        return Err(Failure::Input("joint moments come only with whole solutions: use --format json".to_owned()));
    }
    let options: Options = arguments.joint.add_to(arguments.solver.start()?.order(arguments.order.unwrap_or(2)));
    let unreadable = |error: io::Error| input::unreadable(&arguments.models, &error);
    let mut lines = ModelLines::new(input::open(&arguments.models)?).map_err(unreadable)?;
    let output = Output::open(arguments.report.output.as_deref(), Some(&arguments.models))?;
    let (mut batch, mut writer) = match is_whole {
        true => (Batch::new(&options), BatchWriter::of_solutions(output)),
        false => (Batch::of_metrics(&metrics, &options), BatchWriter::of_metrics(&metrics, format, output)?),
    };

    progress::count("lines", 0);
    let mut is_empty = true;
    loop {
        let group = lines.next_group().map_err(unreadable)?;
        let Some(&(last, _)) = group.last() else { break };
        writer.write(&solve_group(group, &mut batch, arguments))?;
        progress::count("lines", last as u64);
        is_empty = false;
    }
    progress::finish();
    if !is_empty && !lines.has_object() {
        let name: String = input::name_of(&arguments.models);
        return Err(Failure::Input(format!(
            "no line of {name} is a whole JSON object; for a single model use `gluepoll solve`"
        )));
    }
    close(writer.finish()?)
}

fn solve_group(group: Vec<(usize, Result<Model, Error>)>, batch: &mut Batch, arguments: &Arguments) -> Vec<Answer> {
    let prepare = |model: Result<Model, Error>| {
        let model: Model = arguments.settings.apply(model?)?;
        arguments.metric.iter().try_for_each(|metric| metric.columns(model.station_count()).map(drop))?;
        Ok(model)
    };
    let (numbers, models): (Vec<usize>, Vec<Result<Model, Error>>) =
        group.into_par_iter().map(|(number, model)| (number, prepare(model))).unzip();
    let mut solutions = batch.solve(models.iter().flatten()).into_iter();
    let answers = models.into_iter().map(|model| Ok((model?, solutions.next().expect("a batch answers every model")?)));
    numbers.into_iter().zip(answers).collect()
}
