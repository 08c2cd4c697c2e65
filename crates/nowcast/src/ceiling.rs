//! The most that an estimate can physically be.

use folsom_core::solar::{Ephemeris, Site, extraterrestrial};
use folsom_core::time::Time;
use folsom_sky::solar_date;

use crate::measurements::{Measurements, middle};

/// What is not irradiance may pass its highest value on any other day by this factor.
const HEADROOM: f64 = 1.1;

pub struct Ceiling {
    site: Site,
    rule: Rule,
}

enum Rule {
    /// `share S cos(zenith)^power + margin` in W/m², where `S` is the irradiance above the atmosphere.
    Sunlight { share: f64, power: f64, margin: f64 },
    /// The two days with the highest values, and those values. No day is then capped by its own measurements.
    Records([(Time, f64); 2]),
}

impl Ceiling {
    /// For irradiance, the limits are those that BSRN's checks call extremely rare (Long and Dutton).
    pub fn of(measurements: &Measurements) -> Self {
        let site = measurements.site;
        let rule = match measurements.column.to_lowercase().as_str() {
            "ghi" => Rule::Sunlight { share: 1.2, power: 1.2, margin: 50.0 },
            "dni" => Rule::Sunlight { share: 0.95, power: 0.2, margin: 10.0 },
            "dhi" => Rule::Sunlight { share: 0.75, power: 1.2, margin: 30.0 },
            _ => Rule::Records(highest_days(measurements)),
        };
        Self { site, rule }
    }

    /// Lowers each estimate for `minutes` after its image's time to the ceiling.
    pub fn cap(&self, times: &[Time], minutes: u32, estimates: &mut [f64]) {
        let mut sun = Ephemeris::new(self.site);
        for (estimate, &time) in estimates.iter_mut().zip(times) {
            let most = match self.rule {
                Rule::Sunlight { share, power, margin } => {
                    let cosine = sun.direction(middle(time, minutes))[2].max(0.0);
                    share * extraterrestrial(time) * cosine.powf(power) + margin
                }
                Rule::Records([first, second]) => {
                    let (_, record) = if first.0 == solar_date(time, self.site.longitude) { second } else { first };
                    if record > 0.0 { HEADROOM * record } else { f64::INFINITY }
                }
            };
            if *estimate > most {
                *estimate = most;
            }
        }
    }
}

fn highest_days(measurements: &Measurements) -> [(Time, f64); 2] {
    let (times, values) = measurements.labels.between(Time::MIN, Time::MAX);
    let [mut first, mut second] = [(0, 0.0); 2];
    for (&time, &value) in times.iter().zip(values) {
        let day = solar_date(time, measurements.site.longitude);
        if value > first.1 {
            second = if day == first.0 { second } else { first };
            first = (day, value);
        } else if value > second.1 && day != first.0 {
            second = (day, value);
        }
    }
    [first, second]
}
