//! Seeded randomness that can be looked up at any place and time, in any order.

/// Independent series of random values.
#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Lattice,
    Systems,
    Fronts,
    Thickness,
    Lumpiness,
    Haze,
    WindEast,
    WindNorth,
    Warmth,
    Gusts,
    Sensor,
    Shutter,
    Satellite,
    ForecastTiming,
    ForecastCover,
}

const SIDE: usize = 256;

pub(crate) struct Noise {
    seed: u64,
    /// Values from -1 to 1 on a square that repeats.
    lattice: Box<[f32; SIDE * SIDE]>,
}

/// The finaliser of SplitMix64 (Steele, Lea and Flood, 2014).
fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

#[inline]
pub(crate) fn mix(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

#[inline]
fn ease(share: f32) -> f32 {
    share * share * (3.0 - 2.0 * share)
}

/// 0 up to `low`, 1 from `high` on, and smooth between.
#[inline]
pub(crate) fn ramp(low: f32, high: f32, value: f32) -> f32 {
    ease(((value - low) * (1.0 / (high - low))).clamp(0.0, 1.0))
}

impl Noise {
    pub(crate) fn new(seed: u64) -> Self {
        let mut noise = Self { seed: scramble(seed), lattice: Box::new([0.0; SIDE * SIDE]) };
        for index in 0..SIDE * SIDE {
            noise.lattice[index] = noise.white(Stream::Lattice, index as i64);
        }
        noise
    }

    /// Uniform from -1 to 1, and unrelated from one index to the next.
    #[inline]
    pub(crate) fn white(&self, stream: Stream, index: i64) -> f32 {
        let place = (index as u64 ^ (stream as u64) << 56).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (scramble(self.seed.wrapping_add(place)) >> 32) as i32 as f32 / 2_147_483_648.0
    }

    /// A smooth curve from -1 to 1 that takes a new value every `period`.
    pub(crate) fn wander(&self, stream: Stream, time: i64, period: i64) -> f32 {
        let (index, share) = (time.div_euclid(period), time.rem_euclid(period) as f32 / period as f32);
        mix(self.white(stream, index), self.white(stream, index + 1), ease(share))
    }

    /// A smooth surface from -1 to 1, with features about one unit across.
    #[inline(always)]
    pub(crate) fn surface(&self, x: f64, y: f64) -> f32 {
        // The sum's low bits are the coordinate in 65,536ths, and the lattice repeats by their overflow.
        let [(left, across), (top, down)] = [x, y].map(|coordinate| {
            let fixed = (coordinate + (3u64 << 35) as f64).to_bits();
            ((fixed >> 16) as u8, ease(f32::from(fixed as u16) * (1.0 / 65_536.0)))
        });
        let at = |column: u8, row: u8| self.lattice[usize::from(row) * SIDE + usize::from(column)];
        let along = |row: u8| mix(at(left, row), at(left.wrapping_add(1), row), across);
        mix(along(top), along(top.wrapping_add(1)), down)
    }
}
