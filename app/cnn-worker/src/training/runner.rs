//! Runs one job after another, in slices, so that the page can watch and pause.

use folsom_browser::bytes_of;
use folsom_browser::worker::Bytes;
use folsom_cnn::Backend;
use folsom_cnn_messages::ModelFile;
use folsom_cnn_messages::training::{Stored, Worked};
use folsom_train::{Catalogue, Data, Job, Look, Pictures, Run};
use serde_bytes::ByteBuf;

use super::{OUT_OF_TURN, seconds, seen};
use crate::answers::{Result, read};

pub struct Runner {
    data: Data,
    run: Option<Run>,
}

impl Runner {
    pub async fn load(catalogue: &Bytes, stored: &[Stored]) -> Result<Self> {
        let (catalogue, look): (Catalogue, Look) = postcard::from_bytes(&catalogue.0.to_vec())?;
        let mut pictures = Pictures::new(look);
        for Stored(blob) in stored {
            let prepared: Vec<ByteBuf> = postcard::from_bytes(&bytes_of(blob).await?)?;
            prepared.into_iter().for_each(|picture| pictures.push(picture.into_vec()));
        }
        Ok(Self { data: Data::new(catalogue, pictures), run: None })
    }

    pub async fn begin(
        &mut self,
        job: &Bytes,
        file: Option<ModelFile>,
        checkpoint: Option<Bytes>,
        backend: Backend,
    ) -> Result<()> {
        self.run = None;
        let job: Job = postcard::from_bytes(&job.0.to_vec())?;
        let weights = match file {
            Some(file) => Some(read(&file).await?),
            None => None,
        };
        let start = async || Run::start(&job, &self.data, weights.as_deref(), backend).await;
        let mut run = start().await?;
        // A damaged checkpoint costs only the time that it had saved.
        if checkpoint.is_some_and(|checkpoint| run.resume(&checkpoint.0.to_vec()).is_err()) {
            drop(run);
            run = start().await?;
        }
        self.run = Some(run);
        Ok(())
    }

    pub async fn work(&mut self, span: f64, utc_offset: i64) -> Result<Worked> {
        let run = self.run.as_mut().ok_or(OUT_OF_TURN)?;
        let until = seconds() + span;
        let mut outcome = run.advance(&self.data).await?;
        while outcome.is_none() && seconds() < until {
            outcome = run.advance(&self.data).await?;
        }
        let watch = outcome.as_ref().map_or(run.watch(), |outcome| outcome.watch());
        Ok(Worked {
            share: run.share_done(),
            seen: watch.map(|watch| seen(watch, utc_offset)),
            outcome: outcome.as_ref().map(|outcome| outcome.to_bytes()[..].into()),
        })
    }

    pub async fn checkpoint(&self) -> Result<Option<Bytes>> {
        Ok(self.run.as_ref().ok_or(OUT_OF_TURN)?.checkpoint().await?.map(|bytes| bytes[..].into()))
    }
}
