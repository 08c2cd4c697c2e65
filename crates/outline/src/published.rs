//! The Folsom dataset as it is published: where its files are, their checksums, and the paper's settings.

use folsom_core::Range;
use folsom_core::settings::Link;
use serde::{Deserialize, Serialize};

#[allow(deprecated)]
pub use crate::compat::Failure;

/// Projects that downloaded the dataset report both licences, so the stricter is named first.
pub const LICENCE: &str = "The dataset is by Pedro, Larson and Coimbra (2019). Its licence is reported as CC BY-NC 4.0, \
    which asks for credit and forbids commercial use, and by some as CC BY 4.0. Its page at Zenodo has the last word.";
/// The dataset's own page, for downloading by hand.
pub const RECORD_PAGE: &str = "https://zenodo.org/records/2826939";
/// The most bytes that are taken from one address; several times the largest table.
pub const LARGEST_DOWNLOAD: u64 = 2 << 30;
/// The route that sends CORS headers. `{name}` stands for a file's name.
const ADDRESS: &str = "https://zenodo.org/api/records/2826939/files/{name}/content";

/// The link keys that give the paper's run.
pub const PAPER_SETTINGS: [(&str, &str); 9] = [
    ("protocol", "paper"),
    ("test-year", "2016"),
    ("test-from", ""),
    ("ols-cutoff", "1e-12"),
    ("exogenous", "on"),
    ("reference", "persistence"),
    ("models", ""),
    ("block", ""),
    ("horizons", ""),
];

/// The record's tables, as `md5sum` lists them.
const CHECKSUMS: &str = "\
f7deba7ccd089dbd3f52a46405a7dfc2  Folsom_irradiance.csv
3d917eeecdf967d1f90f803fad5e5467  Folsom_NAM_lat38.579454_lon-121.260320.csv
30024faae0123990cf29c81c281eaccc  Folsom_NAM_lat38.599891_lon-121.126680.csv
c0d6db7093b957603cb05c90fff23167  Folsom_NAM_lat38.683880_lon-121.286556.csv
792f830c261e2c041d35ebeb6eadbeac  Folsom_NAM_lat38.704328_lon-121.152788.csv
f68086048ee5d764d1d992404147c421  Folsom_satellite.csv
86d58b6b84393399735a93ce1657cfab  Folsom_sky_image_features.csv
b04e0dc7edf3513a769ea2c8c59beb27  Folsom_weather.csv
889efab48e0c0c690c45b11e641ba388  Irradiance_features_day-ahead.csv
971eee5f86677536b6238e73d923cedc  Irradiance_features_intra-day.csv
9e25e78b816e51b95d4349f304155f56  Irradiance_features_intra-hour.csv
978905d0c0d1b1488325b33456446d23  NAM_nearest_node_day-ahead.csv
8af401d02a090108b1863cb953ef64cf  Sat_image_features_intra-day.csv
a81c753c308213e2b506b94e0412403a  Sky_image_features_intra-hour.csv
ed4959b21d282177cedcefe2e8e27f83  Target_day-ahead.csv
9d530ea7cbe0f122bc26041e9da74afd  Target_intra-day.csv
ac6ebc385b6f6112c68ea967fc437c69  Target_intra-hour.csv
";

/// Where the files come from, and what they must hash to. Mirrors and tests swap both.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Publisher {
    address: String,
    /// Each file's name and MD5.
    checksums: Vec<(String, String)>,
}

impl Default for Publisher {
    fn default() -> Self {
        Self::new(None, None)
    }
}

impl Publisher {
    /// `address` holds `{name}`, or is a record's, to which Zenodo's `/files/{name}/content` is added. `checksums`
    /// is what `md5sum` prints. Each is Zenodo's by default.
    pub fn new(address: Option<&str>, checksums: Option<&str>) -> Self {
        let address = match address.unwrap_or(ADDRESS) {
            pattern if pattern.contains("{name}") => pattern.into(),
            record => format!("{}/files/{{name}}/content", record.trim_end_matches('/')),
        };
        let words: Vec<&str> = checksums.unwrap_or(CHECKSUMS).split_whitespace().collect();
        let entry = |[md5, name]: &[&str; 2]| (name.trim_start_matches('*').into(), md5.to_ascii_lowercase());
        Self { address, checksums: words.as_chunks().0.iter().map(entry).collect() }
    }

    pub fn address_of(&self, name: &str) -> String {
        self.address.replace("{name}", name)
    }

    pub fn md5_of(&self, name: &str) -> Option<&str> {
        self.checksums.iter().find(|(known, _)| known == name).map(|(_, md5)| md5.as_str())
    }

    /// The published file that has this MD5.
    pub fn name_of(&self, md5: &str) -> Option<&str> {
        self.checksums.iter().find(|(_, known)| known == md5).map(|(name, _)| name.as_str())
    }
}

/// The link that fetches a range's prepared files and runs the paper's settings on them.
#[doc(hidden)]
pub fn paper_link(range: &str) -> Link {
    let pairs = PAPER_SETTINGS.map(|(key, text)| format!("{key}={text}")).join("&");
    Link::parse(&format!("v=1&{pairs}&zenodo={range}")).0
}

/// The names of a range's three prepared files.
pub fn prepared_files(range: &str) -> Vec<String> {
    let exogenous = Range::preset(range).map(|range| range.source.file_stem());
    ["Irradiance_features", "Target"].into_iter().chain(exogenous).map(|stem| format!("{stem}_{range}.csv")).collect()
}

/// Roughly how many bytes those come to, estimated from their rows and columns.
pub fn download_size(range: &str) -> u64 {
    match range {
        "intra-hour" => 130_000_000,
        "intra-day" => 40_000_000,
        _ => 2_500_000,
    }
}

/// The names of the raw tables, from which the prepared files were made.
pub fn raw_files() -> impl Iterator<Item = &'static str> {
    CHECKSUMS.split_whitespace().filter(|word| word.starts_with("Folsom_"))
}
