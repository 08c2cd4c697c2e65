//! The list of lessons, the open one, and a teacher's own words.

use folsom_core::settings::Link;
use folsom_outline::{LESSONS, Lesson};
use leptos::html::Details;
use leptos::prelude::*;

use crate::controls::{Buttons, owned};
use crate::state::App;

fn address_of(lesson: &Lesson) -> String {
    format!("#v=1&lesson={}&{}", lesson.key, lesson.fragment)
}

#[component]
pub fn LessonMenu() -> impl IntoView {
    let menu = NodeRef::<Details>::new();
    let close = move || menu.get().into_iter().for_each(|menu| menu.set_open(false));
    let item = |lesson: &'static Lesson| view! { <li><a href=address_of(lesson) on:click=move |_| close()>{lesson.title}</a></li> };
    view! {
        <details class="menu" node_ref=menu on:keydown=move |event| if event.key() == "Escape" { close() }>
            <summary>"Lessons"</summary>
            <ol>{LESSONS.iter().map(item).collect_view()}</ol>
        </details>
    }
}

#[component]
pub fn Introduction() -> impl IntoView {
    let link = App::get().address.link;
    let words = Memo::new(move |_| link.with(|link| (link.view.title.clone(), link.view.note.clone())));
    let lesson = Memo::new(move |_| link.with(|link| LESSONS.iter().position(|lesson| lesson.key == link.view.lesson)));
    let teacher = move || {
        let (title, note) = words.get();
        (!title.is_empty() || !note.is_empty()).then(|| {
            view! {
                <section class="lesson" aria-label="From the link's author">
                    <p class="eyebrow">"From the author of this link"</p>
                    {(!title.is_empty()).then(|| view! { <h2>{title}</h2> })}
                    <p class="note">{note}</p>
                </section>
            }
        })
    };
    view! { {teacher} {move || lesson.get().map(|index| view! { <OpenLesson index/> })} }
}

#[component]
fn OpenLesson(index: usize) -> impl IntoView {
    let (address, lesson) = (App::get().address, &LESSONS[index]);
    let (key, label, choices) = lesson.control;
    let is_chosen = move |link: &Link, text: &str| {
        let mut other = link.clone();
        other.set(key, text).is_ok() && other == *link
    };
    let value = Signal::derive(move || {
        let chosen = address.link.with(|link| choices.iter().find(|(text, _)| is_chosen(link, text)));
        chosen.map(|(text, _)| text.to_string()).unwrap_or_default()
    });
    let next = LESSONS.get(index + 1).map(|next| view! { <a href=address_of(next)>"Next: " {next.title}</a> });
    view! {
        <section class="lesson" aria-label="Lesson">
            <p class="eyebrow">{format!("Lesson {} of {}", index + 1, LESSONS.len())}</p>
            <h2>{lesson.title}</h2>
            <p>{lesson.text}</p>
            <p><strong>"Try it. "</strong>{lesson.task}</p>
            <div class="row spread">
                <Buttons label choices=owned(choices) value choose=move |text: String| address.choose(&[(key, &text)])/>
                <div class="row">{next}<a href="#v=1">"Leave the lessons"</a></div>
            </div>
        </section>
    }
}
