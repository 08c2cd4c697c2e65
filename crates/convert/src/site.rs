//! What a file's attributes say about the station.

#[derive(Clone, Default)]
pub struct Site {
    /// Degrees north.
    latitude: Option<f64>,
    /// Degrees east.
    longitude: Option<f64>,
    /// Metres above sea level.
    pub altitude: Option<f64>,
    /// The zone of times that state none, as the file writes it.
    pub zone: Option<String>,
}

/// Elevations of land, in metres, from the Dead Sea to Everest. Other values are codes for an unknown one.
const LAND: std::ops::RangeInclusive<f64> = -450.0..=8850.0;
const METRES_PER_FOOT: f64 = 0.3048;

impl Site {
    /// Takes note of an attribute if it is about the station. The first to state a thing counts.
    ///
    /// A unit may also follow the number in `value`, as in `105.18 W`.
    pub fn note(&mut self, name: &str, value: &str, unit: &str) {
        let name = name.to_ascii_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "");
        let name = name.strip_prefix("station").or(name.strip_prefix("site")).unwrap_or(&name);
        let value = value.trim();
        let (number, suffix) = value.split_at(value.find([' ', '°']).unwrap_or(value.len()));
        let number = number.parse::<f64>().ok();
        let unit = format!("{unit}{suffix}").to_ascii_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "");
        let direction = unit.trim_start_matches("degrees").trim_start_matches("degree").trim_start_matches("deg");
        match name {
            "latitude" | "lat" => {
                let north = signed(number, direction, "north", "south");
                self.latitude = self.latitude.or(north.filter(|degrees| degrees.abs() <= 90.0));
            }
            "longitude" | "lon" | "long" | "lng" => {
                let east = signed(number, direction, "east", "west").filter(|east| (-180.0..=360.0).contains(east));
                self.longitude = self.longitude.or(east.map(|east| if east > 180.0 { east - 360.0 } else { east }));
            }
            "altitude" | "alt" | "elevation" | "elev" => {
                let metres = number.zip(metres_per(&unit)).map(|(number, metres)| number * metres);
                self.altitude = self.altitude.or(metres.filter(|metres| LAND.contains(metres)));
            }
            "timezone" | "tz" | "utcoffset" if self.zone.is_none() && !value.is_empty() => {
                self.zone = Some(value.into());
            }
            _ => {}
        }
    }

    /// Fills in what this site leaves open.
    pub fn or(self, other: &Self) -> Self {
        Self {
            latitude: self.latitude.or(other.latitude),
            longitude: self.longitude.or(other.longitude),
            altitude: self.altitude.or(other.altitude),
            zone: self.zone.or_else(|| other.zone.clone()),
        }
    }

    /// Latitude and longitude in degrees, north and east positive.
    pub fn position(&self) -> Option<(f64, f64)> {
        self.latitude.zip(self.longitude)
    }
}

/// `None` for any other direction, which may be minutes of arc or radians.
fn signed(degrees: Option<f64>, direction: &str, positive: &str, negative: &str) -> Option<f64> {
    match () {
        _ if positive.starts_with(direction) => degrees,
        _ if negative.starts_with(direction) => degrees.map(|degrees| -degrees.abs()),
        _ => None,
    }
}

/// `None` for a unit that is no length: an elevation in degrees is the sun's.
fn metres_per(unit: &str) -> Option<f64> {
    match unit {
        "km" => Some(1000.0),
        "ft" | "feet" => Some(METRES_PER_FOOT),
        _ => (unit.is_empty() || unit.starts_with('m')).then_some(1.0),
    }
}
