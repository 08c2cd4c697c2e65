//! Files that could be read to wrong numbers without a word, or refused for no good reason.

use std::io::Cursor;

use folsom_core::settings::Settings;
use folsom_core::solar::{ClearSky, ClearSkyModel, Site};
use folsom_core::time::{DAY, HOUR, MINUTE, Time, format_time, parse_date};
use folsom_core::{Basis, DataFile, Dataset, Kind, LoadedFile, ReadSettings};
use folsom_read::{ReadError, settled_by_siblings};

use crate::{first, read, table};

fn may() -> Time {
    parse_date("2017-05-01").unwrap()
}

/// `count` times, `step` apart, of which the first is one step after `start`.
fn times(start: Time, step: i64, count: i64) -> impl Iterator<Item = Time> + Clone {
    (1..=count).map(move |row| start + row * step)
}

fn csv(header: &str, times: impl Iterator<Item = Time>, cells: impl Fn(Time) -> String) -> String {
    table(header, times.map(|time| format!("{},{}", format_time(time), cells(time))).collect())
}

fn load(text: &str, settings: &[(&str, &str)]) -> Result<LoadedFile, ReadError> {
    let mut all = Settings::default();
    settings.iter().for_each(|(key, text)| all.set(key, text).unwrap());
    folsom_read::load("station.csv", Cursor::new(text), &all, &mut |_| true).remove(0)
}

fn values(file: &DataFile, name: &str) -> Vec<f64> {
    file.table.column(name).unwrap().iter().map(|value| (value * 1e6).round() / 1e6).collect()
}

#[test]
fn times_a_little_off_the_grid_keep_their_place() {
    for (header, step, zone) in [("time,ghi", HOUR, 0), ("valid,forecast", HOUR, 30 * MINUTE), ("time,ghi", MINUTE, 0)]
    {
        let grid = times(may() + zone, step, 50);
        for miss in [|_| 1, |_| -1, |_| 5, |time: Time| time / MINUTE % 7 - 3] {
            let file = read(csv(header, grid.clone().map(|time| time + miss(time)), |_| "7".into()), "").unwrap();
            assert_eq!(*file.table.times, grid.clone().collect::<Vec<_>>());
            assert!(file.warnings.len() == 1 && file.warnings[0].starts_with("Moved"), "{:?}", file.warnings);
        }
        assert_eq!(read(csv(header, grid, |_| "7".into()), "").unwrap().warnings, [""; 0]);
    }
}

#[test]
fn a_forecast_s_issue_time_moves_with_its_valid_time() {
    let text = csv("issued,valid,forecast", times(may() + 1, HOUR, 20), |time| format_time(time + HOUR) + ",7");
    let file = read(text, "").unwrap();
    assert_eq!(first(&file, ["issued", "valid"]), [HOUR, 2 * HOUR].map(|after| (may() + after) as f64));
}

#[test]
fn units_are_converted_in_measurements_and_forecasts_alike() {
    for (unit, value) in [
        ("W/m2", 400.0),
        ("Wh/m2", 100.0),
        ("W h m-2", 100.0),
        ("kW/m²", 0.4),
        ("J/cm^2", 36.0),
        ("J m**-2", 360_000.0),
        ("kJ/m2", 360.0),
        ("MJ/m2/h", 1.44),
        ("mW/cm2", 40.0),
    ] {
        let file = |header: String, cells: &str| {
            read(csv(&header, times(may(), 15 * MINUTE, 9), |_| format!("{cells}{value}")), "").unwrap()
        };
        let name = format!("forecast [{unit}]");
        assert_eq!(values(&file(format!("time,GHI [{unit}]"), ""), "ghi"), [400.0; 9], "{unit}");
        assert_eq!(values(&file(format!("valid,{name}"), ""), &name), [400.0; 9], "{unit}");
        assert_eq!(values(&file(format!("time,ghi,{name}"), "1,"), &name), [400.0; 9], "{unit}");
        assert_eq!(values(&file(format!("valid,model,{name}"), "mine,"), "mine"), [400.0; 9], "{unit}");
    }
}

