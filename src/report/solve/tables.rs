//! A solution for people.

use super::{SolveReport, WIDEST_MATRIX, all_moments};
use crate::report::cell::{Cell, Digits};
use crate::report::layout::{Block, Table};
use crate::report::text::comma_separated;
use crate::{Asymptote, Epoch, Number, Route, Solution};

pub(super) fn blocks(report: &SolveReport) -> Vec<Block> {
    let solution: &Solution = report.solution;
    let plain = |value: &Number| Cell::number(value, Digits::of(solution.precision).within(&solution.relative_error));
    let centred =
        |value: Option<&Number>| Cell::optional(value, Digits::of(solution.precision).within(&solution.centred_error));
    let spread_columns: usize = if solution.order >= 2 { 2 } else { 0 };
    let flow_columns: usize = usize::from(report.traffic.shows_throughput()) + usize::from(report.traffic.can_lose);

    let sizes = report.stations().map(|(name, station)| {
        let spread = [&station.total.std_dev, &station.total.scv]
            .into_iter()
            .take(spread_columns)
            .map(|value| centred(value.as_ref()));
        let percent = |error: &Number| {
            Cell::number(&Number::Float(100.0 * error.to_f64()), percent_digits(&solution.relative_error))
        };
        let approximation = [station.approximate_wait().map(plain), station.approximation_error().map(percent)];
        let waits = [plain(&station.mean_wait)].into_iter().chain(approximation.into_iter().flatten());
        let flows = [&station.throughput, &station.loss].into_iter().take(flow_columns).map(plain);
        [name.into(), plain(&station.total.raw[0])].into_iter().chain(spread).chain(waits).chain(flows).collect()
    });
    let wait_columns: &[&str] =
        if solution.conservation_law().is_some() { &["mean wait", "approx. wait", "off by %"] } else { &["mean wait"] };
    let header = [
        &["station", "mean"][..],
        &["std dev", "SCV"][..spread_columns],
        wait_columns,
        &["throughput", "loss"][..flow_columns],
    ]
    .concat();
    let when: String =
        if solution.epoch == Epoch::Any { "an arbitrary time".to_owned() } else { solution.epoch.to_string() };
    let title = format!("Customers at {when}, and waits");
    let mut blocks: Vec<Block> = vec![summary(report), Block::Table(title, Table::new(header, sizes))];
    blocks.extend(report.traffic.note());

    let higher = report.stations().flat_map(|(name, station)| {
        let total = &station.total;
        (2..solution.order).map(move |k| {
            let order = Cell::number(&Number::Float(k as f64 + 1.0), Digits::Given);
            vec![
                name.into(),
                order,
                plain(&total.raw[k]),
                plain(&total.factorial[k]),
                centred(total.central.get(k)),
                centred(total.cumulant.get(k)),
            ]
        })
    });
    let joint = solution.joint.iter().map(|joint| vec![comma_separated(&joint.powers).into(), plain(&joint.raw)]);
    let correlations = report
        .names
        .iter()
        .zip(&solution.correlation)
        .filter(|_| (2..=WIDEST_MATRIX).contains(&report.names.len()))
        .map(|(name, row)| {
            [name.into()]
                .into_iter()
                .chain(row.iter().map(|entry| {
                    Cell::optional(
                        entry.as_ref(),
                        Digits::of(solution.precision).within(&solution.centred_error).as_places(),
                    )
                }))
                .collect()
        });
    let work = solution.workload.iter().flat_map(|work| {
        (0..solution.order)
            .map(|k| vec![(k + 1).into(), plain(&work.raw[k]), plain(&work.mg1[k]), plain(&work.idle[k])])
    });
    let each_time = || {
        report.stations().flat_map(|(name, station)| {
            all_moments(station).filter(|(of, _)| !of.is_count()).map(move |time| (name, time))
        })
    };
    let shape_columns: usize = [0, 0, 2, 3, 4][solution.order.min(4)];
    let shapes = each_time().map(|(name, (key, time))| {
        let shape = [&time.std_dev, &time.scv, &time.skewness, &time.kurtosis].map(|figure| centred(figure.as_ref()));
        [&[name.into(), key.into(), plain(&time.raw[0])], &shape[..shape_columns]].concat()
    });
    let time_moments = each_time().flat_map(|(name, (key, time))| {
        (1..solution.order).map(move |k| {
            let order = Cell::number(&Number::Float(k as f64 + 1.0), Digits::Given);
            vec![
                name.into(),
                key.into(),
                order,
                plain(&time.raw[k]),
                centred(time.central.get(k)),
                centred(time.cumulant.get(k)),
            ]
        })
    });
    let shape_header = &["station", "time", "mean", "std dev", "SCV", "skewness", "kurtosis"][..3 + shape_columns];
    for (title, table) in [
        ("Waiting and sojourn times", Table::new(shape_header, shapes)),
        ("Their moments", Table::new(["station", "time", "order", "raw", "central", "cumulant"], time_moments)),
        (
            "Higher moments of the customers",
            Table::new(["station", "order", "raw", "factorial", "central", "cumulant"], higher),
        ),
        ("Joint moments", Table::new(["powers", "raw"], joint)),
        (
            "Correlations",
            Table::new(["station"].into_iter().chain(report.names.iter().map(String::as_str)), correlations),
        ),
        ("Workload: raw moments", Table::new(["order", "total", "M/G/1 part", "idle-time part"], work)),
    ] {
        blocks.extend((!table.rows.is_empty()).then(|| Block::Table(title.to_owned(), table)));
    }
    if solution.order >= 2 && report.names.len() > WIDEST_MATRIX {
        blocks.push(Block::note(format!(
            "The correlations of more than {WIDEST_MATRIX} stations are left out here; JSON and CSV have them, unless only the marginals are asked for."
        )));
    }
    blocks
}

/// Two decimals of a percentage, if the waits are known that well.
fn percent_digits(bound: &Number) -> Digits {
    Digits::Places((-bound.log10() - 3.0).clamp(0.0, 2.0) as usize)
}

fn summary(report: &SolveReport) -> Block {
    let solution: &Solution = report.solution;
    let digits: Digits = Digits::of(solution.precision).within(&solution.relative_error);
    let route: String = if solution.kernel.is_some() {
        format!("{}{} kernel", if solution.route == Route::Marginal { "marginal route, " } else { "" }, report.kernel())
    } else {
        format!("method {}", report.method())
    };
    let accuracy: String = match solution.precision_bits {
        None => "exact fractions; ≈ marks a decimal".to_owned(),
        Some(bits) => {
            let arithmetic: String =
                if bits == f64::MANTISSA_DIGITS as usize { "f64".to_owned() } else { format!("{bits} bits") };
            format!("{arithmetic}, relative error bound {}", solution.relative_error.rounded(2))
        }
    };
    let scaling = solution.asymptote.map(|asymptote| match asymptote {
        Asymptote::LongGlue => "The limit as every glue is stretched by a factor c: counts and times are divided by c",
        Asymptote::HeavyTraffic => "The limit as the load ρ rises to 1: counts and times are multiplied by 1 − ρ",
    });
    let lines: [Vec<Cell>; 2] = [
        vec![
            "Load ".into(),
            Cell::number(&solution.load, digits),
            ", mean cycle ".into(),
            Cell::number(&solution.mean_cycle, digits),
        ],
        vec![format!("Order {}, {route}, {accuracy}", solution.order).into()],
    ];
    Block::Lines(scaling.map(|line| vec![line.into()]).into_iter().chain(lines).collect())
}
