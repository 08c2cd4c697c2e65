//! The stations side by side: a table and a chart of station by model.

use folsom_charts::{Axis, Block, Chart, Row, TextTable, tell_apart};
use folsom_core::settings::View;
use folsom_core::{Errors, StationTable};
use folsom_outline::words::{counted, decimal, listed, thousands};
use folsom_outline::{Input, Picker, Section};

use super::{Group, PanelOutcome, Stations, kind_of};
use crate::sheets::cells::{p_value, percent, skill_cells};
use crate::sheets::compare::{ranking_table, title_of, with_interval};
use crate::sheets::pooled::together;
use crate::sheets::{label_simulated, own_rows};
use crate::verdict::{Standing, Verdict};

/// The choice between all stations and one of those at these `places`. `chosen` is a place, or `None` for all.
pub fn station_picker(table: &StationTable, places: &[usize], chosen: Option<usize>) -> Picker {
    let choice = |&place: &usize| {
        let station = &table.stations[place];
        let long_name = Some(&station.long_name).filter(|name| !name.is_empty()).map(|name| format!(": {name}"));
        (station.id.clone(), format!("{}{}", station.id, long_name.unwrap_or_default()))
    };
    let choices = [(String::new(), "All, side by side".into())].into_iter().chain(places.iter().map(choice)).collect();
    Picker::new("station", "Station", chosen.map_or("", |place| &table.stations[place].id), Input::Menu(choices))
}

impl Stations {
    /// The page's view of the range and target that `view` asks for, or the nearest.
    pub fn sheet(&self, view: &View) -> Vec<Section> {
        let groups = self.groups();
        let warnings: Vec<Block> = self.warnings().into_iter().map(Block::Warning).collect();
        let Some(group) = nearest(&groups, view) else { return vec![warnings.into()] };
        let leader = group.verdicts[0];
        let mut ranges: Vec<_> =
            groups.iter().map(|own| (own.verdicts[0].range.clone(), own.verdicts[0].range.clone())).collect();
        ranges.dedup();
        let beside = groups.iter().map(|own| own.verdicts[0]).filter(|own| own.range == leader.range);
        let targets = beside.map(|own| (own.target.name.to_string(), own.target.label.to_string())).collect();
        let mut pickers = vec![
            Picker::new("show", "Range", &leader.range, Input::Buttons(ranges)),
            Picker::new("of", "Variable", leader.target.name.as_ref(), Input::Buttons(targets)),
        ];
        pickers.extend(self.reference_picker(leader));
        let mut blocks = self.blocks_of(group);
        blocks.splice(1..1, warnings);
        vec![Section::new(pickers, blocks)]
    }

    /// The headline, chart and tables of each range and target; with `only`, of the one that it asks for.
    pub fn blocks(&self, only: Option<&View>) -> Vec<Vec<Block>> {
        let groups = self.groups();
        let chosen = only.map_or_else(|| groups.iter().collect(), |view| Vec::from_iter(nearest(&groups, view)));
        chosen.into_iter().map(|group| self.blocks_of(group)).collect()
    }

    /// The names of the external forecasts of all stations, each once.
    pub fn external_models(&self) -> Vec<String> {
        let mut models: Vec<String> = Vec::new();
        for model in self.done().flat_map(|outcome| &outcome.external_models) {
            models.extend((!models.contains(model)).then(|| model.clone()));
        }
        models
    }

    fn reference_picker(&self, leader: &Verdict) -> Option<Picker> {
        let external = self.external_models();
        let names = ["persistence", "cliper"].map(String::from).into_iter().chain(external.clone());
        let choices = names.map(|name| (name.clone(), name)).collect();
        let chosen = Some(leader.standings[0].model.as_str()).filter(|model| *model != "nam").unwrap_or("persistence");
        (!external.is_empty()).then(|| Picker::new("reference", "Skill against", chosen, Input::Menu(choices)))
    }

