//! The workers that read sky images. The page starts one, which walks the files and keeps the album; that one starts
//! a pool of its own kind, to decompress and decode.

mod answers;
mod blobs;
mod clouds;
mod pool;
mod reader;
mod saved;

use std::cell::{Cell, OnceCell, RefCell};
use std::future::poll_fn;
use std::pin::pin;
use std::rc::Rc;
use std::task::{Poll, Waker};

use folsom_browser::worker::{reply_with, serve};
use folsom_sky::{Album, Files, Job, Rig};
use folsom_sky_messages::{Envelope, Question, Reply, Request, Wish, pack, unpack, unpack_once};
use futures_channel::mpsc::{UnboundedSender, unbounded};
use js_sys::Array;
use wasm_bindgen_futures::spawn_local;

use blobs::BlobFiles;
use pool::Workers;

/// What the task that reads shares with the one that answers questions.
#[derive(Default)]
struct Shared {
    pool: Workers,
    /// The user's files, and the id of the latest wish.
    given: RefCell<Rc<BlobFiles>>,
    wish: Cell<u32>,
    on_next_wish: Cell<Option<Waker>>,
    album: RefCell<Album>,
    /// The frame list that the page has of the album's timeline.
    shown: RefCell<Option<Shown>>,
    /// What is under way for the frame list with this id.
    clouds: RefCell<Option<(u32, folsom_clouds::Measuring)>>,
}

impl Shared {
    /// What `work` gives, or `None` as soon as there is a newer wish.
    async fn unless_overtaken<T>(&self, wish: &Wish, work: impl Future<Output = T>) -> Option<T> {
        let mut work = pin!(work);
        poll_fn(|context| {
            self.on_next_wish.set(Some(context.waker().clone()));
            if self.wish.get() == wish.id { work.as_mut().poll(context).map(Some) } else { Poll::Ready(None) }
        })
        .await
    }
}

#[derive(Clone)]
struct Shown {
    list: u32,
    files: Rc<dyn Files>,
    rig: Rig,
}

struct Tasks {
    shared: Rc<Shared>,
    wishes: UnboundedSender<Wish>,
    questions: UnboundedSender<(u32, u32, Question)>,
}

impl Tasks {
    fn start() -> Self {
        let shared = Rc::new(Shared::default());
        let ((wishes, wished), (questions, asked)) = (unbounded(), unbounded());
        spawn_local(reader::follow(shared.clone(), wished));
        spawn_local(answers::give(shared.clone(), asked));
        Self { shared, wishes, questions }
    }

    fn take(&self, request: Request, blobs: Array) {
        match request {
            Request::Files(list) => *self.shared.given.borrow_mut() = Rc::new(BlobFiles { list, blobs }),
            Request::Wish(wish) => {
                self.shared.wish.set(wish.id);
                self.shared.on_next_wish.take().into_iter().for_each(Waker::wake);
                drop(self.wishes.unbounded_send(*wish));
            }
            Request::Ask { ticket, list, question } => drop(self.questions.unbounded_send((ticket, list, question))),
        }
    }
}

fn tell(message: &Reply) {
    reply_with(pack(message));
}

fn main() {
    folsom_read::set_zone_resolver(folsom_browser::zone_offset);
    let tasks = OnceCell::new();
    serve(move |envelope| match envelope {
        Envelope::Job(job) => reply_with(pack(&unpack_once::<Job>(job).expect("a job of this build").run())),
        Envelope::Request(request, blobs) => {
            tasks.get_or_init(Tasks::start).take(unpack(&request).expect("a request of this build"), blobs);
        }
    });
}
