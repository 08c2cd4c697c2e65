//! `folsom completions`.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use crate::{Folsom, output};

#[derive(clap::Args)]
pub(crate) struct Args {
    shell: Shell,
}

pub(crate) fn run(args: Args) -> Result<()> {
    // Writing straight to standard output would panic once its reader has left.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Folsom::command(), "folsom", &mut script);
    output::print(script)
}
