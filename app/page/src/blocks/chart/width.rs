//! The width that a chart gets.

use leptos::html::Div;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use wasm_bindgen::closure::Closure;
use web_sys::ResizeObserver;

/// The element's width in pixels; 0 until it has one. It must have no height, so that drawing cannot resize it.
pub fn width_of(ruler: NodeRef<Div>) -> Memo<u32> {
    let width = RwSignal::new(0);
    let measure = Closure::<dyn Fn()>::new(move || {
        let measured = ruler.try_get_untracked().flatten().map(|ruler| ruler.client_width() as u32);
        // A hidden tab has no width, and keeps its drawing.
        measured.filter(|&measured| measured > 0).map(|measured| width.try_set(measured));
    });
    let observer = ResizeObserver::new(measure.as_ref().unchecked_ref()).ok();
    let watching = StoredValue::new_local((observer.clone(), measure));
    ruler.on_load(move |ruler| observer.iter().for_each(|observer| observer.observe(&ruler)));
    on_cleanup(move || {
        watching.try_with_value(|(observer, _)| observer.iter().for_each(ResizeObserver::disconnect));
    });
    Memo::new(move |_| width.get())
}
