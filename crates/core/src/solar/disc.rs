//! Direct irradiance estimated from global.

use super::clear_sky::sun_distance_factor;
use crate::time::Time;

/// DNI from GHI (both W/m²) by Maxwell's DISC model (1987), at sea-level pressure and the sun's true
/// `elevation` in degrees. Zero with the sun under 3°; NaN for a NaN input.
pub fn disc(ghi: f64, elevation: f64, time: Time) -> f64 {
    if ghi.is_nan() || elevation.is_nan() {
        return f64::NAN;
    }
    if elevation < 3.0 || ghi < 0.0 {
        return 0.0;
    }
    let top = 1370.0 * sun_distance_factor(time);
    let sine = elevation.to_radians().sin();
    let clearness = (ghi / (top * sine.max(0.065))).min(1.0);
    // Kasten (1966).
    let air_mass = (1.0 / (sine + 0.15 * (3.885 + elevation).powf(-1.253))).min(12.0);
    let fits: [[f64; 4]; 3] = if clearness <= 0.6 {
        [[0.512, -1.56, 2.286, -2.222], [0.37, 0.962, 0.0, 0.0], [-0.28, 0.932, -2.048, 0.0]]
    } else {
        [[-5.743, 21.77, -27.49, 11.56], [41.4, -118.5, 66.05, 31.9], [-47.01, 184.2, -222.0, 73.81]]
    };
    let [offset, scale, rate] = fits.map(|fit| polynomial(&fit, clearness));
    let clear_transmittance = polynomial(&[0.866, -0.122, 0.0121, -0.000653, 0.000014], air_mass);
    (top * (clear_transmittance - offset - scale * (rate * air_mass).exp())).max(0.0)
}

fn polynomial(ascending: &[f64], x: f64) -> f64 {
    ascending.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}
