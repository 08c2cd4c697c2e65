//! How a backtest hands out training and takes it back, and the views that show the result.

use folsom_backtest::{Backtest, Wanted};
use folsom_charts::Block;
use folsom_lab::sheets::sheet;
use folsom_learn::JobEvent;

use crate::{AT_FOLSOM, Files, after, between, quarter_hours, scores};

fn spring() -> Files {
    between(&quarter_hours(), "2016-03-01", "2016-04-10")
}

fn backtest(files: &Files, settings: &str, earlier: Option<&Backtest>) -> Backtest {
    let settings = format!("{AT_FOLSOM} protocol=improved block=15min horizons=15min,30min {settings}");
    after(earlier, files.clone(), &settings)
}

fn all_scores(backtest: &Backtest) -> Wanted {
    Wanted::scores(backtest.plan.panels())
}

fn models(backtest: &Backtest) -> Vec<String> {
    let cases = backtest.cases(backtest.plan.panels()[0]).unwrap();
    let names = |case: &folsom_core::case::Case| case.forecasts.iter().map(|own| own.model.clone()).collect::<Vec<_>>();
    assert_eq!(names(&cases[0]), names(&cases[1]));
    names(&cases[0])
}

fn blocks(backtest: &Backtest, tab: &str, by: &str) -> Vec<Block> {
    let mut view = crate::view(tab);
    view.by = by.into();
    view.trains_latest = true;
    backtest.scheduler().run_all(&folsom_lab::sheets::wanted(backtest, &view));
    sheet(backtest, &view).into_iter().flat_map(|section| section.blocks).collect()
}

#[test]
fn models_appear_one_by_one_each_with_all_its_horizons() {
    let files = spring();
    let backtest = backtest(&files, "models=ridge,gbdt", None);
    let wanted = all_scores(&backtest);
    let (key, job) = backtest.scheduler().next_job(&wanted).unwrap();
    let mut seen = vec![models(&backtest)];
    job.execute(&mut |outcome| {
        let changed = backtest.scheduler().accept(key, outcome);
        assert!(changed || Some(&models(&backtest)) == seen.last());
        seen.push(models(&backtest));
    });
    seen.dedup();
    assert_eq!(
        seen.iter().map(|names| names.join(" ")).collect::<Vec<_>>(),
        ["persistence", "persistence ridge", "persistence ridge gbdt"]
    );
    let progress = backtest.scheduler().progress(&wanted);
    assert_eq!((progress.done, progress.total), (1, 2));
}

#[test]
fn a_job_outlives_only_the_changes_that_do_not_concern_it() {
    let files = spring();
    let first = backtest(&files, "models=ridge variable=ghi", None);
    let (key, _) = first.scheduler().next_job(&all_scores(&first)).unwrap();
    let same = backtest(&files, "models=ridge variable=ghi reference=cliper", Some(&first));
    assert!(same.scheduler().awaits(key) && same.scheduler().next_job(&all_scores(&same)).is_none());
    let other = backtest(&files, "models=ridge variable=ghi seed=2", Some(&same));
    assert!(!other.scheduler().awaits(key) && !other.scheduler().accept(key, JobEvent::Done));

    assert!(same.scheduler().accept(key, JobEvent::Failed("out of memory".into())));
    assert!(same.panel_warnings(same.plan.panels()[0]).iter().any(|doubt| doubt.contains("out of memory")));
}

#[test]
fn skill_can_be_measured_against_cliper() {
    let files = spring();
    let backtest = backtest(&files, "models=climatology reference=cliper", None);
    assert_eq!(models(&backtest), ["cliper", "persistence", "climatology"]);
    let skills: Vec<f64> = scores(&backtest).iter().map(|score| score.skill).collect();
    assert!(skills[0] == 0.0 && skills[2] < skills[1], "{skills:?}");
}

#[test]
fn every_view_on_demand_has_figures_and_none_that_is_not_a_number() {
    let files = spring();
    let backtest = backtest(&files, "variable=ghi models=lasso,gbdt,blend quantiles=on", None);
    let breakdowns = ["month", "hour", "elevation", "sky", "kt"].map(|by| ("breakdown", by));
    let others = ["weights", "latest", "compare", "verify", "uncertainty"].map(|tab| (tab, ""));
    for (tab, by) in breakdowns.into_iter().chain(others) {
        let blocks = blocks(&backtest, tab, by);
        let text = folsom_charts::blocks_to_plain(&blocks);
        assert!(blocks.iter().any(|block| matches!(block, Block::Chart(_))), "{tab}: {text}");
        assert!(blocks.iter().any(|block| matches!(block, Block::Table(_))) && !text.contains("NaN"), "{tab}: {text}");
    }
}

#[test]
fn the_groups_of_a_breakdown_share_out_all_the_rows() {
    let files = spring();
    let backtest = backtest(&files, "variable=ghi models=cliper", None);
    for by in ["month", "hour", "elevation", "sky", "kt"] {
        let Some(Block::Table(table)) = blocks(&backtest, "breakdown", by).pop() else { panic!("{by}") };
        let rows: usize = table.rows.iter().map(|row| row.cells[1].parse::<usize>().unwrap()).sum();
        assert!(table.rows.len() > 1 && rows == scores(&backtest)[0].n, "{by}");
    }
}