    fn blocks_of(&self, group: &Group) -> Vec<Block> {
        let whole = group.pooled.as_ref().unwrap_or(group.verdicts[0]);
        let rows: Vec<&Verdict> = group.verdicts.iter().copied().chain(&group.pooled).collect();
        let names = names_in(whole, &rows);
        let mut blocks = vec![self.headline(group, whole), chart(&rows, &names).into()];
        blocks.extend([rmse_table(&rows, &names), skill_table(&rows, &names)].map(Block::Table));
        blocks.extend(group.pooled.as_ref().map(|pooled| Block::Table(ranking_table(pooled))));
        blocks.extend(self.worst_days(whole));
        label_simulated(self.is_simulated(), &mut blocks);
        tell_apart(&self.external_models(), &mut blocks);
        blocks
    }

    fn headline(&self, group: &Group, whole: &Verdict) -> Block {
        let best = &whole.standings[whole.ranked()[0]];
        let mut periods: Vec<&str> =
            self.done().filter(|own| !own.panels.is_empty()).map(|own| own.period.as_str()).collect();
        periods.sort_unstable();
        periods.dedup();
        let [skill, interval] = skill_cells(best.skill);
        let reference = &whole.standings[0].name;
        let gain = match best.name == *reference {
            true => "No forecast beats that reference".into(),
            false => format!("That is {skill}% less than {reference} (95% interval: {interval})"),
        };
        let place = match group.pooled {
            Some(_) => format!("Over {}", counted(group.verdicts.len(), "station")),
            None => format!("At {}", whole.station),
        };
        Block::Headline(format!(
            "{place}, tested on {}, {} has the lowest RMSE at {}, {} {}. {gain}.{}",
            if self.is_simulated() { "simulated data".into() } else { listed(&periods) },
            best.name,
            whole.target.label,
            decimal(best.errors.rmse, whole.target.decimals()),
            whole.target.unit,
            self.over_cliper(whole, best).unwrap_or_default(),
        ))
    }

    fn panels_like<'a>(&'a self, whole: &'a Verdict) -> impl Iterator<Item = &'a PanelOutcome> {
        self.done().flat_map(|outcome| &outcome.panels).filter(|panel| kind_of(&panel.verdict) == kind_of(whole))
    }

    /// A sentence on the skill over the built-in CLIPER, unless the reference is a CLIPER already.
    fn over_cliper(&self, whole: &Verdict, best: &Standing) -> Option<String> {
        let parts: Vec<Errors> = self.panels_like(whole).map(|panel| panel.cliper).collect::<Option<_>>()?;
        let cliper = Some(together(parts.into_iter())).filter(|cliper| cliper.n == best.errors.n)?;
        let is_news = !whole.standings[0].model.eq_ignore_ascii_case("cliper");
        is_news.then(|| format!(" Its skill over the built-in CLIPER is {}%.", percent(best.errors.skill(&cliper))))
    }

    fn worst_days(&self, whole: &Verdict) -> Option<Block> {
        let mut rows: Vec<Row> = Vec::new();
        for (verdict, own) in
            self.panels_like(whole).flat_map(|panel| panel.own_rows.iter().map(|own| (&panel.verdict, own)))
        {
            let mut cells = own.cells();
            cells.insert(1, verdict.station.clone());
            rows.push(Row { model: Some(own.model.clone()), ..cells.into() });
        }
        rows.sort_by(|a, b| a.model.cmp(&b.model));
        let mut columns = own_rows::columns(&whole.target.unit);
        columns.insert(1, "Station".into());
        let title = format!("Each forecast on its own rows, {}", title_of(whole));
        let table = TextTable { title, caption: own_rows::CAPTION.into(), columns, text_columns: 3, rows };
        (!table.rows.is_empty()).then_some(Block::Table(table))
    }
}

