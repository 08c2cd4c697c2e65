//! How a session hands out training and takes it back, and the views that show the result.

use folsom_charts::Block;
use folsom_core::link::View;
use folsom_lab::views::sheet;
use folsom_lab::{Outcome, Progress, Session};
use folsom_outline::published::Publisher;

use crate::brought::{AT_BONDVILLE, bondville};
use crate::{Files, between, experiment, scores};

fn spring() -> Files {
    between(&bondville(), "2023-03-01", "2023-04-10")
}

fn session(files: &Files, settings: &str, earlier: Option<&Session>) -> Session {
    let settings = format!("{AT_BONDVILLE} protocol=improved block=15min horizons=15min,30min {settings}");
    Session::new(files.clone(), experiment(&settings), Publisher::default(), earlier)
}

fn models(session: &Session) -> Vec<String> {
    let cases = session.cases(session.panels()[0]).unwrap();
    let names = |case: &folsom_core::Case| case.forecasts.iter().map(|own| own.model.clone()).collect::<Vec<_>>();
    assert_eq!(names(&cases[0]), names(&cases[1]));
    names(&cases[0])
}

fn blocks(session: &Session, tab: &str, by: &str) -> Vec<Block> {
    let view = View { tab: tab.into(), by: by.into(), ..View::default() };
    session.run_jobs(&view);
    sheet(session, &view).into_iter().flat_map(|section| section.blocks).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn models_appear_one_by_one_each_with_all_its_horizons() {
    let files = spring();
    let (session, view) = (session(&files, "models=ridge,gbdt", None), View::default());
    let (key, job) = session.next_job(&view).unwrap();
    let mut seen = vec![models(&session)];
    job.run(&mut |outcome| {
        let changed = session.accept(key, outcome);
        assert!(changed || Some(&models(&session)) == seen.last());
        seen.push(models(&session));
    });
    seen.dedup();
    assert_eq!(
        seen.iter().map(|names| names.join(" ")).collect::<Vec<_>>(),
        ["persistence", "persistence ridge", "persistence ridge gbdt"]
    );
    assert_eq!(session.progress(&view), Progress { done: 1, total: 2 });
}

#[test]
#[ignore = "needs ../shared"]
fn a_job_outlives_only_the_changes_that_do_not_concern_it() {
    let files = spring();
    let first = session(&files, "models=ridge variable=ghi", None);
    let (key, _) = first.next_job(&View::default()).unwrap();
    let same = session(&files, "models=ridge variable=ghi reference=cliper", Some(&first));
    assert!(same.awaits(key) && same.next_job(&View::default()).is_none());
    let other = session(&files, "models=ridge variable=ghi seed=2", Some(&same));
    assert!(!other.awaits(key) && !other.accept(key, Outcome::Done));

    assert!(same.accept(key, Outcome::Failed("out of memory".into())));
    assert!(same.panel_doubts(same.panels()[0]).iter().any(|doubt| doubt.contains("out of memory")));
}

#[test]
#[ignore = "needs ../shared"]
fn skill_can_be_measured_against_cliper() {
    let files = spring();
    let session = session(&files, "models=climatology reference=cliper", None);
    assert_eq!(models(&session), ["cliper", "persistence", "climatology"]);
    let skills: Vec<f64> = scores(&session).iter().map(|score| score.skill).collect();
    assert!(skills[0] == 0.0 && skills[2] < skills[1], "{skills:?}");
}

#[test]
#[ignore = "needs ../shared"]
fn every_view_on_demand_has_figures_and_none_that_is_not_a_number() {
    let files = spring();
    let session = session(&files, "variable=ghi models=lasso,gbdt,blend quantiles=on", None);
    let breakdowns = ["month", "hour", "elevation", "sky", "kt"].map(|by| ("breakdown", by));
    let others = ["weights", "latest", "compare", "verify", "uncertainty"].map(|tab| (tab, ""));
    for (tab, by) in breakdowns.into_iter().chain(others) {
        let blocks = blocks(&session, tab, by);
        let text = folsom_charts::blocks_to_plain(&blocks);
        assert!(blocks.iter().any(|block| matches!(block, Block::Chart(_))), "{tab}: {text}");
        assert!(blocks.iter().any(|block| matches!(block, Block::Table(_))) && !text.contains("NaN"), "{tab}: {text}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_groups_of_a_breakdown_share_out_all_the_rows() {
    let files = spring();
    let session = session(&files, "variable=ghi models=cliper", None);
    for by in ["month", "hour", "elevation", "sky", "kt"] {
        let Some(Block::Table(table)) = blocks(&session, "breakdown", by).pop() else { panic!("{by}") };
        let rows: usize = table.rows.iter().map(|row| row.cells[1].parse::<usize>().unwrap()).sum();
        assert!(table.rows.len() > 1 && rows == scores(&session)[0].n, "{by}");
    }
}
