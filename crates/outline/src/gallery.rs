//! Public measurements that the page fetches in one click. Each file is pinned by its commit and its MD5.

use folsom_core::settings::{LINK_HASH_DIGITS, Link, Settings};

/// GitHub's host of raw files, which any page may read. `REPOSITORY/COMMIT/PATH` follows it.
pub const HOST: &str = "https://raw.githubusercontent.com";

#[non_exhaustive]
pub struct Example {
    /// The link's `data`.
    pub key: &'static str,
    pub title: &'static str,
    pub about: &'static str,
    /// What the files hold.
    pub content: &'static str,
    /// Its site, and any other setting that it needs. A link's own settings come first.
    pub settings: &'static [(&'static str, &'static str)],
    pub source: &'static Source,
    pub files: &'static [File],
}

#[non_exhaustive]
pub struct Source {
    pub repository: &'static str,
    commit: &'static str,
    pub credit: &'static str,
    pub licence: &'static str,
}

#[non_exhaustive]
pub struct File {
    /// The name under which it is loaded.
    pub name: &'static str,
    path: &'static str,
    pub bytes: u64,
    pub md5: &'static str,
}

const fn file(name: &'static str, path: &'static str, bytes: u64, md5: &'static str) -> File {
    File { name, path, bytes, md5 }
}

const SURFRAD: Source = Source {
    repository: "dazhiyang/tsfm-solar",
    commit: "2ce2da7562bebdc1867124703a3a3828e397b617",
    credit: "NOAA's SURFRAD network, prepared by Dazhi Yang",
    licence: "MIT licence",
};
const SUBMISSION: Source =
    Source { credit: "Forecasts by Dazhi Yang, measurements by NOAA's SURFRAD network", ..SURFRAD };
const DTU: Source = Source {
    repository: "AssessingSolar/dtu_solar_station",
    commit: "3024a273de01946c6eebda547bc8d44c0e1fb828",
    credit: "The DTU Climate Station, Technical University of Denmark",
    licence: "Described as freely available, with no licence file",
};
const PVDAQ: Source = Source {
    repository: "pvlib/pvanalytics",
    commit: "06fd59694b2a9461ff29c5d22d691bb23c4f956e",
    credit: "System 50 of NREL's PVDAQ, prepared for pvanalytics",
    licence: "MIT licence",
};

const SURFRAD_CONTENT: &str = "Every 15 minutes, 2023 and 2024";
const BONDVILLE: File =
    file("bon_15min_qc.csv", "Data/Processed/bon_15min_qc.csv", 3_108_733, "fb50174344c31fe56cc28fc659cd6621");

