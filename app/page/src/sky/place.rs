//! Where the viewer stands among the frames. The link holds the day and the minute; a cursor holds the very frame.

use std::ops::Range;
use std::sync::Arc;

use folsom_core::time::{DAY, MINUTE, Time};
use folsom_sky::{Day, Labels, nearest, solar_date, solar_midnight};
use leptos::prelude::*;

use super::state::Sky;
use crate::state::Address;

#[derive(Clone, Copy)]
pub struct Place {
    pub days: Memo<Arc<Vec<Day>>>,
    /// Indices into `days` and into the frame list.
    pub day: Memo<usize>,
    pub frame: Memo<usize>,
    /// A second, and a place among the frames that share it. Unlike an index, it holds while more frames are read.
    cursor: RwSignal<Option<(Time, usize)>>,
    sky: Sky,
    address: Address,
}

impl Place {
    pub fn new(sky: Sky, address: Address) -> Self {
        let days = Memo::new(move |_| Arc::new(sky.frames.get().map(|list| list.days()).unwrap_or_default()));
        let linked = Memo::new(move |_| address.link.with(|link| (link.view.day, link.view.issued)));
        let cursor = RwSignal::new(None);
        let most_variable = Memo::new(move |_| {
            let (list, column) = sky.frames.get().zip(sky.column.get())?;
            list.most_variable_day(Labels::of(&column))
        });
        let frame = Memo::new(move |_| {
            let (Some(list), days, (date, minute)) = (sky.frames.get(), days.get(), linked.get()) else { return 0 };
            if let Some((time, place)) = cursor.get() {
                let same = list.times.partition_point(|&other| other < time) + place;
                let is_there = list.times.get(same) == Some(&time);
                return if is_there { same } else { nearest(&list.times, time).unwrap_or(0) };
            }
            let linked_day = date.and_then(|date| days.iter().min_by_key(|day| (day.0 - date).abs()));
            let Some((date, frames)) = linked_day.or_else(|| days.get(most_variable.get().unwrap_or(days.len() / 2)))
            else {
                return 0;
            };
            let into_day = minute.map_or(DAY / 2, |minute| i64::from(minute) * MINUTE + MINUTE / 2);
            let time = solar_midnight(*date, list.rig.site.longitude) + into_day;
            frames.start + nearest(&list.times[frames.clone()], time).unwrap_or(0)
        });
        let day = Memo::new(move |_| days.with(|days| days.partition_point(|day| day.1.end <= frame.get())));
        let place = Self { days, day, frame, cursor, sky, address };
        let leave_cursor = move |linked: &_, _: Option<&_>, _| {
            if cursor.get_untracked().is_some_and(|(time, _)| place.as_linked(time) != *linked) {
                cursor.set(None);
            }
        };
        Effect::watch(move || linked.get(), leave_cursor, false);
        place
    }

    /// The frames of the day that is open.
    pub fn frames(self) -> Range<usize> {
        self.days.with(|days| days.get(self.day.get()).map(|day| day.1.clone()).unwrap_or_default())
    }

    /// Moves to a frame, leaving the link as it is.
    pub fn move_to(self, frame: usize) {
        self.cursor.set(self.sky.frames.with_untracked(|list| {
            let times = &list.as_ref()?.times;
            let time = *times.get(frame)?;
            Some((time, frame - times.partition_point(|&other| other < time)))
        }));
    }

    /// Writes the present place into the link.
    pub fn settle(self) {
        if let Some((time, _)) = self.cursor.get_untracked() {
            self.address.amend(|link| (link.view.day, link.view.issued) = self.as_linked(time));
        }
    }

    /// Opens another day at the same time of day.
    pub fn open_day(self, day: usize) {
        let Some(date) = self.days.with_untracked(|days| days.get(day).map(|day| day.0)) else { return };
        self.settle();
        self.cursor.set(None);
        self.address.change(|link| link.view.day = Some(date));
    }

    fn as_linked(self, time: Time) -> (Option<Time>, Option<u32>) {
        let longitude =
            self.sky.frames.with_untracked(|list| list.as_ref().map_or(0.0, |list| list.rig.site.longitude));
        let date = solar_date(time, longitude);
        (Some(date), Some(((time - solar_midnight(date, longitude)) / MINUTE) as u32))
    }
}
