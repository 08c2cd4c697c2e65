//! JSON values that are opened one level at a time, so that a large file is never held as a tree.

use std::borrow::Cow;
use std::fmt;

use folsom_read::limits::MAX_ROWS;
use serde::de::{Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::refusal::{Refusal, Result};
use crate::table::text_cell;

/// Text that is known to be one valid value.
#[derive(Clone, Copy)]
pub struct Value<'a>(&'a str);

/// An object's keys and values, in the file's order.
pub type Members<'a> = Vec<(Cow<'a, str>, Value<'a>)>;

/// The values that follow one another in `text`: one, or one a line.
pub fn parse(text: &str) -> Result<Vec<Value<'_>>> {
    let mut values = Vec::new();
    for value in serde_json::Deserializer::from_str(text).into_iter::<&RawValue>() {
        let value = value.map_err(|error| match error.is_eof() {
            true => Refusal::damaged("JSON file"),
            false => Refusal::new(format!("this is not valid JSON: {error}. Mend it, or export it again.")),
        })?;
        values.push(Value(value.get()));
        crate::limits::check_shape(values.len() as u64, 1)?;
    }
    Ok(values)
}

impl<'a> Value<'a> {
    pub fn is_object(self) -> bool {
        self.0.starts_with('{')
    }

    pub fn is_array(self) -> bool {
        self.0.starts_with('[')
    }

    pub fn is_scalar(self) -> bool {
        !self.is_object() && !self.is_array()
    }

    /// Nothing, unless it is an array.
    pub fn items(self) -> Result<Vec<Self>> {
        if !self.is_array() {
            return Ok(Vec::new());
        }
        serde_json::Deserializer::from_str(self.0).deserialize_seq(ItemsVisitor).map_err(unopened)
    }

    /// Nothing, unless it is an object.
    pub fn members(self) -> Result<Members<'a>> {
        if !self.is_object() {
            return Ok(Vec::new());
        }
        serde_json::Deserializer::from_str(self.0).deserialize_map(MembersVisitor).map_err(unopened)
    }

    /// A string's content or a number as it is written. Null, arrays and objects give nothing.
    pub fn text(self) -> Cow<'a, str> {
        match self.0 {
            text if text == "null" || !self.is_scalar() => "".into(),
            "true" => "1".into(),
            "false" => "0".into(),
            text if text.contains('\\') => serde_json::from_str::<String>(text).unwrap_or_default().into(),
            text => text.trim_matches('"').into(),
        }
    }

    pub fn cell(self) -> String {
        text_cell(&self.text())
    }
}

pub fn member<'a>(members: &Members<'a>, key: &str) -> Option<Value<'a>> {
    members.iter().find(|(own, _)| own == key).map(|&(_, value)| value)
}

/// The text is valid, so only its length can be at fault.
fn unopened(_: serde_json::Error) -> Refusal {
    Refusal::over_limit(format!("{} million rows", MAX_ROWS / 1_000_000))
}

struct ItemsVisitor;

impl<'a> Visitor<'a> for ItemsVisitor {
    type Value = Vec<Value<'a>>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut array: A) -> std::result::Result<Self::Value, A::Error> {
        gather(|| Ok(array.next_element::<&RawValue>()?.map(|item| Value(item.get()))))
    }
}

struct MembersVisitor;

impl<'a> Visitor<'a> for MembersVisitor {
    type Value = Members<'a>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut object: A) -> std::result::Result<Self::Value, A::Error> {
        let member = |(key, value): (&'a RawValue, &'a RawValue)| (Value(key.get()).text(), Value(value.get()));
        gather(|| Ok(object.next_entry()?.map(member)))
    }
}

fn gather<T, E: Error>(mut next: impl FnMut() -> std::result::Result<Option<T>, E>) -> std::result::Result<Vec<T>, E> {
    let mut all = Vec::new();
    while let Some(item) = next()? {
        if all.len() == MAX_ROWS {
            return Err(E::custom("too long"));
        }
        all.push(item);
    }
    Ok(all)
}
