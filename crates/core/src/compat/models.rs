//! The list of models before it became the registry.

use crate::registry;

#[deprecated = "use `registry::ModelRow`"]
pub struct ModelInfo {
    pub name: &'static str,
    pub help: &'static str,
}

/// The first eleven rows of the registry.
#[deprecated = "use `registry::MODELS`"]
pub const MODELS: [ModelInfo; 11] = {
    let mut models = [const { ModelInfo { name: "", help: "" } }; 11];
    let mut row = 0;
    while row < models.len() {
        models[row] = ModelInfo { name: registry::MODELS[row].id, help: registry::MODELS[row].help };
        row += 1;
    }
    models
};
