//! Downloads a backbone once, and keeps it.

use std::env;
use std::io::Read;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use folsom_cnn::limits::FILE_BYTES;
use folsom_nowcast::{Kind, Network};
use folsom_outline::backbones::{BACKBONES, HUB, Published};
use folsom_outline::download::TIMEOUT_SECONDS;

use super::read_model;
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
    let path = cache().join(format!("{}.safetensors", published.id));
    if let Ok(network) = read_model(&path).and_then(|bytes| Ok(Network::open(published.label, bytes, answers)?)) {
        return Ok(network);
    }
    let bytes = download(published)?;
    let network = Network::open(published.label, bytes.clone(), answers)?;
    match folsom::disk::write(&path, |sink| sink.write_all(&bytes)) {
        Ok(()) => output::note(format!("{} was downloaded, and is kept as {}.", published.label, path.display())),
        Err(error) => output::warn(format!("{error:#}. It will be downloaded again next time.")),
    }
    Ok(network)
}

fn cache() -> PathBuf {
    let named = |name: &str| env::var_os(name).filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let root =
        named("XDG_CACHE_HOME").or_else(|| named("LOCALAPPDATA")).or_else(|| Some(env::home_dir()?.join(".cache")));
    root.unwrap_or_else(env::temp_dir).join("folsom-lab").join("models")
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
