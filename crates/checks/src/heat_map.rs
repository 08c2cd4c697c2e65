//! A whole record as one picture: days across, and the time of day upward.

use folsom_charts::{Axis, Chart, Heat, Ink, Shape};
use folsom_core::Record;
use folsom_core::time::{DAY, HOUR, MINUTE, floor_to};
use folsom_read::format_offset;

use crate::Component;
use crate::daylight::Subsolar;

const MOST_COLUMNS: i64 = 1100;
/// One wild value must not wash out the colours, W/m².
const BRIGHTEST: f64 = 1400.0;

/// The clock is the whole hour nearest to the site's solar time, so that a day is in one piece.
pub fn heat_map(record: &Record, component: Component) -> Chart {
    let offset = (record.site.longitude / 15.0).round() as i64 * HOUR;
    let local = |sample: usize| record.time(sample) - record.step / 2 + offset;
    let first_day = floor_to(local(0), DAY);
    let days = (local(record.len().saturating_sub(1)) - first_day) / DAY + 1;
    let width = (days + MOST_COLUMNS - 1) / MOST_COLUMNS * DAY;
    let columns = (days * DAY + width - 1) / width;
    let rows = (DAY / record.step.max(if days > 100 { 15 * MINUTE } else { 5 * MINUTE })).max(1);

    let mut cells = vec![(0.0f32, 0.0f32); (columns * rows) as usize];
    let values = component.of(record).into_iter().flat_map(|values| values.iter().enumerate());
    for (sample, value) in values.filter(|(_, value)| !value.is_nan()) {
        let since = local(sample) - first_day;
        let (sum, count) = &mut cells[(since / width * rows + since % DAY * rows / DAY) as usize];
        (*sum, *count) = (*sum + value.clamp(0.0, BRIGHTEST) as f32, *count + 1.0);
    }
    let span = (first_day as f64, (first_day + columns * width) as f64);
    let values = cells.iter().map(|(sum, count)| sum / count).collect();
    let heat = Heat { x: span, y: (0.0, 24.0), rows: rows as usize, values, unit: "W/m²".into() };

    let horizon = |side: f64| {
        let point = |index: i32| {
            let time = span.0 + (span.1 - span.0) * f64::from(index) / 240.0;
            let sun = Subsolar::at(time as i64);
            let noon = 12.0 + (offset as f64 - sun.lead) / HOUR as f64 - record.site.longitude / 15.0;
            (time, noon + side * sun.half_day(record.site.latitude))
        };
        Shape::Guide((0..=240).map(point).collect())
    };
    let x = Axis { unit: String::new(), ..Axis::time("Date").between(span.0, span.1) };
    let y = Axis::linear("Hour of the day", format_offset(offset as i32)).between(0.0, 24.0);
    let caption = match component {
        Component::Ghi => {
            "Each column is a day, and blanks are gaps. The light should fill the space between the lines; if it does \
             not, the site or the time zone is wrong."
        }
        Component::Dni => "The direct beam. A dark stretch on bright days is a stalled tracker or a shadow.",
        Component::Dhi => "Diffuse light. A stretch as bright as GHI on clear days is a shade out of place.",
    };
    Chart::new(format!("{} by day and time of day", component.label()), x, y)
        .with("", Ink::Strong, Shape::Heat(heat))
        .with("Sunrise and sunset at the site", Ink::Sun, horizon(-1.0))
        .with("", Ink::Sun, horizon(1.0))
        .captioned(caption)
}
