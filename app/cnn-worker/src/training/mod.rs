//! Answers the page's requests about training, as an experiment's director or as one of its runners.

mod director;
mod runner;

use folsom_autodiff::{Architecture, Ends, Exercise};
use folsom_browser::worker::Bytes;
use folsom_charts::blocks_to_plain;
use folsom_cnn_messages::training::{Answer, Checked, Request, Seen};
use folsom_train::{Watch, device_check};

use crate::answers::{Result, engine_backend};
use director::Director;
use runner::Runner;

const OUT_OF_TURN: &str = "The training's worker was asked out of turn. Reload the page.";

#[derive(Default)]
pub struct Training {
    director: Option<Director>,
    runner: Option<Runner>,
    checked: Vec<device_check::Checked>,
}

impl Training {
    pub async fn answer(&mut self, request: Request) -> Result<Answer> {
        let director = self.director.as_mut().ok_or(OUT_OF_TURN);
        let runner = self.runner.as_mut().ok_or(OUT_OF_TURN);
        Ok(match request {
            Request::Open(setup) => Director::open(*setup, &mut self.director).await?,
            Request::Learn { outcomes, wants_report } => {
                Answer::Standing(director?.learn(outcomes, wants_report)?.into())
            }
            Request::Prepare { first, inputs } => Answer::Prepared(director?.prepare(first, &inputs)?),
            Request::Load { catalogue, pictures } => {
                self.runner = Some(Runner::load(&catalogue, &pictures).await?);
                Answer::Ready
            }
            Request::Begin { job, weights, checkpoint, backend } => {
                runner?.begin(&job, weights, checkpoint, engine_backend(backend)).await?;
                Answer::Ready
            }
            Request::Work { seconds, utc_offset } => Answer::Worked(runner?.work(seconds, utc_offset).await?.into()),
            Request::Checkpoint => Answer::Checkpoint(runner?.checkpoint().await?),
            Request::Check => Answer::Checked(self.check().await),
            Request::Exercise { architecture, batch, steps, backend } => {
                let network = Architecture::named(&architecture).ok_or(OUT_OF_TURN)?.build(&Ends::new(64, 3, 1))?;
                let mut exercise =
                    Exercise::new(&network, &network.random_weights(0), batch, engine_backend(backend)).await?;
                let mut milliseconds = Vec::new();
                for _ in 0..steps {
                    let began = seconds();
                    exercise.step().await?;
                    milliseconds.push(1e3 * (seconds() - began));
                }
                Answer::Exercised(milliseconds)
            }
        })
    }

    async fn check(&mut self) -> Checked {
        if let Some(&next) = device_check::CHECKS.get(self.checked.len()) {
            self.checked.push(device_check::check(next, seconds).await);
        }
        let blocks = device_check::blocks(&self.checked);
        Checked {
            text: blocks_to_plain(&blocks),
            blocks,
            share: self.checked.len() as f64 / device_check::CHECKS.len() as f64,
        }
    }
}

fn seconds() -> f64 {
    js_sys::Date::now() / 1e3
}

fn seen(watch: &Watch, utc_offset: i64) -> Seen {
    let pictures = watch.pictures().into_iter().filter(|picture| !picture.is_empty()).map(Bytes::from);
    Seen { blocks: watch.blocks(utc_offset), pictures: pictures.collect() }
}
