//! Sky images: streaming archives, capture times, sky features and CNN inputs.
//!
//! [`survey`] finds the sky circle. A [`Scan`] then walks each [`Part`] of the [`Files`] once, handing bzip2 blocks
//! and images to a [`Pool`], and yields [`Frame`]s; an [`Album`] puts them in order. A [`Fetcher`] reads any again.
//!
//! The walk is `async` only so that it can wait for browser workers; natively, `native::block_on` runs it.

mod album;
mod archive;
mod camera;
mod choices;
mod circle;
mod clock;
mod days;
mod decode;
mod detect;
mod export;
mod export_command;
mod feature_table;
mod features;
mod files;
mod format;
mod input;
mod labels;
mod lens;
pub mod limits;
mod name_time;
#[cfg(not(target_arch = "wasm32"))]
pub mod native;
pub mod npy;
mod pool;
mod rig;
mod sample;
mod scan;
mod skip;
mod sorting;
mod survey;
mod tar_census;
mod timeline;
mod views;

pub use album::{Album, FrameList, NO_IMAGE_IN_DATES};
pub use archive::{Address, Fetcher, Locator, Packed, Packing, Stored};
pub use camera::{Camera, Lens, Optics, Projection};
pub use choices::{Choices, Unusable, stated_site};
pub use circle::{Circle, Geometry};
pub use clock::{Clock, LARGEST_DRIFT, Modified, Stamps, Zone};
pub use days::{Day, nearest};
pub use decode::{Picture, decode};
pub use export::{LabelTable, Unlabelled};
pub use export_command::export_command;
pub use feature_table::{FEWEST_IMAGES, features_name, too_few_images};
pub use features::{CLOUD_MAP_COLOURS, CLOUD_MAP_RANGE, Features, cloud_map, sky_features};
pub use files::{FileInfo, Files, MemoryFiles, Part, ReadSeek, base_name, is_archive_name, is_image_name, parts};
pub use input::{cnn_input, shrink, sun_mask};
pub use labels::{LOWEST_SUN, Labels, can_label, label_column, solar_date, solar_midnight};
pub use lens::{Calibration, Corrections, LensFit, LensSearch, NoLens, Sightings, SunMark, fit_lens};
pub use name_time::time_in_name;
pub use pool::{Done, Inline, Job, Measured, Pending, Pool, Recipe, measurements};
pub use rig::Rig;
pub use sample::SampleFiles;
pub use scan::{Batch, Frame, Position, Scan, Selection, why_no_image};
pub use skip::{Cause, Fault, Skip, SkipGroup, Skips};
pub use sorting::{FileRole, ZIP_TAIL_BYTES};
pub use survey::{Finding, Survey, survey};
pub use tar_census::TarCensus;
pub use timeline::{Moment, Repeats, Timeline};
#[doc(hidden)]
pub use views::feature_charts;
pub use views::{column_title, day_chart, drift_chart};
