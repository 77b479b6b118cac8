//! `gluepoll batch`.

use std::io;
use std::path::PathBuf;

use clap::Args;
use gluepoll::report::{Answer, BatchWriter, Format};
use gluepoll::{Batch, Epoch, Error, Model, ModelLines, Options, Selection, Solution};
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
    /// The highest order of moment [default: 2, or what the metrics need]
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

    let mut batches = Batches { arguments, options, selection, by_epoch: Vec::new() };
    progress::count("lines", 0);
    while let Some(&(last, _)) = group.last() {
        writer.write(&batches.solve(group))?;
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

/// A station's name can stand for another number in each model, so each epoch has a batch.
struct Batches<'a> {
    arguments: &'a Arguments,
    options: Options,
    selection: Option<Selection>,
    by_epoch: Vec<(Epoch, Batch)>,
}

impl Batches<'_> {
    fn solve(&mut self, group: Vec<(usize, Result<Model, Error>)>) -> Vec<Answer> {
        let Self { arguments, options, selection, by_epoch } = self;
        let prepare = |model: Result<Model, Error>| -> Result<(Epoch, Model), Error> {
            let model: Model = arguments.settings.apply(model?)?;
            selection.iter().try_for_each(|selection| selection.columns(&model).map(drop))?;
            Ok((arguments.solver.epoch(&model)?, model))
        };
        let (numbers, models): (Vec<usize>, Vec<_>) =
            group.into_par_iter().map(|(number, model)| (number, prepare(model))).unzip();
        let mut solutions: Vec<Option<Result<Solution, Error>>> = vec![None; models.len()];
        for &(epoch, _) in models.iter().flatten() {
            if by_epoch.iter().all(|known| known.0 != epoch) {
                let options: Options = options.clone().at(epoch);
                by_epoch.push((
                    epoch,
                    selection.as_ref().map_or_else(|| Batch::new(&options), |selection| Batch::of(selection, &options)),
                ));
            }
        }
        for (epoch, batch) in by_epoch {
            let own = models.iter().enumerate().filter_map(|(place, model)| {
                model.as_ref().ok().filter(|model| model.0 == *epoch).map(|model| (place, &model.1))
            });
            own.clone()
                .zip(batch.solve(own.map(|entry| entry.1)))
                .for_each(|((place, _), solution)| solutions[place] = Some(solution));
        }
        let answers = models
            .into_iter()
            .zip(solutions)
            .map(|(model, solution)| Ok((model?.1, solution.expect("every epoch has a batch")?)));
        numbers.into_iter().zip(answers).collect()
    }
}
