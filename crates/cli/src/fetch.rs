//! `folsom fetch`.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use folsom_core::Range;
use folsom_outline::published::{Failure, LARGEST_DOWNLOAD, Publisher, RECORD_PAGE, prepared_files, raw_files};
use md5::{Digest, Md5};
use ureq::Agent;
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};

use crate::{output, progress};

const PATIENCE: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The ranges whose prepared files to fetch: about 130, 40 and 2.5 MB [default: day-ahead]
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = Range::PAPER)]
    range: Vec<String>,
    /// Fetch the raw irradiance, weather, sky-feature, satellite and NAM files
    #[arg(long)]
    raw: bool,
    /// The folder to write to; files that are already there and intact are kept
    #[arg(long, value_name = "DIR", default_value = "folsom-data")]
    out: PathBuf,
    /// A mirror's address, with {name} for the file's name, or that of a record laid out like Zenodo's
    #[arg(long, value_name = "URL")]
    address: Option<String>,
    /// The checksums to expect in place of the published ones, as md5sum prints them
    #[arg(long, value_name = "FILE")]
    checksums: Option<PathBuf>,
}

/// Zenodo's record, with the address or the checksums swapped where they are given.
pub(crate) fn publisher(address: Option<&str>, checksums: Option<&Path>) -> Result<Publisher> {
    let read = |path: &Path| fs::read_to_string(path).with_context(|| format!("{} could not be read", path.display()));
    Ok(Publisher::new(address, checksums.map(read).transpose()?.as_deref()))
}

pub(crate) fn run(mut args: Args) -> Result<()> {
    let publisher = publisher(args.address.as_deref(), args.checksums.as_deref())?;
    if args.range.is_empty() && !args.raw {
        args.range.push("day-ahead".into());
    }
    let mut names: Vec<String> = args.range.iter().flat_map(|range| prepared_files(range)).collect();
    names.extend(raw_files().filter(|_| args.raw).map(String::from));
    let agent = agent();
    for name in &names {
        let (path, address) = (args.out.join(name), publisher.address_of(name));
        let md5 = publisher.md5_of(name).with_context(|| format!("{name} is not in the list of checksums."))?;
        if File::open(&path)
            .and_then(|file| copy_and_hash(file, io::sink()))
            .is_ok_and(|found| found.as_deref() == Some(md5))
        {
            output::note(format!("{name} is already there."));
            continue;
        }
        let outcome = download(&agent, &address, md5, &path);
        outcome.with_context(|| format!("{} could not be written", path.display()))?.map_err(|failure| {
            anyhow!("{} Try again, or download it by hand from {address} or {RECORD_PAGE}", failure.describe(name))
        })?;
        output::note(format!("{name} was downloaded, and its checksum is right."));
    }
    let folder = args.out.display();
    output::note(format!("To repeat the paper's run: folsom run {folder} --test-year 2016 --ols-cutoff 1e-12"));
    Ok(())
}

pub(crate) fn agent() -> Agent {
    #[allow(deprecated, reason = "it lacks post-quantum key exchange, which public files with checksums do not need")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let config = Agent::config_builder().user_agent(concat!("folsom/", env!("CARGO_PKG_VERSION")));
    let config = config.tls_config(TlsConfig::builder().root_certs(root_certificates()).build());
    config.timeout_connect(Some(PATIENCE)).timeout_per_read(Some(PATIENCE)).build().into()
}

/// Those in `SSL_CERT_FILE`, as curl and pip take them behind a company's proxy, or else Mozilla's.
fn root_certificates() -> RootCerts {
    let pem = std::env::var_os("SSL_CERT_FILE").and_then(|path| fs::read(path).ok()).unwrap_or_default();
    let certificate = |item| if let Ok(PemItem::Certificate(certificate)) = item { Some(certificate) } else { None };
    let certificates: Vec<_> = parse_pem(&pem).filter_map(certificate).collect();
    if certificates.is_empty() { RootCerts::WebPki } else { RootCerts::new_with_certs(&certificates) }
}

/// The outer error is the disk's, the inner one the server's. Only a verified file gets its name.
fn download(agent: &Agent, address: &str, md5: &str, path: &Path) -> io::Result<Result<(), Failure>> {
    let body = match agent.get(address).call() {
        Ok(response) => response.into_body(),
        Err(ureq::Error::StatusCode(status)) => return Ok(Err(Failure::Status(status))),
        Err(_) => return Ok(Err(Failure::Unreachable)),
    };
    let bar = progress::bytes(&folsom::disk::name_of(path), body.content_length().unwrap_or(0));
    let mut draft = output::draft_beside(path)?;
    Ok(match copy_and_hash(bar.wrap_read(body.into_reader().take(LARGEST_DOWNLOAD)), &mut draft)? {
        None => Err(Failure::Cut),
        Some(found) if found != md5 => Err(Failure::WrongChecksum),
        Some(_) => Ok(draft.persist(path).map(drop)?),
    })
}

/// The MD5 of what was copied, or `None` if the source broke off.
fn copy_and_hash(mut source: impl Read, mut sink: impl Write) -> io::Result<Option<String>> {
    let (mut hash, mut buffer) = (Md5::new(), vec![0; 1 << 16]);
    loop {
        match source.read(&mut buffer) {
            Ok(0) => return Ok(Some(format!("{:032x}", u128::from_be_bytes(hash.finalize().into())))),
            Ok(count) => {
                hash.update(&buffer[..count]);
                sink.write_all(&buffer[..count])?;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(_) => return Ok(None),
        }
    }
}
