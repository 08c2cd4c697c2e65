//! What each file was taken for.

use folsom_backtest::ModelFile;
use folsom_core::columns::is_choosable;
use folsom_core::time::{MINUTE, format_date};
use folsom_core::{DataFile, Kind, LoadedFile, Table, WEATHER_COLUMNS, open_meteo};
use folsom_outline::Card;
use folsom_outline::published::Publisher;
use folsom_outline::words::{counted, listed, position, size};
use folsom_read::obvious_power_column;

const NAMES_LISTED: usize = 8;

/// What a table's card can offer to do with its columns, by their headers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ColumnOffer {
    /// One that looks like a plant's power, and is not the target yet.
    pub power: Option<String>,
    /// Those that the models see only if they are chosen as inputs.
    pub inputs: Vec<String>,
}

impl ColumnOffer {
    pub fn of(file: &DataFile) -> Self {
        const USED_ANYWAY: [&str; 5] = ["ghi", "dni", "dhi", "ghi_clear", "dni_clear"];
        let power = obvious_power_column(file);
        let is_used_anyway = |name: &str| {
            file.kind != Kind::Forecasts && (USED_ANYWAY.contains(&name) || WEATHER_COLUMNS.contains(&name))
        };
        let is_offered = |name: &&String| is_choosable(file, name) && !is_used_anyway(name) && power != Some(name);
        let inputs = file.table.names.iter().filter(is_offered).map(|name| file.header_of(name).into());
        Self { power: power.map(String::from), inputs: inputs.collect() }
    }
}

/// What a saved model holds, and what it needs.
pub fn model_card(file: &ModelFile) -> Card {
    let model = &file.model;
    let site = model.site();
    let mut facts = vec![position(site.latitude, site.longitude), format!("trained on {}", model.training_span())];
    facts.extend(model.step().map(every));
    for task in model.tasks() {
        let inputs: Vec<&str> = task.inputs().iter().map(|input| input.label()).collect();
        let needs = if inputs.is_empty() { String::new() } else { format!(" with {}", listed(&inputs)) };
        facts.push(format!("{} {}: {}{needs}", task.range().name, task.target().label, listed(&task.model_ids())));
    }
    Card {
        name: file.name.clone(),
        kind: format!("Saved model{}", if model.is_simulated() { ", trained on simulated data" } else { "" }),
        facts,
        mapping: Vec::new(),
        warnings: model.warnings(),
        setting: None,
        headers: Vec::new(),
        md5: file.md5.clone(),
    }
}

/// What a table was taken for.
pub fn file_card(loaded: &LoadedFile, publisher: &Publisher) -> Card {
    let file = &*loaded.data;
    let table = &file.table;
    let mut facts = Vec::new();
    if let Some((first, last)) = table.span() {
        facts.push(format!("{} to {}", format_date(first), format_date(last)));
    }
    facts.push(counted(table.len(), "row"));
    let is_regular = matches!(file.kind, Kind::Irradiance | Kind::Weather | Kind::Series);
    if let Some(step) = table.step().filter(|_| is_regular) {
        facts.push(every(step));
        facts.push(gaps(table, step));
    }
    facts.extend(file.position.map(|(latitude, longitude)| position(latitude, longitude)));
    facts.push(size(file.bytes));
    if let Some(name) = publisher.name_of(&file.md5) {
        facts.push(format!("the published {name}, by its checksum"));
    }
    let renamed = file.mapping.iter().filter(|(ours, theirs)| !ours.eq_ignore_ascii_case(theirs) && ours != "time");
    let mut warnings = file.warnings.clone();
    let has_power = obvious_power_column(file).is_some();
    let lacks_ghi = file.kind == Kind::Series && !has_power;
    if lacks_ghi {
        let names: Vec<&String> = table.names.iter().take(NAMES_LISTED).collect();
        warnings.push(format!(
            "No column was recognised as irradiance; it has {}. If one is GHI, choose it as the GHI column. As it is, \
             the file can label sky images.",
            listed(&names)
        ));
    }
    Card {
        name: file.name.clone(),
        kind: kind(file) + if loaded.origin.is_simulated() { ", simulated" } else { "" },
        facts,
        mapping: renamed.map(|(ours, theirs)| format!("{theirs} → {ours}")).collect(),
        warnings,
        setting: lacks_ghi.then(|| "ghi-column".into()),
        headers: file.headers.clone(),
        md5: file.md5.clone(),
    }
}

/// `every 5 min`, from seconds.
fn every(step: i64) -> String {
    if step % MINUTE == 0 { format!("every {} min", step / MINUTE) } else { format!("every {step} s") }
}

fn kind(file: &DataFile) -> String {
    match &file.kind {
        Kind::Irradiance => {
            let has = |name: &&str| file.table.column(&name.to_lowercase()).is_some();
            let measured = listed(&["GHI", "DNI", "DHI"].into_iter().filter(has).collect::<Vec<_>>());
            match (file.has_power(), measured.is_empty()) {
                (true, true) => "A plant's power".into(),
                (true, false) => format!("A plant's power, with {measured}"),
                (false, _) => format!("Irradiance: {measured}"),
            }
        }
        Kind::Weather => "Weather".into(),
        Kind::SkyFeatures => "Sky-image features".into(),
        Kind::ImageActivations => "Network activations of sky images".into(),
        Kind::Satellite => "Satellite tiles".into(),
        Kind::Nam => "NAM forecasts for one node".into(),
        Kind::Features(range) => format!("Prepared {range} features"),
        Kind::Targets(range) => format!("Prepared {range} targets"),
        Kind::Exogenous(range) => format!("Prepared {range} exogenous inputs"),
        Kind::Forecasts if open_meteo::is_file(&file.name) => format!("Past weather forecasts. {}", open_meteo::CREDIT),
        Kind::Forecasts if obvious_power_column(file).is_some() => "Numbers, but no irradiance".into(),
        Kind::Forecasts => "Forecasts".into(),
        Kind::Series => "Numbers, but no irradiance".into(),
    }
}

/// Counts the stretches of absent rows, or of blanks in the first column.
fn gaps(table: &Table, step: i64) -> String {
    let Some(values) = table.column("ghi").or(table.column("power")).or(table.columns.first()) else {
        return "no values".into();
    };
    let mut present = table.times.iter().zip(values.iter()).filter(|(_, value)| !value.is_nan()).map(|(time, _)| *time);
    let (mut previous, mut gaps, mut missing) = (present.next().unwrap_or_default(), 0, 0);
    for time in present {
        let apart = time - std::mem::replace(&mut previous, time);
        if 2 * apart > 3 * step {
            gaps += 1;
            missing += (apart + step / 2) / step - 1;
        }
    }
    if gaps == 0 {
        "no gaps".into()
    } else {
        format!("{}, {} missing", counted(gaps, "gap"), counted(missing as usize, "row"))
    }
}
