//! Keeps wgpu from asking a browser for limits that it does not know.
//!
//! wgpu names every limit when it asks for a device, and Chrome before 146 refuses the four that it lacks. wgpu has no
//! way to leave one out, so the request is mended on its way to the browser.

use js_sys::{Array, Function, Object, Proxy, Reflect};
use wasm_bindgen::prelude::*;

/// Does nothing in a browser without WebGPU.
pub fn drop_unknown() {
    drop(wrap_request());
}

fn wrap_request() -> Result<bool, JsValue> {
    let prototype = get(&get(&js_sys::global(), "GPUAdapter")?, "prototype")?;
    let apply = Closure::<dyn Fn(Function, JsValue, Array) -> Result<JsValue, JsValue>>::new(request_known);
    let handler = Object::new();
    Reflect::set(&handler, &"apply".into(), &apply.into_js_value())?;
    Reflect::set(&prototype, &"requestDevice".into(), &Proxy::new(&get(&prototype, "requestDevice")?, &handler))
}

fn request_known(request: Function, adapter: JsValue, arguments: Array) -> Result<JsValue, JsValue> {
    let known = get(&adapter, "limits")?;
    let required: Object = get(&arguments.get(0), "requiredLimits")?.unchecked_into();
    for name in Object::keys(&required) {
        if !Reflect::has(&known, &name)? {
            Reflect::delete_property(&required, &name)?;
        }
    }
    request.apply(&adapter, &arguments)
}

fn get(object: &JsValue, name: &str) -> Result<JsValue, JsValue> {
    Reflect::get(object, &name.into())
}
