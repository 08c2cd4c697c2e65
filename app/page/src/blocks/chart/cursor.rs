//! The place that is being read: an x that all charts of one axis share, or else a single value of one chart.

use folsom_charts::live::{Live, Picture, share_cursor};
use folsom_charts::{Axis, Chart, Hotspot};
use leptos::prelude::*;

/// Pixels.
const HOVER_REACH: f32 = 60.0;

/// An x, with the axis that it is on.
#[derive(Clone, Copy, Default)]
pub struct SharedCursor(RwSignal<Option<(Axis, f64)>>);

#[derive(Clone, Copy)]
pub struct Cursor {
    shared: SharedCursor,
    /// A place among the chart's stops or, if it has none, its hotspots.
    place: Memo<Option<usize>>,
    spot: RwSignal<Option<usize>>,
    /// It was last moved in this chart, which alone then speaks.
    pub is_own: RwSignal<bool>,
    chart: Memo<Chart>,
    live: Memo<Live>,
    picture: Memo<Option<Picture>>,
}

impl Cursor {
    pub fn new(chart: Memo<Chart>, live: Memo<Live>, picture: Memo<Option<Picture>>) -> Self {
        let shared = expect_context::<SharedCursor>();
        let spot = RwSignal::new(None);
        let place = Memo::new(move |_| {
            if live.read().stops.is_empty() {
                return spot.get();
            }
            let (_, x) = shared.0.get().filter(|(axis, _)| share_cursor(axis, &chart.read().x))?;
            picture.read().as_ref()?.pixel_of(x)?;
            live.read().nearest(x)
        });
        Self { shared, place, spot, is_own: RwSignal::new(false), chart, live, picture }
    }

    pub fn x(self) -> Option<f64> {
        self.live.read().stops.get(self.place.get()?).copied()
    }

    fn hotspot(self) -> Option<Hotspot> {
        self.picture.read().as_ref()?.hotspots.get(self.place.get()?).cloned()
    }

    /// Where it is, in words; for a single value, that too.
    pub fn text(self) -> Option<String> {
        self.x().map(|x| self.live.read().describe(x)).or_else(|| Some(self.hotspot()?.text))
    }

    /// Moves to what is nearest to a pixel.
    pub fn point_at(self, x: f64, y: f64) {
        let Some(picture) = self.picture.get_untracked() else { return };
        let distances = picture.hotspots.iter().map(|spot| (spot.x - x as f32).hypot(spot.y - y as f32)).enumerate();
        let spot = distances.filter(|(_, distance)| *distance < HOVER_REACH).min_by(|a, b| a.1.total_cmp(&b.1));
        self.move_to(spot.map(|(place, _)| place).or_else(|| self.live.read_untracked().nearest(picture.x_at(x))));
    }

    pub fn appear(self) {
        self.move_to(self.place.get_untracked().or(Some(0)));
    }

    /// A chart loses the focus when it is removed, too.
    pub fn clear(self) {
        self.shared.0.try_set(None);
        self.spot.try_set(None);
        self.is_own.try_set(false);
    }

    /// Says whether the key is one of its own.
    pub fn press(self, key: &str) -> bool {
        let hotspots = self.picture.read_untracked().as_ref().map_or(0, |picture| picture.hotspots.len());
        let count = hotspots + self.live.read_untracked().stops.len();
        let next = stepped(key, self.place.get_untracked().unwrap_or(0), count);
        if next.is_some() || key == "Escape" {
            self.move_to(next);
        }
        next.is_some()
    }

    fn move_to(self, place: Option<usize>) {
        let x = place.and_then(|place| self.live.read_untracked().stops.get(place).copied());
        self.shared.0.set(x.map(|x| (self.chart.read_untracked().x.clone(), x)));
        self.spot.set(place);
        self.is_own.set(true);
    }

    /// A rule at its x, or a ring around its value.
    pub fn mark(self) -> impl IntoView {
        let pixels = |length: f64| format!("{length}px");
        let rule = move || {
            let (left, (top, bottom)) =
                self.picture.with(|own| Some((own.as_ref()?.pixel_of(self.x()?)?, own.as_ref()?.down)))?;
            Some(
                view! { <span class="rule" style:left=pixels(left) style:top=pixels(top) style:height=pixels(bottom - top)></span> },
            )
        };
        let ring = move || {
            let spot = self.hotspot()?;
            Some(view! { <span class="spot" style:left=pixels(spot.x.into()) style:top=pixels(spot.y.into())></span> })
        };
        (rule, ring)
    }
}

/// Where a key moves among `count` values.
fn stepped(key: &str, at: usize, count: usize) -> Option<usize> {
    let (last, leap) = (count.checked_sub(1)?, count.div_ceil(10));
    let next = match key {
        "ArrowRight" => at + 1,
        "ArrowLeft" => at.saturating_sub(1),
        "ArrowDown" => at + leap,
        "ArrowUp" => at.saturating_sub(leap),
        "Home" => 0,
        "End" => last,
        _ => return None,
    };
    Some(next.min(last))
}
