//! The content security policy. It goes in a `meta` element, since a static host sets no headers for us.

use anyhow::{Context, Result};

use super::integrity;

const DIRECTIVES: [&str; 7] = [
    "default-src 'none'",
    "style-src 'self'",
    // Heat maps are data URLs; a chart becomes a PNG by way of a blob.
    "img-src 'self' data: blob:",
    // A link may name files on any host, which the page asks about before it fetches them.
    "connect-src 'self' https: http://localhost:* http://127.0.0.1:*",
    "worker-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
];

/// `html` with a policy that allows its own inline scripts and no others.
pub fn add(html: &str) -> Result<String> {
    let scripts = html.split("<script").skip(1).filter_map(|rest| rest.split_once('>')?.1.split_once("</script>"));
    let inline = scripts.filter(|(code, _)| !code.is_empty());
    let hashes: String =
        inline.map(|(code, _)| format!(" '{}'", integrity(code.replace("\r\n", "\n").as_bytes()))).collect();
    let policy = format!("{}; script-src 'self' 'wasm-unsafe-eval'{hashes}", DIRECTIVES.join("; "));
    // A policy covers only what follows it, and only the character set has to come first.
    let charset = html.find("<meta charset").context("index.html has no <meta charset>")?;
    let (before, after) = html.split_at(charset + html[charset..].find('>').context("index.html is cut short")? + 1);
    Ok(format!("{before}\n<meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">{after}"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_inline_scripts_are_hashed() {
        let html =
            super::add("<meta charset=utf-8><script src=a.js></script><script type=module>abc</script>").unwrap();
        assert!(
            html.contains("'wasm-unsafe-eval' 'sha256-ungWv48Bz+pBQUDeXa4iI7ADYaOWF3qctBD/YfIAFa0='\"><script src")
        );
    }
}
