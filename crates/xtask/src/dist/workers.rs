//! Tying the workers to the page that they were built with.
//!
//! Trunk gives a worker's files fixed names, so a cache or a deploy could pair them with another page. Here each
//! worker's script and module get a hash in their names, and its loader, which the page asks for as
//! `NAME_loader.js?v=BUILD`, refuses to serve another build.

use std::fs;
use std::path::Path;

use anyhow::Result;

use crate::project;

pub fn pin(folder: &Path, build_id: &str) -> Result<()> {
    for loader in project::files(folder) {
        let Some(name) = loader.strip_suffix("_loader.js") else { continue };
        let (script, module) = (format!("{name}.js"), format!("{name}_bg.wasm"));
        let contents = [project::read(&folder.join(&script))?, project::read(&folder.join(&module))?];
        let hash = project::short_hash(&contents.concat());
        let (new_script, new_module) = (format!("{name}-{hash}.js"), format!("{name}-{hash}_bg.wasm"));
        let text = project::read_text(&folder.join(&script))?;
        project::write(&folder.join(&new_script), text.replace(&module, &new_module))?;
        project::write(&folder.join(&loader), guard(build_id) + &load(&new_script, &new_module))?;
        fs::remove_file(folder.join(&script))?;
        fs::rename(folder.join(&module), folder.join(&new_module))?;
    }
    Ok(())
}

/// Unlike Trunk's loader, this one tells the page when the module cannot be fetched, which would else wait for ever.
fn load(script: &str, module: &str) -> String {
    format!(
        "importScripts(\"./{script}\");\n\
         wasm_bindgen({{ module_or_path: \"./{module}\" }}).catch((error) => postMessage(`it could not be loaded (${{error}})`));\n"
    )
}

fn guard(build_id: &str) -> String {
    format!(
        "if (new URLSearchParams(location.search).get(\"v\") !== \"{build_id}\") \
         throw new Error(\"Folsom Lab was updated: reload the page\");\n"
    )
}
