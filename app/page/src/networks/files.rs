//! Where networks come from: this site, the hub, or the user; and the copies that the browser keeps.

use folsom_browser::store;
use folsom_cnn_messages::ModelFile;
use folsom_outline::backbones::{HUB, Published};

use crate::platform::Download;

const TINY: &str = "models/simulated-sky.onnx";

/// Shows a label, and a share from 0 to 1 where it is known.
pub type ShowProgress<'a> = &'a dyn Fn(String, Option<f64>);

#[derive(Clone)]
pub enum ChosenNetwork {
    Tiny,
    Backbone(Published),
    Own(ModelFile),
}

impl ChosenNetwork {
    /// What tells this network from any other.
    pub fn identity(&self) -> String {
        match self {
            Self::Tiny => TINY.into(),
            Self::Backbone(published) => published.id.into(),
            Self::Own(file) => format!("{} {}", file.name, file.blob.size()),
        }
    }

    pub async fn file(&self, show: ShowProgress<'_>) -> Result<ModelFile, String> {
        match self {
            Self::Tiny => download("The sample's network", TINY, show).await,
            Self::Own(file) => Ok(file.clone()),
            Self::Backbone(published) => match kept(published).await {
                Some(file) => Ok(file),
                None => download(published.label, &published.address(HUB), show).await,
            },
        }
    }

    /// Keeps a backbone that has been seen to work. Without room, it is downloaded again next time.
    pub async fn keep(&self, file: &ModelFile) {
        if let Self::Backbone(published) = self
            && kept(published).await.is_none()
        {
            drop(store::put(&key_of(published), file).await);
        }
    }
}

fn key_of(published: &Published) -> String {
    format!("network/1/{}", published.id)
}

pub async fn kept(published: &Published) -> Option<ModelFile> {
    store::get(&key_of(published)).await.ok()?
}

async fn download(name: &str, address: &str, show: ShowProgress<'_>) -> Result<ModelFile, String> {
    let (blob, _) = Download::default()
        .finish(address, name, show)
        .await
        .map_err(|cause| format!("{} Try again, or save {address} and drop it on this page.", cause.describe(name)))?;
    Ok(ModelFile { name: name.into(), blob })
}