fn nearest<'a, 'b>(groups: &'a [Group<'b>], view: &View) -> Option<&'a Group<'b>> {
    let asked = groups.iter().find(|group| group.verdicts[0].range == view.range).or(groups.first())?;
    let of_range = groups.iter().filter(|group| group.verdicts[0].range == asked.verdicts[0].range);
    of_range.clone().find(|group| Some(&group.verdicts[0].target) == view.target.as_ref()).or(Some(asked))
}

/// The forecasts by their pooled RMSE, and then those that some stations lack.
fn names_in<'a>(whole: &'a Verdict, rows: &[&'a Verdict]) -> Vec<&'a str> {
    let mut names: Vec<&str> = whole.ranked().into_iter().map(|place| whole.standings[place].name.as_str()).collect();
    for own in rows.iter().flat_map(|verdict| &verdict.standings) {
        names.extend((!names.contains(&own.name.as_str())).then_some(own.name.as_str()));
    }
    names
}

fn by_model(label: &str, verdict: &Verdict, names: &[&str], cell: impl Fn(&Standing) -> String) -> Vec<String> {
    let cells = names.iter().map(|name| verdict.standing(name).map_or("–".into(), &cell));
    [label.to_string()].into_iter().chain(cells).collect()
}

fn columns(names: &[&str]) -> Vec<String> {
    ["Station"].iter().chain(names).map(|name| name.to_string()).collect()
}

fn rmse_table(rows: &[&Verdict], names: &[&str]) -> TextTable {
    let row = |verdict: &&Verdict| {
        let mut cells = by_model(&verdict.station, verdict, names, |own| decimal(own.errors.rmse, 2));
        cells.push(thousands(verdict.standings[0].errors.n));
        Row::from(cells)
    };
    TextTable {
        title: format!("RMSE ({}) by station, {}", rows[0].target.unit, title_of(rows[0])),
        caption:
            "At each station, all models are scored on the same rows. The pooled row has the rows of all stations, \
                  for the models that all of them have."
                .into(),
        columns: columns(names).into_iter().chain(["Rows".into()]).collect(),
        text_columns: 1,
        rows: rows.iter().map(row).collect(),
    }
}

fn skill_table(rows: &[&Verdict], names: &[&str]) -> TextTable {
    let cell = |own: &Standing| match skill_cells(own.skill) {
        [_, interval] if interval == "–" => percent(own.skill.value),
        [skill, interval] => format!("{skill} ({interval})"),
    };
    let row = |verdict: &&Verdict| Row {
        details: vec![by_model("p", verdict, names, |own| p_value(own.p_value))],
        ..by_model(&verdict.station, verdict, names, cell).into()
    };
    TextTable {
        title: format!("Skill (%) over {} by station, {}", rows[0].standings[0].name, title_of(rows[0])),
        caption: "Skill is the share of the reference's RMSE that a model removes. Its 95% interval is in brackets."
            .into(),
        columns: columns(names),
        text_columns: 1,
        rows: rows.iter().map(row).collect(),
    }
}

/// Each station has a band of the chart, with a lane in it for each model.
fn chart(rows: &[&Verdict], names: &[&str]) -> Chart {
    /// The share of a station's band that its lanes take.
    const FILLED: f64 = 0.7;
    let reference = &rows[0].standings[0].name;
    let shown: Vec<&&str> = names.iter().filter(|name| **name != reference).collect();
    let stations = Axis::categories("Station", rows.iter().map(|verdict| verdict.station.clone()).collect());
    let title = format!("RMSE skill over {reference} by station, {}", title_of(rows[0]));
    let mut chart = Chart::new(title, Axis::linear("Skill", "%"), stations)
        .captioned("Lines are 95% intervals, from resamples of whole days. Models are in the order of the key.");
    for (place, verdict) in rows.iter().enumerate() {
        for (lane, own) in shown.iter().enumerate().filter_map(|(lane, name)| Some((lane, verdict.standing(name)?))) {
            let offset = FILLED * ((lane as f64 + 0.5) / shown.len() as f64 - 0.5);
            chart = with_interval(chart, &own.name, own, place as f64 + offset);
        }
    }
    chart
}
