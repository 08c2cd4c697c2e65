//! Recognising the dataset's own layouts by their headers.

use folsom_core::time::parse_minutes;
use folsom_core::{Kind, SKY_COLUMNS, Target, clouds};

use crate::header::Header;

/// A column of the file, and its name in the table.
pub type Named = Vec<(usize, String)>;

const NAM_COLUMNS: [&str; 8] =
    ["dwsw", "cloud_cover", "precipitation", "pressure", "wind-u", "wind-v", "temperature", "rel_humidity"];
pub const SATELLITE_PIXELS: usize = 100;

/// The kind of a file with these value columns, and those of them that belong to it, under their proper names.
pub fn recognise(name: &str, columns: &[(usize, &Header)]) -> Option<(Kind, Named)> {
    let named = |rename: &dyn Fn(&Header) -> Option<String>| -> Named {
        columns.iter().filter_map(|&(at, header)| Some((at, rename(header)?))).collect()
    };
    let range = |columns: &Named| range_in_name(name).unwrap_or_else(|| range_of_leads(columns)).to_string();

    let features = named(&feature_name);
    if !features.is_empty() {
        return Some((Kind::Features(range(&features)), features));
    }
    let of_target = |target: &Target| ["", "_clear", "_kt"].map(|ending| format!("{}{ending}", target.name));
    let stems: Vec<String> = Target::NAMED.iter().flat_map(of_target).chain(["elevation".into()]).collect();
    let targets = named(&|header| with_lead(header, &stems));
    if targets.iter().any(|(_, name)| name.contains("_kt_")) {
        return Some((Kind::Targets(range(&targets)), targets));
    }
    let nam = named(&|header| with_lead(header, &["nam_ghi", "nam_dni", "nam_cc"]));
    if !nam.is_empty() {
        return Some((Kind::Exogenous(range(&nam)), nam));
    }
    let sky = in_order(columns, &SKY_COLUMNS);
    let clouds = in_order(columns, &clouds::columns().collect::<Vec<_>>());
    if sky.len() == SKY_COLUMNS.len() || sky.is_empty() && clouds.len() > 1 {
        let sky = [sky, clouds].concat();
        return Some((range_in_name(name).map_or(Kind::SkyFeatures, |range| Kind::Exogenous(range.into())), sky));
    }
    let numbered = |header: &Header, stem: &str| header.key.trim_end_matches(|c: char| c.is_ascii_digit()) == stem;
    let activations = named(&|header| numbered(header, "cnn").then(|| header.key.replace("cnn", "cnn_")));
    if activations.iter().any(|(_, name)| name == "cnn_0") {
        return Some((Kind::ImageActivations, activations));
    }
    let pixels = named(&|header| numbered(header, "sat").then(|| "sat".into()));
    if pixels.len() == SATELLITE_PIXELS {
        return Some((Kind::Exogenous(range_in_name(name).unwrap_or("intra-day").into()), pixels));
    }
    let pixels =
        named(&|header| ["", "px", "pixel", "p"].iter().any(|stem| numbered(header, stem)).then(|| "sat".into()));
    (pixels.len() == SATELLITE_PIXELS).then_some((Kind::Satellite, pixels))
}

/// The first sky-image feature that a file lacks, if it has most of them.
pub fn lacking_sky_feature(columns: &[(usize, &Header)]) -> Option<&'static str> {
    let found = in_order(columns, &SKY_COLUMNS);
    let is_lacking = |name: &&str| found.iter().all(|(_, own)| own != name);
    SKY_COLUMNS.into_iter().find(is_lacking).filter(|_| 2 * found.len() > SKY_COLUMNS.len())
}

/// The columns of a NAM node, if these are one's.
pub fn nam_columns(columns: &[(usize, &Header)]) -> Option<Named> {
    Some(in_order(columns, &NAM_COLUMNS)).filter(|found| found.iter().any(|(_, name)| name == "dwsw"))
}

/// Those of `names` that the file has, in the order of `names`.
fn in_order(columns: &[(usize, &Header)], names: &[&str]) -> Named {
    let find = |name: &&str| {
        let key = Header::new(name).full_key();
        let &(at, _) = columns.iter().find(|(_, header)| header.key == key || header.full_key() == key)?;
        Some((at, name.to_string()))
    };
    names.iter().filter_map(find).collect()
}

fn is_lead(word: &str) -> bool {
    word.ends_with(['n', 'h']) && parse_minutes(word).is_some()
}

/// `B(ghi_kt|5min)`, in whatever case and spacing.
fn feature_name(header: &Header) -> Option<String> {
    let words: Vec<&str> = header.words.iter().map(String::as_str).collect();
    let [kind @ ("b" | "v" | "l"), variable, "kt", window @ ..] = words.as_slice() else {
        return None;
    };
    let window = window.concat();
    let is_target = Target::NAMED.iter().any(|target| target.name == *variable);
    (is_target && is_lead(&window)).then(|| format!("{}({variable}_kt|{window})", kind.to_ascii_uppercase()))
}

/// `ghi_clear_5min`, for one of `stems`.
fn with_lead(header: &Header, stems: &[impl AsRef<str>]) -> Option<String> {
    let (stem, lead) = header.key.split_at(header.key.find(|c: char| c.is_ascii_digit())?);
    let stem = stems.iter().map(AsRef::as_ref).find(|own| own.replace('_', "") == stem)?;
    is_lead(lead).then(|| format!("{stem}_{lead}"))
}

/// The range that a file's name ends in, whatever a browser added to a second download.
fn range_in_name(name: &str) -> Option<&'static str> {
    let name = name.to_ascii_lowercase();
    ["intra-hour", "intra-day", "day-ahead", "solarnet", "custom"]
        .into_iter()
        .find(|range| name.contains(&format!("_{range}")))
}

fn range_of_leads(columns: &Named) -> &'static str {
    let lead = |name: &str| parse_minutes(name.trim_end_matches(')').rsplit(['_', '|']).next()?);
    let leads = || columns.iter().filter_map(|(_, name)| lead(name));
    match (leads().min(), leads().max()) {
        (Some(5), Some(30)) => "intra-hour",
        (Some(30), Some(180)) => "intra-day",
        // The windows of the features, or the horizons.
        (Some(480), Some(1140)) | (Some(1560), _) => "day-ahead",
        _ => "custom",
    }
}
