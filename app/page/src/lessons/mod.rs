//! The list of lessons, the open one, and a teacher's own words.

mod open;

use folsom_outline::course::{COURSE, Exercise, MINUTES_EACH};
use leptos::prelude::*;

pub use open::OpenLesson;

use crate::data::SetAside;
use crate::state::{Address, App};

/// It keeps the loaded data, and what a teacher has hidden.
fn address_of(lesson: &Exercise, address: Address) -> String {
    format!("#{}", address.link.with(|link| lesson.link_from(link)).fragment())
}

#[component]
pub fn LessonList() -> impl IntoView {
    let App { address, library, .. } = App::get();
    let card = move |(place, lesson): (usize, &'static Exercise)| {
        view! {
            <article class="card choice">
                <p class="eyebrow">"Lesson " {place + 1}</p>
                <h3><a href=move || address_of(lesson, address)>{lesson.title}</a></h3>
                <p>{lesson.question}</p>
            </article>
        }
    };
    let data = move || match library.in_use().is_empty() {
        true => "They run on simulated weather. To teach with real data, load it first and come back here.",
        false => "They run on the data that you have loaded.",
    };
    view! {
        <section class="entrance">
            <h2>"Learn"</h2>
            <p>{COURSE.len()} " lessons, which take a class about " {MINUTES_EACH * COURSE.len()} " minutes. " {data}</p>
            <SetAside/>
            <div class="cards">{COURSE.iter().enumerate().map(card).collect_view()}</div>
        </section>
    }
}

#[component]
pub fn TeachersWords() -> impl IntoView {
    let link = App::get().address.link;
    let words = Memo::new(move |_| link.with(|link| (link.view.title.clone(), link.view.note.clone())));
    move || {
        let (title, note) = words.get();
        (!title.is_empty() || !note.is_empty()).then(|| {
            view! {
                <section class="words" aria-label="From the link's author">
                    <p class="eyebrow">"From the author of this link"</p>
                    {(!title.is_empty()).then(|| view! { <h2>{title}</h2> })}
                    <p class="note">{note}</p>
                </section>
            }
        })
    }
}
