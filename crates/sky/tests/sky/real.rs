use folsom_core::solar::Site;
use folsom_sky::native::{DiskFiles, Threads, block_on};
use folsom_sky::*;
use folsom_testkit::shared;

use crate::build::*;

const FOLSOM_FRAME: &str = "data/folsom/20140101_190706.jpg";

#[test]
#[ignore = "needs ../shared"]
fn the_folsom_frame_gives_numpys_features() {
    let image = shared(FOLSOM_FRAME);
    let table = shared("data/folsom/20140101_190706_features.csv");
    let picture = decode(&std::fs::read(image).unwrap()).unwrap();
    let table = std::fs::read_to_string(table).unwrap();
    assert_eq!(table.lines().count(), 3);
    for line in table.lines().skip(1) {
        let row: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let circle = Circle::centred(picture.size(), row[0]);
        assert_eq!((0..1536).map(|y| circle.span(y, 1536).len()).sum::<usize>() as f64, row[1]);
        for (index, (found, expected)) in sky_features(&picture, &circle).iter().zip(&row[2..]).enumerate() {
            let tolerance = if index % 3 == 2 { 0.03 } else { (0.005 * expected.abs()).max(0.002) };
            assert!(
                (found - expected).abs() <= tolerance,
                "radius {}, feature {index}: {found}, not {expected}",
                row[0]
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_folsom_camera_is_recognised() {
    let image = shared(FOLSOM_FRAME);
    let survey = block_on(survey(&DiskFiles::find(&[image]).unwrap(), &Inline)).unwrap();
    assert_eq!((survey.geometry, survey.finding), (Geometry::folsom(), Finding::Folsom));
}

#[test]
fn the_sun_is_placed_where_the_paper_puts_it() {
    let sun = folsom_core::solar::sun(Site::new(38.642, -121.148), time_in_name(FOLSOM_FRAME).unwrap());
    let [x, y] = Optics::choose("", Finding::Folsom, None).unwrap().sun_pixel(sun, [1536, 1536]).unwrap();
    assert_eq!((x.round(), y.round()), (762.0, 1222.0));
}

#[test]
fn a_camera_is_chosen_by_name_site_or_figures() {
    let choose = |text, site| Optics::choose(text, Finding::Border, site);
    assert_eq!(choose("", Some(Site::new(48.71, 2.2))).unwrap().label_shift, 10);
    assert_eq!(choose("", None), Ok(Optics::default()));
    assert_eq!(choose("Equidistant, 0.67, 180", None).unwrap().lens, choose("NREL", None).unwrap().lens);
    assert!(choose("equidistant,NaN,0", None).is_err());
}

#[test]
#[ignore = "needs ../shared"]
fn the_stanford_archive_is_read_whole() {
    let archive = shared("data/stanford/Stanford_sky_images.tar.bz2");
    let (files, pool) = (DiskFiles::find(&[archive]).unwrap(), Threads::new(None));
    let geometry = block_on(survey(&files, &pool)).unwrap().geometry;
    assert_eq!(geometry, Geometry::new([128, 128], Circle { x: 64.0, y: 64.0, radius: 64.0 }));
    let recipe = Recipe { geometry: Some(geometry), features: true, ..Recipe::default() };
    let (frames, skips) = joined(&batches(&Scan { recipe, ..Scan::default() }, &files, &pool));
    let timeline = Timeline::new(&frames, Clock::Mtime, &Zone::default());
    assert_eq!((timeline.moments.len(), causes(&skips), timeline.notes()), (2680, vec![], vec![]));
    let csv = String::from_utf8(Album { frames, skips, timeline }.features_csv()).unwrap();
    assert!(csv.starts_with("timestamp,AVG(R),STD(R),") && csv.contains("ENT(NRB)\n2017-05-20 13:30:04,"));
}
