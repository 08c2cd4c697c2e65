//! Brings the album in line with the latest wish, from memory, then storage, then the files.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::rc::Rc;

use folsom_core::derived;
use folsom_sim::Sample;
use folsom_sky::{
    Album, Batch, Cause, Choices, Files, FrameList, Inline, NO_IMAGE_IN_DATES, Part, Pool, Position, Recipe,
    SampleFiles, Scan, Survey, Unusable, drift_chart, features_name, parts, survey, too_few_images, why_no_image,
};
use folsom_sky_messages::{AlbumNews, Phase, Reply, Status, Wish};
use futures_channel::mpsc::UnboundedReceiver;
use js_sys::Date;
use wasm_bindgen_futures::spawn_local;

use crate::blobs::BlobFiles;
use crate::saved::{Saved, Stretch, hash};
use crate::{Shared, Shown, tell};

/// Milliseconds between reports of progress, and between records in storage.
const REPORT_INTERVAL: f64 = 200.0;
const SAVE_INTERVAL: f64 = 1000.0;
/// Milliseconds until the first frames are shown. The wait then grows, since sorting the album takes ever longer.
const FIRST_LOOK: f64 = 1000.0;

pub async fn follow(shared: Rc<Shared>, mut wishes: UnboundedReceiver<Wish>) {
    let mut reader = Reader { shared: &shared, source: None, saved: Saved::default(), kept: Kept::default() };
    while let Ok(wish) = wishes.recv().await {
        if wish.id == shared.wish.get() {
            reader.grant(&wish).await;
        }
    }
}

struct Reader<'a> {
    shared: &'a Shared,
    source: Option<Opened>,
    saved: Saved,
    kept: Kept,
}

/// The files to read, and what a first look at them found.
#[derive(Clone)]
struct Opened {
    given: Rc<BlobFiles>,
    /// Without files.
    sample: Option<Sample>,
    files: Rc<dyn Files>,
    hash: String,
    survey: Option<Survey>,
}

/// What the album holds.
#[derive(Default)]
struct Kept {
    /// How far each part is read, by its hash and its first file.
    parts: BTreeMap<(String, u32), Reached>,
    restored: usize,
    /// The hash of all that the page's frame list was made from.
    published: String,
}

#[derive(Clone, Copy, Default)]
struct Reached {
    position: Position,
    bytes: u64,
    /// A file could not be read. It may be at hand another time, so nothing more is stored.
    in_doubt: bool,
}

/// One stretch of work on one wish.
struct Run<'a> {
    wish: &'a Wish,
    source: &'a Opened,
    choices: &'a Choices,
    recipe: Recipe,
    /// The time in milliseconds, the images and the bytes at which reading began.
    began: (f64, usize, u64),
    size: u64,
}

