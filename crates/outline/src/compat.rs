//! Items of the first release that the project itself no longer uses.
#![allow(deprecated)]

use crate::course::COURSE;
use crate::download::Cause;

#[deprecated(note = "use `course::Exercise`")]
pub struct Lesson {
    pub key: &'static str,
    pub title: &'static str,
    pub fragment: &'static str,
    pub text: &'static str,
    pub task: &'static str,
    /// The key that the task changes, its label, and its values with their labels.
    pub control: LessonControl,
}

type LessonControl = (&'static str, &'static str, &'static [(&'static str, &'static str)]);

const fn lesson(place: usize, control: LessonControl) -> Lesson {
    let own = &COURSE[place];
    Lesson { key: own.key, title: own.title, fragment: own.fragment, text: own.text, task: own.task, control }
}

#[deprecated(note = "use `course::COURSE`")]
pub static LESSONS: [Lesson; 4] = [
    lesson(0, ("linke", "Linke turbidity", &[("3", "3: clean air"), ("6", "6: hazy")])),
    lesson(1, ("ahead", "Minutes ahead", &[("5min", "5"), ("15min", "15"), ("30min", "30")])),
    lesson(2, ("models", "Model", &[("ols", "Least squares"), ("ridge", "Ridge"), ("lasso", "Lasso")])),
    lesson(3, ("exogenous", "Sky camera", &[("off", "Off"), ("on", "On")])),
];

/// Why a download failed.
#[deprecated(note = "use `download::Cause`, which tells more causes apart")]
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    Unreachable,
    Status(u16),
    Cut,
    WrongChecksum,
}

impl Failure {
    /// One sentence that names the file and the cause.
    pub fn describe(&self, name: &str) -> String {
        let cause = match self {
            Self::Unreachable => Cause::Unreachable("you may be offline".into()),
            Self::Status(status) => Cause::Status(*status, None),
            Self::Cut => Cause::Cut,
            Self::WrongChecksum => Cause::WrongChecksum,
        };
        cause.describe(name)
    }
}
