//! `folsom fetch`.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use folsom_core::Range;
use folsom_outline::download::{Cause, RETRIES, Retries, TIMEOUT_SECONDS, Transfer, address_for_saving};
use folsom_outline::published::{LICENCE, Publisher, RECORD_PAGE, prepared_files, raw_files};
use md5::{Digest, Md5};
use ureq::Agent;
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};

use crate::{output, progress};

/// Bytes taken from the connection at a time.
const BUFFER_BYTES: usize = 1 << 16;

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
    /// How many times in a row to try again when a download gets no further
    #[arg(long, value_name = "N", default_value_t = RETRIES)]
    retries: u32,
    /// Give an attempt up when the server has sent nothing for this long
    #[arg(long, value_name = "SECONDS", default_value_t = TIMEOUT_SECONDS, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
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
    let agent = agent(args.timeout);
    for name in &names {
        let path = args.out.join(name);
        let md5 = publisher.md5_of(name).with_context(|| format!("{name} is not in the list of checksums."))?;
        if File::open(&path).and_then(md5_of).is_ok_and(|found| found == md5) {
            output::note(format!("{name} is already there."));
            continue;
        }
        let by_hand = address_for_saving(&publisher.address_of(name));
        // At Zenodo, the route for people is the one that can resume.
        let address = if args.address.is_some() { publisher.address_of(name) } else { by_hand.clone() };
        let download = Download { agent: &agent, address: &address, name, timeout: args.timeout };
        let outcome = download.save(&path, md5, Retries::new(args.retries));
        if let Err(cause) = outcome.with_context(|| format!("{} could not be written", path.display()))? {
            let failure = cause.describe(name);
            let asked = if address == by_hand { String::new() } else { format!(" It was asked for at {address}.") };
            bail!("{failure}{asked} Try again, or download it by hand from {by_hand} or {RECORD_PAGE}");
        }
        output::note(format!("{name} was downloaded, and its checksum is right."));
    }
    output::note(format!("{LICENCE} See {RECORD_PAGE}"));
    let folder = args.out.display();
    output::note(format!("To repeat the paper's run: folsom run {folder} --test-year 2016 --ols-cutoff 1e-12"));
    Ok(())
}

/// It gives up on a server that sends nothing for so many seconds.
pub(crate) fn agent(seconds: u32) -> Agent {
    #[allow(deprecated, reason = "it lacks post-quantum key exchange, which public files with checksums do not need")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let config = Agent::config_builder().user_agent(concat!("folsom/", env!("CARGO_PKG_VERSION")));
    let config = config.tls_config(TlsConfig::builder().root_certs(root_certificates()).build());
    let timeout = Some(Duration::from_secs(seconds.into()));
    config.timeout_resolve(timeout).timeout_connect(timeout).timeout_per_read(timeout).build().into()
}

/// Those in `SSL_CERT_FILE`, as curl and pip take them behind a company's proxy, or else Mozilla's.
fn root_certificates() -> RootCerts {
    let pem = std::env::var_os("SSL_CERT_FILE").and_then(|path| fs::read(path).ok()).unwrap_or_default();
    let certificate = |item| if let Ok(PemItem::Certificate(certificate)) = item { Some(certificate) } else { None };
    let certificates: Vec<_> = parse_pem(&pem).filter_map(certificate).collect();
    if certificates.is_empty() { RootCerts::WebPki } else { RootCerts::new_with_certs(&certificates) }
}

/// One file from one address. In each result, the outer error is the disk's and the inner one the server's.
struct Download<'a> {
    agent: &'a Agent,
    address: &'a str,
    name: &'a str,
    /// Seconds.
    timeout: u32,
}

impl Download<'_> {
    /// Only a verified file gets its name.
    fn save(&self, path: &Path, md5: &str, mut retries: Retries) -> io::Result<Result<(), Cause>> {
        let mut draft = output::draft_beside(path)?;
        let mut transfer = Transfer::default();
        while let Err(cause) = self.attempt(draft.as_file_mut(), &mut transfer)? {
            let Some(seconds) = retries.wait_after(&cause, transfer.bytes) else { return Ok(Err(cause)) };
            output::note(format!("{} Trying again in {seconds} s.", cause.describe(self.name)));
            std::thread::sleep(Duration::from_secs(seconds.into()));
        }
        if md5_of(draft.reopen()?)? != md5 {
            return Ok(Err(Cause::WrongChecksum));
        }
        draft.persist(path)?;
        Ok(Ok(()))
    }

    /// Adds to `draft` whatever arrives of the rest of the file.
    fn attempt(&self, draft: &mut File, transfer: &mut Transfer) -> io::Result<Result<(), Cause>> {
        let mut body = match self.request(transfer) {
            Ok(body) => body.into_reader(),
            Err(cause) => return Ok(Err(cause)),
        };
        draft.set_len(transfer.bytes)?;
        draft.seek(io::SeekFrom::End(0))?;
        let bar = progress::bytes(self.name, transfer.length.unwrap_or(0));
        let mut buffer = vec![0; BUFFER_BYTES];
        loop {
            bar.set_position(transfer.bytes);
            let count = match body.read(&mut buffer).map_err(ureq::Error::from) {
                Ok(0) => return Ok(transfer.finish()),
                Ok(count) => count,
                Err(ureq::Error::Timeout(_)) => return Ok(Err(Cause::TimedOut(self.timeout))),
                Err(_) => return Ok(Err(Cause::Cut)),
            };
            draft.write_all(&buffer[..count])?;
            if let Err(cause) = transfer.advance(count) {
                return Ok(Err(cause));
            }
        }
    }

    fn request(&self, transfer: &mut Transfer) -> Result<ureq::Body, Cause> {
        let mut request = self.agent.get(self.address).config().http_status_as_error(false).build();
        if let Some(range) = transfer.range() {
            request = request.header("range", range);
        }
        let response = request.call().map_err(|error| self.cause_of(error))?;
        let header = |name: &str| Some(response.headers().get(name)?.to_str().ok()?.to_string());
        transfer.accept(response.status().as_u16(), header)?;
        Ok(response.into_body())
    }

    fn cause_of(&self, error: ureq::Error) -> Cause {
        use io::ErrorKind::{ConnectionAborted, ConnectionReset, UnexpectedEof};
        use ureq::Error;
        let untrusted = |reason: String| Cause::Untrusted(reason + "; behind a company's proxy, set SSL_CERT_FILE");
        match error {
            Error::Timeout(_) => Cause::TimedOut(self.timeout),
            Error::HostNotFound => Cause::Unreachable("its name was not found, so you may be offline".into()),
            Error::Io(error) if error.get_ref().is_some_and(|inner| inner.is::<rustls::Error>()) => {
                untrusted(error.to_string())
            }
            Error::Io(error) if [ConnectionAborted, ConnectionReset, UnexpectedEof].contains(&error.kind()) => {
                Cause::Unreachable("the connection was closed without an answer".into())
            }
            Error::Io(error) => Cause::Unreachable(error.to_string()),
            Error::ConnectionFailed | Error::ConnectProxyFailed(_) => Cause::Unreachable(error.to_string()),
            Error::Tls(_) | Error::Rustls(_) => untrusted(error.to_string()),
            _ => Cause::Invalid(error.to_string()),
        }
    }
}

fn md5_of(mut file: File) -> io::Result<String> {
    let mut hash = Md5::new();
    let mut buffer = vec![0; BUFFER_BYTES];
    while let count @ 1.. = file.read(&mut buffer)? {
        hash.update(&buffer[..count]);
    }
    Ok(format!("{:032x}", u128::from_be_bytes(hash.finalize().into())))
}
