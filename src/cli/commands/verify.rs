//! `gluepoll verify`.

use clap::Args;
use gluepoll::{Check, Model, Precision, Verdict, Verification};
use serde_json::{Value, json};

use crate::arguments::{ModelArguments, PrecisionArguments, ReportArguments, Resources};
use crate::failure::Failure;
use crate::report::{Block, Report, Table};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// The highest order of moment
    #[arg(long, value_name = "K", default_value_t = 2)]
    order: usize,
    #[command(flatten)]
    precision: PrecisionArguments,
    #[command(flatten)]
    report: ReportArguments,
    #[command(flatten)]
    resources: Resources,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let model: Model = arguments.model.read()?;
    let printer = arguments.report.printer(Some(&arguments.model.model))?;
    let options = arguments.resources.start()?.order(arguments.order).precision(arguments.precision.get());
    let report = VerifyReport { order: arguments.order, verification: gluepoll::verify(&model, &options)? };
    let printed: Result<(), Failure> = printer.print(&report);
    let failed: Vec<&str> = report
        .verification
        .checks
        .iter()
        .filter(|check| check.verdict == Verdict::Failed)
        .map(|check| check.name)
        .collect();
    if failed.is_empty() { printed } else { Err(Failure::Failed(format!("the solution fails {}", failed.join(", ")))) }
}

struct VerifyReport {
    order: usize,
    verification: Verification,
}

fn status(check: &Check) -> &'static str {
    match check.verdict {
        Verdict::Passed => "passed",
        Verdict::Failed => "failed",
        Verdict::NotApplicable => "not applicable",
    }
}

impl VerifyReport {
    fn digits(&self) -> Option<usize> {
        if let Precision::Digits(digits) = self.verification.precision { Some(digits) } else { None }
    }
}

impl Report for VerifyReport {
    fn blocks(&self) -> Vec<Block> {
        let arithmetic: String =
            self.digits().map_or("in exact rationals".to_owned(), |digits| format!("to {digits} digits"));
        vec![Block::Table(format!("Order {}, checked {arithmetic}", self.order), self.records())]
    }

    fn json(&self) -> Value {
        let checks = self
            .verification
            .checks
            .iter()
            .map(|check| json!({"name": check.name, "status": status(check), "detail": check.detail}));
        json!({
            "order": self.order,
            "exact": self.digits().is_none(),
            "digits": self.digits(),
            "passed": self.verification.passed(),
            "right_digits": self.verification.right_digits,
            "checks": checks.collect::<Value>(),
        })
    }

    fn records(&self) -> Table {
        let rows = self
            .verification
            .checks
            .iter()
            .map(|check| vec![check.name.into(), status(check).into(), (&check.detail).into()]);
        Table::new(["check", "status", "detail"], rows)
    }
}
