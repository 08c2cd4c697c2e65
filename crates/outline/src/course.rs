//! The lessons of a 90-minute lab. Their figures and answers are computed from the data, in `folsom-lab`.

use folsom_core::settings::{Group, Link, SETTINGS, View};

#[non_exhaustive]
pub struct Exercise {
    /// The link's `lesson`.
    pub key: &'static str,
    pub title: &'static str,
    /// The rest of its link.
    pub fragment: &'static str,
    /// The idea. It holds no figure that depends on the data.
    pub text: &'static str,
    pub question: &'static str,
    /// Which one is right depends on the data.
    pub answers: &'static [&'static str],
    /// What to do with the control.
    pub task: &'static str,
}

/// What one lesson takes in class, with its discussion.
pub const MINUTES_EACH: usize = 10;

pub static COURSE: [Exercise; 9] = [
    Exercise {
        key: "clear-sky",
        title: "Clear sky and kt",
        fragment: "view=kt",
        text: "Most of a day's rise and fall in sunlight is geometry, which needs no forecasting. A clear sky model \
               gives that part. Dividing the measurement by it leaves the clear-sky index, kt: about 1 without cloud, \
               and near 0 under thick cloud. The models here forecast kt, and then multiply it by the clear sky again.",
        question: "Suppose that we tell the clear-sky model that the air is hazy. What happens to kt?",
        answers: &["It rises", "It stays the same", "It falls"],
        task: "Make the air hazy, and watch both charts.",
    },
    Exercise {
        key: "persistence",
        title: "Why persistence is hard to beat",
        fragment: "view=day&ahead=5min&model=persistence",
        text: "Smart persistence assumes that kt stays what it just was. Skies mostly change slowly, so it is usually \
               close. Its large errors come when a cloud's edge crosses the sun, and past measurements say little about \
               when that will be. That makes it the usual yardstick.",
        question: "We look several times as far ahead. What happens to the error of persistence?",
        answers: &["It does not grow", "It grows, but more slowly than the horizon", "It grows as fast as the horizon"],
        task: "Look further ahead. The forecast is the measured curve, arriving ever later.",
    },
    Exercise {
        key: "shrinkage",
        title: "What ridge and lasso do",
        fragment: "view=weights&models=ols",
        text: "A linear regression gives each feature a weight. These features overlap heavily, so least squares can \
               set large weights against each other for a tiny gain. Ridge regression charges for the sum of the \
               weights' squares. Lasso regression charges for the sum of their sizes, which can set some to exactly zero.",
        question: "Ridge regression charges for large weights. Does it make every weight smaller?",
        answers: &["Yes, every one", "No, some grow"],
        task: "Step through the three models. The axis stays the same.",
    },
    Exercise {
        key: "camera",
        title: "What a sky camera adds",
        fragment: "models=lasso&exogenous=off",
        text: "A light sensor learns of a cloud only when the shadow arrives, but a camera can see it coming. The \
               Folsom benchmark boils each image down to 15 numbers about its colours. They tell how cloudy the whole \
               sky is, and not where the clouds are heading.",
        question: "How many points of skill does the camera add?",
        answers: &["Under 2", "From 2 to 5", "More than 5"],
        task: "Switch the camera on.",
    },
    Exercise {
        key: "overfitting",
        title: "Overfitting",
        fragment: "",
        text: "A model can learn the accidents of its training examples along with the weather. It then fits those \
               examples well and new ones badly. That is why every score here comes from a later test period, which \
               the model has never seen.",
        question: "A linear regression learns from only a few dozen examples. Where is its RMSE lower?",
        answers: &["On those examples", "About the same on both", "On the test period"],
        task: "Give it more examples, and watch the two bars.",
    },
    Exercise {
        key: "leakage",
        title: "Leakage",
        fragment: "",
        text: "A tidy-minded analyst smooths the record with a mean centred on each moment, and then builds features \
               from it. Such a mean includes the next measurement, which nobody has when the forecast is issued. The \
               future has leaked into the features, and a later test period does not stop it.",
        question: "The model with the leak is put to work, where the next measurement is unknown. How does it do?",
        answers: &[
            "As well as in its test",
            "Worse, but it still beats the honest model",
            "No better than the honest model",
        ],
        task: "Add the leak, and then put the model to work.",
    },
    Exercise {
        key: "reference",
        title: "Why the reference matters",
        fragment: "",
        text: "Skill is the share of a reference's RMSE that a forecast removes. Climatology forecasts the average \
               sky, smart persistence the present one, and CLIPER the best mix of the two. A skill that does not name \
               its reference says little.",
        question: "Against which reference does one and the same forecast have the least skill?",
        answers: &["Climatology", "Smart persistence", "CLIPER"],
        task: "Change the reference. The forecast's own bar never moves.",
    },
    Exercise {
        key: "significance",
        title: "Is the difference real?",
        fragment: "",
        text: "One model can beat another through the luck of the weather. A test asks how large a lead chance alone \
               would give, and counts each day as one piece of evidence. A lead is clear when its 95% interval does \
               not reach zero.",
        question: "We compare ridge regression with CLIPER for just one week. How often is the result clear?",
        answers: &["In under half of the weeks", "In most weeks", "In every week"],
        task: "Make the trials longer, and watch their intervals.",
    },
    Exercise {
        key: "bands",
        title: "Can a band be trusted?",
        fragment: "",
        text: "An 80% band should hold the outcome 8 times in 10. The simplest one has the same width in kt at all \
               times, taken from the errors of the training period. But the people who use it care most about the \
               restless hours.",
        question: "How often does that simple band hold the outcome when the sky has been restless?",
        answers: &["Under 75% of the time", "From 75% to 85%", "Over 85%"],
        task: "Let the band's width follow the sky.",
    },
];

