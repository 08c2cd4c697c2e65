//! Serving the built site on loopback, with the static server that the browser tests use.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};

use crate::dist::{self, Build};
use crate::setup::node;
use crate::watch::Sources;

const USUAL_PORT: u16 = 8080;

/// Stops when dropped.
pub struct Server {
    process: Child,
    pub url: String,
}

impl Server {
    /// Port 0 is any free port.
    pub fn start(folder: &Path, port: u16) -> Result<Self> {
        let mut command = node::node()?;
        command.arg("tests/support/static-server.mjs").arg(folder).arg(port.to_string()).stdout(Stdio::piped());
        let mut server = Self { process: command.spawn()?, url: String::new() };
        let output = server.process.stdout.take().context("the server has no output")?;
        server.url = BufReader::new(output).lines().next().transpose()?.unwrap_or_default();
        ensure!(!server.url.is_empty(), "cannot listen on port {port}; choose another with --port");
        Ok(server)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Either fails only if the server has already ended.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Builds the site and serves it until interrupted. It builds again whenever a source changes.
pub fn serve(build: Build, port: Option<u16>) -> Result<()> {
    let mut sources = Sources::now();
    let folder = dist::build(build)?;
    let mut server = match port {
        Some(port) => Server::start(&folder, port)?,
        None => Server::start(&folder, USUAL_PORT).or_else(|_| Server::start(&folder, 0))?,
    };
    println!("\nFolsom Lab is at {}  (Ctrl+C stops it; saving a source file builds it again)", server.url);
    loop {
        if let Some(status) = server.process.try_wait()? {
            bail!("the server stopped ({status})");
        }
        if !sources.wait_for_change() {
            continue;
        }
        let start = Instant::now();
        match dist::build(build) {
            Ok(_) => println!("\nRebuilt in {} s. Reload {}", start.elapsed().as_secs(), server.url),
            Err(error) => eprintln!("\nerror: {error:#}\nThe last good build is still served."),
        }
    }
}