/// In the order of the page. The SURFRAD sites are those of its repository's `metadata.csv`.
pub static EXAMPLES: &[Example] = &[
    Example {
        key: "bon",
        title: "Bondville, Illinois",
        about: "Humid farmland, with changeable skies all year.",
        content: SURFRAD_CONTENT,
        settings: &[("lat", "40.05192"), ("lon", "-88.37309"), ("altitude", "230")],
        source: &SURFRAD,
        files: &[BONDVILLE],
    },
    Example {
        key: "dra",
        title: "Desert Rock, Nevada",
        about: "A hot desert, where most days are clear.",
        content: SURFRAD_CONTENT,
        settings: &[("lat", "36.62373"), ("lon", "-116.01947"), ("altitude", "1007")],
        source: &SURFRAD,
        files: &[file(
            "dra_15min_qc.csv",
            "Data/Processed/dra_15min_qc.csv",
            3_158_044,
            "374598301b477e2d38a7b88e1d2665c0",
        )],
    },
    Example {
        key: "fpk",
        title: "Fort Peck, Montana",
        about: "A dry northern prairie, with snow in winter.",
        content: SURFRAD_CONTENT,
        settings: &[("lat", "48.30783"), ("lon", "-105.1017"), ("altitude", "634")],
        source: &SURFRAD,
        files: &[file(
            "fpk_15min_qc.csv",
            "Data/Processed/fpk_15min_qc.csv",
            3_114_057,
            "3d0ae0e75e093aa198c5dab49b73d55e",
        )],
    },
    Example {
        key: "gcm",
        title: "Goodwin Creek, Mississippi",
        about: "Warm and humid, with summer showers.",
        content: SURFRAD_CONTENT,
        settings: &[("lat", "34.2547"), ("lon", "-89.8729"), ("altitude", "98")],
        source: &SURFRAD,
        files: &[file(
            "gcm_15min_qc.csv",
            "Data/Processed/gcm_15min_qc.csv",
            3_114_925,
            "0800f08e2926a6af4af9ea61674dab15",
        )],
    },
    Example {
        key: "psu",
        title: "Penn State, Pennsylvania",
        about: "A cloudy valley in the Appalachians.",
        content: SURFRAD_CONTENT,
        settings: &[("lat", "40.72012"), ("lon", "-77.93085"), ("altitude", "376")],
        source: &SURFRAD,
        files: &[file(
            "psu_15min_qc.csv",
            "Data/Processed/psu_15min_qc.csv",
            3_096_613,
            "9fd1b0ad945ee60418d1f9c243309a83",
        )],
    },
    Example {
        key: "sxf",
        title: "Sioux Falls, South Dakota",
        about: "Open plains, with cold winters and summer storms.",
        content: SURFRAD_CONTENT,
        settings: &[("lat", "43.73403"), ("lon", "-96.62328"), ("altitude", "473")],
        source: &SURFRAD,
        files: &[file(
            "sxf_15min_qc.csv",
            "Data/Processed/sxf_15min_qc.csv",
            3_112_214,
            "1f285e4d2a3ff5f9db77cc4777276bc7",
        )],
    },
    Example {
        key: "tbl",
        title: "Table Mountain, Colorado",
        about: "A high plateau, where clouds build over the Rockies after noon.",
        content: SURFRAD_CONTENT,
        settings: &[("lat", "40.12498"), ("lon", "-105.2368"), ("altitude", "1689")],
        source: &SURFRAD,
        files: &[file(
            "tbl_15min_qc.csv",
            "Data/Processed/tbl_15min_qc.csv",
            3_128_990,
            "0e8ecc2b10584441c8787ca5d4235363",
        )],
    },
    Example {
        key: "dtu",
        title: "Lyngby, Denmark",
        about: "A northern summer of passing clouds, fine enough to forecast five minutes ahead.",
        content: "Every minute, June and July 2016",
        settings: &[("lat", "55.79064"), ("lon", "12.52505"), ("test-from", "2016-07-01")],
        source: &DTU,
        files: &[
            file("dtu_2016_06.csv", "data/dtu_2016_06.csv", 3_945_568, "551346bae6605400496cd2f97c0c7e0d"),
            file("dtu_2016_07.csv", "data/dtu_2016_07.csv", 4_093_602, "d4f50e8e506107a6577ad50d0912d7f2"),
        ],
    },
    Example {
        key: "pvdaq",
        title: "A PV array in Golden, Colorado",
        about: "Learn where the panels face from their power alone, and forecast the next day.",
        content: "Power every 15 minutes, 2011 to 2013",
        settings: &[
            ("lat", "39.7406"),
            ("lon", "-105.1775"),
            ("power-column", "ac_power_2"),
            ("power-unit", "W"),
            ("summer-time", "America/Denver"),
            ("range", "next-day"),
        ],
        source: &PVDAQ,
        files: &[file(
            "system_50_ac_power_2_full_DST.parquet",
            "pvanalytics/data/system_50_ac_power_2_full_DST.parquet",
            214_628,
            "b69272d26943c34fd0c33eed0cc7b42b",
        )],
    },
    Example {
        key: "submission",
        title: "Check a published comparison",
        about: "Do two foundation models, TabPFN and TiRex, beat a simple statistical forecast at Bondville?",
        content: "Forecasts 15 minutes ahead for 2024, with the measurements",
        settings: &[("lat", "40.05192"), ("lon", "-88.37309"), ("altitude", "230")],
        source: &SUBMISSION,
        files: &[
            BONDVILLE,
            file(
                "CLIPER/bon_forecast_2024.csv",
                "Data/Forecasts/CLIPER/bon_forecast_2024.csv",
                1_525_829,
                "ed906c06987bb2c67651a37df2f43a8e",
            ),
            file(
                "TabPFN-2.5/bon_forecast_2024.csv",
                "Data/Forecasts/TabPFN-2.5/bon_forecast_2024.csv",
                1_962_013,
                "c87e5b04f9b92da655d21e6d369211ac",
            ),
            file(
                "TiRex/bon_forecast_2024.csv",
                "Data/Forecasts/TiRex/bon_forecast_2024.csv",
                2_028_382,
                "7518be20143db31a3f85794a605198da",
            ),
        ],
    },
];

