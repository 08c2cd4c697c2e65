//! Finding the lens, on Stanford's frames and on simulated skies seen through other lenses.

use std::sync::LazyLock;

use folsom_core::images::ImageSettings;
use folsom_core::solar::{Site, Sun, sun};
use folsom_core::time::{DAY, HOUR, MINUTE, Time, format_time, from_ymd};
use folsom_sim::{Sample, Weather};
use folsom_sky::native::{DiskFiles, block_on};
use folsom_sky::*;
use folsom_testkit::shared;

use crate::build::*;

/// Just too far from Folsom for its preset.
const SITE: Site = Site { latitude: Site::FOLSOM.latitude + 0.06, ..Site::FOLSOM };
const RENDERED: u32 = 160;
const SIZE: [u32; 2] = [128, 96];

/// A camera written from its own geometry, apart from [`Calibration`].
#[derive(Clone, Copy)]
struct Truth {
    /// The angle from the axis, in radians, at a share of the horizon's radius.
    angle: fn(f64) -> f64,
    centre: [f64; 2],
    radius: f64,
    rotation: f64,
    mirrored: bool,
    /// Degrees by which it leans to the north.
    tilt: f64,
}

const EQUIDISTANT: Truth = Truth {
    angle: |share| share * 90f64.to_radians(),
    centre: [64.0, 48.0],
    radius: 47.0,
    rotation: 20.0,
    mirrored: false,
    tilt: 0.0,
};

impl Truth {
    /// East, north and up.
    fn view(&self, [x, y]: [f64; 2]) -> [f64; 3] {
        let (x, y) = ((x - self.centre[0]) / self.radius, (y - self.centre[1]) / self.radius);
        let azimuth = (if self.mirrored { -x } else { x }).atan2(y) + self.rotation.to_radians();
        let (level, up) = (self.angle)(x.hypot(y)).sin_cos();
        let (north, (sin, cos)) = (level * azimuth.cos(), self.tilt.to_radians().sin_cos());
        [level * azimuth.sin(), north * cos + up * sin, up * cos - north * sin]
    }

    /// The simulator's frame as this camera would see it.
    fn photograph(&self, rendered: &[u8]) -> Vec<u8> {
        let colour = |index: u32| {
            let pixel = [f64::from(index % SIZE[0]) + 0.5, f64::from(index / SIZE[0]) + 0.5];
            let is_inside = (pixel[0] - self.centre[0]).hypot(pixel[1] - self.centre[1]) < self.radius;
            let [east, north, up] = self.view(pixel);
            let seen =
                Camera::FOLSOM.lens.project(up.acos().to_degrees(), east.atan2(north).to_degrees(), [RENDERED; 2]);
            let place = seen.filter(|_| is_inside).map(|[x, y]| y as usize * RENDERED as usize + x as usize);
            place.map_or([0; 3], |place| rendered.as_chunks().0[place])
        };
        png(&Picture::new(SIZE[0], SIZE[1], (0..SIZE[0] * SIZE[1]).flat_map(colour).collect()).unwrap())
    }

    /// The angle in degrees between the sun and what this camera sees at a pixel.
    fn error(&self, sun: Sun, pixel: [f64; 2]) -> f64 {
        let ((up, level), (sin, cos)) = (sun.elevation.to_radians().sin_cos(), sun.azimuth.to_radians().sin_cos());
        let [east, north, above] = self.view(pixel);
        (east * level * sin + north * level * cos + above * up).min(1.0).acos().to_degrees()
    }
}

/// Cloudy skies from all over a year, by day and by night.
static SKIES: LazyLock<Vec<(Time, Vec<u8>)>> = LazyLock::new(|| {
    let weather = Weather::new(Sample { cloudiness: 0.6, ..Sample::default() });
    let first = from_ymd(2015, 1, 1).unwrap() + 14 * HOUR;
    let times = (0..180).map(|step| first + step * 2 * DAY + step * 277 % 720 * MINUTE);
    times.map(|time| (time, weather.frame(time, RENDERED))).collect()
});

/// `shot` gives the camera of each frame and the seconds by which its name is late, or leaves the frame out.
fn archive(shot: impl Fn(usize, Time) -> Option<(Truth, i64)>) -> MemoryFiles {
    let member = |(index, (time, sky)): (usize, &(Time, Vec<u8>))| {
        let (camera, late) = shot(index, *time)?;
        Some((format!("{}.png", format_time(time + late).replace(':', "")), camera.photograph(sky)))
    };
    one("sky.tar", &tar(&SKIES.iter().enumerate().filter_map(member).collect::<Vec<_>>()))
}

fn search(files: &dyn Files, site: Site) -> Choices {
    let settings = ImageSettings { clock: Clock::Name, ..ImageSettings::default() };
    let mut choices = Choices::new(block_on(survey(files, &Inline)).unwrap(), &settings, Some(site)).unwrap();
    block_on(choices.find_lens(files, &Inline, &mut Sightings::default()));
    choices
}

