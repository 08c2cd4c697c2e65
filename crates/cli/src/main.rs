//! The `folsom` command. Each subcommand is a module with an `Args` and a `run`.

mod audit;
mod completions;
mod evidence;
mod features;
mod fetch;
mod fit;
mod forecast;
mod images;
mod inputs;
mod live;
#[cfg(feature = "networks")]
mod networks;
mod output;
mod progress;
mod read;
mod run;
mod sample;
mod score;
mod settings;
mod stations;
mod weather;

use std::io::ErrorKind;
use std::num::NonZero;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

/// The Folsom solar forecasting benchmark, on any station's files.
#[derive(Parser)]
#[command(name = "folsom", version, max_term_width = 120)]
struct Folsom {
    #[command(subcommand)]
    command: Command,
    /// How many threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "Options")]
    threads: Option<NonZero<u8>>,
}

#[derive(Subcommand)]
enum Command {
    /// Train the models and score their forecasts
    Run(Box<run::Args>),
    /// Rank your own forecasts with the built-in models
    Score(Box<score::Args>),
    /// Train the models and save them
    Fit(Box<fit::Args>),
    /// Forecast from the latest measurement or weather forecast, with a saved model or one trained on the spot
    Forecast(Box<forecast::Args>),
    /// Print what was understood of each file, in W/m² and UTC
    Read(read::Args),
    /// Write the prepared feature and target files, in the dataset's own layout
    Features(features::Args),
    /// Rebuild prepared files from raw ones, and report how closely each column agrees
    Audit(audit::Args),
    /// Compute sky features or CNN inputs from sky images
    Images(Box<images::Args>),
    /// Nowcast and forecast from sky images, with a fitted head or a trained model
    #[cfg(feature = "networks")]
    Nowcast(Box<networks::nowcast::Args>),
    /// Train a network on sky images, and score it on days that it has not seen
    #[cfg(feature = "networks")]
    Train(Box<networks::train::TrainArgs>),
    /// Repeat one of the papers' studies of networks on your images
    #[cfg(feature = "networks")]
    Study(Box<networks::train::StudyArgs>),
    /// Run an ONNX model on a batch of inputs, and print an output a line
    #[cfg(feature = "networks")]
    Infer(networks::infer::Args),
    /// Write the simulated sample's raw files
    Sample(sample::Args),
    /// Download the Folsom dataset's files from Zenodo, and verify them
    Fetch(fetch::Args),
    /// Print the script by which a shell completes subcommands and flags
    Completions(completions::Args),
}

fn main() -> ExitCode {
    #[cfg(feature = "networks")]
    networks::quieten_drivers();
    match execute(Folsom::parse_from(settings::with_switches_joined(std::env::args_os()))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if reader_has_left(&error) => ExitCode::SUCCESS,
        Err(error) => {
            output::tell("error", format!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn execute(folsom: Folsom) -> Result<()> {
    #[cfg(unix)]
    output::remove_drafts_when_stopped()?;
    let threads = folsom.threads.map_or(0, |count| count.get().into());
    rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?;
    match folsom.command {
        Command::Run(args) => run::run(*args),
        Command::Score(args) => score::run(*args),
        Command::Fit(args) => fit::run(*args),
        Command::Forecast(args) => forecast::run(*args),
        Command::Read(args) => read::run(args),
        Command::Features(args) => features::run(args),
        Command::Audit(args) => audit::run(args),
        Command::Images(args) => images::run(*args),
        #[cfg(feature = "networks")]
        Command::Nowcast(args) => networks::nowcast::run(*args),
        #[cfg(feature = "networks")]
        Command::Train(args) => networks::train::train(*args),
        #[cfg(feature = "networks")]
        Command::Study(args) => networks::train::study(*args),
        #[cfg(feature = "networks")]
        Command::Infer(args) => networks::infer::run(args),
        Command::Sample(args) => sample::run(args),
        Command::Fetch(args) => fetch::run(args),
        Command::Completions(args) => completions::run(args),
    }
}

/// As `head` does once it has seen enough.
fn reader_has_left(error: &anyhow::Error) -> bool {
    let cause = match error.downcast_ref() {
        Some(folsom::Error::File { cause, .. }) => Some(cause),
        _ => error.downcast_ref::<std::io::Error>(),
    };
    cause.is_some_and(|cause| cause.kind() == ErrorKind::BrokenPipe)
}

#[test]
fn no_two_flags_of_a_subcommand_share_a_name() {
    let mut folsom = <Folsom as clap::CommandFactory>::command();
    folsom.build();
    for command in folsom.get_subcommands() {
        let mut seen = std::collections::HashSet::new();
        for flag in command.get_arguments().filter_map(clap::Arg::get_long) {
            assert!(seen.insert(flag), "{} has --{flag} twice", command.get_name());
        }
    }
}
