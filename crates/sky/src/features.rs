//! The 15 sky features of Pedro, Larson and Coimbra (2019), and the cloud map that shows one of their quantities.

use crate::circle::Circle;
use crate::decode::Picture;

/// One image's features, in the order of [`folsom_core::SKY_COLUMNS`].
pub type Features = [f64; 15];

const BINS: usize = 100;

/// The distribution of one quantity over the sky.
struct Tally {
    count: f64,
    sum: f64,
    squares: f64,
    bins: [u32; BINS],
}

impl Tally {
    const EMPTY: Self = Self { count: 0.0, sum: 0.0, squares: 0.0, bins: [0; BINS] };

    fn add(&mut self, value: f64, bin: usize, pixels: u32) {
        let weight = f64::from(pixels);
        self.count += weight;
        self.sum += weight * value;
        self.squares += weight * value * value;
        self.bins[bin.min(BINS - 1)] += pixels;
    }

    fn add_level(&mut self, level: usize, pixels: u32) {
        self.add(level as f64, level * BINS / 255, pixels);
    }

    /// Mean, population deviation, and entropy in bits.
    fn summary(&self) -> [f64; 3] {
        if self.count == 0.0 {
            return [f64::NAN; 3];
        }
        let mean = self.sum / self.count;
        let shares = self.bins.iter().filter(|&&pixels| pixels > 0).map(|&pixels| f64::from(pixels) / self.count);
        let entropy = shares.map(|share| share * share.recip().log2()).sum();
        [mean, (self.squares / self.count - mean * mean).max(0.0).sqrt(), entropy]
    }
}

/// Counts of every (red, blue) pair and every green level. Four of the five quantities depend on the pair alone,
/// so a pixel costs two increments, and divisions are made once for each pair that occurs.
struct Counts {
    red_blue: Vec<u32>,
    green: [[u32; 256]; 4],
}

impl Counts {
    fn of(picture: &Picture, circle: &Circle) -> Self {
        let mut counts = Self { red_blue: vec![0; 1 << 16], green: [[0; 256]; 4] };
        let [width, height] = picture.size().map(|side| side as usize);
        for y in 0..height {
            counts.add(&picture.row(y).as_chunks().0[circle.span(y, width)]);
        }
        counts
    }

    fn add(&mut self, pixels: &[[u8; 3]]) {
        let red_blue = &mut self.red_blue[..1 << 16];
        let mut count = |lane: usize, [red, green, blue]: [u8; 3]| {
            red_blue[usize::from(red) << 8 | usize::from(blue)] += 1;
            self.green[lane][usize::from(green)] += 1;
        };
        // Neighbours are mostly alike, and increments of one counter wait for each other: take four distant runs.
        let quarter = pixels.len() / 4;
        let [a, b, c, d] = [0, 1, 2, 3].map(|lane| &pixels[lane * quarter..][..quarter]);
        for (((&a, &b), &c), &d) in a.iter().zip(b).zip(c).zip(d) {
            count(0, a);
            count(1, b);
            count(2, c);
            count(3, d);
        }
        for &pixel in &pixels[4 * quarter..] {
            count(0, pixel);
        }
    }
}

/// Mean, population deviation and entropy of R, G, B, RB = r / b and NRB = (r - b) / (r + b) in the circle.
///
/// Entropy is in bits over 100 equal bins that span 0 to 255, 0 to 2 and -1 to 1, with outliers in the end bins.
/// Pixels with a zero denominator are left out; a quantity with no pixel left is NaN.
pub fn sky_features(picture: &Picture, circle: &Circle) -> Features {
    let counts = Counts::of(picture, circle);
    let [mut red, mut green, mut blue, mut ratio, mut normalised] = [Tally::EMPTY; 5];
    for level in 0..256 {
        green.add_level(level, counts.green.iter().map(|lane| lane[level]).sum());
    }
    for (pair, &pixels) in counts.red_blue.iter().enumerate().filter(|(_, pixels)| **pixels > 0) {
        let (r, b) = (pair >> 8, pair & 255);
        red.add_level(r, pixels);
        blue.add_level(b, pixels);
        if let Some(bin) = (r * BINS / 2).checked_div(b) {
            ratio.add(r as f64 / b as f64, bin, pixels);
        }
        if let Some(bin) = (r * BINS).checked_div(r + b) {
            normalised.add((r as f64 - b as f64) / (r + b) as f64, bin, pixels);
        }
    }
    let summaries = [red, green, blue, ratio, normalised].map(|tally| tally.summary());
    std::array::from_fn(|index| summaries[index / 3][index % 3])
}

/// The red-to-blue ratios at the two ends of the cloud map's scale.
pub const CLOUD_MAP_RANGE: [f64; 2] = [0.5, 1.1];
/// The cloud map's colours at those ends: deep blue for clear sky, white for cloud.
pub const CLOUD_MAP_COLOURS: [[u8; 3]; 2] = [[8, 48, 107], [255, 255, 255]];

/// The red-to-blue ratio as colours, black outside the circle. Air scatters blue; clouds scatter all colours alike.
pub fn cloud_map(picture: &Picture, circle: &Circle) -> Picture {
    let [width, height] = picture.size();
    let ([low, high], [clear, cloud]) = (CLOUD_MAP_RANGE, CLOUD_MAP_COLOURS.map(|colour| colour.map(f64::from)));
    Picture::from_fn(width, height, |map| {
        for (y, row) in map.chunks_exact_mut(width as usize * 3).enumerate() {
            let span = circle.span(y, width as usize);
            let pixels = &picture.row(y).as_chunks::<3>().0[span.clone()];
            for (colour, &[red, _, blue]) in row.as_chunks_mut::<3>().0[span].iter_mut().zip(pixels) {
                let share = ((f64::from(red) / f64::from(blue.max(1)) - low) / (high - low)).clamp(0.0, 1.0);
                *colour = [0, 1, 2].map(|channel| (clear[channel] + share * (cloud[channel] - clear[channel])) as u8);
            }
        }
    })
}