impl Reader<'_> {
    async fn grant(&mut self, wish: &Wish) {
        let Some(source) = self.open(wish).await else { return };
        let Some(mut choices) = source.survey.and_then(|survey| Choices::new(survey, &wish.settings, wish.site).ok())
        else {
            return self.explain_emptiness(wish, &source).await;
        };
        if choices.seeks_lens() && self.find_lens(wish, &source, &mut choices).await.is_none() {
            return;
        }
        let features = source.sample.is_none() || wish.sample_features;
        let recipe = Recipe { geometry: Some(choices.rig.geometry), features, ..Recipe::default() };
        let parts = parts(&*source.files);
        let window = choices.selection.from.or(choices.selection.until).map(|_| &choices.settings.name_zone);
        let key = |part: &Part| (hash(&(part.list(), source.sample, recipe, choices.selection, window)), part.first);
        let keys: Vec<_> = parts.iter().map(key).collect();
        if self.kept.parts.keys().any(|known| !keys.contains(known)) {
            self.clear();
        }
        self.restore(&source, &keys).await;

        let began = (Date::now(), self.shared.album.borrow().frames.len(), self.bytes_read());
        let run = Run { wish, source: &source, choices: &choices, recipe, began, size: source.files.size() };
        let mut phase = Phase::Finished;
        for (part, key) in parts.iter().zip(&keys) {
            let (next, end) = (self.kept.parts[key].position.file, part.list().len() as u32);
            let is_at_hand =
                source.sample.is_some() || (next..end).all(|file| source.given.is_at_hand(part.first + file));
            if next < end && !(is_at_hand && (wish.reading || !features)) {
                phase = Phase::Stopped;
            } else if next < end && self.read(&run, part, key).await.is_break() {
                return;
            }
        }
        self.publish(&run, true);
        self.report(&run, phase);
    }

    /// The files to read, and what a first look at them found. `None` if a newer wish cut that look short.
    async fn open(&mut self, wish: &Wish) -> Option<Opened> {
        let given = self.shared.given.borrow().clone();
        let sample = given.list.is_empty().then_some(wish.sample);
        if let Some(source) = self.source.as_ref().filter(|old| Rc::ptr_eq(&old.given, &given) && old.sample == sample)
        {
            return Some(source.clone());
        }
        let files: Rc<dyn Files> = match sample {
            Some(sample) => Rc::new(SampleFiles::new(sample)),
            None => given.clone(),
        };
        let hash = hash(&given.list);
        let mut found = if sample.is_none() { self.saved.survey(&hash).await } else { None };
        if found.is_none() {
            if sample.is_none() && !wish.reading && self.kept.parts.is_empty() {
                // This is not kept, so that the look is taken once reading goes on.
                return Some(Opened { given, sample, files, hash, survey: None });
            }
            found = self.shared.unless_overtaken(wish, survey(&*files, &self.shared.pool)).await?;
            if let Some(found) = found.filter(|_| sample.is_none()) {
                self.saved.put_survey(&hash, &found).await;
            }
        }
        if self.kept.parts.values().any(|reached| reached.in_doubt) {
            self.clear();
        }
        // A file that was dropped again can now be shown.
        self.kept.published.clear();
        Some(self.source.insert(Opened { given, sample, files, hash, survey: found }).clone())
    }

    /// Puts the lens in `choices`, if the images show it. `None` if a newer wish cut the search short.
    async fn find_lens(&self, wish: &Wish, source: &Opened, choices: &mut Choices) -> Option<()> {
        let known = self.saved.sightings(&source.hash).await;
        let is_at_hand = (0..source.given.list.len() as u32).all(|file| source.given.is_at_hand(file));
        if known.is_none() && !(is_at_hand && wish.reading) {
            return Some(());
        }
        let mut sightings = known.clone().unwrap_or_default();
        let search = choices.find_lens(&*source.files, &self.shared.pool, &mut sightings);
        self.shared.unless_overtaken(wish, search).await?;
        if is_at_hand && known.as_ref() != Some(&sightings) {
            self.saved.put_sightings(&source.hash, &sightings).await;
        }
        Some(())
    }

    fn clear(&mut self) {
        self.kept = Kept::default();
        self.shared.album.take();
        self.shared.shown.take();
        tell(&Reply::Album(None));
    }

    /// Without a single good image, a scan still counts and names what is wrong.
    async fn explain_emptiness(&mut self, wish: &Wish, source: &Opened) {
        self.clear();
        if !wish.reading {
            return tell(&Reply::Status(wish.id, Status { phase: Phase::Stopped, ..Status::default() }));
        }
        let causes = why_no_image(&*source.files, &self.shared.pool);
        let Some(warnings) = self.shared.unless_overtaken(wish, causes).await else { return };
        tell(&Reply::Status(wish.id, Status { phase: Phase::Finished, share: 1.0, warnings, ..Status::default() }));
    }

    /// Breaks once there is a newer wish.
    fn heed(&self, wish: &Wish) -> ControlFlow<()> {
        if self.shared.wish.get() == wish.id { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    /// Takes what storage has of the parts that are new to the album.
    async fn restore(&mut self, source: &Opened, keys: &[(String, u32)]) {
        let new: Vec<_> = keys.iter().filter(|key| !self.kept.parts.contains_key(key)).collect();
        for &key in &new {
            let mut reached = Reached::default();
            if source.sample.is_none() {
                for batch in self.saved.stretches(&key.0).await {
                    (reached.position, reached.bytes) = (batch.position, batch.bytes);
                    self.kept.restored += batch.frames.len();
                    self.shared.album.borrow_mut().add(key.1, batch.frames, &batch.skips);
                }
            }
            self.kept.parts.insert(key.clone(), reached);
        }
        if source.sample.is_none() && !new.is_empty() {
            let in_use: Vec<String> = keys.iter().map(|key| &key.0).chain([&source.hash]).cloned().collect();
            self.saved.keep(&in_use).await;
        }
    }

    async fn read(&mut self, run: &Run<'_>, part: &Part<'_>, key: &(String, u32)) -> ControlFlow<()> {
        let (shared, mut reached) = (self.shared, self.kept.parts[key]);
        let Choices { selection, zone, .. } = run.choices;
        let scan = Scan { recipe: run.recipe, selection: *selection, zone: zone.clone(), start: reached.position };
        // Listing the sample's frames is no work to share.
        let pool: &dyn Pool = if run.recipe.features { &shared.pool } else { &Inline };
        let after = |position| Stretch { start: position, batch: Batch { position, ..Batch::default() } };
        let mut unsaved = after(reached.position);
        let (mut reported, mut saved, mut shown) = (0.0, Date::now(), Date::now());
        let sink = |batch: Batch| {
            reached.in_doubt |= batch.skips.count(Cause::Unreadable) > 0;
            (reached.position, reached.bytes) = (batch.position, batch.bytes);
            self.kept.parts.insert(key.clone(), reached);
            shared.album.borrow_mut().add(part.first, batch.frames.iter().cloned(), &batch.skips);
            if run.source.sample.is_none() && !reached.in_doubt {
                unsaved.batch.absorb(batch);
            }
            let now = Date::now();
            if now - saved >= SAVE_INTERVAL && unsaved.start != unsaved.batch.position {
                spawn_local(self.saved.put_stretch(&key.0, &unsaved));
                (unsaved, saved) = (after(unsaved.batch.position), now);
            }
            if now - reported >= REPORT_INTERVAL && run.recipe.features {
                self.report(run, Phase::Reading);
                reported = now;
            }
            if now - shown >= FIRST_LOOK.max((now - run.began.0) * 0.8) {
                self.publish(run, false);
                shown = now;
            }
            self.heed(run.wish)
        };
        let ended = scan.run(part, pool, sink).await;
        if unsaved.start != unsaved.batch.position {
            self.saved.put_stretch(&key.0, &unsaved).await;
        }
        ended
    }

    fn bytes_read(&self) -> u64 {
        self.kept.parts.values().map(|reached| reached.bytes).sum()
    }

    fn report(&self, run: &Run, phase: Phase) {
        let (album, bytes) = (self.shared.album.borrow(), self.bytes_read());
        let (seconds, images) = ((Date::now() - run.began.0) / 1000.0, album.frames.len());
        let mut warnings: Vec<String> = run.choices.unusable.iter().map(Unusable::as_warning).collect();
        warnings.extend(album.left_out().groups.iter().map(|group| group.describe()));
        warnings.extend(self.saved.warning());
        if phase == Phase::Finished && images == 0 {
            warnings.push(NO_IMAGE_IN_DATES.into());
        }
        let status = Status {
            phase,
            images,
            restored: self.kept.restored,
            share: bytes as f64 / run.size.max(1) as f64,
            images_a_second: (images - run.began.1) as f64 / seconds,
            seconds_left: seconds * run.size.saturating_sub(bytes) as f64 / bytes.saturating_sub(run.began.2) as f64,
            warnings,
        };
        tell(&Reply::Status(run.wish.id, status));
    }

    /// Sends the page a new frame list, unless it has this very one.
    fn publish(&mut self, run: &Run, settled: bool) {
        let Choices { settings, rig, zone, lens_search, .. } = run.choices;
        let album: &mut Album = &mut self.shared.album.borrow_mut();
        let state = hash(&(album.frames.len(), settings.clock, &settings.name_zone, rig, lens_search, settled));
        if std::mem::replace(&mut self.kept.published, state) == self.kept.published {
            return;
        }
        album.arrange(settings.clock, zone);
        // A worker that takes over must not repeat the ids of the one before.
        let list = (js_sys::Math::random() * f64::from(u32::MAX)) as u32;
        self.shared.shown.replace(Some(Shown { list, files: run.source.files.clone(), rig: rig.clone() }));
        let csv = (settled && run.recipe.features).then(|| album.features_csv());
        // The sample's models have features of their own, for every day.
        let is_for_models = !rig.is_simulated() && too_few_images(album.timeline.moments.len()).is_none();
        let table = csv
            .as_ref()
            .filter(|_| is_for_models)
            .map(|csv| derived::encode(&album.features_file(&features_name(&run.source.given.list), csv)));
        let news = (!album.timeline.moments.is_empty()).then(|| AlbumNews {
            list: FrameList::new(list, album, rig.clone(), settled),
            lens_search: *lens_search,
            notes: album.timeline.notes(),
            drift: drift_chart(&album.timeline),
            csv,
            table,
        });
        tell(&Reply::Album(news.map(Box::new)));
    }
}
