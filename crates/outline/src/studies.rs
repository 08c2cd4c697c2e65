//! What each study of networks asks.

/// For one of [`STUDIES`](folsom_core::training::STUDIES); empty for any other name.
pub fn question(study: &str) -> &'static str {
    match study {
        "architectures" => "Which design of network reads the sky best?",
        "clock" => "An image has two times: the one in its name, and its file's modification time. Which is right?",
        "label-shift" => "Is the camera a few seconds ahead of the measurements, or behind them?",
        "target" => "Should a network estimate the sunlight itself, or its share of what a clear sky gives?",
        "exposure" => "Some cameras save a bright and a dark picture of each moment. Which tells more?",
        "sample-interval" => "How much is lost by training on fewer of the images?",
        "sun-mask" => "Does it help to tell the network where the sun is?",
        "search" => "Which learning rate, optimiser, batch, decay and dropout work best?",
        "solarnet" => "Can one picture forecast the next hour better than four hours of measurements can?",
        _ => "",
    }
}
