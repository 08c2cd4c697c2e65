//! The audit in words and tables, and as text to copy.

use folsom_charts::{Block, Row, TextTable};
use folsom_core::Variability;
use folsom_core::time::format_time;
use folsom_outline::words::thousands;

use crate::figures::share;
use crate::{Agreement, Audit, FileAudit};

impl Audit {
    /// A verdict, and a table for each file whose rows open to single columns.
    pub fn blocks(&self) -> Vec<Block> {
        let mut blocks = vec![Block::Headline(self.verdict())];
        blocks.extend(self.verdict_on_v().map(Block::Text));
        blocks.push(Block::Text(
            "Each prepared file was rebuilt from the raw files with the current site and clear sky. A value is close \
             within 0.001 in kt and image features, 0.1 W/m² (0.5 for NAM's DNI) and 0.005°. Unmatched cells have a \
             value on one side only."
                .into(),
        ));
        blocks.extend(self.files.iter().map(|file| Block::Table(self.table(file))));
        blocks
    }

    /// The verdicts as comment lines, then CSV with a row for each column.
    pub fn report(&self) -> String {
        let site = format!("Site: {}, {}, altitude {} m.", self.site.latitude, self.site.longitude, self.site.altitude);
        let notes = [self.verdict()].into_iter().chain(self.verdict_on_v()).chain([site]);
        let notes = notes.chain((!self.settings.is_empty()).then(|| format!("Settings: {}", self.settings.join(" "))));
        let notes = notes.chain(self.files.iter().map(|file| format!("{}: {}", file.name, issue_times(file))));
        let mut text: String = notes.map(|note| format!("# {}\n", note.replace(char::is_control, " "))).collect();
        text += "file,column,reading,compared,close,only_in_file,only_rebuilt,tolerance,rms,largest,largest_at\n";
        for (file, own) in self.files.iter().flat_map(|file| file.columns.iter().map(move |own| (file, own))) {
            let counts = [own.compared, own.close, own.only_given, own.only_rebuilt].map(|count| count.to_string());
            let (reading, at) = (own.reading.map_or("", key), own.largest_at.map(format_time).unwrap_or_default());
            let sizes = format!("{},{:.6},{:.6}", own.tolerance, own.rms(), own.largest);
            text += &format!("{},{},{reading},{},{sizes},{at}\n", file.name, own.column, counts.join(","));
        }
        text
    }

    fn verdict(&self) -> String {
        let all = Agreement::pooled(self.files.iter().flat_map(|file| self.columns(file)));
        let (files, good) = (self.files.len(), self.files.iter().filter(|file| self.file_agrees(file)).count());
        let values = thousands(all.compared);
        let subject = match files {
            1 => "the prepared file".into(),
            2 => "both prepared files".into(),
            _ => format!("all {files} prepared files"),
        };
        match () {
            _ if all.compared == 0 => "The raw and prepared files have no issue time in common, so nothing could be \
                                       compared. Check their periods, the site and the time zone."
                .into(),
            _ if good == files => format!("The raw files rebuild {subject}: all {values} values agree."),
            _ if all.close == all.compared => format!(
                "All {values} values that could be rebuilt agree, but in {} of {files} files some rows or cells are on \
                 one side only.",
                files - good
            ),
            _ => format!(
                "The raw files rebuild {good} of {files} prepared files in full; {} of {values} values agree.",
                share(all.close, all.compared)
            ),
        }
    }

    fn verdict_on_v(&self) -> Option<String> {
        let closer = self.closer_reading()?;
        let other = if closer == Variability::Samples { Variability::Blocks } else { Variability::Samples };
        let [best, worse] = [closer, other].map(|reading| self.variability(reading));
        let start = match best.close * 100 >= best.compared * 99 {
            true => "V fits the reading",
            false => "Neither reading of V fits. The closer is that",
        };
        let figures =
            |own: &Agreement| format!("{} close, RMS difference {}", share(own.close, own.compared), size(own.rms()));
        Some(format!(
            "{start} {} ({}), rather than {} ({}).",
            words(closer),
            figures(&best),
            words(other),
            figures(&worse)
        ))
    }

    fn table(&self, file: &FileAudit) -> TextTable {
        let mut families: Vec<(String, Vec<&Agreement>)> = Vec::new();
        for column in &file.columns {
            let name = family(column);
            match families.iter_mut().find(|(own, _)| *own == name) {
                Some((_, members)) => members.push(column),
                None => families.push((name, vec![column])),
            }
        }
        let row = |(name, members): (String, Vec<&Agreement>)| Row {
            details: members.iter().map(|own| cells(own.column.clone(), own)).collect(),
            ..cells(name, &Agreement::pooled(members.into_iter())).into()
        };
        TextTable {
            title: format!("{}: {}", file.name, if self.file_agrees(file) { "agrees" } else { "differs" }),
            caption: issue_times(file),
            columns: ["Columns", "Compared", "Close", "RMS difference", "Largest", "Unmatched"]
                .map(String::from)
                .into(),
            text_columns: 1,
            rows: families.into_iter().map(row).collect(),
        }
    }
}

fn issue_times(file: &FileAudit) -> String {
    let [rows, given, rebuilt] = [file.rows, file.times_only_given, file.times_only_rebuilt].map(thousands);
    match (file.times_only_given, file.times_only_rebuilt) {
        (0, 0) => format!("{rows} issue times."),
        (0, _) => format!("{rows} issue times, all rebuilt; the raw files give {rebuilt} more."),
        _ => format!("{rows} issue times, of which {given} were not rebuilt; the raw files give {rebuilt} others."),
    }
}

/// What a column shares with those of other windows, horizons or channels: `B`, `ghi_clear`, `AVG`.
fn family(column: &Agreement) -> String {
    let name = &column.column;
    let stem = name.split_once('(').or(name.rsplit_once('_')).map_or(name.as_str(), |(stem, _)| stem);
    column.reading.map_or(stem.into(), |reading| format!("{stem}, {}", words(reading)))
}

fn cells(name: String, own: &Agreement) -> Vec<String> {
    let figures = match own.compared {
        0 => ["–"; 3].map(String::from),
        _ => [share(own.close, own.compared), size(own.rms()), size(own.largest)],
    };
    [name, thousands(own.compared)]
        .into_iter()
        .chain(figures)
        .chain([thousands(own.only_given + own.only_rebuilt)])
        .collect()
}

/// To two significant digits, and at most the files' six decimals.
fn size(difference: f64) -> String {
    let decimals = if difference < 5e-7 { 0.0 } else { (1.0 - difference.log10().floor()).clamp(0.0, 6.0) };
    format!("{difference:.*}", decimals as usize)
}

/// As the `variability` setting has it.
fn key(reading: Variability) -> &'static str {
    if reading == Variability::Samples { "samples" } else { "blocks" }
}

fn words(reading: Variability) -> &'static str {
    if reading == Variability::Samples { "from sample to sample" } else { "from block to block" }
}
