//! How a network is run on sky images: the settings that links and the page's controls share.

use serde::{Deserialize, Serialize};

use crate::keys::Keys;
use crate::settings::{Text, field};

/// Which network runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Choice {
    /// The one that comes with the sample.
    Tiny,
    ResNet18,
    ResNet50,
    /// A file that the user brings.
    Own,
}

impl Choice {
    const ALL: [Self; 4] = [Self::Tiny, Self::ResNet18, Self::ResNet50, Self::Own];

    /// Its name in a link.
    pub fn id(self) -> &'static str {
        ["tiny", "resnet18", "resnet50", "own"][self as usize]
    }
}

/// Where it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Backend {
    /// On a hardware GPU if there is one, and otherwise on the CPU.
    Auto,
    Cpu,
    Gpu,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NetworkSettings {
    /// `None` leaves it to the images.
    pub network: Option<Choice>,
    pub backend: Backend,
    pub folds: u32,
    /// Heads are fitted for the six horizons as well as the nowcast.
    pub forecasts: bool,
    /// More images are thinned evenly to this many.
    pub most_images: Option<u32>,
}

/// Links hold only what differs from these values, so they can never change.
impl Default for NetworkSettings {
    fn default() -> Self {
        Self { network: None, backend: Backend::Auto, folds: 5, forecasts: true, most_images: None }
    }
}

impl Text for Choice {
    fn text(&self) -> String {
        self.id().into()
    }

    fn parse(text: &str) -> Result<Self, String> {
        Self::ALL.into_iter().find(|own| own.id() == text).ok_or_else(|| "use tiny, resnet18, resnet50 or own".into())
    }
}

impl Text for Backend {
    fn text(&self) -> String {
        ["auto", "cpu", "gpu"][*self as usize].into()
    }

    fn parse(text: &str) -> Result<Self, String> {
        [Self::Auto, Self::Cpu, Self::Gpu]
            .into_iter()
            .find(|own| own.text() == text)
            .ok_or_else(|| "use auto, cpu or gpu".into())
    }
}

#[rustfmt::skip]
static KEYS: Keys<NetworkSettings> = Keys(&[
    ("network", field!(network)),
    ("backend", field!(backend)),
    ("folds", field!(folds, |folds: &u32| (2..=20).contains(folds), "use 2 to 20")),
    ("heads-ahead", field!(forecasts)),
    ("most-images", field!(most_images, |most: &Option<u32>| most.is_none_or(|most| most >= 100), "use 100 or more")),
]);

impl NetworkSettings {
    /// How many images to run on at most. Unless it is set, the sample takes few, so that a visitor need not wait.
    pub fn most_images(&self, simulated: bool) -> usize {
        self.most_images.unwrap_or(if simulated { 1000 } else { 20_000 }) as usize
    }

    /// A setting as a link writes it; `None` for an unknown key.
    pub fn get(&self, key: &str) -> Option<String> {
        KEYS.get(self, key)
    }

    /// Sets one setting from the text that a link holds. The error says what would be valid.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), String> {
        KEYS.set(self, key, text)
    }

    /// The key and text of each setting that differs from its default.
    pub fn changes(&self) -> Vec<(&'static str, String)> {
        KEYS.changes(self)
    }
}

#[cfg(test)]
mod tests {
    use crate::settings::Link;

    #[test]
    fn settings_survive_a_link_and_bad_ones_get_the_default() {
        let fragment = "v=1&network=resnet50&backend=gpu&folds=3&heads-ahead=off&most-images=500";
        let (link, notices) = Link::parse(fragment);
        assert_eq!((link.fragment().as_str(), notices), (fragment, vec![]));
        let (link, notices) = Link::parse("v=1&network=vgg&folds=1&most-images=0");
        assert_eq!((link, notices.len()), (Link::default(), 3));
    }
}
