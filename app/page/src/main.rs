//! The page: state, views and browser calls. The arithmetic is in the workers.

mod blocks;
mod controls;
mod data;
mod entrances;
mod layout;
mod lessons;
mod networks;
mod platform;
mod results;
mod share;
mod sky;
mod state;
mod training;

use gloo::utils::{body, document};

fn main() {
    std::panic::set_hook(Box::new(|panic| {
        if let Ok(notice) = document().create_element("p") {
            notice.set_class_name("notice error");
            notice.set_text_content(Some(&format!("The page has failed ({panic}). Reload it; your files are kept.")));
            drop(notice.set_attribute("role", "alert").and(body().prepend_with_node_1(&notice)));
        }
    }));
    folsom_read::set_zone_resolver(folsom_browser::zone_offset);
    if let Some(placeholder) = document().get_element_by_id("loading") {
        placeholder.remove();
    }
    leptos::mount::mount_to_body(layout::Page);
}
