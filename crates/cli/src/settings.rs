//! One flag for each row of the core's table of settings.

use std::ffi::OsString;

use anyhow::{Result, anyhow};
use clap::{Arg, ArgAction, ArgMatches, Command};
use folsom_core::settings::{
    Control, Group, OWN_KEYS, PER_PATH_KEY, POWER_COLUMN_KEY, SETTINGS, Setting, Settings, TARGET_FLAG,
};

/// The settings given as flags. Add it to a subcommand with `#[command(flatten)]`.
#[derive(Clone, Debug, Default)]
pub(crate) struct SettingFlags(Vec<(&'static str, String)>);

impl SettingFlags {
    /// The defaults, changed by the flags.
    pub(crate) fn over_defaults(&self) -> Result<Settings> {
        self.applied_to(Settings::default())
    }

    pub(crate) fn applied_to(&self, mut settings: Settings) -> Result<Settings> {
        for (key, text) in &self.0 {
            settings.set(key, text).map_err(|demand| anyhow!("--{key} cannot be \"{text}\": {demand}."))?;
        }
        Ok(settings)
    }
}

impl clap::FromArgMatches for SettingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |setting: &Setting| {
            let values: Vec<String> = matches.try_get_many(setting.key).ok()??.cloned().collect();
            Some((setting.key, values.join(",")))
        };
        let per_path = matches.get_many::<String>(PER_PATH_KEY).into_iter().flatten();
        let per_path = per_path.map(|text| (PER_PATH_KEY, text.clone()));
        Ok(Self(SETTINGS.iter().filter_map(given).chain(per_path).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.extend(Self::from_arg_matches(matches)?.0);
        Ok(())
    }
}

impl clap::Args for SettingFlags {
    fn augment_args(command: Command) -> Command {
        // The subcommands for sky images have a --target of their own.
        let is_target_free = !["images", "nowcast", "train", "study"].contains(&command.get_name());
        // Those that train networks fit no other model, and have a --loss and a --seed of their own.
        let trains = ["train", "study"].contains(&command.get_name());
        let of_models = [Group::Testing, Group::Ranges, Group::Models, Group::Fitting];
        let is_of_use = |setting: &&Setting| !trains || !of_models.contains(&setting.group);
        let flag = |setting: &Setting| match setting.key == POWER_COLUMN_KEY && is_target_free {
            true => flag(setting).visible_alias(TARGET_FLAG),
            false => flag(setting),
        };
        command.args(SETTINGS.iter().filter(is_of_use).map(flag)).arg(per_path_flag())
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

fn flag(setting: &Setting) -> Arg {
    let flag = Arg::new(setting.key).long(setting.key).help(help(setting)).help_heading(heading(setting.group));
    // Each --column and --rename adds one; of any other flag, the last counts.
    let flag = if ["column", "rename"].contains(&setting.key) {
        flag.action(ArgAction::Append)
    } else {
        flag.overrides_with(setting.key)
    };
    match setting.control {
        Control::Switch => flag.value_name("on|off").num_args(0..=1).require_equals(true).default_missing_value("on"),
        Control::Choice(_) if setting.key == "reference" => flag.value_name("NAME"),
        Control::Choice(_) => flag.value_name("CHOICE"),
        Control::Several(_) => flag.value_name("A,B"),
        Control::Column => flag.value_name("HEADER"),
        Control::Slider => flag.value_name("0..1").allow_negative_numbers(true),
        // Longitudes and offsets such as -08:00 start with a hyphen.
        Control::Text(_) => flag.value_name("VALUE").allow_hyphen_values(true),
    }
}

fn per_path_flag() -> Arg {
    let help = format!(
        "A setting for one file or folder, such as forecast.csv:tz=UTC. It beats what the file states, and may be \
         repeated. The role is measurements, forecast or input. [keys: {}]",
        OWN_KEYS.join(", ")
    );
    let flag = Arg::new(PER_PATH_KEY).long(PER_PATH_KEY).value_name("PATH:KEY=VALUE").action(ArgAction::Append);
    flag.help(help).help_heading(heading(Group::Reading))
}

fn help(setting: &Setting) -> String {
    let values: Vec<&str> = match setting.control {
        Control::Choice(choices) => choices.iter().map(|(value, _)| *value).filter(|value| !value.is_empty()).collect(),
        Control::Several(values) => values.into(),
        _ => Vec::new(),
    };
    let notes = [("values", values.join(", ")), ("default", (setting.get)(&Settings::default()))];
    let notes = notes.iter().filter(|(_, text)| !text.is_empty());
    notes.fold(setting.help.into(), |help, (name, text)| format!("{help} [{name}: {text}]"))
}

fn heading(group: Group) -> &'static str {
    match group {
        Group::Site | Group::ClearSky => "Site and clear sky",
        Group::Reading | Group::Columns => "Reading files",
        Group::Testing | Group::Ranges => "What to forecast",
        Group::Models | Group::Fitting => "Models",
        Group::Sample => "The simulated sample",
    }
}

/// Turns `--switch off` into `--switch=off`, so that a switch can also stand alone before a path.
pub(crate) fn with_switches_joined(words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let is_switch = |word: &OsString| {
        let key = word.to_str().and_then(|word| word.strip_prefix("--"));
        SETTINGS.iter().any(|setting| setting.control == Control::Switch && Some(setting.key) == key)
    };
    let mut joined: Vec<OsString> = Vec::new();
    for word in words {
        match joined.last_mut() {
            Some(last) if (word == "on" || word == "off") && is_switch(last) => last.extend(["=".into(), word]),
            _ => joined.push(word),
        }
    }
    joined
}
