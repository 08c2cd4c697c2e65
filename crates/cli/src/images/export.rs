//! CNN inputs as .npy arrays, with a CSV of labels, for training elsewhere.

use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use folsom_core::Table;
use folsom_outline::words::{counted, position};
use folsom_sky::{Album, LOWEST_SUN, LabelTable, Labels, Recipe, Unlabelled, npy};
use serde_json::json;

use super::ImageSource;
use crate::output;

const FORMAT_VERSION: u32 = 1;

/// Reads the images, and writes `images.npy`, `labels.csv` and `export.json` to `folder`.
pub(super) fn read_and_export(source: &ImageSource, features: bool, folder: &Path) -> Result<Album> {
    let (rig, settings, column) = (&source.rig, &source.settings, source.column()?);
    ensure!(
        !settings.sun_mask || rig.optics.lens.is_some(),
        "--sun-mask needs the camera's lens. Give --camera, such as folsom or equidistant,0.63,182."
    );
    if column.is_none() {
        output::warn("No measurements are among the paths, so the labels are NaN.");
    }
    if rig.site_is_assumed {
        let site = position(rig.site.latitude, rig.site.longitude);
        output::warn(format!(
            "The sun and the clear sky are those of Folsom, {site}. For another site, give --lat and --lon."
        ));
    }

    // Archives are in any order and the array is in time order, so the inputs wait on disk.
    let (images, unwritable) = (folder.join("images.npy"), || format!("{} could not be written", folder.display()));
    let mut spool = output::draft_beside(&images).with_context(unwritable)?;
    let mut sink = BufWriter::new(spool.as_file_mut());
    let recipe = Recipe { features, input: Some(settings.size), ..Recipe::default() };
    let album = source.read(recipe, |batch| {
        batch.inputs.iter().try_for_each(|input| sink.write_all(input.rgb())).with_context(unwritable)
    })?;
    sink.flush().with_context(unwritable)?;
    drop(sink);

    let labels = column.as_ref().map(Labels::of).unwrap_or_default();
    let linke = source.backtest.as_ref().map(|backtest| backtest.settings().linke.clone()).unwrap_or_default();
    let mut table = LabelTable::new(labels, rig.optics.label_shift, rig.site, linke);
    let (mut kept, mut low, mut unmeasured) = (Vec::new(), 0, 0);
    for moment in &album.timeline.moments {
        match table.add(moment.time, &album.frames[moment.frame].name) {
            Ok(sun) => kept.push((moment.frame, sun)),
            Err(Unlabelled::LowSun) => low += 1,
            Err(Unlabelled::NoMeasurement) => unmeasured += 1,
        }
    }
    let left_out =
        format!("{low} with the sun under {LOWEST_SUN}° and {unmeasured} without a measurement were left out");
    ensure!(!kept.is_empty(), "No image can be exported: {left_out}. Check the site and the time zones.");

    let side = settings.size as usize;
    let array = output::draft(&images, |sink| {
        sink.write_all(&npy::byte_array_header(&[kept.len(), side, side, if settings.sun_mask { 4 } else { 3 }]))?;
        let mut rgb = vec![0; side * side * 3];
        kept.iter().try_for_each(|&(frame, sun)| {
            spool.seek(SeekFrom::Start(frame as u64 * rgb.len() as u64))?;
            spool.read_exact(&mut rgb)?;
            if settings.sun_mask {
                write_masked(&rgb, &rig.sun_mask(sun, settings.size), sink)
            } else {
                sink.write_all(&rgb)
            }
        })
    })?;
    let labels = output::draft(&folder.join("labels.csv"), |sink| sink.write_all(&table.csv.take()))?;
    let description = description(source, column.as_ref());
    let description = output::draft(&folder.join("export.json"), |sink| writeln!(sink, "{description:#}"))?;
    output::put_in_place([array, labels, description])?;
    output::note(format!("Wrote {} to {}; {left_out}.", counted(kept.len(), "CNN input"), folder.display()));
    Ok(album)
}

/// The mask becomes 0 or 255, so that all four channels are scaled alike.
fn write_masked(rgb: &[u8], mask: &[u8], sink: &mut dyn Write) -> io::Result<()> {
    let pixels =
        rgb.as_chunks().0.iter().zip(mask).flat_map(|(&[red, green, blue], sun)| [red, green, blue, sun * 255]);
    sink.write_all(&pixels.collect::<Vec<u8>>())
}

fn description(source: &ImageSource, column: Option<&Table>) -> serde_json::Value {
    let (rig, settings) = (&source.rig, &source.settings);
    json!({
        "version": FORMAT_VERSION,
        "simulated": rig.is_simulated(),
        "label": column.map(|column| &column.names[0]),
        "label_shift": rig.optics.label_shift,
        "clock": settings.clock,
        "size": settings.size,
        "sun_mask": settings.sun_mask,
        "frame_size": rig.geometry.size,
        "circle": rig.geometry.lens,
        "lens": rig.optics.lens,
        "camera": rig.optics.calibration().map(|calibration| calibration.to_string()),
        "site": rig.site,
    })
}
