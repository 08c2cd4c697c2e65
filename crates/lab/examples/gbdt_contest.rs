//! Our half of `bench/gbdt`.
//!
//! `write FOLDER FILE LINK` saves the link's first job, and its boosters' problems as raw little-endian arrays.
//! `fit FOLDER` trains those boosters, and saves their forecasts of kt.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use folsom_core::link::Link;
use folsom_lab::{Job, Session};
use folsom_learn::Binned;
use folsom_learn::gbdt::{Gbdt, Settings};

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
    let file = folsom_read::read_stream(file, fs::File::open(file)?, &link.experiment.read, &mut |_| true)?;
    let session = Session::new(vec![file.into()], link.experiment, Default::default(), None);
    let (_, job) = session.next_job(&link.view).ok_or("the link trains no model")?;
    fs::write(folder.join("job"), postcard::to_allocvec(&job).map_err(|error| error.to_string())?)?;
    let (cases, contests) = (session.cases(session.panels()[0])?, job.contests());
    let matrix = contests[0].matrix;
    save(folder, "features", (0..matrix.rows()).flat_map(|row| matrix.row(row)))?;
    for (case, contest) in cases.iter().zip(&contests) {
        let name = |part: &str| format!("{}.{part}", case.horizon);
        let (target, persistence) = (contest.target, &case.forecasts[0].values);
        for (part, values) in [
            ("kt", &target.values),
            ("clear", &target.scales),
            ("observed", &case.observed),
            ("persistence", persistence),
        ] {
            save(folder, &name(part), values)?;
        }
        for (part, rows) in [("train", &contest.train[..]), ("validation", &contest.validation), ("test", contest.test)]
        {
            fs::write(folder.join(name(part)), rows.iter().flat_map(|row| row.to_le_bytes()).collect::<Vec<u8>>())?;
        }
    }
    let Settings { rounds, patience, learning_rate, leaves, leaf_rows, penalty, row_share, feature_share, .. } =
        contests[0].settings;
    println!(
        r#"{{"num_iterations": {rounds}, "early_stopping_round": {patience}, "learning_rate": {learning_rate},
        "num_leaves": {leaves}, "min_sum_hessian_in_leaf": {leaf_rows}, "lambda_l2": {penalty},
        "bagging_fraction": {row_share}, "bagging_freq": 1, "feature_fraction": {feature_share}}}"#
    );
    Ok(())
}

fn fit(folder: &Path) -> Outcome {
    let job: Job = postcard::from_bytes(&fs::read(folder.join("job"))?).map_err(|error| error.to_string())?;
    let contests = job.contests();
    let binned = Binned::new(contests[0].matrix, &contests[0].train);
    for contest in &contests {
        let model = Gbdt::fit(&binned, contest.target, &contest.train, &contest.validation, &contest.settings);
        save(folder, &format!("{}.forecast", contest.horizon), &model.predict(contest.test))?;
    }
    Ok(())
}
