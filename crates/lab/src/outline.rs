//! What can run with the loaded files, and which file would unlock more.

use folsom_core::time::MINUTE;
use folsom_core::{ExogenousSource, Kind, Range, Table};
use folsom_outline::Outline;
use folsom_outline::words::listed;

use crate::Session;

impl Session {
    pub fn outline(&self) -> Outline {
        let names = |names: Vec<&str>| names.join(",");
        let panels = self.panels();
        let variables = panels.iter().filter(|panel| panel.range == 0).map(|panel| panel.variable.name());
        let mut columns = Vec::new();
        for name in self.measured_tables().flat_map(|table| &table.names) {
            if !columns.contains(name) {
                columns.push(name.clone());
            }
        }
        let automatic = [
            ("lat", self.site.latitude.to_string()),
            ("lon", self.site.longitude.to_string()),
            ("test-year", if self.days.is_empty() { "last".into() } else { self.period.label() }),
            ("range", names(self.ranges().map(|range| range.name.as_str()).collect())),
            ("variable", names(variables.collect())),
            ("models", self.experiment.models().join(",")),
        ];
        Outline {
            simulated: self.is_simulated(),
            is_sample: self.is_sample(),
            abilities: self.abilities(),
            site: self.site,
            automatic: automatic.map(|(key, text)| (key.into(), text)).into(),
            columns,
        }
    }

    /// One measured column with its times, by a name from [`Outline::columns`].
    pub fn column(&self, name: &str) -> Option<Table> {
        let (table, values) = self.measured_tables().find_map(|table| Some((table, table.column(name)?)))?;
        let mut column = Table::new(table.times.clone());
        column.push(name, values.clone());
        Some(column)
    }

    fn measured_tables(&self) -> impl Iterator<Item = &Table> {
        [Kind::Irradiance, Kind::Series, Kind::Weather].into_iter().filter_map(|kind| self.dataset().table(&kind))
    }

    fn abilities(&self) -> Vec<String> {
        if let Some(obstacle) = self.obstacle() {
            return vec![obstacle.to_string()];
        }
        let describe = |range: &Range| {
            let inputs = range.source.label();
            match (self.has_exogenous(range), self.experiment.exogenous) {
                (true, true) => format!("{} runs, with {inputs}.", range.name),
                (true, false) => format!("{} runs; {inputs} would be used if switched on.", range.name),
                (false, _) => format!("{} runs from irradiance alone. {}", range.name, unlock(range.source)),
            }
        };
        let step = self.dataset().irradiance_step().ok();
        let can_run =
            |(index, range): &(usize, &Range)| self.is_from_files(*index) || step.is_some_and(|s| range.fits(s));
        let mut abilities: Vec<String> = self.ranges().enumerate().filter(can_run).map(|(_, r)| describe(r)).collect();
        let is_absent = |range: &Range| !self.ranges().any(|running| running == range);
        let absent: Vec<Range> = Range::PAPER.into_iter().filter_map(Range::preset).filter(is_absent).collect();
        match step {
            None if !absent.is_empty() => {
                let names: Vec<&str> = absent.iter().map(|range| range.name.as_str()).collect();
                abilities.push(format!("The irradiance file, or their prepared files, would add {}.", listed(&names)));
            }
            Some(step) => abilities.extend(absent.iter().filter(|range| !range.fits(step)).map(|range| {
                format!(
                    "{} has {}-minute blocks, which {}-minute data cannot fill.",
                    range.name,
                    range.block,
                    step / MINUTE
                )
            })),
            None => {}
        }
        abilities
    }

    pub(crate) fn has_exogenous(&self, range: &Range) -> bool {
        let raw: &[Kind] = match range.source {
            ExogenousSource::Sky => &[Kind::SkyFeatures, Kind::ImageActivations],
            ExogenousSource::Satellite => &[Kind::Satellite],
            ExogenousSource::Nam => &[Kind::Nam],
        };
        let prepared = Kind::Exogenous(range.name.clone());
        self.is_sample() || self.dataset().files.iter().any(|file| file.kind == prepared || raw.contains(&file.kind))
    }
}

fn unlock(source: ExogenousSource) -> &'static str {
    match source {
        ExogenousSource::Sky => "Sky images or their features would add camera models.",
        ExogenousSource::Satellite => "A satellite file would add satellite models.",
        ExogenousSource::Nam => "A NAM file would add the weather forecast.",
    }
}
