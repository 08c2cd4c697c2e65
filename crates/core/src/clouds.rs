//! The columns of cloud cover and motion, which join the sky features. `folsom-clouds` measures them.

/// The share of the whole sky that is cloud, from 0 to 1.
pub const SKY_COVER: &str = "cover_sky";
/// The same about the sun.
pub const SUN_COVER: &str = "cover_sun";
/// The clouds' speed, in their own heights a minute.
pub const SPEED: &str = "drift_speed";

/// The cover of the sky that the wind carries before the sun, each with the minutes after the image at which its
/// interval ends. It begins where the one before ends.
pub const UPWIND: [(&str, u32); 9] = [
    ("upwind_5min", 5),
    ("upwind_10min", 10),
    ("upwind_15min", 15),
    ("upwind_20min", 20),
    ("upwind_25min", 25),
    ("upwind_30min", 30),
    ("upwind_40min", 40),
    ("upwind_50min", 50),
    ("upwind_60min", 60),
];

/// Every column, in order. Without a lens the sun cannot be placed, and a table has only [`SKY_COVER`] and [`SPEED`].
pub fn columns() -> impl Iterator<Item = &'static str> {
    [SKY_COVER, SPEED, SUN_COVER].into_iter().chain(UPWIND.map(|(name, _)| name))
}

pub fn is_column(name: &str) -> bool {
    columns().any(|own| own == name)
}

/// Whether a column needs two images, and not one.
pub fn is_of_motion(name: &str) -> bool {
    is_column(name) && ![SKY_COVER, SUN_COVER].contains(&name)
}
