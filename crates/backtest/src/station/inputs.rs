//! The columns that the user has chosen as inputs.

use std::sync::OnceLock;

use folsom_core::columns::{self, InputColumn, InputLead};
use folsom_core::settings::Settings;
use folsom_core::solar::Site;
use folsom_core::{Error, Result, open_meteo};
use folsom_outline::words::position;

use super::Station;
use crate::stage::{Identity, Stage};

/// Degrees of latitude or longitude, about 11 km.
const SAME_SITE: f64 = 0.1;

#[derive(PartialEq)]
pub struct ColumnsKey {
    files: Identity,
    patterns: Vec<String>,
    leads: Vec<InputLead>,
    site: Site,
}

pub type Columns = Stage<ColumnsKey, OnceLock<Result<Vec<InputColumn>>>>;

pub fn stage(files: Identity, settings: &Settings, site: Site, earlier: Option<&Columns>) -> Columns {
    let key = ColumnsKey { files, patterns: settings.input_columns.clone(), leads: settings.input_leads.clone(), site };
    Stage::new(key, earlier)
}

impl Station {
    /// The chosen columns, in the order of their names. It is an error if a header that was asked for is in no file.
    #[doc(hidden)]
    pub fn input_columns(&self) -> Result<&[InputColumn]> {
        let choose =
            || self.check_weather_site().and_then(|()| columns::choose(&self.files, &self.settings, self.site));
        self.columns.get_or_init(choose).as_deref().map_err(Error::clone)
    }

    /// Whether any of the chosen columns is a forecast.
    pub(crate) fn has_forecast_inputs(&self) -> bool {
        self.input_columns().is_ok_and(|columns| columns.iter().any(InputColumn::is_forecast))
    }

    fn check_weather_site(&self) -> Result<()> {
        let fetched = self.files.iter().filter(|file| open_meteo::is_file(&file.data.name));
        let is_elsewhere = |(latitude, longitude): &(f64, f64)| {
            (latitude - self.site.latitude).abs().max((longitude - self.site.longitude).abs()) > SAME_SITE
        };
        let Some((latitude, longitude)) = fetched.filter_map(|file| file.data.position).find(is_elsewhere) else {
            return Ok(());
        };
        let (there, here) = (position(latitude, longitude), position(self.site.latitude, self.site.longitude));
        Err(Error::new(format!("The weather forecast is for {there}, but the site is {here}."), "Fetch it again."))
    }
}
