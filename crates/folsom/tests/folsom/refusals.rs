//! Data that a saved model cannot be trusted on.

use std::sync::{Arc, OnceLock};

use folsom::time::{HOUR, MINUTE};
use folsom::{Files, Model};
use folsom_core::{Kind, Table};

use crate::{SPRING, between, changed, issue_time, last_days, settings, spring};

fn model() -> &'static Model {
    static MODEL: OnceLock<Model> = OnceLock::new();
    MODEL.get_or_init(|| folsom::fit(spring(), &settings(&format!("{SPRING} protocol=improved models=ridge"))).unwrap())
}

fn recent() -> Files {
    last_days(&spring(), 3, issue_time())
}

#[track_caller]
fn assert_refused(files: Files, pairs: &str, cause: &str) {
    let refusal = folsom::predict(model(), files, &settings(pairs)).unwrap_err().to_string();
    assert!(refusal.contains(cause), "{refusal}");
}

#[test]
fn another_site_is_refused_whether_it_is_stated_or_not() {
    assert_refused(recent(), "lat=55.79 lon=12.53", "trained for the site 38.644° N");
    let mut stated = recent();
    stated.tables.iter_mut().for_each(|file| Arc::make_mut(&mut file.data).position = Some((40.05, -88.37)));
    assert_refused(stated, "", "these data are for 40.050° N");
    let further_east = changed(&recent(), |_, table| {
        Some(Table { times: Arc::new(table.times.iter().map(|time| time - 2 * HOUR).collect()), ..table.clone() })
    });
    assert_refused(further_east, "", "do not fit the model's site");
    assert!(folsom::predict(model(), recent(), &settings("lat=38.6 lon=-121.1")).is_ok());
}

#[test]
fn another_step_is_refused() {
    let thinned = changed(&recent(), |_, table| {
        Some(table.at_times(&Arc::new(table.times.iter().copied().filter(|time| time % (5 * MINUTE) == 0).collect())))
    });
    assert_refused(thinned, "", "a step of 1 min, but these measurements have a step of 5 min");
}

#[test]
fn a_missing_or_stale_input_is_named() {
    let without = |unwanted: Kind| changed(&recent(), |kind, table| (*kind != unwanted).then(|| table.clone()));
    assert_refused(without(Kind::SkyFeatures), "", "trained with sky images");
    assert_refused(without(Kind::Weather), "", "trained with weather");
    assert!(folsom::predict(model(), without(Kind::SkyFeatures), &settings("range=intra-day")).is_ok());

    let mut stale = without(Kind::Satellite);
    let older = between(&recent(), 0, issue_time() - 2 * HOUR).tables;
    stale.tables.extend(older.into_iter().filter(|file| file.data.kind == Kind::Satellite));
    assert_refused(stale, "", "needs satellite images for 2014-04-15 19:00:00");

    let only_ghi = changed(&recent(), |kind, table| {
        let kept = if *kind == Kind::Irradiance { 1 } else { table.names.len() };
        Some(Table { names: table.names[..kept].into(), columns: table.columns[..kept].into(), ..table.clone() })
    });
    assert_refused(only_ghi, "", "measurements of DNI");
}

#[test]
fn too_short_a_history_costs_only_the_ranges_that_look_further_back() {
    let forecast = folsom::predict(model(), recent(), &settings("")).unwrap();
    assert!(forecast.cases.iter().all(|case| case.range != "day-ahead") && forecast.cases.len() == 24);
    assert!(forecast.warnings.iter().any(|warning| warning.contains("day-ahead model looks at the 20 days")));
    assert_refused(between(&spring(), issue_time() - HOUR, issue_time()), "", "looks at the 4 hours");
    assert_refused(recent(), "range=solarnet", "not trained for that range");
}
