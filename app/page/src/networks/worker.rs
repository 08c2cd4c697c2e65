//! One of the networks' workers, asked one thing at a time. Dropping it ends the worker.

use folsom_browser::worker::Worker;
use folsom_cnn_messages::{Answer, Reply, Request, WORKER, training};
use futures_channel::mpsc::{UnboundedReceiver, unbounded};

pub const UNEXPECTED: &str = "The networks' worker gave an answer to another question. Reload the page.";

pub struct NetworkWorker {
    worker: Worker<Request>,
    replies: UnboundedReceiver<Result<Reply, String>>,
}

impl NetworkWorker {
    pub fn spawn() -> Result<Self, String> {
        let (sender, replies) = unbounded();
        let worker = Worker::spawn(WORKER, move |reply| drop(sender.unbounded_send(reply))).map_err(stopped)?;
        Ok(Self { worker, replies })
    }

    pub async fn ask(&mut self, request: Request) -> Result<Answer, String> {
        self.ask_watching(request, |_| {}).await
    }

    pub async fn train(&mut self, request: training::Request) -> Result<training::Answer, String> {
        match self.ask(Request::Train(request)).await? {
            Answer::Trained(answer) => Ok(answer),
            _ => Err(UNEXPECTED.into()),
        }
    }

    /// `fitting` is told the share of a study that is done.
    pub async fn ask_watching(&mut self, request: Request, fitting: impl Fn(f64)) -> Result<Answer, String> {
        self.worker.send(&request).map_err(stopped)?;
        loop {
            match self.replies.recv().await.map_err(|error| stopped(error.to_string()))?.map_err(stopped)? {
                Reply::Fitting(share) => fitting(share),
                Reply::Answer(answer) => return answer,
            }
        }
    }
}

fn stopped(cause: String) -> String {
    format!("The networks' worker stopped: {cause}. Your files are still loaded. Run again, perhaps on fewer images.")
}
