//! `folsom sample`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use folsom_sim::{Part, Sample, Weather};
use rayon::prelude::*;

use crate::{output, progress};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Each seed simulates other weather
    #[arg(long, alias = "sample-seed", value_name = "N", default_value_t = Sample::default().seed)]
    seed: u64,
    /// From 0, a desert, to 1, mostly overcast
    #[arg(long, value_name = "0..1", default_value_t = Sample::default().cloudiness, value_parser = share)]
    cloudiness: f64,
    /// From 0, where clouds creep, to 1, where they race
    #[arg(long, value_name = "0..1", default_value_t = Sample::default().wind, value_parser = share)]
    wind: f64,
    /// Write the power of a shaded roof and its weather forecast, in place of the station's files
    #[arg(long, alias = "sample-roof")]
    roof: bool,
}

fn share(text: &str) -> Result<f64> {
    let value = text.parse().unwrap_or(f64::NAN);
    ensure!((0.0..=1.0).contains(&value), "use a number from 0 to 1");
    Ok(value)
}

pub(crate) fn run(Args { out, seed, cloudiness, wind, roof }: Args) -> Result<()> {
    let weather = Weather::new(Sample { seed, cloudiness, wind });
    if roof {
        let (name, mut content) = weather.roof_file();
        let path = out.join(name);
        output::write(&path, |sink| std::io::copy(&mut content, sink).map(drop))?;
        let flags = folsom_sim::ROOF_SETTINGS.map(|(key, text)| format!("--{key} '{text}'")).join(" ");
        let site = folsom_core::solar::Site::FOLSOM;
        let site = format!("--lat {} --lon {}", site.latitude, site.longitude);
        output::note(format!(
            "Wrote two simulated years. To run on them: folsom run {} {site} {flags}",
            path.display()
        ));
        return Ok(());
    }
    let bar = progress::steps("Simulating", Part::ALL.len());
    let of_part = |&part| {
        let draft =
            |(name, mut content)| output::draft(&out.join(name), |sink| std::io::copy(&mut content, sink).map(drop));
        weather.files(part).into_iter().map(draft).collect::<Result<Vec<_>>>().inspect(|_| bar.inc(1))
    };
    let drafts = Part::ALL.par_iter().with_max_len(1).map(of_part).collect::<Result<Vec<_>>>()?;
    output::put_in_place(drafts.into_iter().flatten())?;
    drop(bar);
    output::note(format!("Wrote three simulated years to {}.", out.display()));
    Ok(())
}
