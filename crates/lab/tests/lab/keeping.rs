//! Trained models outlast a change of settings, and no verdict is given without them.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::task::{Context, Waker};

use folsom_backtest::{Backtest, Wanted};
use folsom_charts::blocks_to_plain;
use folsom_learn::ModelStore;

use crate::{AT_FOLSOM, Files, after, between, quarter_hours, scores, view};

#[derive(Default)]
struct Store(RefCell<BTreeMap<String, Vec<u8>>>, RefCell<usize>);

impl ModelStore for Store {
    async fn get(&self, name: &str) -> Option<Vec<u8>> {
        self.0.borrow().get(name).cloned()
    }

    async fn put(&self, name: &str, record: Vec<u8>) {
        *self.1.borrow_mut() += 1;
        self.0.borrow_mut().insert(name.into(), record);
    }
}

fn spring() -> Files {
    between(&quarter_hours(), "2016-03-01", "2016-04-10")
}

fn backtest(earlier: Option<&Backtest>, files: &Files, settings: &str) -> Backtest {
    after(earlier, files.clone(), &format!("{AT_FOLSOM} block=15min horizons=15min,30min variable=ghi {settings}"))
}

/// How many models had to be trained.
fn run(backtest: &Backtest, store: &Store, may_train: bool) -> usize {
    let scheduler = backtest.scheduler();
    while let Some((key, job)) = scheduler.next_job(&Wanted::scores(backtest.plan.panels())) {
        let accept = |event| _ = scheduler.accept(key, event);
        let work = std::pin::pin!(job.execute_with(store, may_train, &accept));
        assert!(work.poll(&mut Context::from_waker(Waker::noop())).is_ready());
    }
    store.1.take()
}

fn screen(backtest: &Backtest) -> String {
    let sections = folsom_lab::screen::of_station(backtest, &view(""));
    blocks_to_plain(&sections.into_iter().flat_map(|section| section.blocks).collect::<Vec<_>>())
}

#[test]
fn one_more_model_trains_that_model_alone_and_gives_the_same_scores() {
    let (files, store) = (spring(), Store::default());
    assert_eq!(run(&backtest(None, &files, "protocol=improved models=ridge,gbdt"), &store, true), 2);
    let more = backtest(None, &files, "protocol=improved models=ridge,gbdt,mlp,blend");
    assert_eq!(run(&more, &store, true), 2);
    let afresh = backtest(None, &files, "protocol=improved");
    afresh.scheduler().run_all(&Wanted::scores(afresh.plan.panels()));
    assert_eq!(scores(&more), scores(&afresh));
    assert_eq!(run(&backtest(None, &files, "protocol=improved models=gbdt seed=2"), &store, true), 1);
    let shorter = between(&files, "2016-03-02", "2016-04-10");
    assert_eq!(run(&backtest(None, &shorter, "protocol=improved models=gbdt"), &store, true), 1);
}

#[test]
fn after_cancel_the_finished_models_show_without_a_verdict_and_the_rest_can_follow() {
    let (files, store) = (spring(), Store::default());
    run(&backtest(None, &files, "protocol=improved models=ridge"), &store, true);
    let both = backtest(None, &files, "protocol=improved models=ridge,gbdt");
    assert!(screen(&both).contains("no verdict yet"));
    assert_eq!(run(&both, &store, false), 0);
    let text = screen(&both);
    assert!(
        text.contains("no verdict yet") && text.contains("Ridge regression") && !text.contains("Boosted"),
        "{text}"
    );
    both.scheduler().resume();
    assert_eq!(run(&both, &store, true), 1);
    assert!(!screen(&both).contains("no verdict yet"));
}

#[test]
fn the_other_protocol_keeps_its_models_and_joins_one_table() {
    let files = spring();
    assert!(!screen(&backtest(None, &files, "")).contains("Both protocols"));
    let improved = backtest(None, &files, "protocol=improved");
    run(&improved, &Store::default(), true);
    let paper = backtest(Some(&improved), &files, "");
    for text in [screen(&improved), screen(&paper)] {
        let (_, table) = text.split_once("Both protocols").unwrap();
        assert!(table.contains("Boosted trees") && table.contains("Lasso regression"), "{table}");
    }
    drop(improved);
    assert_eq!(run(&backtest(Some(&paper), &files, "protocol=improved"), &Store::default(), true), 0);
}
