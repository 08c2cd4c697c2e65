//! Rebuilds prepared files from raw ones, and measures how closely each column agrees.

use folsom_core::features::exogenous_from_raw;
use folsom_core::solar::Site;
use folsom_core::time::Time;
use folsom_core::{Dataset, Kind, Prepared, Range, Record, Table, Variability};

#[derive(Clone, Debug)]
pub struct Audit {
    pub site: Site,
    /// The settings that differ from their defaults, as flags, for the report.
    pub settings: Vec<String>,
    pub files: Vec<FileAudit>,
}

#[derive(Clone, Debug)]
pub struct FileAudit {
    /// The dataset's name for the file.
    pub name: String,
    pub rows: usize,
    /// The file's issue times that the rebuilt table lacks, and the reverse. Exogenous files take the file's own.
    pub times_only_given: usize,
    pub times_only_rebuilt: usize,
    /// A V column comes twice, once for each reading.
    pub columns: Vec<Agreement>,
}

/// How one column, or several pooled, compares at the issue times that both tables have.
#[derive(Clone, Debug, Default)]
pub struct Agreement {
    pub column: String,
    /// For a V column, how it was rebuilt.
    pub reading: Option<Variability>,
    /// In the column's unit, as are the differences.
    pub tolerance: f64,
    /// Cells with a value in both tables, and those of them within the tolerance.
    pub compared: usize,
    pub close: usize,
    /// Cells with a value in one table only.
    pub only_given: usize,
    pub only_rebuilt: usize,
    pub largest: f64,
    pub largest_at: Option<Time>,
    squares: f64,
}

impl Audit {
    /// Audits each prepared file whose raw files are loaded too; `None` if there is no such file.
    pub fn of(dataset: &Dataset, record: Option<&Record>, site: Site) -> Option<Self> {
        let given = |kind: fn(String) -> Kind, name: &str| dataset.table(&kind(name.into()));
        let mut files = Vec::new();
        for name in Range::PAPER.into_iter().chain(["solarnet", "custom"]) {
            let (features, targets) = (given(Kind::Features, name), given(Kind::Targets, name));
            let range = Range::preset(name).or_else(|| Range::of_prepared(name, features?, targets?).ok());
            let Some(range) = range else { continue };
            let rebuild = |reading| Prepared::from_record(record?, &range, reading).ok();
            if let Some(rebuilt) = features.or(targets).and_then(|_| rebuild(Variability::Samples)) {
                let targets = targets.map(|given| FileAudit::new("Target", name, given, &rebuilt.targets));
                let mut features =
                    features.map(|own| (own, FileAudit::new("Irradiance_features", name, own, &rebuilt.features)));
                drop(rebuilt);
                if let Some((given, file)) = &mut features {
                    file.add_other_reading(given, rebuild(Variability::Blocks));
                }
                files.extend(features.map(|(_, file)| file).into_iter().chain(targets));
            }
            if let Some(given) = given(Kind::Exogenous, name) {
                let rebuilt = exogenous_from_raw(dataset, &range, &given.times, site);
                files.extend(rebuilt.map(|rebuilt| FileAudit::new(range.source.file_stem(), name, given, &rebuilt)));
            }
        }
        (!files.is_empty()).then_some(Self { site, settings: Vec::new(), files })
    }

    /// All V columns pooled, as rebuilt by one reading.
    pub fn variability(&self, reading: Variability) -> Agreement {
        Agreement::pooled(self.files.iter().flat_map(|file| &file.columns).filter(|own| own.reading == Some(reading)))
    }

    /// The reading of V with the smaller differences; `None` if no V was compared.
    pub fn closer_reading(&self) -> Option<Variability> {
        let [samples, blocks] = [Variability::Samples, Variability::Blocks].map(|reading| self.variability(reading));
        let closer = if blocks.rms() < samples.rms() { Variability::Blocks } else { Variability::Samples };
        (samples.compared + blocks.compared > 0).then_some(closer)
    }

    /// A file's columns, with V by the closer reading only.
    pub fn columns<'a>(&self, file: &'a FileAudit) -> impl Iterator<Item = &'a Agreement> + use<'a> {
        let closer = self.closer_reading().unwrap_or_default();
        file.columns.iter().filter(move |own| own.reading.is_none_or(|reading| reading == closer))
    }

    /// Whether every file was rebuilt within the tolerances, with the same cells empty.
    pub fn agrees(&self) -> bool {
        self.files.iter().all(|file| self.file_agrees(file))
    }

    pub fn file_agrees(&self, file: &FileAudit) -> bool {
        file.times_only_given == 0 && Agreement::pooled(self.columns(file)).agrees()
    }
}

