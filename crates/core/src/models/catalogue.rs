//! Every model that can be asked for.

pub struct ModelInfo {
    pub name: &'static str,
    /// What it does, in one line.
    pub help: &'static str,
}

/// In the order of the score table.
pub const MODELS: [ModelInfo; 11] = [
    model("persistence", "Smart persistence: the sky stays as clear as it just was, while the sun moves on."),
    model("nam", "The North American Mesoscale weather model's forecast, as issued."),
    model("climatology", "The training period's average clearness, whatever the sky does now."),
    model("cliper", "The best weighted mix of climatology and persistence."),
    model("ols", "Ordinary least squares: the weighted sum of features that fits the training rows best."),
    model("ridge", "Least squares with a penalty that shrinks every weight toward zero."),
    model("lasso", "Least squares with a penalty that sets the least useful weights to exactly zero."),
    model("gbdt", "Gradient-boosted trees: many small decision trees, each mending the errors of those before."),
    model("forest", "A random forest: the average of many deep decision trees."),
    model("mlp", "A small neural network."),
    model("blend", "A weighted mix of the other models, with weights chosen on training data."),
];

const fn model(name: &'static str, help: &'static str) -> ModelInfo {
    ModelInfo { name, help }
}
