//! Handing things to the user: downloads and the clipboard.

use folsom_browser::{blob_of, describe};
use gloo::timers::callback::Timeout;
use gloo::utils::{document, window};
use js_sys::Promise;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, CanvasRenderingContext2d, HtmlAnchorElement, HtmlCanvasElement, HtmlImageElement, Url};

/// Pixels of a PNG for each of the SVG's, which is sharp enough to print.
const PNG_SCALE: u32 = 2;

/// Downloads a blob under this name.
pub fn save(name: &str, blob: &Blob) -> Result<(), String> {
    let attempt = || {
        let anchor: HtmlAnchorElement = document().create_element("a")?.unchecked_into();
        anchor.set_href(&address_of(blob)?);
        anchor.set_download(name);
        anchor.click();
        Ok(())
    };
    attempt().map_err(|error| describe(&error))
}

pub fn save_text(name: &str, text: &str, media_type: &str) -> Result<(), String> {
    save(name, &blob_of(text.as_bytes(), media_type).map_err(|error| error.to_string())?)
}

/// Says whether the browser let the text be copied.
pub async fn copy(text: &str) -> bool {
    let clipboard = window().navigator().clipboard();
    !clipboard.is_undefined() && JsFuture::from(clipboard.write_text(text)).await.is_ok()
}

pub async fn png_of(svg: &str) -> Result<Blob, String> {
    let source = blob_of(svg.as_bytes(), "image/svg+xml").map_err(|error| error.to_string())?;
    let attempt = async {
        let image = HtmlImageElement::new()?;
        image.set_src(&address_of(&source)?);
        JsFuture::from(image.decode()).await?;
        let (width, height) = (image.natural_width() * PNG_SCALE, image.natural_height() * PNG_SCALE);
        let canvas: HtmlCanvasElement = document().create_element("canvas")?.unchecked_into();
        canvas.set_width(width);
        canvas.set_height(height);
        let context: CanvasRenderingContext2d = canvas.get_context("2d")?.ok_or("there is no canvas")?.unchecked_into();
        context.draw_image_with_html_image_element_and_dw_and_dh(&image, 0.0, 0.0, width.into(), height.into())?;
        let png = Promise::new(&mut |done, failed| {
            drop(canvas.to_blob(&done).or_else(|error| failed.call1(&JsValue::NULL, &error).map(drop)));
        });
        JsFuture::from(png).await?.dyn_into()
    };
    attempt.await.map_err(|error| describe(&error))
}

/// An address that lasts long enough for a download to start.
fn address_of(blob: &Blob) -> Result<String, JsValue> {
    let address = Url::create_object_url_with_blob(blob)?;
    let revoked = address.clone();
    Timeout::new(60_000, move || drop(Url::revoke_object_url(&revoked))).forget();
    Ok(address)
}
