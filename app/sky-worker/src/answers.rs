//! Answers the page's questions about the album, reading frames again as they are asked for.

use std::rc::Rc;

use folsom_core::solar::sun;
use folsom_core::time::Time;
use folsom_core::{SKY_COLUMNS, Table};
use folsom_sky::{Features, Fetcher, Frame, Measured, Recipe, Rig, cloud_map};
use folsom_sky_messages::{Answer, Input, Question, Reply, Shot};
use futures_channel::mpsc::UnboundedReceiver;

use crate::clouds::{measure_more, of_frame};
use crate::{Shared, Shown, tell};

/// The longest side of the frames in the viewer, in pixels.
const PREVIEW_SIDE: u32 = 384;
const CHANGED: &str = "The images have changed since they were asked for.";

/// Each question comes with its ticket and its frame list's id.
pub async fn give(shared: Rc<Shared>, mut questions: UnboundedReceiver<(u32, u32, Question)>) {
    let mut next = questions.recv().await.ok();
    while next.is_some() {
        // One fetcher serves a list, so that the next frame is usually in a block that it has at hand.
        let shown = shared.shown.borrow().clone();
        let mut fetcher = shown.as_ref().map(|shown| Fetcher::new(&*shown.files, &shared.pool));
        let current = || shared.shown.borrow().as_ref().map(|shown| shown.list);
        while let Some((ticket, list, question)) = next.take_if(|_| current() == shown.as_ref().map(|shown| shown.list))
        {
            let answer = match shown.as_ref().filter(|shown| shown.list == list).zip(fetcher.as_mut()) {
                Some((shown, fetcher)) => answer(&shared, shown, fetcher, question).await,
                None => Err(CHANGED.into()),
            };
            tell(&Reply::Answer(ticket, answer));
            next = questions.recv().await.ok();
        }
    }
}

async fn answer(
    shared: &Shared,
    shown: &Shown,
    fetcher: &mut Fetcher<'_>,
    question: Question,
) -> Result<Answer, String> {
    let rig = &shown.rig;
    let recipe = |side, preview| Recipe { geometry: Some(rig.geometry), features: false, input: Some(side), preview };
    match question {
        Question::Shot { frame: index, side, sun_mask, motion } => {
            let read = measure(shared, fetcher, &[index], recipe(side, Some(PREVIEW_SIDE))).await?;
            let (time, name, measured) = read.into_iter().next().ok_or(CHANGED)??;
            let (frame, picture) = measured.preview.zip(measured.input).ok_or(CHANGED)?;
            let circle = rig.geometry.sky.scaled(f64::from(frame.size()[0]) / f64::from(rig.geometry.size[0]));
            let overlay =
                if motion { of_frame(shared, rig, fetcher, index as usize, frame.size()).await } else { None };
            let (mask, motion) = overlay.unzip();
            let clouds = mask.unwrap_or_else(|| cloud_map(&frame, &circle));
            let sun = sun(rig.site, time);
            let sun_mask = if sun_mask { rig.sun_mask(sun, picture.size()[0]) } else { Vec::new() };
            let input = Input { picture, sun_mask };
            Ok(Answer::Shot(Box::new(Shot {
                name,
                time,
                frame,
                clouds,
                motion,
                input,
                sun,
                sun_pixel: rig.sun_pixel(sun),
            })))
        }
        Question::Inputs { frames, side } => {
            let read = measure(shared, fetcher, &frames, recipe(side, None)).await?;
            let input = |result: Result<(_, _, Measured), String>| Ok(result?.2.input.ok_or(CHANGED)?);
            Ok(Answer::Inputs(read.into_iter().map(input).collect()))
        }
        Question::Features { frames } => features(shared, rig, fetcher, frames).await.map(Answer::Features),
        Question::Clouds => measure_more(shared, shown, fetcher).await.map(Answer::Clouds),
        Question::Clocks => {
            let tables = shared.album.borrow().features_by_clock();
            postcard::to_stdvec(&tables).map(Answer::Clocks).map_err(|error| error.to_string())
        }
        Question::Stamps => {
            let moments = &shared.album.borrow().timeline.moments;
            Ok(Answer::Stamps(moments.iter().map(|own| (own.time, own.stamps.named, own.stamps.modified)).collect()))
        }
    }
}

/// The sample's frames have no features until they are asked for.
async fn features(shared: &Shared, rig: &Rig, fetcher: &mut Fetcher<'_>, frames: Vec<u32>) -> Result<Table, String> {
    let known = |&index: &u32| {
        let album = shared.album.borrow();
        let moment = album.timeline.moments.get(index as usize)?;
        let features = album.frames.get(moment.frame)?.features;
        features.iter().any(|value| value.is_finite()).then_some((moment.time, features))
    };
    let rows: Vec<(Time, Features)> = match frames.iter().map(known).collect() {
        Some(rows) => rows,
        None => {
            let recipe = Recipe { geometry: Some(rig.geometry), features: true, input: None, preview: None };
            let read = measure(shared, fetcher, &frames, recipe).await?.into_iter().flatten();
            read.filter_map(|(time, _, measured)| Some((time, measured.features?))).collect()
        }
    };
    let mut table = Table::new(rows.iter().map(|(time, _)| *time).collect::<Vec<_>>());
    for (place, name) in SKY_COLUMNS.into_iter().enumerate() {
        table.push(name, rows.iter().map(|(_, features)| features[place]).collect::<Vec<_>>());
    }
    Ok(table)
}

/// Each frame's time, name and measurements, by its index in the timeline.
async fn measure(
    shared: &Shared,
    fetcher: &mut Fetcher<'_>,
    indices: &[u32],
    recipe: Recipe,
) -> Result<Vec<Result<(Time, String, Measured), String>>, String> {
    let frame = |&index: &u32| {
        let album = shared.album.borrow();
        let moment = album.timeline.moments.get(index as usize)?;
        let name = album.name_at(index as usize)?.into();
        Some((moment.time, Frame { name, ..album.frames.get(moment.frame)?.clone() }))
    };
    let frames: Vec<(Time, Frame)> = indices.iter().map(frame).collect::<Option<_>>().ok_or(CHANGED)?;
    let locators: Vec<_> = frames.iter().map(|(_, frame)| frame.locator).collect();
    let results = fetcher.measure(&locators, recipe).await.into_iter().zip(frames).map(|(result, (time, frame))| {
        let name = frame.name.as_str();
        result.map(|measured| (time, name.into(), measured)).map_err(|fault| format!("{name} cannot be read: {fault}"))
    });
    Ok(results.collect())
}
