//! `gluepoll batch`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use gluepoll::{Batch, Column, Error, Metric, Model, Options, Solution};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::solve::SolveReport;
use super::study::{Tally, metric_cell, metrics_or_default};
use crate::arguments::{Format, JointArguments, ReportArguments, Settings, SolverArguments};
use crate::failure::Failure;
use crate::lines::Lines;
use crate::output::Output;
use crate::report::{Cell, Digits, Report, RowWriter, optional};
use crate::{input, progress};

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
    #[arg(long, value_name = "NAME", conflicts_with = "joint")]
    metric: Vec<Metric>,
    #[command(flatten)]
    joint: JointArguments,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    solver: SolverArguments,
}

/// One line of the file, by its number, with its model and solution or the reason for having none.
type Answer = (usize, Result<(Model, Solution), Error>);

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let metrics: Vec<Metric> = metrics_or_default(&arguments.metric, arguments.order)?;
    let format: Format =
        arguments.report.format.unwrap_or(if arguments.metric.is_empty() { Format::Json } else { Format::Csv });
    let is_whole: bool = format == Format::Json && arguments.metric.is_empty();
    if !is_whole && !arguments.joint.is_empty() {
        return Err(Failure::Input("joint moments come only with whole solutions: use --format json".to_owned()));
    }
    let order: usize = if is_whole {
        arguments.order.unwrap_or(2)
    } else {
        metrics.iter().map(|metric| metric.order()).fold(1, usize::max)
    };
    let options: Options = arguments.joint.add_to(arguments.solver.start()?.order(order));
    let mut lines =
        Lines::new(input::open(&arguments.models)?).map_err(|error| input::unreadable(&arguments.models, &error))?;
    let output = Output::open(arguments.report.output.as_deref(), Some(&arguments.models))?;
    let mut sink: Sink = match format {
        Format::Json => Sink::JsonLines(output),
        _ => Sink::Rows(RowWriter::new(
            format,
            &["line", "metric", "station", "other", "value", "error"].map(Cell::from),
            output,
        )?),
    };

    let (mut batch, mut tally) = (Batch::new(&options), Tally::new());
    progress::count("lines", 0);
    let mut has_object: Option<bool> = None;
    loop {
        let group: Vec<(usize, Vec<u8>)> =
            lines.next_group().map_err(|error| input::unreadable(&arguments.models, &error))?;
        let Some(&(last, _)) = group.last() else { break };
        has_object = has_object.max(Some(group.iter().any(|line| is_object(&line.1))));
        let answers: Vec<Answer> = solve_group(group, &mut batch, arguments);
        for (_, answer) in &answers {
            tally.count(answer.as_ref().err(), answer.as_ref().map_or(&[], |solved| &solved.1.warnings));
        }
        sink.write(&answers, (!is_whole).then_some(&metrics))?;
        progress::count("lines", last as u64);
    }
    progress::finish();
    if has_object == Some(false) {
        let name: String = input::name_of(&arguments.models);
        return Err(Failure::Input(format!(
            "no line of {name} is a whole JSON object; for a single model use `gluepoll solve`"
        )));
    }
    match sink {
        Sink::JsonLines(output) => output.finish()?,
        Sink::Rows(writer) => writer.finish()?,
    }
    tally.summarise("models");
    Ok(())
}

fn is_object(line: &[u8]) -> bool {
    let line: &[u8] = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii();
    line.starts_with(b"{") && line.len() > 1
}

fn solve_group(group: Vec<(usize, Vec<u8>)>, batch: &mut Batch, arguments: &Arguments) -> Vec<Answer> {
    let read = |bytes: &[u8]| {
        if !is_object(bytes) {
            return Err(Error::Request("a line must hold one whole model, as a JSON object".to_owned()));
        }
        let mut model: Result<Model, Error> =
            Model::from_bytes(bytes).and_then(|model| arguments.settings.apply(model));
        // The row has the number of the line in the whole file.
        if let Err(Error::Model(error)) = &mut model {
            error.location = None;
        }
        let model: Model = model?;
        arguments.metric.iter().try_for_each(|metric| metric.columns(model.station_count()).map(drop))?;
        Ok(model)
    };
    let models: Vec<Result<Model, Error>> = group.par_iter().map(|line| read(&line.1)).collect();
    let mut solutions = batch.solve(models.iter().flatten()).into_iter();
    let answers = models.into_iter().map(|model| Ok((model?, solutions.next().expect("a batch answers every model")?)));
    group.iter().map(|line| line.0).zip(answers).collect()
}

enum Sink {
    JsonLines(Output),
    Rows(RowWriter),
}

fn columns(metrics: &[Metric], model: &Model) -> impl Iterator<Item = Column> {
    metrics.iter().flat_map(|metric| metric.columns(model.station_count()).unwrap_or_default())
}

impl Sink {
    /// Writes and flushes, so that a program at the other end of a pipe has its answers at once.
    fn write(&mut self, answers: &[Answer], metrics: Option<&[Metric]>) -> io::Result<()> {
        match self {
            Self::JsonLines(output) => {
                let lines: Vec<String> =
                    answers.par_iter().map(|answer| json_line(answer, metrics).to_string()).collect();
                lines.iter().try_for_each(|line| writeln!(output, "{line}"))?;
                output.flush()
            }
            Self::Rows(writer) => {
                answers
                    .iter()
                    .flat_map(|answer| rows(answer, metrics.unwrap_or_default()))
                    .try_for_each(|row| writer.write(&row))?;
                writer.flush()
            }
        }
    }
}

fn json_line((line, answer): &Answer, metrics: Option<&[Metric]>) -> Value {
    let mut object: Value = match (answer, metrics) {
        (Err(error), _) => json!({"error": error.to_string()}),
        (Ok((model, solution)), None) => SolveReport { names: model.station_names(), solution }.json(),
        (Ok((model, solution)), Some(metrics)) => {
            columns(metrics, model).map(|column| (column.to_string(), optional(column.value(solution)))).collect()
        }
    };
    object["line"] = (*line).into();
    object
}

/// Models differ in size, so each figure has a row of its own.
fn rows((line, answer): &Answer, metrics: &[Metric]) -> Vec<[Cell; 6]> {
    let (model, solution) = match answer {
        Ok(solved) => solved,
        Err(error) => return vec![[line.into(), Cell::Empty, Cell::Empty, Cell::Empty, Cell::Empty, error.into()]],
    };
    let digits: [Digits; 2] =
        [&solution.relative_error, &solution.centred_error].map(|bound| Digits::of(solution.precision).within(bound));
    let row = |column: Column| {
        let value: Cell = metric_cell(column.metric, column.value(solution), digits);
        [
            line.into(),
            column.metric.into(),
            column.station.into(),
            column.other.map_or(Cell::Empty, Cell::from),
            value,
            Cell::Empty,
        ]
    };
    columns(metrics, model).map(row).collect()
}