#[test]
fn a_weather_model_s_sums_are_divided_by_their_own_intervals() {
    let leads = [(1, 1), (2, 1), (3, 1), (6, 3), (9, 3), (12, 3)];
    let rows = times(may(), DAY, 3)
        .flat_map(|issued| leads.map(|(ahead, hours)| format!("{},{ahead},{}", format_time(issued), 200 * hours)));
    let file = read(table("issued,horizon (h),forecast [Wh/m2]", rows.collect()), "").unwrap();
    assert_eq!(values(&file, "forecast [Wh/m2]"), [200.0; 18]);
    let wide = csv("issued,ghi [Wh/m2] 15min,ghi [Wh/m2] 30min", times(may(), HOUR, 9), |_| "1,2".into());
    assert!(read(wide, "").unwrap_err().message.contains("how long each one's interval is"));
}

#[test]
fn a_set_unit_applies_to_columns_that_state_none() {
    let text = csv("time,ghi,dni [W/m2],forecast,temp", times(may(), 10 * MINUTE, 3), |_| "30,800,0.4,20".into());
    let file = load(&text, &[("unit", "j/cm²"), ("forecast-unit", "kW/m2")]).unwrap();
    assert_eq!(
        ["ghi", "dni", "forecast", "air_temp"].map(|name| values(&file.data, name)[0]),
        [500.0, 800.0, 400.0, 20.0]
    );
    assert_eq!(file.read_as.unwrap().unit_basis, Basis::Set);
    assert!(Settings::default().set("unit", "lux").unwrap_err().contains("J/cm2"));
}

#[test]
fn a_change_of_step_keeps_each_mean() {
    // Steps before and after, in minutes, and the one that the record gets.
    for (before, after, common) in [(15, 5, 15), (5, 15, 15), (10, 15, 30), (60, 1, 60)] {
        for label in ["end", "start"] {
            let row = |step: i64, watts: f64| {
                move |end: Time| {
                    let time = if label == "start" { end - step * MINUTE } else { end };
                    format!("{},{:.6}", format_time(time), watts * step as f64 / 60.0)
                }
            };
            let early = times(may(), before * MINUTE, 2880 / before).map(row(before, 600.0));
            let late = times(may() + 2 * DAY, after * MINUTE, 2880 / after).map(row(after, 300.0));
            let file = read(table("time,GHI [Wh/m2]", early.chain(late).collect()), &format!("label={label}")).unwrap();
            let half = (2880 / common) as usize;
            assert_eq!(*file.table.times, times(may(), common * MINUTE, 2 * half as i64).collect::<Vec<_>>());
            assert_eq!(
                values(&file, "ghi"),
                [vec![600.0; half], vec![300.0; half]].concat(),
                "{before} {after} {label}"
            );
            assert!(file.warnings[1].contains(&format!("from {before} min to {after} min")), "{:?}", file.warnings);
        }
    }
}

#[test]
fn one_change_within_a_day_loses_no_row_and_slow_nights_do_not_coarsen_the_days() {
    let file = |times: Vec<Time>| read(csv("time,ghi", times.into_iter(), |_| "5".into()), "").unwrap();
    let changed = file(times(may(), 15 * MINUTE, 48).chain(times(may() + 12 * HOUR, MINUTE, 720)).collect());
    assert_eq!(*changed.table.times, times(may(), 15 * MINUTE, 96).collect::<Vec<_>>());
    let slow_nights =
        file(times(may(), MINUTE, 4320).filter(|time| time % DAY > 10 * HOUR || time % 600 == 0).collect());
    assert_eq!(slow_nights.table.step(), Some(MINUTE));
}

#[test]
fn missing_rows_are_no_change_of_step() {
    let patchy = times(may(), 15 * MINUTE, 960).filter(|time| (time / 900 * 7919) % 11 > 2);
    let file = read(csv("time,GHI [Wh/m2]", patchy, |_| "100".into()), "").unwrap();
    assert!(values(&file, "ghi").iter().all(|value| *value == 400.0) && file.warnings.len() == 1);
}

