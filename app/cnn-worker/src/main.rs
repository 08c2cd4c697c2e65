//! The worker that trains networks on sky images, runs them, and fits their heads. The page starts one for WebGPU, or several for
//! the CPU, and only when a network is first asked for.

mod answers;
mod describe;
mod limits;
mod training;

use folsom_browser::worker::{reply, serve};
use folsom_cnn_messages::Reply;
use futures_channel::mpsc::unbounded;

use answers::Loaded;

fn main() {
    limits::drop_unknown();
    let (inbox, mut requests) = unbounded();
    serve(move |request| drop(inbox.unbounded_send(request)));
    wasm_bindgen_futures::spawn_local(async move {
        let mut loaded = Loaded::default();
        while let Ok(request) = requests.recv().await {
            let answer = loaded.answer(request).await;
            reply(&Reply::Answer(answer.map_err(|error| error.to_string().trim_end().into())));
        }
    });
}
