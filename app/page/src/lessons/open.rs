//! One lesson: its idea and question, its control beside its figure, and the answer once one has been given.

use folsom_charts::Block;
use folsom_outline::course::COURSE;
use gloo::utils::window;
use leptos::prelude::*;

use super::address_of;
use crate::controls::with_terms;
use crate::data::SetAside;
use crate::results::Sheet;
use crate::state::App;

#[component]
pub fn OpenLesson(place: usize) -> impl IntoView {
    let app @ App { address, engine, .. } = App::get();
    let lesson = &COURSE[place];
    window().scroll_to_with_x_and_y(0.0, 0.0);
    let given = RwSignal::new(None::<&str>);
    // Until this lesson's sheet arrives, the engine's is that of the last view.
    let truth = Memo::new(move |_| match &engine.sheet.read().last()?.blocks[..] {
        [Block::Heading(answer), Block::Text(finding)] if lesson.answers.contains(&answer.as_str()) => {
            Some((answer.clone(), finding.clone()))
        }
        _ => None,
    });
    let answer = move |&text: &&'static str| {
        let is_given = move || (given.get() == Some(text)).to_string();
        view! { <button aria-pressed=is_given on:click=move |_| given.set(Some(text))>{text}</button> }
    };
    let reveal = move || {
        let (given, (answer, finding)) = given.get().zip(truth.get())?;
        let is_right = given == answer;
        let verdict = if is_right { "Right. ".into() } else { format!("Not here. The data says: “{answer}”. ") };
        Some(view! { <p class="notice reveal" class:warning=!is_right><strong>{verdict}</strong>{finding}</p> })
    };
    let next = COURSE
        .get(place + 1)
        .map(|next| view! { <a class="next" href=move || address_of(next, address)>"Next: " {next.title}</a> });
    let is_alone = move || app.hides("lessons");
    view! {
        <section class="lesson" aria-label="Lesson">
            <div class="idea">
                <p class="eyebrow">{format!("Lesson {} of {}", place + 1, COURSE.len())}</p>
                <h2>{lesson.title}</h2>
                <p>{with_terms(lesson.text)}</p>
                <fieldset class="question">
                    <legend>{lesson.question}</legend>
                    {lesson.answers.iter().map(answer).collect_view()}
                </fieldset>
                <div aria-live="polite">{reveal}</div>
            </div>
            <div class="figure">
                <p><strong>"Try it. "</strong>{lesson.task}</p>
                <Show when=move || truth.read().is_some() || !engine.is_stale.get()><Sheet holds_back_last=true/></Show>
            </div>
            <nav class="row onward" aria-label="Lessons" hidden=is_alone>
                {next}
                <button class="quiet" on:click=move |_| address.show("lessons")>"All lessons"</button>
                <button class="quiet" hidden=move || app.hides("tabs") on:click=move |_| address.show("scores")>"Leave the lessons"</button>
            </nav>
        </section>
        <Show when=move || !app.hides("data")><SetAside/></Show>
    }
}