#[test]
fn a_level_beam_is_never_taken_for_dni() {
    let site = Site::new(55.79, 12.53);
    let sky = |end: Time| ClearSky::new(site, ClearSkyModel::default()).with_elevation(end - 5 * MINUTE);
    let file = |title: &str, header: &str, is_level: bool| {
        let cells = |end| {
            let (elevation, clear) = sky(end);
            let level = clear.dni * elevation.to_radians().sin().max(0.0);
            format!("{:.1},{:.1},{:.1}", clear.ghi, if is_level { level } else { clear.dni }, clear.ghi - level)
        };
        read(title.to_string() + &csv(header, times(may(), 10 * MINUTE, 288), cells), "").unwrap()
    };
    let converted = file("Latitude,55.79\nLongitude,12.53\n", "time,global,direct,diffuse", true);
    let rows = converted.table.times.iter().zip(values(&converted, "dni"));
    assert!(rows.filter(|(end, _)| sky(**end).0 > 7.0).all(|(end, dni)| (dni - sky(*end).1.dni).abs() < 2.0));
    let title = "latitude,longitude,elevation,utc_offset_seconds\n55.79,12.53,0,0\n\n";
    let open_meteo = file(title, "time,shortwave_radiation,direct_radiation,diffuse_radiation", true);
    assert_eq!(values(&open_meteo, "dni"), values(&converted, "dni"));
    for header in ["time,global,direct,diffuse", "time,ghi,beam,spare"] {
        let left_out = file("", header, true);
        assert!(left_out.table.column("dni").is_none() && left_out.warnings[0].contains("level surface"));
        let normal = file("", header, false);
        assert!(normal.table.column("dni").is_some() && normal.warnings.is_empty(), "{:?}", normal.warnings);
    }
    assert!(file("", "time,ghi,dni,dhi", true).warnings[0].contains("--dni-column none"));
}

#[test]
fn codes_and_impossible_values_are_missing_and_counted() {
    let odd = |header: &str, code: &str| {
        let cells = |time| if time % (10 * HOUR) == 0 { code } else { "500" }.into();
        read(csv(header, times(0, HOUR, 100), cells), "").unwrap()
    };
    for (header, code, warning) in [
        ("time,ghi", "65535", "10 codes such as 65535"),
        ("time,ghi [Wh/m2]", "32767", "10 codes such as 32767"),
        ("valid,forecast", "65535", "10 codes such as 65535"),
        ("time,ghi", "6553.5", "10 impossible values of ghi"),
        ("time,ghi", "-888", "10 impossible values of ghi"),
    ] {
        let file = odd(header, code);
        assert_eq!(file.table.columns.last().unwrap().iter().filter(|value| value.is_nan()).count(), 10);
        assert!(file.warnings[0].contains(warning), "{:?}", file.warnings);
    }
    // A forecast that is far off deserves its score, and joules without a unit need to be noticed whole.
    assert_eq!(odd("valid,forecast", "3000").warnings, [""; 0]);
    let joules = read(csv("time,ghi", times(0, HOUR, 100), |time| (time + 100_000).to_string()), "").unwrap();
    assert_eq!(joules.warnings, [""; 0]);
}

#[test]
fn a_stray_date_is_named_by_its_line_and_left_out() {
    let clean = csv("time,ghi", times(may(), MINUTE, 600), |_| "5".into());
    for year in ["2036", "2018", "1970", "2099"] {
        let text =
            clean.replace("2017-05-01 02:00", &format!("{year}-05-01 02:00")).replace("00:10:00,5\n", "00:10:00,5\n\n");
        let file = read(text, "").unwrap();
        assert_eq!((file.table.len(), file.table.span()), (599, Some((may() + MINUTE, may() + 10 * HOUR))));
        assert!(
            file.warnings.len() == 1 && file.warnings[0].contains(&format!("line 122: {year}-05-01")),
            "{:?}",
            file.warnings
        );
    }
    let astray = crate::read_all("late.csv", "time,ghi\n2036-05-01 02:00,5\n", "").remove(0).unwrap();
    let dataset = Dataset::new(vec![read(clean, "").unwrap().into(), astray.into()]);
    assert_eq!(dataset.table(&Kind::Irradiance).unwrap().len(), 600);
    assert!(dataset.warnings[0].starts_with("late.csv is dated 2036-05-01"));
}

