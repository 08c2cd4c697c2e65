//! One plan on one station, with a cache for each stage. Any number of threads may ask for the stages.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use folsom_core::settings::{Reference, Settings};
use folsom_core::solar::Site;
use folsom_core::split::{CHAIN, DAY_BEFORE};
use folsom_core::{Dataset, Error, Input, ListedStation, Range, Result, Target, TestPeriod, Variability};
use folsom_learn::Registry;
use folsom_outline::published::Publisher;
use folsom_outline::words::listed;

use crate::external::ExternalForecasts;
use crate::fit::{Cliper, FittedInPlace, Fitting};
use crate::gather::Gathered;
use crate::plan::{self, Planned};
use crate::scheduler::Jobs;
use crate::stage::{Identity, Stage};
use crate::tables::Tables;
use crate::{Calendar, Files, ModelFile, Panel, Plan, Station};

/// Models trained on a station's earlier data, and scored on its test period.
pub struct Backtest {
    pub station: Station,
    pub plan: Plan,
    pub publisher: Publisher,
    pub saved_model: Option<ModelFile>,
    pub(crate) registry: Registry,
    external: Stage<ExternalKey, OnceLock<ExternalForecasts>>,
    /// One for each range of the plan.
    pub(crate) caches: Vec<RangeCache>,
    obstacle: Option<Error>,
    /// What [`Self::under`] and [`Self::of_sample`] have planned, each with whether it is the latter's.
    variants: Mutex<Vec<(bool, Settings, Arc<Self>)>>,
}

#[derive(PartialEq)]
struct ExternalKey {
    files: Identity,
    columns: Vec<String>,
    renames: Vec<(String, String)>,
    station: Option<ListedStation>,
    targets: Vec<Target>,
    site: Site,
    power: Option<Target>,
    inputs: Vec<String>,
}

#[derive(PartialEq)]
pub(crate) struct TablesKey {
    data: Vec<Identity>,
    range: Range,
    phase: i64,
    /// The targets of the whole tables.
    targets: Vec<Target>,
    variability: Variability,
    /// The inputs that join the tables.
    inputs: Vec<Input>,
    /// Of the next-day range, its days and the inputs that its chain is made from.
    next_day: Option<(Option<Calendar>, Vec<Input>)>,
}

pub(crate) struct RangeCache {
    pub tables: Stage<TablesKey, Tables>,
    /// One for each of the range's targets.
    pub panels: Vec<PanelCache>,
}

pub(crate) struct PanelCache {
    pub fitted: Stage<(Identity, Target, Fitting), OnceLock<Result<FittedInPlace>>>,
    pub cliper: Stage<(Identity, Target, Fitting), OnceLock<Cliper>>,
    pub jobs: Jobs,
    pub gathered: Gathered,
}

impl Backtest {
    /// Plans a backtest of the built-in models, and computes nothing yet. It takes over from an `earlier` one every
    /// stage whose inputs are unchanged.
    pub fn new(files: Files, settings: Settings, earlier: Option<&Self>) -> Self {
        Self::plan(files, settings, Registry::default(), earlier)
    }

    /// [`Self::new`], where the settings may also name the models that a program has added to the `registry`.
    pub fn with_registry(files: Files, settings: Settings, registry: Registry) -> Self {
        Self::plan(files, settings, registry, None)
    }

    /// The same files under other `settings`. It shares what it can with this backtest, and lasts as long.
    #[doc(hidden)]
    pub fn under(&self, settings: Settings) -> Arc<Self> {
        self.variant(false, settings)
    }

    /// [`Self::under`], with the simulated sample in place of the files.
    #[doc(hidden)]
    pub fn of_sample(&self, settings: Settings) -> Arc<Self> {
        self.variant(true, settings)
    }

    fn variant(&self, is_sample: bool, settings: Settings) -> Arc<Self> {
        let mut variants = self.variants.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((.., known)) = variants.iter().find(|known| known.0 == is_sample && known.1 == settings) {
            return known.clone();
        }
        let files = Files::from(if is_sample { Vec::new() } else { self.station.given_files() });
        let variant = Arc::new(Self::plan(files, settings.clone(), self.registry.clone(), Some(self)));
        variants.push((is_sample, settings, variant.clone()));
        variant
    }

    fn plan(files: Files, settings: Settings, registry: Registry, earlier: Option<&Self>) -> Self {
        let settings = files.placed(settings);
        let mut station = Station::new(files.tables, settings, earlier.map(|old| &old.station));
        plan::settle_next_day(&mut station);
        let settings = &station.settings;
        let dataset = station.dataset();
        let key = ExternalKey {
            files: station.files_identity(),
            columns: settings.forecast_columns.clone(),
            renames: settings.renames.clone(),
            station: settings.station.clone(),
            targets: settings.targets.clone(),
            site: station.site,
            power: station.power_scale().map(|scale| scale.target.clone()),
            inputs: settings.input_columns.clone(),
        };
        let external = Stage::<_, OnceLock<ExternalForecasts>>::new(key, earlier.map(|old| &old.external));
        let forecasts = external.get_or_init(|| ExternalForecasts::of_station(&station));
        let planned = check_models(settings, &registry)
            .and_then(|()| check_reference(settings, forecasts))
            .and_then(|()| station.check_power())
            .and_then(|()| station.input_columns())
            .and_then(|_| station.check_plant_site())
            .and_then(|()| plan::ranges(&station, forecasts.ranges(station.site.longitude)));
        let obstacle = station.failure.clone().or(planned.as_ref().err().cloned());
        let mut planned = planned.unwrap_or_default();
        planned.iter_mut().for_each(|own| own.phase = forecasts.phase_of(&own.range, dataset));
        let days = plan::days(dataset, &planned);
        let period = plan::period(settings, &days, |days| forecasts.test_period(TestPeriod::default_for(days), days));
        let obstacle = obstacle.or(period.as_ref().err().cloned());
        planned.retain(|_| period.is_ok());
        let period = period.unwrap_or_else(|_| TestPeriod::default_for(&days));
        let training_end = planned.iter().map(|own| own.range.tested_issues(period).from).min();
        station.power = training_end.and_then(|until| station.power_until(until));
        let mut backtest = Self {
            station,
            plan: Plan { period, days, planned },
            publisher: files.publisher,
            saved_model: files.model,
            registry,
            external,
            caches: Vec::new(),
            obstacle,
            variants: Mutex::default(),
        };
        let earlier_caches = earlier.map_or(&[][..], |old| &old.caches);
        backtest.caches = backtest.plan.planned.iter().map(|planned| backtest.cache(planned, earlier_caches)).collect();
        backtest
    }