fn worst_error(camera: &Truth, pixel: impl Fn(Sun) -> Option<[f64; 2]>) -> f64 {
    let suns = SKIES.iter().map(|(time, _)| sun(Site::FOLSOM, *time)).filter(|sun| sun.elevation > 10.0);
    suns.map(|sun| camera.error(sun, pixel(sun).unwrap())).fold(0.0, f64::max)
}

#[test]
fn other_lenses_are_found_under_cloud() {
    let cameras = [
        EQUIDISTANT,
        Truth { angle: |share| 2.0 * share.atan(), rotation: 275.0, ..EQUIDISTANT },
        Truth { mirrored: true, rotation: 140.0, ..EQUIDISTANT },
        Truth { centre: [75.0, 45.0], radius: 42.0, tilt: 5.0, ..EQUIDISTANT },
        Truth { angle: |share| 2.0 * (share * 0.5f64.sqrt()).asin(), ..EQUIDISTANT },
    ];
    for camera in cameras {
        let Choices { rig, lens_search, .. } = search(&archive(|_, _| Some((camera, 0))), SITE);
        let said = lens_search.unwrap().describe();
        let calibration = rig.optics.calibration().expect(&said);
        let worst = worst_error(&camera, |sun| rig.sun_pixel(sun));
        println!("{said} Worst: {worst:.2}°");
        assert!(worst < 2.5 && calibration.corrections.mirrored == camera.mirrored, "{worst}° wrong. {said}");
        assert_eq!(Optics::choose(&calibration.to_string(), Finding::Border, None), Ok(rig.optics));
    }
}

#[test]
fn no_lens_is_given_where_it_would_be_wrong() {
    let cause = |files: MemoryFiles, site: Site| {
        let Choices { rig, lens_search, .. } = search(&files, site);
        assert_eq!(rig.optics.lens, None, "{}", lens_search.unwrap().describe());
        lens_search.unwrap().outcome.unwrap_err()
    };
    for hours in [-8, 1] {
        assert_eq!(cause(archive(|_, _| Some((EQUIDISTANT, hours * HOUR))), SITE), NoLens::WrongHour(-hours));
    }
    let turned = |index: usize, _| Some((Truth { rotation: if index < 90 { 20.0 } else { 50.0 }, ..EQUIDISTANT }, 0));
    assert_eq!(cause(archive(turned), SITE), NoLens::TwoPaths);
    assert_eq!(cause(archive(|index, _| (index < 12).then_some((EQUIDISTANT, 0))), SITE), NoLens::TooFewSightings);
    cause(archive(|_, _| Some((EQUIDISTANT, 0))), Site { latitude: -SITE.latitude, ..SITE });
    cause(archive(|index, _| Some((EQUIDISTANT, index as i64 * 7919 % 360 * MINUTE))), SITE);
}

#[test]
fn a_few_clicks_give_the_lens() {
    let geometry = Geometry::new(SIZE, Circle { x: 70.0, y: 47.0, radius: 45.0 });
    let camera = Truth { centre: [70.0, 47.0], radius: 45.0, mirrored: true, ..EQUIDISTANT };
    let click = |hour: i64| {
        let sun = sun(Site::FOLSOM, from_ymd(2015, 3, 1).unwrap() + hour * HOUR);
        let pixels = (0..SIZE[0] * SIZE[1]).map(|index| [index % SIZE[0], index / SIZE[0]].map(f64::from));
        let sky = pixels.filter(|[x, y]| (x - 70.0).hypot(y - 47.0) < 45.0);
        SunMark::new(sun, sky.min_by(|a, b| camera.error(sun, *a).total_cmp(&camera.error(sun, *b))).unwrap())
    };
    let mut clicks = [16, 23, 19, 21].map(click);
    assert!(!fit_lens(&clicks[..1], &geometry).unwrap().is_handedness_known);
    for count in 2..=4 {
        let lens = fit_lens(&clicks[..count], &geometry).unwrap().calibration;
        let worst = worst_error(&camera, |sun| lens.project(90.0 - sun.elevation, sun.azimuth, SIZE));
        assert!(worst < 2.5, "{count} clicks: {lens} is {worst}° wrong");
    }
    clicks[2].pixel = [40.0, 20.0];
    assert_eq!(fit_lens(&clicks, &geometry), Err(NoLens::NoAgreement));
}

#[test]
#[ignore = "needs ../shared"]
fn stanfords_lens_is_found() {
    let files = DiskFiles::find(&[shared("data/stanford/Stanford_sky_images.tar.bz2")]).unwrap();
    let Choices { rig, lens_search, .. } = search(&files, Site::new(37.4241, -122.1742));
    let said = lens_search.unwrap().describe();
    let Lens { projection, focal, rotation } = rig.optics.lens.expect(&said);
    assert!(projection == Projection::Equidistant && (focal - 0.59).abs() < 0.015 && (rotation - 196.0).abs() < 1.5);
}
