//! The format of kept outcomes and checkpoints: a tag, a version, and then postcard.

use folsom_core::{Error, Result};
use md5::{Digest, Md5};
use serde::Serialize;
use serde::de::DeserializeOwned;

const TAG: &[u8] = b"folsom training\n";
const VERSION: u8 = 1;

pub(crate) fn encode(value: &impl Serialize) -> Vec<u8> {
    // Writing to a vector cannot fail.
    postcard::to_extend(value, [TAG, &[VERSION]].concat()).unwrap_or_default()
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let damaged = || Error::new("A kept run is damaged.", "It will be trained again.");
    match bytes.strip_prefix(TAG) {
        Some([VERSION, rest @ ..]) => postcard::from_bytes(rest).map_err(|_| damaged()),
        Some([_, ..]) => Err(Error::new("A kept run is of a later release.", "Update Folsom Lab.")),
        _ => Err(damaged()),
    }
}

/// Sixteen hex digits that stand for some bytes, on any platform and in any release.
pub fn fingerprint(parts: &[&[u8]]) -> String {
    let digest = parts.iter().fold(Md5::new(), |digest, part| digest.chain_update(part)).finalize();
    digest[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}
