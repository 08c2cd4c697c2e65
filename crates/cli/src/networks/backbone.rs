//! Downloads a backbone once, and keeps it.

use std::env;
use std::io::Read;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use folsom_cnn::limits::FILE_BYTES;
use folsom_nowcast::{Kind, Network};
use folsom_outline::backbones::{BACKBONES, HUB, Published};
use folsom_outline::download::TIMEOUT_SECONDS;

use super::{cache, read_model};
use crate::{fetch, output, progress};

/// The backbone of a published name, or in a .safetensors file.
pub(super) fn open(name: &str, answers: &[(String, String)]) -> Result<Network> {
    let Some(published) = BACKBONES.iter().find(|backbone| backbone.id.eq_ignore_ascii_case(name)) else {
        let path = PathBuf::from(name);
        ensure!(path.exists(), "--backbone cannot be \"{name}\": use resnet18, resnet50 or a .safetensors file.");
        let network = Network::open(name, read_model(&path)?, answers)?;
        ensure!(matches!(network.kind, Kind::Backbone(_)), "{name} is an ONNX model. Give it as --model.");
        return Ok(network);
    };
    kept_or_downloaded(published, |bytes| Ok(Network::open(published.label, bytes, answers)?))
}

/// The .safetensors file of a published backbone.
pub(super) fn published_weights(id: &str) -> Result<Vec<u8>> {
    let published = BACKBONES.iter().find(|backbone| backbone.id == id).context("No weights are published for it.")?;
    kept_or_downloaded(published, |bytes| Ok(Network::open(published.label, bytes.clone(), &[]).map(|_| bytes)?))
}

/// A file is kept only once `open` has accepted it.
fn kept_or_downloaded<T>(published: &Published, open: impl Fn(Vec<u8>) -> Result<T>) -> Result<T> {
    let path = cache().join("models").join(format!("{}.safetensors", published.id));
    if let Ok(opened) = read_model(&path).and_then(&open) {
        return Ok(opened);
    }
    let bytes = download(published)?;
    let opened = open(bytes.clone())?;
    match folsom::disk::write(&path, |sink| sink.write_all(&bytes)) {
        Ok(()) => output::note(format!("{} was downloaded, and is kept as {}.", published.label, path.display())),
        Err(error) => output::warn(format!("{error:#}. It will be downloaded again next time.")),
    }
    Ok(opened)
}

fn download(published: &Published) -> Result<Vec<u8>> {
    let address = published.address(&env::var("HF_ENDPOINT").unwrap_or_else(|_| HUB.into()));
    let failed = || format!("{address} could not be downloaded. Fetch it by hand, and give the file as --backbone");
    let body = fetch::agent(TIMEOUT_SECONDS).get(&address).call().with_context(failed)?.into_body();
    let bar = progress::bytes(published.label, body.content_length().unwrap_or(0));
    let mut bytes = Vec::new();
    bar.wrap_read(body.into_reader().take(FILE_BYTES as u64 + 1)).read_to_end(&mut bytes).with_context(failed)?;
    Ok(bytes)
}