/// SKIPP'D's test days (Nie et al., Solar Energy 255, 2023), as one Parquet file of sky images and power. No checksum
/// of it is known, so it is fetched as any address in a link is.
pub mod skippd {
    use folsom_core::settings::Link;

    /// Hugging Face, whose files any page may read.
    pub const HOST: &str = "https://huggingface.co";
    const PATH: &str = "datasets/skyimagenet/SKIPPD/resolve/main/data/test-00000-of-00001.parquet";
    /// Roughly.
    pub const BYTES: u64 = 90_000_000;
    pub const CREDIT: &str = "SKIPP'D, by Nie et al. of Stanford University. CC BY 4.0";

    /// The link that opens it in the sky camera's view. `host` is [`HOST`] or a mirror of it.
    pub fn link(host: &str) -> Link {
        let (mut link, _) = Link::parse("v=1&lat=37.4241&lon=-122.1742&power-column=pv&power-unit=kW&view=sky");
        link.source.urls.push(format!("{}/{PATH}", host.trim_end_matches('/')));
        link
    }
}

/// The example that a link names, if it is known.
pub fn example_of(link: &Link) -> Option<&'static Example> {
    EXAMPLES.iter().find(|example| example.key == link.example)
}

/// The same link, with the settings and the files of its example in place of the example's key.
pub fn spelled_out(link: &Link) -> Link {
    let mut spelled = link.clone();
    if let Some(example) = example_of(link) {
        spelled.example.clear();
        spelled.settings = example.placed(&link.settings);
        let entry = |file: &File| (file.name.into(), file.md5[..LINK_HASH_DIGITS].into());
        spelled.source.files.splice(..0, example.files.iter().map(entry));
    }
    spelled
}

impl Example {
    pub fn bytes(&self) -> u64 {
        self.files.iter().map(|file| file.bytes).sum()
    }

    /// `host` is [`HOST`] or a mirror of it.
    pub fn address_of(&self, file: &File, host: &str) -> String {
        format!("{}/{}/{}/{}", host.trim_end_matches('/'), self.source.repository, self.source.commit, file.path)
    }

    /// These settings, with the example's for those that they leave open.
    pub fn placed(&self, settings: &Settings) -> Settings {
        let mut placed = settings.clone();
        let changed = settings.changes();
        for (key, text) in self.settings.iter().filter(|(key, _)| changed.iter().all(|(own, _)| own != key)) {
            // A test holds every one of them valid.
            drop(placed.set(key, text));
        }
        placed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_example_knows_its_site_and_yields_to_the_link() {
        for example in EXAMPLES {
            assert_eq!(example.placed(&Settings::default()).changes().len(), example.settings.len(), "{}", example.key);
        }
        let link = spelled_out(&Link::parse("v=1&data=bon&lat=40").0);
        assert_eq!(link.fragment(), "v=1&lat=40&lon=-88.37309&altitude=230&file=bon_15min_qc.csv~fb50174344c3");
    }

    #[test]
    #[ignore = "needs ../shared"]
    fn every_file_is_the_one_that_the_list_pins() {
        let list = std::fs::read_to_string(folsom_testkit::shared("data/gallery.csv")).unwrap();
        for (source, file) in EXAMPLES.iter().flat_map(|own| own.files.iter().map(|file| (own.source, file))) {
            let row = format!("{},{},{},{},{}", source.repository, source.commit, file.path, file.bytes, file.md5);
            assert!(list.contains(&row), "{row}");
        }
    }
}
