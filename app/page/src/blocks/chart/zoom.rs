//! Zooming a time axis by dragging, pinching or keys. The link holds the span, so all charts follow it.

use folsom_charts::Chart;
use folsom_charts::live::{Picture, Span};
use leptos::prelude::*;
use web_sys::{Element, KeyboardEvent, PointerEvent};

use crate::state::Address;

/// Pixels. A shorter drag is a click.
const LEAST_DRAG: f64 = 8.0;
/// What one press of a key does: the factor of a zoom, and the share of the span that a pan moves.
const KEY_FACTOR: f64 = 3.0;
const KEY_PAN: f64 = 0.25;

/// A finger or the mouse, while it is down.
#[derive(Clone, Copy)]
struct Touch {
    id: i32,
    /// The pixel where it came down, and the time that was there.
    from: f64,
    time: f64,
    pixel: f64,
}

#[derive(Clone, Copy)]
pub struct Zoom {
    /// `None` while the whole chart is in view.
    pub span: Memo<Option<Span>>,
    /// `None` for a chart without a time axis.
    whole: Memo<Option<Span>>,
    touches: RwSignal<Vec<Touch>>,
    address: Address,
}

impl Zoom {
    pub fn new(address: Address, chart: Memo<Chart>) -> Self {
        let whole = Memo::new(move |_| chart.with(Span::of));
        let span = Memo::new(move |_| {
            let (first, last) = address.link.with(|link| link.view.zoom)?;
            Span(first as f64, last as f64).within(whole.get()?)
        });
        Self { span, whole, touches: RwSignal::default(), address }
    }

    pub fn shown(self) -> Option<Span> {
        self.span.get().or(self.whole.get())
    }

    pub fn reset(self) {
        if self.span.get_untracked().is_some() {
            self.address.amend(|link| link.view.zoom = None);
        }
    }

    fn preview(self, span: Span) {
        let fitted = self.whole.get_untracked().and_then(|whole| span.fitted(whole));
        self.address.preview(|link| link.view.zoom = fitted.map(|span| (span.0 as i64, span.1 as i64)));
    }

    fn set(self, span: Span) {
        self.preview(span);
        self.address.amend(|_| ());
    }

    /// Takes in any event of a pointer at a `pixel`.
    pub fn follow(self, event: &PointerEvent, pixel: f64, picture: &Picture) {
        let id = event.pointer_id();
        let mut touches = self.touches.get_untracked();
        let is_down = touches.iter().any(|touch| touch.id == id);
        touches.iter_mut().filter(|touch| touch.id == id).for_each(|touch| touch.pixel = pixel);
        match (event.type_().as_str(), &touches[..]) {
            ("pointerdown", _) if event.button() == 0 && self.whole.get_untracked().is_some() => {
                drop(event_target::<Element>(event).set_pointer_capture(id));
                touches.push(Touch { id, from: pixel, time: picture.x_at(pixel), pixel });
            }
            _ if !is_down => return,
            ("pointermove", [one, other]) => {
                // Each finger keeps the time that it came down on.
                let seconds_a_pixel = (other.time - one.time) / (other.pixel - one.pixel);
                let at = |edge: f64| one.time + (edge - one.pixel) * seconds_a_pixel;
                if seconds_a_pixel.is_finite() && seconds_a_pixel > 0.0 {
                    self.preview(Span(at(picture.across.0), at(picture.across.1)));
                }
            }
            ("pointermove", _) => {}
            ("pointerup", [only]) if (only.pixel - only.from).abs() >= LEAST_DRAG => {
                let end = picture.x_at(only.pixel.clamp(picture.across.0, picture.across.1));
                self.set(Span(only.time.min(end), only.time.max(end)));
                touches.clear();
            }
            _ => {
                if touches.len() > 1 {
                    self.address.amend(|_| ());
                }
                touches.clear();
            }
        }
        self.touches.set(touches);
    }

    /// Says whether the key is one of its own. It zooms around the `cursor`, if there is one.
    pub fn press(self, event: &KeyboardEvent, cursor: Option<f64>) -> bool {
        let Some(shown) = untrack(|| self.shown()) else { return false };
        let centred = shown.moved(cursor.map_or(0.0, |time| time - shown.middle()));
        match event.key().as_str() {
            "+" | "=" => self.set(centred.scaled(1.0 / KEY_FACTOR, centred.middle())),
            "-" => self.set(shown.scaled(KEY_FACTOR, shown.middle())),
            "0" => self.reset(),
            "ArrowLeft" if event.shift_key() => self.set(shown.moved(-KEY_PAN * shown.length())),
            "ArrowRight" if event.shift_key() => self.set(shown.moved(KEY_PAN * shown.length())),
            _ => return false,
        }
        true
    }

    /// The stretch that is being dragged over.
    pub fn selection(self) -> impl IntoView {
        move || {
            let [Touch { from, pixel, .. }] = self.touches.read()[..] else { return None };
            let (left, width) = (format!("{}px", from.min(pixel)), format!("{}px", (pixel - from).abs()));
            Some(view! { <span class="selection" style:left=left style:width=width></span> })
        }
    }
}
