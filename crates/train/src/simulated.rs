//! The images and measurements of the simulator's study camera, whose faults are known.

use folsom_autodiff::Random;
use folsom_core::images::ImageSettings;
use folsom_core::settings::Settings;
use folsom_core::solar::Site;
use folsom_core::time::{DAY, MINUTE, Time, from_ymd};
use folsom_core::{Error, Result, Table};
use folsom_sim::study::NAME_DRIFT;
use folsom_sim::{Sample, Weather};
use folsom_sky::{Picture, Rig, Stamps, cnn_input, solar_midnight};

use crate::catalogue::{Catalogue, Measured, Shot, Sieve};
use crate::experiment::Experiment;

/// It runs on this many days of the sample's last year: those on which the sunlight varies most.
const DAYS: usize = 15;
const STEP: i64 = 3 * MINUTE;
const SMALLEST_FRAME: u32 = 128;

/// The catalogue of at most `most` images, and a function that prepares the picture of any of its shots. `rig` is that
/// of the sample's camera, whose lens it shares.
pub fn study_camera(
    experiment: &Experiment,
    settings: &Settings,
    rig: &Rig,
    most: usize,
) -> Result<(Catalogue, impl Fn(usize) -> Vec<u8> + use<>)> {
    let weather =
        Weather::new(Sample { seed: settings.sample_seed, cloudiness: settings.cloudiness, wind: settings.wind });
    let starts = liveliest_days(&weather);
    let minutes: Vec<Time> = starts.iter().flat_map(|&start| (start..start + DAY).step_by(MINUTE as usize)).collect();
    let readings: Vec<[f32; 3]> = minutes.iter().map(|&time| weather.irradiance(time)).collect();
    let [ghi, dni, dhi] = [(0, "ghi"), (1, "dni"), (2, "dhi")].map(|(part, name)| {
        let mut table = Table::new(minutes.clone());
        table.push(name, readings.iter().map(|reading| f64::from(reading[part])).collect::<Vec<_>>());
        table
    });
    let measured = Measured::new(ghi, vec![dni, dhi], settings);

    let mut sieve = Sieve::new(&measured, rig.site, most);
    let mut random = Random::new(0, 0);
    for due in starts.iter().flat_map(|&start| (start..start + DAY).step_by(STEP as usize)) {
        // A camera that kept to whole minutes would make some label shifts smoother than others.
        let time = due + random.below(MINUTE as usize) as i64;
        let shot = Shot::new(time, Stamps { named: Some(time + NAME_DRIFT), modified: Some(time) });
        (0..1 + usize::from(experiment.needs_exposures())).for_each(|exposure| sieve.offer(shot, || (time, exposure)));
    }
    let (catalogue, frames) = sieve.finish(&measured, rig)?;

    let look = experiment.look();
    let side = look.source_side().max(SMALLEST_FRAME);
    let rig = Rig::new(rig.survey, &ImageSettings::default(), None).map_err(|cause| Error::new(cause, ""))?;
    let circle = rig.geometry.lens.scaled(f64::from(side) / f64::from(rig.geometry.size[0]));
    let prepare = move |shot: usize| {
        let Some(&(time, exposure)) = frames.get(shot) else { return Vec::new() };
        let frame = std::mem::take(&mut weather.study_frames(time, side)[exposure]);
        let input = Picture::new(side, side, frame).map(|frame| cnn_input(&frame, &circle, look.source_side()));
        input.map(|input| look.prepare(&input, &rig, time)).unwrap_or_default()
    };
    Ok((catalogue, prepare))
}

/// Their solar midnights, in order.
fn liveliest_days(weather: &Weather) -> Vec<Time> {
    let first = solar_midnight(from_ymd(2016, 1, 1).unwrap_or_default(), Site::FOLSOM.longitude) / MINUTE * MINUTE;
    let travel = |start: Time| {
        let ghi: Vec<f32> =
            (start..start + DAY).step_by(STEP as usize).map(|time| weather.irradiance(time)[0]).collect();
        ghi.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum::<f32>()
    };
    let mut days: Vec<(Time, f32)> =
        (0..364).map(|day| first + day * DAY).map(|start| (start, travel(start))).collect();
    days.sort_by(|one, other| other.1.total_cmp(&one.1));
    let mut starts: Vec<Time> = days[..DAYS].iter().map(|day| day.0).collect();
    starts.sort_unstable();
    starts
}
