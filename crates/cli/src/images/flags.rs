//! The flags for the settings of sky images. Each has the name of its key in a link.

use anyhow::{Result, anyhow};
use folsom_core::images::ImageSettings;

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Sky images")]
pub(crate) struct ReadingFlags {
    /// Read only every Nth image of each archive or run of loose images
    #[arg(long, value_name = "N")]
    every: Option<String>,
    /// The first day to read, in UTC
    #[arg(long, value_name = "DATE")]
    from: Option<String>,
    /// The last day to read, in UTC
    #[arg(long, value_name = "DATE")]
    to: Option<String>,
    /// The capture time: the modification time, or the time in the name [default: mtime]
    #[arg(long, value_name = "name|mtime")]
    clock: Option<String>,
    /// The time zone of the names, such as UTC-8 or Europe/Paris [default: UTC]
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    name_tz: Option<String>,
    /// The sky circle's radius [default: found from the images]
    #[arg(long, value_name = "PX")]
    radius: Option<String>,
    /// The sky circle's centre, in pixels from the top left corner [default: found from the images]
    #[arg(long, value_name = "X,Y")]
    centre: Option<String>,
    /// For the sun's position: folsom, sirta, nrel, none, or such as equidistant,0.63,182
    /// [default: the preset that fits, or else found from the images]
    #[arg(long, value_name = "CAMERA")]
    camera: Option<String>,
}

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Sky images")]
pub(crate) struct ImageFlags {
    #[command(flatten)]
    reading: ReadingFlags,
    /// The measured column that labels the images [default: GHI, or else the first]
    #[arg(long, value_name = "COLUMN")]
    target: Option<String>,
    /// The side of a CNN input [default: 64]
    #[arg(long, value_name = "PX")]
    size: Option<String>,
    /// Give CNN inputs a fourth channel with a disc on the sun
    #[arg(long)]
    sun_mask: bool,
}

impl ImageFlags {
    /// The defaults, changed by the flags.
    pub(crate) fn settings(&self) -> Result<ImageSettings> {
        let mut settings = ImageSettings { sun_mask: self.sun_mask, ..ImageSettings::default() };
        self.reading.apply_to(&mut settings)?;
        set(&mut settings, &[("target", &self.target), ("size", &self.size)])?;
        Ok(settings)
    }
}

impl ReadingFlags {
    pub(crate) fn apply_to(&self, settings: &mut ImageSettings) -> Result<()> {
        let flags = [
            ("every", &self.every),
            ("from", &self.from),
            ("to", &self.to),
            ("clock", &self.clock),
            ("name-tz", &self.name_tz),
            ("radius", &self.radius),
            ("centre", &self.centre),
            ("camera", &self.camera),
        ];
        set(settings, &flags)
    }
}

fn set(settings: &mut ImageSettings, flags: &[(&str, &Option<String>)]) -> Result<()> {
    for (key, text) in flags {
        let Some(text) = text else { continue };
        settings.set(key, text).map_err(|demand| anyhow!("--{key} cannot be \"{text}\": {demand}."))?;
    }
    Ok(())
}
