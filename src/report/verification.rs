//! The checks of a solution.

use serde_json::{Value, json};

use super::json::texts;
use super::layout::{Block, Table};
use super::{Report, Views};
use crate::{Check, Precision, Verdict, Verification};

impl<'a> Report<'a> {
    /// The report of [`verify`](crate::verify()).
    pub fn verification(verification: &'a Verification) -> Self {
        Self(Box::new(VerifyReport { verification }))
    }
}

struct VerifyReport<'a> {
    verification: &'a Verification,
}

fn status(check: &Check) -> &'static str {
    match check.verdict {
        Verdict::Passed => "passed",
        Verdict::Failed => "failed",
        Verdict::NotApplicable => "not applicable",
    }
}

fn kind(check: &Check) -> &'static str {
    if check.is_independent { "independent" } else { "self-consistency" }
}

impl VerifyReport<'_> {
    fn digits(&self) -> Option<usize> {
        if let Precision::Digits(digits) = self.verification.precision { Some(digits) } else { None }
    }
}

impl Views for VerifyReport<'_> {
    fn blocks(&self) -> Vec<Block> {
        let arithmetic: String =
            self.digits().map_or("in exact rationals".to_owned(), |digits| format!("to {digits} digits"));
        let rows = self
            .verification
            .checks
            .iter()
            .map(|check| vec![check.name.into(), kind(check).into(), status(check).into(), (&check.detail).into()]);
        let title = format!("Order {}, checked {arithmetic}", self.verification.order);
        vec![Block::Table(title, Table::new(["check", "kind", "status", "detail"], rows))]
    }

    fn json(&self) -> Value {
        let checks = self
            .verification
            .checks
            .iter()
            .map(|check| json!({"name": check.name, "status": status(check), "detail": check.detail, "independent": check.is_independent}));
        json!({
            "order": self.verification.order,
            "exact": self.digits().is_none(),
            "digits": self.digits(),
            "passed": self.verification.passed(),
            "right_digits": self.verification.right_digits,
            "checks": checks.collect::<Value>(),
            "warnings": texts(&self.verification.warnings),
        })
    }

    fn records(&self) -> Table {
        let rows = self
            .verification
            .checks
            .iter()
            .map(|check| vec![check.name.into(), status(check).into(), (&check.detail).into(), kind(check).into()]);
        Table::new(["check", "status", "detail", "kind"], rows)
    }
}
