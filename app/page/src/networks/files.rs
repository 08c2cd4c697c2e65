//! Where networks come from: this site, the hub, or the user; and the copies that the browser keeps.

use folsom_browser::store;
use folsom_cnn_messages::ModelFile;
use folsom_outline::backbones::{HUB, Published};
use folsom_outline::published::Failure;
use folsom_outline::words::size;
use web_sys::AbortController;

use crate::platform::{Unfetched, fetch};

const TINY: &str = "models/simulated-sky.onnx";
const OWN: &str = "network/1/own";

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

pub async fn kept_own() -> Option<ModelFile> {
    store::get(OWN).await.ok()?
}

pub async fn keep_own(file: &ModelFile) -> Result<(), String> {
    store::put(OWN, file).await
}

async fn download(name: &str, address: &str, show: ShowProgress<'_>) -> Result<ModelFile, String> {
    /// Stops the download when its run is dropped.
    struct Stopper(AbortController);
    impl Drop for Stopper {
        fn drop(&mut self) {
            self.0.abort();
        }
    }
    let stopper = Stopper(AbortController::new().map_err(|error| folsom_browser::describe(&error))?);
    let progress = |bytes, share| show(format!("Downloading {name}: {}", size(bytes)), share);
    let (blob, _) = fetch(address, &stopper.0.signal(), progress).await.map_err(|failure| {
        let cause = match failure {
            Unfetched::Failed(Failure::Status(status)) => format!("the server answered {status}"),
            Unfetched::Failed(Failure::Unreachable) => "the server could not be reached".into(),
            Unfetched::TooLarge => "it is far too large".into(),
            Unfetched::Failed(_) => "the download broke off".into(),
        };
        format!("{name} could not be downloaded: {cause}. Try again, or save {address} and drop it on this page.")
    })?;
    Ok(ModelFile { name: name.into(), blob })
}
