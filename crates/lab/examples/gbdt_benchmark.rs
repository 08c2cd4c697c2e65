//! Our half of `bench/gbdt`.
//!
//! `write FOLDER FILE LINK` saves the link's first job, and its boosters' problems as raw little-endian arrays.
//! `fit FOLDER` trains those boosters, and saves their forecasts of kt.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use folsom_backtest::{Backtest, Wanted};
use folsom_core::LoadedFile;
use folsom_core::settings::Link;
use folsom_learn::gbdt::{BoostedTrees, Settings};
use folsom_learn::{BinEdges, Job};

type Outcome = Result<(), Box<dyn Error>>;

fn main() -> Outcome {
    match env::args().skip(1).collect::<Vec<_>>().as_slice() {
        [mode, folder, file, link] if mode == "write" => write(Path::new(folder), file, link),
        [mode, folder] if mode == "fit" => fit(Path::new(folder)),
        _ => Err("use `write FOLDER FILE LINK` or `fit FOLDER`".into()),
    }
}

fn save<'a>(folder: &Path, name: &str, values: impl IntoIterator<Item = &'a f32>) -> Outcome {
    Ok(fs::write(folder.join(name), values.into_iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>())?)
}

fn write(folder: &Path, file: &str, link: &str) -> Outcome {
    let (link, _) = Link::parse(link);
    let file = folsom_read::read_stream(file, fs::File::open(file)?, &link.settings.read, &mut |_| true)?;
    let backtest = Backtest::new(vec![LoadedFile::as_named(file)].into(), link.settings, None);
    let panels = backtest.plan.panels();
    let (_, job) = backtest.scheduler().next_job(&Wanted::scores(panels.clone())).ok_or("the link trains no model")?;
    fs::write(folder.join("job"), postcard::to_allocvec(&job).map_err(|error| error.to_string())?)?;
    let cases = backtest.cases(panels[0])?;
    let problems = job.benchmark_cases();
    let matrix = problems[0].matrix;
    save(folder, "features", (0..matrix.rows()).flat_map(|row| matrix.row(row)))?;
    for (case, problem) in cases.iter().zip(&problems) {
        let name = |part: &str| format!("{}.{part}", case.horizon);
        let (target, persistence) = (problem.labels, &case.forecasts[0].values);
        for (part, values) in [
            ("kt", &target.values),
            ("clear", &target.scales),
            ("observed", &case.observed),
            ("persistence", persistence),
        ] {
            save(folder, &name(part), values)?;
        }
        for (part, rows) in [("train", &problem.train[..]), ("validation", &problem.validation), ("test", problem.test)]
        {
            fs::write(folder.join(name(part)), rows.iter().flat_map(|row| row.to_le_bytes()).collect::<Vec<u8>>())?;
        }
    }
    let Settings { rounds, patience, learning_rate, leaves, leaf_rows, penalty, row_share, feature_share, .. } =
        problems[0].settings;
    println!(
        r#"{{"num_iterations": {rounds}, "early_stopping_round": {patience}, "learning_rate": {learning_rate},
        "num_leaves": {leaves}, "min_sum_hessian_in_leaf": {leaf_rows}, "lambda_l2": {penalty},
        "bagging_fraction": {row_share}, "bagging_freq": 1, "feature_fraction": {feature_share}}}"#
    );
    Ok(())
}

fn fit(folder: &Path) -> Outcome {
    let job: Job = postcard::from_bytes(&fs::read(folder.join("job"))?).map_err(|error| error.to_string())?;
    let problems = job.benchmark_cases();
    let edges = BinEdges::of(problems[0].matrix, &problems[0].train);
    let learned = problems.iter().flat_map(|problem| problem.train.iter().chain(&problem.validation));
    let binned = edges.bin(problems[0].matrix, 0..learned.max().map_or(0, |last| last + 1));
    for problem in &problems {
        let model = BoostedTrees::fit(&binned, problem.labels, &problem.train, &problem.validation, &problem.settings);
        let tested = edges.bin(problem.matrix, problem.test.iter().copied());
        save(folder, &format!("{}.forecast", problem.horizon), &model.predict(&tested))?;
    }
    Ok(())
}
