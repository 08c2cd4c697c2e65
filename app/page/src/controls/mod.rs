//! Controls: the plain ones, and those that the settings table and the engine's pickers describe.

mod choices;
mod copy_button;
mod field;
mod picker;
mod progress;
mod settings;
mod terms;

pub use choices::{Buttons, Menu, Ticks, owned};
pub use copy_button::CopyButton;
pub use field::Field;
pub use picker::Pickers;
pub use progress::ProgressBar;
pub use settings::Settings;
pub use terms::{Bubble, Term, with_terms};
