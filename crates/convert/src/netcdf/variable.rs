//! One variable's attributes and values.

use netcdf_reader::{NcAttrValue, NcFile, NcType, NcVariable};

use super::{refusal, time};
use crate::refusal::Result;
use crate::table::number_cell;

/// Codes for a missing value in one variable. Each value is compared with them all.
const MOST_MISSING_VALUES: usize = 16;
/// The CF standard names of irradiance, and then the names in ARM's radiation files, the likeliest first.
const ROLES: [(&str, &[&str], &[&str]); 4] = [
    (
        "ghi",
        &["surface_downwelling_shortwave_flux_in_air", "surface_downwelling_shortwave_flux"],
        &["down_short_hemisp"],
    ),
    ("dni", &["surface_direct_along_beam_shortwave_flux_in_air"], &["short_direct_normal"]),
    ("dhi", &["surface_diffuse_downwelling_shortwave_flux_in_air"], &["down_short_diffuse_hemisp"]),
    ("ghi_clear", &["surface_downwelling_shortwave_flux_in_air_assuming_clear_sky"], &[]),
];

#[derive(Clone, Copy)]
pub struct Variable<'a> {
    pub file: &'a NcFile,
    /// Its group's path, which is empty or ends with a slash.
    pub group: &'a str,
    pub own: &'a NcVariable,
}

impl Variable<'_> {
    /// Empty if there is no such attribute.
    pub fn text(&self, attribute: &str) -> String {
        self.own.attribute(attribute).map(|attribute| text_of(&attribute.value)).unwrap_or_default()
    }

    pub fn is_numeric(&self) -> bool {
        self.own.dtype.is_primitive() && !matches!(self.own.dtype, NcType::Char | NcType::String)
    }

    pub fn is_time(&self) -> bool {
        self.is_numeric() && time::is_time_unit(&self.text("units"))
    }

    /// Whether it has exactly one value.
    pub fn is_single(&self) -> bool {
        self.own.dimensions.iter().all(|dimension| dimension.size == 1)
    }

    pub fn has_dimension(&self, name: &str) -> bool {
        self.own.dimensions.iter().any(|dimension| dimension.name == name)
    }

    /// Whether it has one value at each place along `dimension`.
    pub fn is_series(&self, dimension: &str) -> bool {
        let mut others = self.own.dimensions.iter().filter(|own| own.name != dimension);
        others.clone().count() + 1 == self.own.dimensions.len() && others.all(|other| other.size == 1)
    }

    /// `ghi`, `dni` and so on, if the file says that it is one of them.
    pub fn role(&self) -> Option<&'static str> {
        let standard_name = self.text("standard_name");
        let name = self.own.name.as_str();
        let found = ROLES.iter().find(|(_, standard, arm)| standard.contains(&&*standard_name) || arm.contains(&name));
        found.map(|(role, ..)| *role)
    }

    /// The values with NaN for those marked as missing, and scaled if they were packed, as xarray decodes them.
    pub fn values(&self) -> Result<Vec<f64>> {
        let stored = self.file.read_variable_as_f64(&format!("{}{}", self.group, self.own.name)).map_err(refusal)?;
        let numbers = |name| self.own.attribute(name).and_then(|own| own.value.as_f64_vec()).unwrap_or_default();
        let mut missing = numbers("_FillValue");
        if missing.is_empty() {
            missing.extend(default_fill(&self.own.dtype));
        }
        missing.extend(numbers("missing_value"));
        missing.truncate(MOST_MISSING_VALUES);
        if self.own.dtype == NcType::Float {
            missing.iter_mut().for_each(|code| *code = f64::from(*code as f32));
        }
        let scale = numbers("scale_factor").first().copied().unwrap_or(1.0);
        let offset = numbers("add_offset").first().copied().unwrap_or(0.0);
        // The classic format has no unsigned types, so an attribute marks them.
        let wrap = match self.own.dtype {
            _ if self.text("_Unsigned") != "true" => 0.0,
            NcType::Byte => 2f64.powi(8),
            NcType::Short => 2f64.powi(16),
            NcType::Int => 2f64.powi(32),
            _ => 0.0,
        };
        let decode = |value: f64| match () {
            _ if missing.contains(&value) => f64::NAN,
            _ if value < 0.0 => (value + wrap) * scale + offset,
            _ => value * scale + offset,
        };
        Ok(stored.into_iter().map(decode).collect())
    }

    /// One of its values as a CSV cell, with no more digits than were stored.
    pub fn cell(&self, value: f64) -> String {
        let is_single_precision = self.own.dtype == NcType::Float && f64::from(value as f32) == value;
        if is_single_precision { number_cell(value as f32) } else { number_cell(value) }
    }
}

/// What the NetCDF library leaves where nothing was written, and what NumPy stores for "not a time".
fn default_fill(kind: &NcType) -> Vec<f64> {
    match kind {
        NcType::Short => vec![-32_767.0],
        NcType::Int => vec![-2_147_483_647.0],
        NcType::Int64 => vec![i64::MIN as f64],
        NcType::Float | NcType::Double => vec![9.969_209_968_386_869e36],
        _ => Vec::new(),
    }
}

/// An attribute's text, or its first number as text.
pub fn text_of(value: &NcAttrValue) -> String {
    let text = match value {
        NcAttrValue::Floats(numbers) => numbers.first().copied().map(number_cell),
        _ => value.as_string().or_else(|| value.as_f64().map(number_cell)),
    };
    text.unwrap_or_default().trim_matches([' ', '\0']).into()
}
