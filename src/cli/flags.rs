//! The options that several commands share.

use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};
use gluepoll::report::Format;
use gluepoll::{
    Asymptote, Epoch, Error, KernelKind, Method, Model, Options, Precision, Route, Selection, SimulationOptions,
};

use crate::cli::failure::Failure;
use crate::cli::progress;

#[derive(Args)]
pub struct ModelArguments {
    /// A model file in TOML, JSON or CSV, or - for standard input
    pub model: PathBuf,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub struct Settings {
    /// Change a parameter, such as glue.mean=2, station.2.retrial_rate=0.5, glue=none or load=0.9
    #[arg(long = "set", value_name = "PATH=VALUE", value_parser = parse_setting)]
    pub changes: Vec<(String, String)>,
}

fn parse_setting(text: &str) -> Result<(String, String), String> {
    let (path, value) = text.rsplit_once('=').ok_or("write PATH=VALUE, such as glue.mean=2")?;
    gluepoll::Path::check(path).map_err(|error| error.to_string())?;
    Ok((path.to_owned(), value.to_owned()))
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum FormatChoice {
    Table,
    Json,
    Csv,
    Latex,
}

#[derive(Args)]
pub struct ReportArguments {
    /// How to print the results [default: by the ending of --output; else table; for sweep, csv; for batch, json or with --metric csv]
    #[arg(long, ignore_case = true)]
    format: Option<FormatChoice>,
    /// Write the results to this file, which is replaced whole or not at all
    #[arg(long, value_name = "PATH")]
    pub output: Option<PathBuf>,
}

impl ReportArguments {
    /// The format that was asked for, or else the one that the output's name stands for.
    pub fn format(&self) -> Option<Format> {
        let by_name = || match self.output.as_ref()?.extension()?.to_str()?.to_lowercase().as_str() {
            "json" | "jsonl" | "ndjson" => Some(FormatChoice::Json),
            "csv" => Some(FormatChoice::Csv),
            "tex" => Some(FormatChoice::Latex),
            _ => None,
        };
        self.format.or_else(by_name).map(|choice| match choice {
            FormatChoice::Table => Format::Table,
            FormatChoice::Json => Format::Json,
            FormatChoice::Csv => Format::Csv,
            FormatChoice::Latex => Format::Latex,
        })
    }
}

#[derive(Args)]
pub struct PrecisionArguments {
    /// Compute fractions in lowest terms
    #[arg(long, conflicts_with = "digits")]
    exact: bool,
    /// Compute this many significant digits, all of them right
    #[arg(long, value_name = "D")]
    digits: Option<usize>,
}

impl PrecisionArguments {
    pub fn get(&self) -> Precision {
        self.digits.map_or(if self.exact { Precision::Exact } else { Precision::Float }, Precision::Digits)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Resources")]
pub struct Resources {
    /// The threads to use [default: one for each core]
    #[arg(long, value_name = "T", value_parser = value_parser!(u16).range(1..=gluepoll::limits::MAX_THREADS as i64))]
    threads: Option<u16>,
    /// Refuse a run whose estimated memory is above this many gigabytes
    #[arg(long, value_name = "GB", default_value_t = Options::DEFAULT_MAX_MEMORY / 1e9, value_parser = parse_limit)]
    max_memory: f64,
    /// Refuse a run whose estimated work is above this many floating-point operations
    #[arg(long, value_name = "OPERATIONS", default_value = format!("{:e}", Options::DEFAULT_MAX_WORK), value_parser = parse_limit)]
    max_work: f64,
}

fn parse_limit(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().ok().filter(|limit: &f64| *limit > 0.0).ok_or("write a positive number, such as 16 or 1e14")
}

impl Resources {
    /// Starts the threads, and returns options with these limits and a progress bar.
    pub fn start(&self) -> Result<Options, Failure> {
        if let Some(threads) = self.threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).use_current_thread();
            pool.build_global().map_err(|error| Failure::Input(format!("cannot start {threads} threads: {error}")))?;
        }
        Ok(Options::new().max_memory(self.max_memory * 1e9).max_work(self.max_work).on_progress(progress::show))
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodChoice {
    /// One small system per degree, for any glue
    Fast,
    /// The paper's recurrence by its own iteration, for exponential glue
    Paper,
    /// The paper's recurrence by LU decomposition, for exponential glue
    Direct,
}

#[derive(Clone, Copy, ValueEnum)]
enum KernelChoice {
    /// Generated code where it was compiled, else tables
    Auto,
    /// Generated code, or an error
    Generated,
    /// Loops over index tables
    Table,
}

#[derive(Clone, Copy, ValueEnum)]
enum RouteChoice {
    /// The one that is estimated to cost less
    Auto,
    /// Through all joint moments
    Joint,
    /// Station by station, without covariances
    Marginal,
}

#[derive(Clone, Copy, ValueEnum)]
enum AsymptoteChoice {
    /// Counts and waits divided by c, as every glue is stretched by a factor c
    LongGlue,
    /// Counts and waits times 1 - load, as the arrival rates are scaled to load 1
    HeavyTraffic,
}

/// How a model is solved.
#[derive(Args)]
pub struct SolverArguments {
    /// When to observe: any, glue-start:I, visit-start:I, switchover-start:I, glue:I, visit:I or switchover:I, for a station's number or name; with a table of visits, I is a place in it
    #[arg(long, value_name = "EPOCH", default_value = "any", value_parser = |text: &str| Epoch::check(text).map(|()| text.to_owned()))]
    at: String,
    #[command(flatten)]
    pub precision: PrecisionArguments,
    /// Add the moments of the waiting and sojourn times
    #[arg(long)]
    pub waits: bool,
    /// Give this limit of the scaled counts and waits
    #[arg(long, ignore_case = true)]
    asymptote: Option<AsymptoteChoice>,
    /// Leave out the covariances and correlations, which lets large systems take the marginal route
    #[arg(long)]
    marginals: bool,
    /// How the fast method gets to the moments
    #[arg(long, default_value = "auto", ignore_case = true)]
    route: RouteChoice,
    /// The algorithm
    #[arg(long, default_value = "fast", ignore_case = true)]
    method: MethodChoice,
    /// The code that runs the fast method
    #[arg(long, default_value = "auto", ignore_case = true)]
    kernel: KernelChoice,
    #[command(flatten)]
    resources: Resources,
}

impl SolverArguments {
    pub fn epoch(&self, model: &Model) -> Result<Epoch, Error> {
        Epoch::parse_for(&self.at, model)
    }

    /// The options apart from the epoch, which may depend on the model.
    pub fn start(&self) -> Result<Options, Failure> {
        let options: Options =
            self.resources.start()?.waits(self.waits).marginals(self.marginals).precision(self.precision.get()).method(
                match self.method {
                    MethodChoice::Fast => Method::Fast,
                    MethodChoice::Paper => Method::Paper,
                    MethodChoice::Direct => Method::Direct,
                },
            );
        let options: Options = match self.asymptote {
            None => options,
            Some(AsymptoteChoice::LongGlue) => options.asymptote(Asymptote::LongGlue),
            Some(AsymptoteChoice::HeavyTraffic) => options.asymptote(Asymptote::HeavyTraffic),
        };
        let options: Options = match self.route {
            RouteChoice::Auto => options,
            RouteChoice::Joint => options.route(Route::Joint),
            RouteChoice::Marginal => options.route(Route::Marginal),
        };
        Ok(match self.kernel {
            KernelChoice::Auto => options,
            KernelChoice::Generated => options.kernel(KernelKind::Generated),
            KernelChoice::Table => options.kernel(KernelKind::Table),
        })
    }
}

#[derive(Args)]
pub struct JointArguments {
    /// Add a joint moment of the totals, with one power for each station
    #[arg(long, value_name = "2,1,0", value_parser = parse_powers)]
    joint: Vec<Powers>,
}

#[derive(Clone)]
struct Powers(Vec<usize>);

fn parse_powers(text: &str) -> Result<Powers, &'static str> {
    let powers = text.split(',').map(|power| power.trim().parse());
    powers.collect::<Result<_, _>>().map(Powers).map_err(|_| "write whole powers separated by commas, such as 2,1,0")
}

impl JointArguments {
    pub fn is_empty(&self) -> bool {
        self.joint.is_empty()
    }

    pub fn add_to(&self, options: Options) -> Options {
        self.joint.iter().fold(options, |options, powers| options.joint(powers.0.as_slice()))
    }
}

/// The columns of a sweep or a batch.
#[derive(Args)]
pub struct ColumnArguments {
    /// mean, variance, std_dev, scv, skewness, kurtosis, raw:K, correlation, correlation:I,J, mean_wait, mean_sojourn, wait_std_dev, wait_raw:K, approximate_wait, cost, loss, throughput, tail:X, quantile:P, or those two after wait_ or sojourn_
    #[arg(long, value_name = "NAME")]
    pub metric: Vec<String>,
    /// Keep the columns of this station, by its number or name
    #[arg(long, value_name = "I")]
    pub station: Vec<String>,
}

impl ColumnArguments {
    pub fn selection(&self, order: Option<usize>, waits: bool) -> Result<Selection, Error> {
        let selection: Selection = self.station.iter().fold(Selection::parse(&self.metric, order)?, Selection::station);
        Ok(if waits { selection.with_waits() } else { selection })
    }
}

/// How long a simulation runs, and with which random numbers.
#[derive(Args)]
pub struct RunArguments {
    /// The cycles to measure [default: a million; fewer if cycles are long, and more if a limited model needs them]
    #[arg(long, value_name = "C", value_parser = parse_cycles)]
    cycles: Option<u64>,
    /// Run until each mean wait's interval is within this share of its estimate, such as 0.01 or 1%
    #[arg(id = "run_precision", long = "precision", value_name = "P", value_parser = parse_mark, conflicts_with = "cycles")]
    precision: Option<f64>,
    /// The seed of the random numbers; it repeats a run on the same platform [default: 1]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
}

fn parse_cycles(text: &str) -> Result<u64, &'static str> {
    match text.trim().replace('_', "").parse::<f64>() {
        Ok(cycles) if (1.0..=1e18).contains(&cycles) && cycles.fract() == 0.0 => Ok(cycles as u64),
        _ => Err("write a whole number from 1 to 1e18, such as 50000 or 1e7"),
    }
}

impl RunArguments {
    pub fn is_given(&self) -> bool {
        self.cycles.is_some() || self.precision.is_some() || self.seed.is_some()
    }

    pub fn options(&self, resources: &Options) -> SimulationOptions {
        let mut options = SimulationOptions::new().resources(resources);
        if let Some(cycles) = self.cycles {
            options = options.cycles(cycles);
        }
        if let Some(share) = self.precision {
            options = options.precision(share);
        }
        if let Some(seed) = self.seed {
            options = options.seed(seed);
        }
        options
    }
}

/// One item of a list of tails or levels.
pub fn parse_mark(text: &str) -> Result<f64, String> {
    if text.len() > 1 && text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err("a comma separates two values here; write a number without one, such as 1000 or 0.05".to_owned());
    }
    text.parse::<gluepoll::Mark>().map(f64::from).map_err(|error| error.to_string())
}
