//! The sky features of a user's images, as a table that joins their other files.

use folsom_core::{Kind, LoadedFile, Origin, derived};

use crate::album::Album;
use crate::files::{FileInfo, base_name};

/// The fewest images whose features are worth giving to the models. Rows without features are left out for every
/// model, so a few stray pictures would empty the score table.
pub const FEWEST_IMAGES: usize = 100;

/// Says so if the features of this many images are too few for the models.
pub fn too_few_images(images: usize) -> Option<String> {
    (images < FEWEST_IMAGES)
        .then(|| format!("The models need the features of {FEWEST_IMAGES} images or more, and these are of {images}."))
}

impl Album {
    /// The features of real images as a table for the models. `csv` is their [`Self::features_csv`].
    pub fn features_file(&self, name: &str, csv: &[u8]) -> LoadedFile {
        let rows: Vec<_> = self.timeline.moments.iter().map(|moment| (moment.time, moment.frame)).collect();
        derived::file(name, Kind::SkyFeatures, &self.features_table(&rows), csv, Origin::Derived)
    }
}

/// The name of the table of these files' features, such as `Folsom_sky_images_2014_features.csv`.
pub fn features_name(files: &[FileInfo]) -> String {
    let stem = match files {
        [only] => base_name(&only.name).split('.').next().unwrap_or_default(),
        _ => "sky_image",
    };
    format!("{stem}_features.csv")
}
