//! `gluepoll batch`.

use std::io;
use std::path::PathBuf;

use clap::Args;
use gluepoll::report::{Answer, BatchWriter, Format};
use gluepoll::{Batch, Epoch, Error, Model, ModelLines, Options, Selection};
use rayon::prelude::*;

use crate::cli::failure::Failure;
use crate::cli::flags::{ColumnArguments, JointArguments, ReportArguments, Settings, SolverArguments};
use crate::cli::output::Output;
use crate::cli::printer::close;
use crate::cli::{input, progress};

#[derive(Args)]
pub struct Arguments {
    /// A file with one JSON model on each line, or - for standard input
    models: PathBuf,
    #[command(flatten)]
    settings: Settings,
    /// The highest order of moment [default: 2 for whole solutions; for columns 1, or what the metrics need]
    #[arg(long, value_name = "K")]
    order: Option<usize>,
    #[command(flatten)]
    columns: ColumnArguments,
    #[command(flatten)]
    joint: JointArguments,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    solver: SolverArguments,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Arguments { models, order, columns, joint, report, solver, .. } = arguments;
    let has_columns = !columns.metric.is_empty() || !columns.station.is_empty();
    let format: Format = report.format().unwrap_or(if has_columns { Format::Csv } else { Format::Json });
    let selection: Option<Selection> =
        Some(columns.selection(*order, solver.waits)?).filter(|_| has_columns || format != Format::Json);
    if selection.is_some() && !joint.is_empty() {
        return Err(Failure::Input(
            "joint moments come only with whole solutions: use --format json, without --metric or --station".to_owned(),
        ));
    }
    let options: Options = joint.add_to(solver.start()?.order(order.unwrap_or(2)));
    let unreadable = |error: io::Error| input::unreadable(models, &error);
    let mut lines = ModelLines::new(input::open(models)?).map_err(unreadable)?;
    let output = Output::open(report.output.as_deref(), Some(models))?;
    let mut group: Vec<(usize, Result<Model, Error>)> = lines.next_group().map_err(unreadable)?;
    let is_empty = group.is_empty();
    let mut writer: BatchWriter<Output> = match &selection {
        Some(selection) => BatchWriter::of(selection, format, output)?,
        None => BatchWriter::of_solutions(output),
    };

    let mut batch: Batch =
        selection.as_ref().map_or_else(|| Batch::new(&options), |selection| Batch::of(selection, &options));
    progress::count("lines", 0);
    while let Some(&(last, _)) = group.last() {
        writer.write(&answer(&mut batch, group, arguments, selection.as_ref()))?;
        progress::count("lines", last as u64);
        group = lines.next_group().map_err(unreadable)?;
    }
    progress::finish();
    if !is_empty && !lines.has_object() {
        let name: String = input::name_of(models);
        return Err(Failure::Input(format!(
            "no line of {name} is a whole JSON object; for a single model use `gluepoll solve`"
        )));
    }
    close(writer.finish()?)
}

fn answer(
    batch: &mut Batch,
    group: Vec<(usize, Result<Model, Error>)>,
    arguments: &Arguments,
    selection: Option<&Selection>,
) -> Vec<Answer> {
    let prepare = |model: Result<Model, Error>| -> Result<(Model, Epoch), Error> {
        let model: Model = arguments.settings.apply(model?)?;
        selection.iter().try_for_each(|selection| selection.columns(&model).map(drop))?;
        let epoch: Epoch = arguments.solver.epoch(&model)?;
        Ok((model, epoch))
    };
    let (numbers, models): (Vec<usize>, Vec<_>) =
        group.into_par_iter().map(|(number, model)| (number, prepare(model))).unzip();
    numbers.into_iter().zip(batch.solve_each(models)).collect()
}
