//! The zone in which the page shows a station's times.

use folsom_backtest::Backtest;
use folsom_core::Kind;
use folsom_core::settings::View;
use folsom_read::{LocalTime, format_offset};

use crate::sheets::SolarDays;

/// The zone that the measurements were written in, unless that is UTC; otherwise the whole hour that is nearest to the
/// sun's time at the site. Without a site it is UTC.
pub fn site_zone(backtest: &Backtest) -> LocalTime {
    let station = &backtest.station;
    let has_local_days = station.plant().is_some() && station.has_site() || !station.settings().local_zone.is_empty();
    if let Some(calendar) = station.calendar().ok().filter(|_| has_local_days) {
        return LocalTime(calendar.zone().into());
    }
    let measured = station.files().iter().filter(|file| file.data.kind == Kind::Irradiance);
    let mut zones = measured.filter_map(|file| Some(LocalTime(file.read_as.as_ref()?.time_zone.clone())));
    let is_local = |zone: &LocalTime| zone.0.contains('/') || zone.offset(0) != 0;
    let is_placed = station.has_site() || station.is_sample();
    let days = || match backtest.plan.panels().first() {
        _ if is_placed => Some(SolarDays::at(station.site.longitude)),
        Some(&panel) if backtest.plan.is_from_files(panel.range) => {
            Some(SolarDays::of_cases(&backtest.cases(panel).ok()?))
        }
        _ => None,
    };
    zones.find(is_local).or_else(|| Some(LocalTime(format_offset(days()?.utc_offset())))).unwrap_or_default()
}

/// The site's zone, or UTC where the view asks for that.
pub fn shown_zone(backtest: &Backtest, view: &View) -> LocalTime {
    if view.in_utc { LocalTime::default() } else { site_zone(backtest) }
}
