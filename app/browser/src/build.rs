//! Which build of the site is running. It is read at run time, so that an edit relinks only the modules that it changes.

use wasm_bindgen::JsCast;

use crate::global;

/// A hash of all the site's modules. The page finds it in a `meta` element, and a worker in its own address.
pub fn build_id() -> String {
    of_page().or_else(of_worker).unwrap_or_default()
}

fn of_page() -> Option<String> {
    let document: web_sys::Document = global("document").ok()?.dyn_into().ok()?;
    document.query_selector("meta[name=folsom-build]").ok()??.get_attribute("content")
}

fn of_worker() -> Option<String> {
    let location: web_sys::WorkerLocation = global("location").ok()?.dyn_into().ok()?;
    location.search().strip_prefix("?v=").map(String::from)
}
