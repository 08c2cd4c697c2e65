//! The worker that reads workbooks and Parquet, JSON, NetCDF and tar files. The engine starts it for such a file only.

use folsom_browser::BlobReader;
use folsom_browser::worker::{Bytes, reply, serve};
use folsom_core::ReadSettings;
use folsom_messages::Conversion;

fn main() {
    folsom_read::set_zone_resolver(folsom_browser::zone_offset);
    // The engine takes an empty reply for a failure.
    serve(|conversion| reply(&Bytes::from(convert(conversion).unwrap_or_default().as_slice())));
}

fn convert(Conversion { name, blob, settings }: Conversion) -> postcard::Result<Vec<u8>> {
    let settings: ReadSettings = postcard::from_bytes(&settings.0.to_vec())?;
    // The engine cancels by ending this worker.
    postcard::to_stdvec(&folsom_convert::load(&name, BlobReader::new(blob), settings, &mut |_| true))
}
