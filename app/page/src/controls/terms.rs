//! Terms that explain themselves where they stand, on a click, a tap or Enter.

use folsom_outline::glossary::explained;
use gloo::utils::{document_element, window};
use leptos::ev::MouseEvent;
use leptos::prelude::*;
use web_sys::Element;

/// Pixels, as in the style sheet.
const BUBBLE_WIDTH: f64 = 300.0;
const MARGIN: f64 = 8.0;

/// The one bubble that all terms share.
#[derive(Clone, Copy, Default)]
pub struct Bubble {
    meaning: RwSignal<&'static str>,
    /// Pixels from the page's left and top.
    corner: RwSignal<(f64, f64)>,
}

impl Bubble {
    pub fn view(self) -> impl IntoView {
        let left = move || format!("{}px", self.corner.get().0);
        let top = move || format!("{}px", self.corner.get().1);
        view! { <p id="meaning" popover="auto" role="status" style:left=left style:top=top>{self.meaning}</p> }
    }

    fn show(self, meaning: &'static str, event: &MouseEvent) {
        let term = event_target::<Element>(event).get_bounding_client_rect();
        let room = f64::from(document_element().client_width()) - BUBBLE_WIDTH - MARGIN;
        self.corner.set((term.left().min(room).max(MARGIN), term.bottom() + window().scroll_y().unwrap_or(0.0)));
        self.meaning.set(meaning);
    }
}

#[component]
pub fn Term(
    #[prop(into)] text: String,
    meaning: &'static str,
    /// What a screen reader says, where the text is only a sign.
    #[prop(optional)]
    label: Option<String>,
) -> impl IntoView {
    let bubble = expect_context::<Bubble>();
    view! {
        <button
            class="term"
            class:sign=label.is_some()
            aria-label=label.clone()
            popovertarget="meaning"
            popovertargetaction="show"
            on:click=move |event| bubble.show(meaning, &event)
        >
            {text}
        </button>
    }
}

/// A text in which the glossary's terms can be pressed.
pub fn with_terms(text: &str) -> impl IntoView + use<> {
    let piece = |(text, meaning): (&str, Option<&'static str>)| match meaning {
        Some(meaning) => view! { <Term text meaning/> }.into_any(),
        None => text.to_string().into_any(),
    };
    explained(text).into_iter().map(piece).collect_view()
}
