//! The improved protocol's figures on real stations. `cargo xtask bench improved` has the rest.

use folsom_core::settings::View;
use folsom_lab::sheets::uncertainty::Bands;
use folsom_lab::sheets::{Focus, summaries};

use crate::{AT_DTU, backtest, dtu, load, scores};

#[test]
#[ignore = "needs ../shared"]
fn the_blend_beats_the_best_published_model_at_bondville() {
    let files = load("surfrad/bon_15min_qc.csv.gz");
    let backtest =
        backtest(files, "lat=40.05192 lon=-88.37309 protocol=improved models=blend block=15min horizons=15min");
    backtest.scheduler().run_all(&folsom_lab::sheets::wanted(&backtest, &View::default()));
    let blends: Vec<_> = scores(&backtest).into_iter().filter(|score| score.model == "blend").collect();
    assert_eq!(blends.len(), 2);
    for (score, published) in blends.iter().zip([69.59, 117.12]) {
        assert!(score.n as f64 >= 0.995 * 16_207.0 && score.rmse <= 0.99 * published, "{score:?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn intra_day_at_dtu_has_its_skill_on_the_papers_rows_and_honest_bands() {
    let files = dtu();
    let settings = format!("{AT_DTU} range=intra-day variable=ghi");
    let paper = backtest(files.clone(), &format!("{settings} models=persistence"));
    let backtest = backtest(files, &format!("{settings} protocol=improved models=blend quantiles=on"));
    let (view, panel) = (View::default(), backtest.plan.panels()[0]);
    backtest.scheduler().run_all(&folsom_lab::sheets::wanted(&backtest, &view));
    let found = summaries(&backtest.cases(panel).unwrap());
    assert_eq!(found[0].scores.iter().map(|(_, score)| score.clone()).collect::<Vec<_>>(), scores(&paper));
    assert!(found[1].skill() >= 14.5, "{}", found[1].skill());

    let focus = Focus::new(&backtest, &view, panel).unwrap();
    let bands = Bands::of(&focus).unwrap().scores();
    assert!((0.77..=0.83).contains(&bands[1].coverage) && bands[1].crps < bands[0].crps, "{}", bands[1].coverage);
}
