//! Cloud cover and motion: of one frame for the viewer, and of the whole album for the models.

use folsom_browser::store;
use folsom_browser::worker::Bytes;
use folsom_clouds::{Measuring, Overlay, SIDE, table_name};
use folsom_core::derived;
use folsom_core::time::Time;
use folsom_sky::{Fetcher, Locator, Picture, Recipe, Rig};
use folsom_sky_messages::{CloudMotion, CloudNews, CloudTable, pack, unpack};

use crate::saved::hash;
use crate::{Shared, Shown};

/// The last table that was made of real images, after the hash of all that it depends on.
const RECORD: &str = "sky-clouds/1";
/// How many frames before one are looked through for its partner.
const LOOK_BACK: usize = 100;

/// The mask of a frame at this width and height, and its motion. `frame` is an index in the timeline.
pub async fn of_frame(
    shared: &Shared,
    rig: &Rig,
    fetcher: &mut Fetcher<'_>,
    frame: usize,
    size: [u32; 2],
) -> Option<(Picture, CloudMotion)> {
    let (times, locators): (Vec<Time>, Vec<Locator>) = {
        let album = shared.album.borrow();
        let (now, earlier) = album.timeline.moments.get(frame.saturating_sub(LOOK_BACK)..=frame)?.split_last()?;
        let partner = Overlay::partner(&earlier.iter().map(|moment| moment.time).collect::<Vec<_>>(), now.time);
        let moments = [now].into_iter().chain(partner.map(|place| &earlier[place]));
        moments.map(|moment| Some((moment.time, album.frames.get(moment.frame)?.locator))).collect::<Option<_>>()?
    };
    let recipe = Recipe { geometry: Some(rig.geometry), input: Some(SIDE), ..Recipe::default() };
    let inputs: Vec<_> = fetcher.measure(&locators, recipe).await.into_iter().map(|read| read.ok()?.input).collect();
    let image = |place: usize| Some((*times.get(place)?, inputs.get(place)?.as_ref()?));
    let overlay = Overlay::new(rig, image(0)?, image(1))?;
    let (arrows, seconds) = overlay.arrows().unzip();
    let arrows = arrows.into_iter().flatten().map(|arrow| [arrow.from, arrow.to]).collect();
    Some((overlay.mask(size)?, CloudMotion { cover: overlay.cover(), arrows, seconds }))
}

/// Measures some more of the album's clouds, unless storage has them all.
pub async fn measure_more(shared: &Shared, shown: &Shown, fetcher: &mut Fetcher<'_>) -> Result<CloudNews, String> {
    // The sample's files are the same in any weather.
    let basis = || {
        let times: Vec<Time> = shared.album.borrow().in_order().map(|(time, _)| time).collect();
        (!shown.rig.is_simulated()).then(|| hash(&(shown.files.list(), times, &shown.rig)))
    };
    let mut measuring = match shared.clouds.take().filter(|(list, _)| *list == shown.list) {
        Some((_, measuring)) => measuring,
        None => {
            let (measuring, basis) = (Measuring::new(&shared.album.borrow(), &shown.rig), basis());
            if let Some(table) = stored(basis).await {
                return Ok(CloudNews::Done(table));
            }
            measuring
        }
    };
    measuring.step(fetcher).await;
    if measuring.failures() > 0 {
        return Err("Some images cannot be read again. Drop them once more.".into());
    }
    if !measuring.is_done() {
        let (done, all) = measuring.progress();
        shared.clouds.replace(Some((shown.list, measuring)));
        return Ok(CloudNews::Share(done as f64 / all as f64));
    }
    let name = table_name(shown.files.list(), shown.rig.is_simulated());
    let (file, csv) = measuring.file(&name);
    let table = CloudTable { name, csv, encoded: derived::encode(&file) };
    let is_current = shared.shown.borrow().as_ref().is_some_and(|now| now.list == shown.list);
    if let Some(basis) = basis().filter(|_| is_current) {
        // Without room for it, it is measured again another time.
        drop(store::put(RECORD, &pack(&(basis, &table))).await);
    }
    Ok(CloudNews::Done(table))
}

async fn stored(basis: Option<String>) -> Option<CloudTable> {
    let basis = basis?;
    let (own, table): (String, CloudTable) = unpack(&store::get::<Bytes>(RECORD).await.ok()??).ok()?;
    (own == basis).then_some(table)
}
