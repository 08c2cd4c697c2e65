//! A Rust toolchain that targets the browser, and the programs that pack its output.

use std::env;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::debian;
use super::tools::{TRUNK, Tool};
use crate::project;
use crate::shell::{Run, command, find};

pub const TARGET: &str = "wasm32-unknown-unknown";
/// What rustup calls Debian's compiler.
const FALLBACK: &str = "debian-wasm";

/// The toolchain in use, or else the fallback.
#[derive(Clone, Copy)]
pub struct Toolchain(Option<&'static str>);

impl Toolchain {
    pub fn ensure() -> Result<Self> {
        if let Some(ready) = [Self(None), Self(Some(FALLBACK))].into_iter().find(|toolchain| toolchain.has_target()) {
            return Ok(ready);
        }
        if command("rustup").args(["target", "add", TARGET]).run().is_ok() {
            return Ok(Self(None));
        }
        eprintln!("rustup could not fetch the wasm target; building it from Debian's Rust packages instead.");
        let fallback = Self(Some(FALLBACK));
        fallback.install_from_debian().context("cannot set up a wasm toolchain")?;
        Ok(fallback)
    }

    /// A command under this toolchain.
    pub fn command(self, program: impl AsRef<OsStr>) -> Command {
        let mut command = command(program);
        command.env_remove("CARGO").envs(self.0.map(|name| ("RUSTUP_TOOLCHAIN", name)));
        command
    }

    fn print(self, what: &str, target: &[&str]) -> Result<PathBuf> {
        let answer = self.command("rustc").args(["--print", what]).args(target).ask();
        answer.map(PathBuf::from).with_context(|| format!("rustc does not print its {what}"))
    }

    fn has_target(self) -> bool {
        let libraries = self.print("target-libdir", &["--target", TARGET]).map(|folder| project::entries(&folder));
        libraries.is_ok_and(|libraries| libraries.iter().any(|path| project::name(path).starts_with("libstd-")))
    }

    /// Debian ships the standard library's source, so it can be compiled for wasm without rustup's servers.
    fn install_from_debian(self) -> Result<()> {
        debian::install(&["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy", "rustfmt-web"])?;
        let listed = command("dpkg").args(["-L", "rustc-web"]).ask().unwrap_or_default();
        let rustc = listed.lines().find(|path| path.ends_with("/bin/rustc")).context("rustc-web has no rustc")?;
        let sysroot = command(rustc).args(["--print", "sysroot"]).ask().context("Debian's rustc does not run")?;
        if self.print("sysroot", &[]).is_err() {
            command("rustup").args(["toolchain", "link", FALLBACK, &sysroot]).run()?;
        }
        // Debian has no wasm linker where rustc looks for it, so it borrows rustup's.
        let programs = |toolchain: Self| anyhow::Ok(toolchain.print("target-libdir", &[])?.with_file_name("bin"));
        let folder = programs(self)?;
        debian::as_root("mkdir").arg("-p").arg(&folder).run()?;
        debian::as_root("ln")
            .arg("-sf")
            .arg(programs(Self(None))?.join("rust-lld"))
            .arg(folder.join("rust-lld"))
            .run()?;

        let scratch = env::temp_dir().join(format!("folsom-wasm-std-{}", std::process::id()));
        let libraries = self.build_standard_library(&scratch)?;
        let folder = self.print("target-libdir", &["--target", TARGET])?;
        debian::as_root("install").args(["-D", "-m644", "-t"]).arg(folder).args(libraries).run()?;
        Ok(fs::remove_dir_all(scratch)?)
    }

    /// Builds an empty crate together with the library that it needs, and returns the library's files.
    fn build_standard_library(self, scratch: &Path) -> Result<Vec<PathBuf>> {
        fs::create_dir_all(scratch)?;
        let manifest = "[package]\nname = \"nothing\"\nedition = \"2024\"\n[lib]\npath = \"lib.rs\"\n[workspace]\n";
        project::write(&scratch.join("Cargo.toml"), manifest)?;
        project::write(&scratch.join("lib.rs"), "")?;
        self.command("cargo")
            .args(["build", "--release", "--target", TARGET, "-Zbuild-std=std,panic_abort"])
            // Link-time optimisation needs the bitcode.
            .envs([("RUSTC_BOOTSTRAP", "1"), ("RUSTFLAGS", "-Cembed-bitcode=yes"), ("CARGO_TARGET_DIR", "built")])
            .current_dir(scratch)
            .run()?;
        let is_wanted =
            |name: String| !name.contains("nothing") && (name.ends_with(".rlib") || name.ends_with(".rmeta"));
        let built = project::entries(&scratch.join("built").join(TARGET).join("release/deps"));
        Ok(built.into_iter().filter(|path| is_wanted(project::name(path))).collect())
    }

    /// Trunk, with the wasm-bindgen of `Cargo.lock` first on its path.
    pub fn trunk(self) -> Result<Command> {
        let lock = project::read_text(&project::root().join("Cargo.lock"))?;
        let entry = lock.split("[[package]]").find(|entry| project::quoted(entry, "name") == Some("wasm-bindgen"));
        let version =
            entry.and_then(|entry| project::quoted(entry, "version")).context("Cargo.lock lacks wasm-bindgen")?;
        let wasm_bindgen = Tool::wasm_bindgen(version).ensure()?;
        let mut paths: Vec<PathBuf> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
        if find("wasm-bindgen").as_ref() != Some(&wasm_bindgen) {
            paths.insert(0, wasm_bindgen.with_file_name(""));
        }
        let mut command = self.command(TRUNK.ensure()?);
        // Trunk stops on the usual `NO_COLOR=1`.
        command.env("PATH", env::join_paths(paths)?).env_remove("NO_COLOR");
        Ok(command)
    }
}
