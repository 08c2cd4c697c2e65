//! Named time zones from the browser's own database, which saves downloading one.

use std::cell::RefCell;

use js_sys::{Date, Object, Reflect};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_namespace = Intl)]
extern "C" {
    // The binding in js-sys cannot catch the error that an unknown zone throws.
    type DateTimeFormat;

    #[wasm_bindgen(constructor, catch)]
    fn new(locale: &str, options: &Object) -> Result<DateTimeFormat, JsValue>;

    #[wasm_bindgen(method, catch)]
    fn format(this: &DateTimeFormat, date: &Date) -> Result<String, JsValue>;
}

thread_local! {
    static LAST: RefCell<Option<(String, DateTimeFormat)>> = const { RefCell::new(None) };
}

/// The seconds by which a named zone is ahead of UTC at `utc` (seconds since 1970); `None` for an unknown name.
pub fn zone_offset(zone: &str, utc: i64) -> Option<i32> {
    let text = LAST.with_borrow_mut(|last| {
        if last.as_ref().is_none_or(|(name, _)| name != zone) {
            let options = Object::new();
            Reflect::set(&options, &"timeZone".into(), &zone.into()).ok()?;
            Reflect::set(&options, &"timeZoneName".into(), &"longOffset".into()).ok()?;
            *last = Some((zone.into(), DateTimeFormat::new("en-US", &options).ok()?));
        }
        last.as_ref()?.1.format(&Date::new(&(utc as f64 * 1000.0).into())).ok()
    })?;
    // `1/1/2016, GMT+01:00`, or a bare `GMT`.
    let (_, offset) = text.rsplit_once("GMT")?;
    let parts = offset.trim_start_matches(['+', '-', '−']).split(':').zip([3600, 60, 1]);
    let seconds: i32 = parts.map(|(number, unit)| number.parse().unwrap_or(0) * unit).sum();
    Some(if offset.starts_with('+') { seconds } else { -seconds })
}