    fn cache(&self, planned: &Planned, earlier: &[RangeCache]) -> RangeCache {
        let key = TablesKey {
            data: self.station.inputs_identity(),
            range: planned.range.clone(),
            phase: planned.phase,
            targets: planned.table_targets(),
            variability: self.settings().variability,
            inputs: self.required_inputs(&planned.range),
            next_day: planned
                .range
                .is_next_day()
                .then(|| (self.station.calendar().ok(), self.used_inputs(&planned.range))),
        };
        let tables = Stage::new(key, earlier.iter().map(|cache| &cache.tables));
        let earlier_panels = || earlier.iter().flat_map(|cache| &cache.panels);
        let earlier_jobs: Vec<&Jobs> = earlier_panels().map(|panel| &panel.jobs).collect();
        let panel = |target: &Target| PanelCache {
            fitted: Stage::new(
                (tables.identity(), target.clone(), Fitting::of(self)),
                earlier_panels().map(|panel| &panel.fitted),
            ),
            cliper: Stage::new(
                (tables.identity(), target.clone(), Fitting::of_cliper(self)),
                earlier_panels().map(|panel| &panel.cliper),
            ),
            jobs: Jobs::new(self, tables.identity(), target, &earlier_jobs),
            gathered: Gathered::default(),
        };
        RangeCache { panels: planned.targets.iter().map(panel).collect(), tables }
    }

    /// The settings in effect. The sample ignores a site, and a saved model may supply one.
    pub fn settings(&self) -> &Settings {
        &self.station.settings
    }

    /// [`Self::settings`] as a record of the run lists them: with the altitude that was used, set or not.
    pub fn listed_settings(&self) -> Settings {
        let mut settings = self.settings().clone();
        settings.altitude = Some(self.station.site.altitude);
        settings
    }

    /// Why nothing can be forecast from these files with these settings, if so.
    pub fn obstacle(&self) -> Option<&Error> {
        self.obstacle.as_ref()
    }

    /// The columns of the user's files that are, or might be, forecasts.
    pub fn external(&self) -> &ExternalForecasts {
        self.external.get_or_init(ExternalForecasts::default)
    }

    /// Whether skill is measured against the built-in CLIPER, and not an external forecast of that name.
    pub(crate) fn is_against_cliper(&self) -> bool {
        let Settings { reference, external_reference, .. } = self.settings();
        *reference == Reference::Cliper && !self.external().chosen().any(|own| own.is_called(external_reference))
    }

    /// The inputs at hand that a range's `exo` models see while outside inputs are switched on.
    pub fn inputs(&self, range: &Range) -> Vec<Input> {
        let mut inputs = self.settings().inputs_for(range);
        inputs.retain(|&input| self.station.has(input, range));
        inputs
    }

    /// The inputs in use without which a row is not scored.
    pub(crate) fn required_inputs(&self, range: &Range) -> Vec<Input> {
        let mut inputs = self.settings().required_inputs(range);
        inputs.retain(|&input| self.settings().exogenous && self.station.has(input, range));
        inputs
    }

    /// The files that a range's models draw on.
    pub fn dataset_for(&self, range: usize) -> Result<Dataset> {
        self.station.dataset_for(&self.used_inputs(self.plan.range(range)))
    }

    /// [`Self::inputs`], unless they are switched off.
    pub(crate) fn used_inputs(&self, range: &Range) -> Vec<Input> {
        if self.settings().exogenous { self.inputs(range) } else { Vec::new() }
    }

    pub(crate) fn panel_cache(&self, panel: Panel) -> &PanelCache {
        &self.caches[panel.range].panels[panel.target]
    }
}

fn check_models(settings: &Settings, registry: &Registry) -> Result<()> {
    let known: Vec<&str> = registry.ids().collect();
    match settings.models.iter().find(|id| !known.contains(&id.as_str())) {
        Some(id) => Err(Error::new(format!("There is no model “{id}”."), format!("There are {}.", listed(&known)))),
        None => Ok(()),
    }
}

fn check_reference(settings: &Settings, external: &ExternalForecasts) -> Result<()> {
    const BUILT_IN: [&str; 2] = ["persistence", "cliper"];
    let name = &settings.external_reference;
    let is_of_next_day =
        [DAY_BEFORE, CHAIN].contains(&name.as_str()) && settings.ranges.iter().any(|own| own == Range::NEXT_DAY);
    let is_built_in = name.is_empty() || is_of_next_day || BUILT_IN.iter().any(|own| own.eq_ignore_ascii_case(name));
    if is_built_in || external.chosen().any(|own| own.is_called(name)) {
        return Ok(());
    }
    let known: Vec<String> = BUILT_IN.map(String::from).into_iter().chain(external.models()).collect();
    Err(Error::new(
        format!("There is no forecast “{name}” to measure skill against (--reference)."),
        format!("There are {}.", listed(&known)),
    ))
}
