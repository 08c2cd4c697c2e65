use std::sync::Arc;

use folsom_charts::blocks_to_plain;
use folsom_checks::Audit;
use folsom_core::solar::Site;
use folsom_core::{DataFile, Dataset, Kind, Prepared, Range, Variability};

use crate::{DTU, days, dtu, load, record};

fn folder(name: &str) -> Vec<Arc<DataFile>> {
    let entries = std::fs::read_dir(folsom_testkit::shared(&format!("data/{name}"))).unwrap();
    entries.map(|entry| load(&format!("{name}/{}", entry.unwrap().file_name().to_str().unwrap()))).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn the_raw_files_rebuild_all_nine_prepared_ones() {
    let irradiance = dtu();
    let raw = folder("layout/raw");
    let prepared = folder("layout/prepared");
    assert!(Audit::of(&Dataset::new(prepared.clone()), None, DTU).is_none());
    let audit = Audit::of(&Dataset::new([raw, prepared].concat()), Some(&record(&irradiance.table, DTU)), DTU).unwrap();
    let text = blocks_to_plain(&audit.blocks());
    assert!(audit.agrees() && audit.files.len() == 9, "{text}");
    assert!(text.contains("rebuild all 9 prepared files") && text.contains("V fits the reading from sample to sample"));
    assert!(audit.report().contains("\nSat_image_features_intra-day.csv,sat_100,,"));
}

#[test]
#[ignore = "needs ../shared"]
fn the_other_reading_a_changed_cell_and_a_wrong_site_all_show() {
    let file = dtu();
    let table = days(&file.table, "2016-06-01", "2016-06-11");
    let audit = |features, site| {
        let given = DataFile { kind: Kind::Features("intra-hour".into()), table: features, ..DataFile::clone(file) };
        Audit::of(&Dataset::new(vec![given.into()]), Some(&record(&table, site)), site).unwrap()
    };
    let range = Range::preset("intra-hour").unwrap();
    let mut features = Prepared::from_record(&record(&table, DTU), &range, Variability::Blocks).unwrap().features;
    let by_blocks = audit(features.clone(), DTU);
    assert!(by_blocks.agrees() && by_blocks.closer_reading() == Some(Variability::Blocks));
    assert!(audit(features.clone(), Site::new(50.0, 10.0)).report().contains("rebuild 0 of 1"));

    Arc::make_mut(&mut features.columns[0])[100] += 0.002;
    let changed = audit(features.clone(), DTU);
    let column = &changed.files[0].columns[0];
    assert!(!changed.agrees());
    assert_eq!((column.compared - column.close, column.largest_at), (1, Some(features.times[100])));
}
