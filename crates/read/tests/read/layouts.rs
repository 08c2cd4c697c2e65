//! Each publisher's layout is recognised from its content. The SURFRAD and MIDC rows here are made up.

use folsom_core::Kind;
use folsom_core::time::{HOUR, format_time};

use crate::{first, read, read_all};

fn shared(relative: &str) -> folsom_core::DataFile {
    let bytes = std::fs::read(folsom_testkit::shared(&format!("data/{relative}"))).unwrap();
    read(bytes, "").unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn the_dataset_s_files_are_known_without_their_names() {
    let range = |name: &str| name.to_string();
    for (relative, kind, columns) in [
        ("folsom/Folsom_irradiance_2016-02-01.csv", Kind::Irradiance, 3),
        ("layout/raw/Folsom_satellite.csv.gz", Kind::Satellite, 100),
        ("layout/raw/Folsom_sky_image_features.csv.gz", Kind::SkyFeatures, 15),
        ("layout/raw/Folsom_NAM_lat55.760000_lon12.490000.csv.gz", Kind::Nam, 9),
        ("layout/prepared/Irradiance_features_day-ahead.csv.gz", Kind::Features(range("day-ahead")), 72),
        ("layout/prepared/Target_intra-day.csv.gz", Kind::Targets(range("intra-day")), 42),
        ("layout/prepared/Sky_image_features_intra-hour.csv.gz", Kind::Exogenous(range("intra-hour")), 15),
        ("layout/prepared/Sat_image_features_intra-day.csv.gz", Kind::Exogenous(range("intra-day")), 100),
        ("layout/prepared/NAM_nearest_node_day-ahead.csv.gz", Kind::Exogenous(range("day-ahead")), 45),
        ("stanford/Stanford_pv.csv", Kind::Series, 1),
    ] {
        let file = shared(relative);
        assert_eq!((file.kind, file.table.names.len()), (kind, columns), "{relative}");
    }
}

#[test]
fn a_nam_node_s_position_comes_from_its_name() {
    let text = "12Z NAM forecast\nreftime,valtime,dwsw,cloud_cover\n2014-01-02 12:00:00,2014-01-03 16:00:00,99.625,8\n";
    let node = read_all("Folsom_NAM_lat38.599891_lon-121.126680.csv", text, "").remove(0).unwrap();
    assert_eq!((node.position, node.warnings.len()), (Some((38.599891, -121.12668)), 0));
    assert_eq!(first(&node, ["valtime", "dwsw"]), [(node.table.times[0] + 28 * HOUR) as f64, 99.625]);
    assert!(read(text, "").unwrap().warnings[0].contains("taken to be at the site"));
}

#[test]
#[ignore = "needs ../shared"]
fn dtu_s_published_month_has_its_weather() {
    let file = shared("dtu/dtu_2016_06.csv.gz");
    assert_eq!((format_time(file.table.times[0]).as_str(), file.table.len()), ("2016-06-01 00:00:00", 43_200));
    let names = ["ghi", "dhi", "air_temp", "relhum", "press", "windsp", "winddir", "precipitation"];
    assert_eq!(first(&file, names), [-1.008, -1.372, 19.0, 66.7, 1010.0, 1.7, 62.0, 0.0]);
}

#[test]
#[ignore = "needs ../shared"]
fn measured_columns_win_over_modelled_ones() {
    let file = shared("surfrad/bon_15min_qc.csv.gz");
    let header = |name: &str| file.mapping.iter().find(|(own, _)| own == name).unwrap().1.as_str();
    assert_eq!(["ghi", "dni", "ghi_clear"].map(header), ["measured_GHI", "measured_DNI", "clear-sky_GHI"]);
}

#[test]
fn a_surfrad_daily_file() {
    let row = |minute: u32, direct: &str| {
        format!(
            " 2016   1  1  1 18 {minute:2} 18.000  62.10   512.3 0   90.1 0 {direct}    55.4 0{}   -5.5 0    40.2 0     3.1 0   \
             304.7 0   773.5 0\n",
            "     1.0 0".repeat(11)
        )
    };
    let text = format!(" Alamosa\n   37.70  105.92 2317 m version 1\n{}", row(0, "1001.2 0"));
    let file = read(text + &row(1, "-9999.9 1") + &row(2, "12.0 1"), "tz=-7").unwrap();
    assert_eq!(
        (format_time(file.table.times[2]).as_str(), file.position),
        ("2016-01-01 18:02:00", Some((37.7, -105.92)))
    );
    let names = ["ghi", "dni", "dhi", "air_temp", "relhum", "windsp", "winddir", "press"];
    assert_eq!(first(&file, names), [512.3, 1001.2, 55.4, -5.5, 40.2, 3.1, 304.7, 773.5]);
    assert!(file.table.column("dni").unwrap()[1..].iter().all(|value| value.is_nan()));
}

#[test]
fn both_forms_of_a_midc_file_state_their_zone() {
    let columns = "Global PSP [W/m^2],Global 40-South LI-200 [W/m^2],Direct Normal [W/m^2],Air Temperature [deg C]";
    for text in [
        format!("DATE (MM/DD/YYYY),MST,{columns}\n10/02/2018,11:59,700.5,1,900,20\n10/02/2018,12:00,-7999,1,901,20\n"),
        format!(",Year,DOY,MST,{columns}\n0,2018,275,1159,700.5,1,900,20\n0,2018,275,1200,-7999,1,901,20\n"),
    ] {
        let file = read(text, "").unwrap();
        assert_eq!(format_time(file.table.times[1]), "2018-10-02 19:00:00");
        assert_eq!(first(&file, ["ghi", "dni", "air_temp"]), [700.5, 900.0, 20.0]);
        assert!(file.table.columns[0][1].is_nan());
    }
}

#[test]
fn an_nsrdb_file_states_its_site_and_zone() {
    let text = "Source,Location ID,Latitude,Longitude,Time Zone,GHI Units\nNSRDB,149190,39.73,-105.18,-7,w/m2\n\
                Year,Month,Day,Hour,Minute,DNI,GHI,Clearsky GHI\n2017,1,1,10,0,800,400,450\n2017,1,1,10,30,1,2,3\n";
    let file = read(text, "").unwrap();
    assert_eq!(
        (format_time(file.table.times[0]).as_str(), file.position),
        ("2017-01-01 17:15:00", Some((39.73, -105.18)))
    );
    assert_eq!(first(&file, ["ghi", "dni", "ghi_clear"]), [400.0, 800.0, 450.0]);
}

#[test]
fn direct_normal_wins_over_direct_and_an_offset_may_be_in_seconds() {
    let text = "latitude,longitude,utc_offset_seconds,timezone\n52.52,13.42,7200,Europe/Berlin\n\n\
                time,shortwave_radiation (W/m²),direct_radiation (W/m²),direct_normal_irradiance (W/m²)\n\
                2020-06-01T10:00,400,350,800\n2020-06-01T11:00,400,350,800\n";
    let file = read(text, "").unwrap();
    assert_eq!((format_time(file.table.times[0]).as_str(), first(&file, ["dni"])), ("2020-06-01 08:00:00", [800.0]));
}

#[test]
fn sky_features_without_one_column_are_not_passed_over() {
    let header = folsom_core::SKY_COLUMNS[..14].join(",");
    let error = read(format!("timestamp,{header}\n2016-06-10 10:00:00{}\n", ",1".repeat(14)), "").unwrap_err();
    assert!(error.message.contains("lack ENT(NRB)"), "{error}");
}

#[test]
fn a_satellite_file_may_lack_its_last_pixel_or_end_in_a_separator() {
    for last in [",", ",7,"] {
        let row = |minute: u32| format!("2016-02-21 20:{minute:02}:00{}{last}\n", ",7".repeat(99));
        let file = crate::read([0, 15, 30].map(row).concat(), "").unwrap();
        assert_eq!((file.kind, file.table.names.len()), (Kind::Satellite, 100), "{last}");
    }
}