#[test]
fn measurements_are_not_taken_for_forecasts() {
    for (header, cells) in [
        ("time,GHI,LeadTime", "5,"),
        ("valid,measured_ghi", "5"),
        ("time,met1_ghi_pyranometer,met2_ghi_pyranometer", "5,6"),
        ("time,ghi_1,ghi_2", "5,6"),
        ("time,GHI primary,GHI backup", "5,6"),
    ] {
        let file = read(csv(header, times(may(), HOUR, 3), |_| cells.into()), "").unwrap();
        assert_eq!((&file.kind, first(&file, ["ghi"])), (&Kind::Irradiance, [5.0]), "{header}");
        assert_eq!(
            file.warnings.iter().any(|warning| warning.contains("rather than")),
            cells.ends_with('6'),
            "{header}"
        );
    }
}

#[test]
fn a_forecast_s_own_zone_beats_the_station_s() {
    let file = read(csv("valid (UTC),forecast", times(may(), HOUR, 3), |_| "5".into()), "tz=+01:00").unwrap();
    assert_eq!((file.table.times[0], file.warnings.len()), (may() + HOUR, 0));
}

/// Hourly rows on these days of May.
fn days_of_may(days: std::ops::Range<u32>, date: fn(u32) -> String) -> String {
    table("Date,Time,GHI", days.flat_map(|day| (0..24).map(move |hour| format!("{},{hour}:00,5", date(day)))).collect())
}

#[test]
fn days_that_run_on_settle_the_date_order() {
    for date in [|day| format!("{day:02}/05/2017"), |day| format!("5/{day}/2017")] {
        let file = read(days_of_may(1..8, date), "").unwrap();
        assert_eq!(file.table.span(), Some((may(), may() + 7 * DAY - HOUR)));
        assert!(file.warnings[0].contains("day follow day"));
    }
}

#[test]
fn other_files_settle_the_date_order() {
    let day_first = |day| load(&days_of_may(day..day + 1, |day| format!("{day:02}/05/2017")), &[]);
    let month_first = load(&days_of_may(20..21, |day| format!("05/{day}/2017")), &[]).unwrap();
    let (refusal, telling) = (day_first(2).unwrap_err(), day_first(13).unwrap());
    let settle =
        |siblings: &[&LoadedFile]| settled_by_siblings(&refusal, siblings.iter().copied(), &ReadSettings::default());
    assert_eq!(settle(&[&telling]).unwrap().date_order, Some(folsom_core::DateOrder::DayFirst));
    assert_eq!([settle(&[]), settle(&[&day_first(5).unwrap()]), settle(&[&telling, &month_first])], [None, None, None]);
}

#[test]
fn so_do_other_entries_of_an_archive() {
    let [early, late] = [2, 13].map(|day| days_of_may(day..day + 1, |day| format!("05/{day:02}/2017")));
    let archive = crate::archives::zip(&[("a.csv", early.as_bytes()), ("b.csv", late.as_bytes())]);
    assert_eq!(crate::read_all("days.zip", archive, "").remove(0).unwrap().table.times[0], may() + DAY);
}

#[test]
fn a_station_s_description_may_be_wider_than_its_table() {
    let text = "Site,Latitude,Longitude,Time Zone,Height,GHI Units,DNI Units,Serial\nRoof,55.79,12.53,1,40,-,-,77\n\
                Year,Month,Day,Hour,GHI\n2017,5,1,12,500\n2017,5,1,13,510\n";
    let file = read(text, "").unwrap();
    assert_eq!(
        (file.table.times[0], file.position, first(&file, ["ghi"])),
        (may() + 11 * HOUR, Some((55.79, 12.53)), [500.0])
    );
}

#[test]
fn a_sensors_volts_are_not_taken_for_sunlight() {
    let load = |text: &str| folsom_read::read_stream("a.csv", text.as_bytes(), &Default::default(), &mut |_| true);
    let rows = "2019-05-26 12:00,586,830\n2019-05-26 13:00,642,910\n";
    let refusal = load(&format!("time,ShortwaveRadiationIn_Avg,x\nTS,Vx10^-5,\n{rows}")).unwrap_err();
    assert!(refusal.message.contains("raw signal (Vx10^-5)"), "{refusal}");
    assert!(load(&format!("time,GHI (mV),x\n{rows}")).unwrap().table.column("ghi").is_none());
    let file = load(&format!("time,GHI_mV,irradiance_ghi__7981\n{rows}")).unwrap();
    assert_eq!(file.table.column("ghi").unwrap()[0], 830.0);
}
