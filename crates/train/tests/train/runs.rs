use folsom_core::Errors;
use folsom_nowcast::Sky;
use folsom_sky::native::block_on;
use folsom_train::{Experiment, Outcome, Outcomes};

use crate::{data, end, finish, start, wish};

#[test]
fn a_resumed_run_ends_as_an_unbroken_one_and_watching_changes_nothing() {
    let mut wish = wish("epochs=4 schedule=paper dropout=0.2 hold-out=0");
    wish.keeps_model = true;
    let experiment = Experiment::new(&wish).unwrap();
    let data = data(&experiment, 200);
    let unwatched = finish(&experiment, &data).unwrap();

    wish.is_watched = true;
    let experiment = Experiment::new(&wish).unwrap();
    let job = &experiment.jobs(data.catalogue(), &Outcomes::new()).unwrap()[0];
    let mut run = start(job, &data);
    for _ in 0..7 {
        while block_on(run.advance(&data)).is_ok() && run.share_done() == 0.0 {}
        block_on(run.advance(&data)).unwrap();
        let checkpoint = block_on(run.checkpoint()).unwrap().unwrap();
        run = start(job, &data);
        run.resume(&checkpoint).unwrap();
    }
    assert!(run.share_done() > 0.75, "the last checkpoint holds no averaged weights");
    let outcome = Outcome::from_bytes(&end(run, &data).to_bytes()).unwrap();
    let resumed = experiment.report(data.catalogue(), &[(job.key(), outcome)].into()).unwrap();
    assert!(resumed.model == unwatched.model && resumed.csv == unwatched.csv);
    assert!(resumed.watch.unwrap().pictures().iter().all(|picture| !picture.is_empty()));
}

#[test]
fn the_network_beats_the_suns_direction_on_days_that_it_has_not_seen() {
    let experiment = Experiment::new(&wish("epochs=6")).unwrap();
    let scores = finish(&experiment, &data(&experiment, 900)).unwrap().scores.unwrap();
    let [sun, cnn]: [Errors; 2] = ["sun", "cnn"].map(|model| scores.horizons[0].error_of(model, Sky::All).unwrap());
    assert!(cnn.n == 900 && cnn.rmse < 0.7 * sun.rmse, "{cnn:?} against {sun:?}");
}

/// `FOLSOM_PIN=1` writes the fixtures, which must then stay as they are.
#[test]
fn a_checkpoint_and_an_outcome_of_version_1_open() {
    let mut wish = wish("size=16 epochs=2 hold-out=1 optimiser=sgd");
    wish.is_watched = true;
    let experiment = Experiment::new(&wish).unwrap();
    let data = data(&experiment, 100);
    let job = &experiment.jobs(data.catalogue(), &Outcomes::new()).unwrap()[0];
    let [checkpoint, outcome] = ["checkpoint", "outcome"].map(|name| format!("tests/fixtures/{name}-v1.run"));
    if std::env::var_os("FOLSOM_PIN").is_some() && !std::path::Path::new(&outcome).exists() {
        let mut run = start(job, &data);
        block_on(run.advance(&data)).unwrap();
        std::fs::write(&checkpoint, block_on(run.checkpoint()).unwrap().unwrap()).unwrap();
        std::fs::write(&outcome, end(run, &data).to_bytes()).unwrap();
    }
    assert_eq!(job.key(), "2ff552c3dc443f50", "kept runs would no longer be found");
    let mut run = start(job, &data);
    run.resume(&std::fs::read(checkpoint).unwrap()).unwrap();
    assert_eq!(run.share_done(), 0.25);
    let bytes = std::fs::read(outcome).unwrap();
    let outcomes = [(job.key(), Outcome::from_bytes(&bytes).unwrap())].into();
    assert!(experiment.report(data.catalogue(), &outcomes).unwrap().scores.is_some());
    assert!(Outcome::from_bytes(&bytes[..bytes.len() / 2]).is_err());
}

#[test]
fn a_job_too_large_is_refused_and_the_offer_fits() {
    const ROOM: u64 = 1_000_000_000;
    for (words, room, offered) in
        [("architecture=solarnet", ROOM, "a batch of"), ("architecture=vgg16", ROOM / 10, "small")]
    {
        let mut wish = wish(words);
        let refusal = Experiment::new(&wish).unwrap().check_memory(room).unwrap_err();
        assert!(refusal.offer.contains(offered), "{refusal:?}");
        refusal.changes.iter().for_each(|(name, text)| wish.settings.set(name, text).unwrap());
        assert_eq!(Experiment::new(&wish).unwrap().check_memory(room), Ok(()));
    }
    assert!(Experiment::new(&wish("architecture=vgg16 size=512 batch=1024")).unwrap().check_memory(ROOM).is_err());
}

#[test]
fn settings_that_do_not_go_together_and_a_wild_rate_get_their_cause() {
    for (words, cause) in [
        ("architecture=vgg16 size=16", "cannot take inputs of 16"),
        ("architecture=unet size=30", "cannot take inputs of 30"),
        ("architecture=sunset start=imagenet", "not for SUNSET"),
        ("freeze=4", "has 3 stages"),
        ("hold-out=3", "There are 3 folds"),
        ("baseline=plant", "suits only its power"),
    ] {
        assert!(Experiment::new(&wish(words)).err().unwrap().cause.contains(cause), "{words}");
    }
    let experiment = Experiment::new(&wish(
        "optimiser=sgd rate=1 decay=1 schedule=paper final-rate=1 batch=4 architecture=unet size=16 hold-out=0",
    ));
    let experiment = experiment.unwrap();
    assert!(finish(&experiment, &data(&experiment, 100)).err().unwrap().cause.contains("diverged"));
}
