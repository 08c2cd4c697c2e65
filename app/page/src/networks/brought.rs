//! The networks that the user has brought. Each is kept under a name of its own, with the answers in its form.

use folsom_browser::{bytes_of, store};
use folsom_cnn_messages::ModelFile;
use folsom_outline::namesakes::free_name;

const FILES: &str = "network/1/brought/";
const ANSWERS: &str = "network/1/answers/";
const CHOSEN: &str = "network/1/chosen";
/// The first release kept a single file, here.
const ONLY_FILE: &str = "network/1/own";

/// Each question's key and answer.
pub type Answers = Vec<(String, String)>;

/// All that are kept, and the one that was chosen last.
pub async fn restore() -> (Vec<ModelFile>, Option<ModelFile>) {
    let mut files: Vec<ModelFile> = store::get_all(FILES).await.unwrap_or_default();
    files.extend(store::get(ONLY_FILE).await.unwrap_or_default());
    let name: Option<String> = store::get(CHOSEN).await.unwrap_or_default();
    let chosen = files.iter().find(|file| Some(&file.name) == name.as_ref()).or(files.last()).cloned();
    (files, chosen)
}

/// The known file that `file` is a copy of, or else `file` under a name that none of them has.
pub async fn named_apart(file: ModelFile, known: &[ModelFile]) -> ModelFile {
    // A retrained model has the name and the size of the one before.
    for other in known.iter().filter(|other| other.name.ends_with(&file.name) && other.blob.size() == file.blob.size())
    {
        if let (Ok(old), Ok(new)) = (bytes_of(&other.blob).await, bytes_of(&file.blob).await)
            && old == new
        {
            return other.clone();
        }
    }
    ModelFile { name: free_name(&file.name, |name| known.iter().any(|other| other.name == name)), ..file }
}

pub async fn keep(file: &ModelFile) -> Result<(), String> {
    store::put(&format!("{FILES}{}", file.name), file).await
}

// Where these fail, the user was told that the file could not be kept.

pub async fn keep_choice(name: String, answers: Answers) {
    drop(store::put(&format!("{ANSWERS}{name}"), &answers).await);
    drop(store::put(CHOSEN, &name).await);
}

pub async fn answers(name: &str) -> Answers {
    store::get(&format!("{ANSWERS}{name}")).await.ok().flatten().unwrap_or_default()
}

pub async fn discard(name: &str) {
    let mut keys = vec![format!("{FILES}{name}"), format!("{ANSWERS}{name}"), CHOSEN.into()];
    let only_file: Option<ModelFile> = store::get(ONLY_FILE).await.unwrap_or_default();
    keys.extend(only_file.filter(|file| file.name == name).map(|_| ONLY_FILE.into()));
    drop(store::change::<()>(&keys, &[]).await);
}
