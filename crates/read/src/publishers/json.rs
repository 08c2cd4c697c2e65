//! Just enough JSON to find a publisher's values. It builds no tree, and is a fraction of a JSON crate's size, which
//! counts in the page's first download.

/// The text of one value.
#[derive(Clone, Copy)]
pub struct Json<'a>(&'a str);

/// Whether a file that starts with these bytes is JSON.
pub fn starts(text: &[u8]) -> bool {
    let text = text.strip_prefix(crate::text::UTF8_MARK).unwrap_or(text).trim_ascii_start();
    matches!(text, [b'{', b'"' | b'\n' | b'\r' | b' ', ..] | [b'[', b'{' | b'[' | b'\n' | b'\r', ..])
}

impl<'a> Json<'a> {
    /// `None` if the text ends before its first value does.
    pub fn new(text: &'a str) -> Option<Self> {
        first_value(text.trim_start_matches('\u{feff}')).map(|(value, _)| value)
    }

    /// The items of an array; of an object, its keys and values by turns.
    pub fn items(self) -> impl Iterator<Item = Json<'a>> {
        let mut rest = self.0.strip_prefix(['[', '{']).unwrap_or_default();
        std::iter::from_fn(move || {
            let (item, after) = first_value(rest)?;
            rest = after;
            Some(item)
        })
    }

    pub fn members(self) -> impl Iterator<Item = (&'a str, Json<'a>)> {
        let mut items = self.items();
        std::iter::from_fn(move || Some((items.next()?.text(), items.next()?)))
    }

    /// The value at a path of keys that are separated by `/`.
    pub fn get(self, path: &str) -> Option<Self> {
        path.split('/').try_fold(self, |object, key| Some(object.members().find(|(own, _)| *own == key)?.1))
    }

    /// A number as it is written, or a string without its quotes. Escapes are left as they are.
    pub fn text(self) -> &'a str {
        self.0.trim_matches('"')
    }

    /// The text at a path, or nothing.
    pub fn text_at(self, path: &str) -> &'a str {
        self.get(path).map_or("", Self::text)
    }

    /// An array of objects as a header row and a row for each. `None` unless all have the keys of the first.
    pub fn records(self) -> Option<String> {
        let keys: Vec<&str> = self.items().next()?.members().map(|(key, _)| key).collect();
        let mut table = keys.join(",");
        for record in self.items() {
            let mut members = record.members();
            for (at, key) in keys.iter().enumerate() {
                table.push(if at == 0 { '\n' } else { ',' });
                table += members.next().filter(|(own, _)| own == key)?.1.text();
            }
        }
        Some(table)
    }
}

/// The value that `text` starts with, after any separator, and what follows it.
fn first_value(text: &str) -> Option<(Json<'_>, &str)> {
    let text = text.trim_start_matches([' ', '\t', '\r', '\n', ',', ':']);
    let mut depth = 0usize;
    let mut in_string = false;
    let mut is_escaped = false;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' if in_string => is_escaped = true,
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'{' | b'[' => depth += 1,
            b'}' | b']' if depth > 0 => depth -= 1,
            b'}' | b']' | b',' | b':' if depth == 0 => {
                return (at > 0).then(|| (Json(text[..at].trim_end()), &text[at..]));
            }
            _ => {}
        }
        if depth == 0 && !in_string && matches!(byte, b'"' | b'}' | b']') {
            return Some((Json(&text[..=at]), &text[at + 1..]));
        }
    }
    None
}
