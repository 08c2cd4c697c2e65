//! What can run with the loaded files, and which file would unlock more.

use folsom_backtest::Backtest;
use folsom_core::time::MINUTE;
use folsom_core::{Input, Range};
use folsom_outline::Outline;
use folsom_outline::words::listed;

use crate::live;

/// What the page needs to know of a backtest, whichever view is open.
pub fn outline(backtest: &Backtest) -> Outline {
    let Backtest { station, plan, .. } = backtest;
    let of_first_range = plan.panels().into_iter().filter(|panel| panel.range == 0);
    let targets: Vec<&str> = of_first_range.map(|panel| plan.target(panel).name.as_ref()).collect();
    let ranges: Vec<&str> = plan.ranges().map(|range| range.name.as_str()).collect();
    let weather_site = live::site(backtest).map(|site| format!("{},{}", site.latitude, site.longitude));
    let weather_span = live::untrained_span(backtest).map(|(first, last)| format!("{first},{last}"));
    let plant = station.power_scale().map(|scale| scale.target.unit.to_string());
    // These are no settings, but tell the page what to offer.
    let offers = [("weather-site", weather_site), ("weather-span", weather_span), ("plant", plant)];
    let offers = offers.into_iter().filter_map(|(key, text)| Some((key, text?)));
    // Irradiance is taken to be Folsom's until a site is given, but a plant is not.
    let needs_site = station.dataset().has_power() && !station.has_site() && !station.is_simulated();
    let degrees = |assumed: f64| if needs_site { "needed".into() } else { assumed.to_string() };
    let automatic = [
        ("lat", degrees(station.site.latitude)),
        ("lon", degrees(station.site.longitude)),
        ("altitude", station.site.altitude.to_string()),
        ("test-year", if plan.days.is_empty() { "last".into() } else { plan.period.label() }),
        ("range", ranges.join(",")),
        ("variable", targets.join(",")),
        ("models", backtest.settings().models().join(",")),
    ];
    Outline {
        simulated: station.is_simulated(),
        is_sample: station.is_sample(),
        abilities: backtest.obstacle().map_or_else(|| abilities(backtest), |obstacle| vec![obstacle.to_string()]),
        site: station.site,
        automatic: automatic.into_iter().chain(offers).map(|(key, text)| (key.into(), text)).collect(),
        columns: station.label_names(),
    }
}

fn abilities(backtest: &Backtest) -> Vec<String> {
    let plan = &backtest.plan;
    let step = backtest.station.step().ok();
    let can_run = |(place, range): &(usize, &Range)| plan.is_from_files(*place) || step.is_some_and(|s| range.fits(s));
    let mut abilities: Vec<String> =
        plan.ranges().enumerate().filter(can_run).map(|(_, range)| describe(backtest, range)).collect();
    let is_absent = |range: &Range| !plan.ranges().any(|running| running == range);
    let absent: Vec<Range> = Range::PAPER.into_iter().filter_map(Range::preset).filter(is_absent).collect();
    match step {
        None if !absent.is_empty() => {
            let names: Vec<&str> = absent.iter().map(|range| range.name.as_str()).collect();
            abilities.push(format!("The irradiance file, or their prepared files, would add {}.", listed(&names)));
        }
        Some(step) => abilities.extend(absent.iter().filter(|range| !range.fits(step)).map(|range| {
            format!(
                "{} has {}-minute blocks, which {}-minute data cannot fill.",
                range.name,
                range.block,
                step / MINUTE
            )
        })),
        None => {}
    }
    abilities
}

fn describe(backtest: &Backtest, range: &Range) -> String {
    let name = &range.name;
    let settings = backtest.settings();
    let inputs = listed(&backtest.inputs(range).iter().map(|input| input.label()).collect::<Vec<_>>());
    if inputs.is_empty() && (range.is_next_day() || backtest.station.plant().is_some()) {
        format!("{name} runs from the measurements alone. A weather forecast as an input would help most.")
    } else if inputs.is_empty() {
        let unlock = settings.inputs_for(range).first().map_or("", |&input| unlock(input));
        format!("{name} runs from irradiance alone. {unlock}")
    } else if settings.exogenous {
        format!("{name} runs, with {inputs}.")
    } else {
        format!("{name} runs; {inputs} would be used if switched on.")
    }
}

fn unlock(input: Input) -> &'static str {
    match input {
        Input::Sky => "Sky images or their features would add camera models.",
        Input::Satellite => "A satellite file would add satellite models.",
        Input::Nam => "A NAM file would add the weather forecast.",
        _ => "A weather file would add models that see the weather.",
    }
}