impl FileAudit {
    fn new(stem: &str, range: &str, given: &Table, rebuilt: &Table) -> Self {
        let common = common_rows(given, rebuilt).len();
        Self {
            name: format!("{stem}_{range}.csv"),
            rows: given.len(),
            times_only_given: given.len() - common,
            times_only_rebuilt: rebuilt.len().saturating_sub(common),
            columns: compare(given, rebuilt, Variability::Samples),
        }
    }

    fn add_other_reading(&mut self, given: &Table, rebuilt: Option<Prepared>) {
        let columns = rebuilt.into_iter().flat_map(|rebuilt| compare(given, &rebuilt.features, Variability::Blocks));
        self.columns.extend(columns.filter(|column| column.reading.is_some()));
    }
}

/// The row in each table of every time that both have.
fn common_rows(given: &Table, rebuilt: &Table) -> Vec<(usize, usize)> {
    given
        .times
        .iter()
        .enumerate()
        .filter_map(|(row, time)| Some((row, rebuilt.times.binary_search(time).ok()?)))
        .collect()
}

fn compare(given: &Table, rebuilt: &Table, reading: Variability) -> Vec<Agreement> {
    let rows = common_rows(given, rebuilt);
    let column = |(index, (name, values)): (usize, (&str, &folsom_core::Column))| {
        // The satellite's pixels all have one name.
        let namesakes = |names: &[String]| names.iter().filter(|own| *own == name).count();
        let earlier = namesakes(&given.names[..index]);
        let ours = rebuilt.iter().filter(|(own, _)| *own == name).nth(earlier).map(|(_, column)| column);
        let mut agreement = Agreement {
            column: if namesakes(&given.names) > 1 { format!("{name}_{}", earlier + 1) } else { name.into() },
            reading: name.starts_with("V(").then_some(reading),
            tolerance: tolerance(name),
            ..Agreement::default()
        };
        for &(row, our_row) in &rows {
            agreement.add(given.times[row], values[row], ours.map_or(f64::NAN, |ours| ours[our_row]));
        }
        agreement
    };
    given.iter().enumerate().map(column).collect()
}

/// What rounding and another implementation of the same rule can explain.
fn tolerance(column: &str) -> f64 {
    match () {
        _ if column.starts_with("nam_dni") => 0.5,
        _ if column.starts_with("elevation") => 0.005,
        _ if !column.contains("_kt") && (column.contains("ghi") || column.contains("dni")) => 0.1,
        _ => 0.001,
    }
}

impl Agreement {
    fn add(&mut self, time: Time, given: f64, rebuilt: f64) {
        let difference = (given - rebuilt).abs();
        if difference.is_nan() {
            self.only_given += usize::from(!given.is_nan());
            self.only_rebuilt += usize::from(!rebuilt.is_nan());
            return;
        }
        self.compared += 1;
        self.close += usize::from(difference <= self.tolerance);
        self.squares += difference * difference;
        if difference > self.largest {
            (self.largest, self.largest_at) = (difference, Some(time));
        }
    }

    /// Several columns as one, without a name.
    pub fn pooled<'a>(columns: impl Iterator<Item = &'a Self>) -> Self {
        columns.fold(Self::default(), |all, own| Self {
            column: String::new(),
            reading: None,
            tolerance: all.tolerance.max(own.tolerance),
            compared: all.compared + own.compared,
            close: all.close + own.close,
            only_given: all.only_given + own.only_given,
            only_rebuilt: all.only_rebuilt + own.only_rebuilt,
            largest: all.largest.max(own.largest),
            largest_at: if own.largest > all.largest { own.largest_at } else { all.largest_at },
            squares: all.squares + own.squares,
        })
    }

    /// The root mean square difference; NaN if nothing was compared.
    pub fn rms(&self) -> f64 {
        (self.squares / self.compared as f64).sqrt()
    }

    /// Whether something was compared, all of it is close, and the same cells are empty.
    pub fn agrees(&self) -> bool {
        self.compared > 0 && self.close == self.compared && self.only_given + self.only_rebuilt == 0
    }
}
