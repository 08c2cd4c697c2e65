//! `folsom completions`.

use crate::support::Desk;

#[test]
fn each_shell_learns_the_subcommands_and_the_settings() {
    let desk = Desk::new();
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = desk.folsom(&format!("completions {shell}"), &[]).ok().out;
        assert!(script.contains("forecast") && script.contains("test-year"), "{shell}");
    }
}
