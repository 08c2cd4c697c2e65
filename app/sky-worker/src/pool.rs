//! The workers that decompress blocks and decode images.

use std::cell::{OnceCell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use folsom_browser::worker::{Bytes, Worker};
use folsom_browser::{device, pool_size};
use folsom_sky::{Done, Job, Pending, Pool};
use folsom_sky_messages::{Envelope, WORKER, pack, unpack_once};
use futures_channel::oneshot;

/// Beyond this many, the one worker that walks the archive cannot keep them busy.
const MOST_WORKERS: usize = 8;
/// The device's memory that earns a worker. One takes about 30 MB with its jobs, so the pool stays near 3% of it.
const MEMORY_A_WORKER: u64 = 1 << 30;
/// A worker has its next job in hand, so that it never waits for a message.
const JOBS_IN_HAND: usize = 2;
/// After this many deaths in a row, the fault is not in the images.
const MOST_DEATHS: u32 = 12;

#[derive(Clone, Default)]
pub struct Workers {
    crew: Rc<RefCell<Crew>>,
    /// The blocks and images in hand are a few for each worker, so this bounds them too.
    size: OnceCell<usize>,
}

#[derive(Default)]
struct Crew {
    members: Vec<Member>,
    queue: VecDeque<Task>,
    hired: u32,
    deaths_in_a_row: u32,
}

struct Member {
    id: u32,
    worker: Worker<Envelope>,
    /// In the order sent, which is that of the replies.
    tasks: VecDeque<Task>,
}

struct Task {
    /// Kept until it is done, in case its worker dies.
    job: Job,
    reply: oneshot::Sender<Done>,
    /// A worker has died on it once.
    suspect: bool,
}

impl Pool for Workers {
    fn workers(&self) -> usize {
        *self.size.get_or_init(|| pool_size(((device::memory() / MEMORY_A_WORKER) as usize).clamp(1, MOST_WORKERS)))
    }

    fn submit(&self, job: Job) -> Pending {
        let (reply, pending) = oneshot::channel();
        self.crew.borrow_mut().queue.push_back(Task { job, reply, suspect: false });
        self.hand_out();
        pending
    }
}

impl Workers {
    fn hand_out(&self) {
        let crew = &mut *self.crew.borrow_mut();
        crew.queue.retain(|task| !task.reply.is_canceled());
        while !crew.queue.is_empty() {
            if crew.members.len() < self.workers() && crew.members.iter().all(|member| !member.tasks.is_empty()) {
                crew.hired += 1;
                crew.members.push(self.hire(crew.hired));
            }
            let free = crew.members.iter_mut().filter(|member| member.tasks.len() < JOBS_IN_HAND);
            let Some(member) = free.min_by_key(|member| member.tasks.len()) else { return };
            let is_sent = |task: &Task| {
                let bytes = pack(&task.job);
                member.worker.hand_over(&Envelope::Job(bytes.clone()), &bytes).is_ok()
            };
            let sent = crew.queue.pop_front().filter(is_sent);
            member.tasks.extend(sent);
        }
    }

    fn hire(&self, id: u32) -> Member {
        let pool = self.clone();
        let worker = Worker::spawn(WORKER, move |heard: Result<Bytes, String>| {
            pool.crew.borrow_mut().hear(id, heard.and_then(unpack_once));
            pool.hand_out();
        });
        // The page reports the panic, and starts again.
        let worker = worker.unwrap_or_else(|cause| panic!("no decoder could be started: {cause}"));
        Member { id, worker, tasks: VecDeque::new() }
    }
}

impl Crew {
    fn hear(&mut self, id: u32, heard: Result<Done, String>) {
        let Some(place) = self.members.iter().position(|member| member.id == id) else { return };
        let task = self.members[place].tasks.pop_front();
        match heard {
            Ok(done) => {
                self.deaths_in_a_row = 0;
                drop(task.map(|task| task.reply.send(done)));
            }
            Err(cause) => {
                self.deaths_in_a_row += 1;
                assert!(self.deaths_in_a_row < MOST_DEATHS, "the decoders keep stopping: {cause}");
                // A job that a second worker dies on is dropped, which the scan counts and names.
                let again = task.filter(|task| !task.suspect).map(|task| Task { suspect: true, ..task });
                for task in self.members.swap_remove(place).tasks.into_iter().rev().chain(again) {
                    self.queue.push_front(task);
                }
            }
        }
    }
}