/// The lesson that a view names, and its place in the course.
pub fn lesson_of(view: &View) -> Option<(usize, &'static Exercise)> {
    COURSE.iter().enumerate().find(|(_, lesson)| lesson.key == view.lesson)
}

/// [`lesson_of`], unless the link has gone on to another view than the lesson's own.
pub fn open_lesson(view: &View) -> Option<(usize, &'static Exercise)> {
    lesson_of(view).filter(|(_, lesson)| Link::parse(lesson.fragment).0.view.tab == view.tab)
}

/// A link that was written by hand with `lesson=` alone, together with the view and settings that the lesson needs.
#[doc(hidden)]
pub fn with_lessons_view(link: Link) -> Link {
    match lesson_of(&link.view).filter(|_| link.view.tab.is_empty() && open_lesson(&link.view).is_none()) {
        Some((_, lesson)) => Link::parse(&format!("{}&{}", link.fragment(), lesson.fragment)).0,
        None => link,
    }
}

impl Exercise {
    /// The link to this lesson on the data of the `present` link, with its teacher's words and what they hid.
    pub fn link_from(&self, present: &Link) -> Link {
        const OF_THE_DATA: [Group; 5] = [Group::Site, Group::Reading, Group::Columns, Group::Testing, Group::Sample];
        const ALSO: [&str; 6] = ["altitude", "capacity", "tilt", "azimuth", "test-from", "test-to"];
        let mut link = Link::parse(self.fragment).0;
        for setting in SETTINGS.iter().filter(|own| OF_THE_DATA.contains(&own.group) || ALSO.contains(&own.key)) {
            // A value that one link holds is valid in another.
            drop((setting.set)(&mut link.settings, &(setting.get)(&present.settings)));
        }
        link.settings.per_path.clone_from(&present.settings.per_path);
        link.source.clone_from(&present.source);
        link.example.clone_from(&present.example);
        link.view.lesson = self.key.into();
        link.view.station.clone_from(&present.view.station);
        link.view.in_utc = present.view.in_utc;
        link.view.title.clone_from(&present.view.title);
        link.view.note.clone_from(&present.view.note);
        link.view.hide.clone_from(&present.view.hide);
        link
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_next_lesson_keeps_the_data_and_what_is_hidden_but_not_the_last_control() {
        let (present, _) = Link::parse("v=1&lat=40&linke=6&data=bon&view=kt&lesson=clear-sky&hide=data,header&title=A");
        let next = COURSE[2].link_from(&present);
        assert_eq!(
            next.fragment(),
            "v=1&lat=40&models=ols&data=bon&view=weights&lesson=shrinkage&hide=data,header&title=A"
        );
        assert_eq!(open_lesson(&next.view).map(|(place, _)| place), Some(2));
    }
}

#[test]
fn every_lesson_opens_from_its_key_alone() {
    for (place, lesson) in COURSE.iter().enumerate() {
        let link = with_lessons_view(Link::parse(&format!("v=1&data=psu&lesson={}", lesson.key)).0);
        assert_eq!((open_lesson(&link.view).map(|open| open.0), link.example.as_str()), (Some(place), "psu"));
    }
}
