//! Short lessons, each a link into the page with one thing to change.

pub struct Lesson {
    /// The link's `lesson`.
    pub key: &'static str,
    pub title: &'static str,
    /// The rest of its link.
    pub fragment: &'static str,
    pub text: &'static str,
    /// What to change, and what to look for.
    pub task: &'static str,
    /// The key that the task changes, its label, and its values with their labels. The link starts on the first.
    pub control: (&'static str, &'static str, &'static [(&'static str, &'static str)]),
}

pub static LESSONS: [Lesson; 4] = [
    Lesson {
        key: "clear-sky",
        title: "Clear sky and kt",
        fragment: "view=kt",
        text: "Most of a day's rise and fall in sunlight is geometry, which needs no forecasting. A clear-sky model \
               gives that part. Dividing the measurement by it leaves the clear-sky index, kt: about 1 under a \
               cloudless sky, and near 0 under thick cloud. The models here forecast kt, and then multiply it by the \
               clear sky again.",
        task: "Tell the model that the air is hazy. The clear-sky curve drops, and kt in the sunny spells climbs above \
               1, although the measurements are the same.",
        control: ("linke", "Linke turbidity", &[("3", "3: clean air"), ("6", "6: hazy")]),
    },
    Lesson {
        key: "persistence",
        title: "Why persistence is hard to beat",
        fragment: "view=day&ahead=5min&model=persistence",
        text: "Smart persistence assumes that kt stays what it just was. Skies change slowly most of the time, so it \
               is usually close. Its large errors come when a cloud's edge crosses the sun, and past measurements say \
               little about when that will be. That is why it is the yardstick, and why a skill of 10% is a good one.",
        task: "Look further ahead. The forecast is the same curve, arriving ever later, and every ramp becomes an error.",
        control: ("ahead", "Minutes ahead", &[("5min", "5"), ("15min", "15"), ("30min", "30")]),
    },
    Lesson {
        key: "shrinkage",
        title: "What ridge and lasso do",
        fragment: "view=weights&models=ols",
        text: "A linear model gives each feature a weight. These features overlap heavily, so least squares can set \
               large weights against each other for a tiny gain. Ridge charges for the square of every weight, which \
               shrinks them all. Lasso charges for their size, which sets the least useful ones to exactly zero.",
        task: "Step from least squares to lasso, and count the weights that are left.",
        control: ("models", "Model", &[("ols", "Least squares"), ("ridge", "Ridge"), ("lasso", "Lasso")]),
    },
    Lesson {
        key: "camera",
        title: "What a sky camera adds",
        fragment: "models=lasso&exogenous=off",
        text: "A pyranometer learns of a cloud only when the shadow arrives. A camera sees it coming. The benchmark \
               boils each image down to 15 numbers about its colours, which tell how cloudy the whole sky is but not \
               where the clouds are heading, so the gain is modest. On the real Folsom data it was close to none.",
        task: "Switch the camera on, and compare the row that uses sky images with the one that does not.",
        control: ("exogenous", "Sky camera", &[("off", "Off"), ("on", "On")]),
    },
];
