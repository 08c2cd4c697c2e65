//! What the checks say of the data: its daylight, its quality, its weather and the audit of prepared files.

use folsom_charts::Block;
use folsom_checks::{Fix, Misfit, weather_blocks};
use folsom_core::Result;
use folsom_outline::{Action, Input, Picker, Section};
use folsom_sim::Part;

use folsom_backtest::Backtest;

use super::plant;

/// Each warning that the data does not fit, with a button for each way to mend it.
pub fn misfits(backtest: &Backtest) -> Vec<Section> {
    let action = |fix: Fix| Action { label: fix.label, changes: fix.settings };
    let section = |misfit: Misfit| Section {
        actions: misfit.fixes.into_iter().map(action).collect(),
        ..Block::Warning(misfit.message).into()
    };
    backtest.misfits().into_iter().map(section).collect()
}

pub fn quality(backtest: &Backtest) -> Result<Vec<Section>> {
    let faults = backtest.station.plant().map(|_| plant::faults(backtest));
    if faults.is_some() && !backtest.station.has_irradiance() {
        return Ok(faults.into_iter().collect());
    }
    let (quality, left_out) = (backtest.station.quality()?, backtest.settings().drop_flagged);
    let choices = [("off", "Use them"), ("on", "Leave them out")].map(|(value, label)| (value.into(), label.into()));
    let value = if left_out { "on" } else { "off" };
    let picker = Picker::new("drop-flagged", "Flagged values", value, Input::Buttons(choices.into()));
    let pickers = (quality.flagged() > 0).then_some(picker).into_iter().collect();
    let of_irradiance = Section::new(pickers, quality.blocks(backtest.station.record_as_read()?, left_out));
    Ok(faults.into_iter().chain([of_irradiance]).collect())
}

pub fn weather(backtest: &Backtest) -> Result<Vec<Section>> {
    let mut blocks =
        backtest.station.dataset_with(&[Part::Weather])?.weather().as_ref().map(weather_blocks).unwrap_or_default();
    if blocks.is_empty() {
        blocks.push(Block::Text(
            "No weather is loaded. Add a file with temperature, humidity, pressure, wind or rain, such as \
             Folsom_weather.csv."
                .into(),
        ));
    }
    Ok(vec![blocks.into()])
}

pub fn audit(backtest: &Backtest) -> Vec<Section> {
    let purpose = "An audit rebuilds the dataset's prepared files from the raw ones, and compares every column.";
    let blocks = match backtest.station.audit() {
        Ok(audit) => {
            [audit.blocks(), vec![Block::Heading("The report, to copy".into()), Block::Code(audit.report())]].concat()
        }
        Err(error) => vec![Block::Text(purpose.into()), Block::Text(error.to_string())],
    };
    vec![blocks.into()]
}
