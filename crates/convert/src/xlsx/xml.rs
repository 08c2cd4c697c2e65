//! Walks through the elements of one XML part of a workbook, without holding it.

use std::borrow::Cow;
use std::io::{BufReader, Read};

use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::{BytesStart, Event};

use super::damaged;
use crate::limits::{Budget, MAX_CELL_BYTES, MIB};
use crate::refusal::Result;

/// Bytes in one tag or one run of text. A cell holds at most 32,767 characters.
const MAX_EVENT_BYTES: u64 = MIB as u64;
/// Elements inside one another. Those of a workbook go about ten deep.
const MAX_DEPTH: usize = 64;

/// Names are without their namespace.
pub enum Step<'a> {
    Open(&'a str, Attributes<'a>),
    /// With the text since the last tag, cut near [`MAX_CELL_BYTES`].
    Close(&'a str, &'a str),
}

pub struct Attributes<'a>(&'a BytesStart<'a>);

impl Attributes<'_> {
    pub fn get(&self, name: &str) -> Option<Cow<'_, str>> {
        let mut all = self.0.attributes();
        let found = all.with_checks(false).map_while(std::result::Result::ok).find(|own| local(own.key.0) == name)?;
        if found.value.contains('&') {
            Some(unescape(&found.value).ok()?.into_owned().into())
        } else {
            Some(found.value)
        }
    }

    pub fn number(&self, name: &str) -> Option<usize> {
        self.get(name)?.parse().ok()
    }
}

pub fn walk(
    part: &mut dyn Read,
    budget: &mut Budget,
    mut visit: impl FnMut(Step, &mut Budget) -> Result<()>,
) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(part).take(MAX_EVENT_BYTES));
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    let mut text = String::new();
    let mut depth = 0;
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer).map_err(|_| damaged())?;
        let left = reader.get_ref().limit();
        if left == 0 || depth > MAX_DEPTH {
            return Err(damaged());
        }
        budget.spend_unpacked(MAX_EVENT_BYTES - left)?;
        reader.get_mut().set_limit(MAX_EVENT_BYTES);
        match event {
            Event::Start(tag) => {
                depth += 1;
                text.clear();
                visit(Step::Open(local(tag.name().0), Attributes(&tag)), budget)?;
            }
            Event::End(tag) => {
                depth = depth.saturating_sub(1);
                visit(Step::Close(local(tag.name().0), &text), budget)?;
                text.clear();
            }
            Event::Eof => return if depth == 0 { Ok(()) } else { Err(damaged()) },
            _ if text.len() > MAX_CELL_BYTES => {}
            Event::Text(run) => text.push_str(&run),
            Event::CData(run) => text.push_str(&run),
            Event::GeneralRef(entity) => match entity.resolve_char_ref() {
                Ok(Some(character)) => text.push(character),
                _ => text.push_str(resolve_xml_entity(&entity).unwrap_or_default()),
            },
            _ => {}
        }
    }
}

fn local(name: &str) -> &str {
    name.bytes().position(|byte| byte == b':').map_or(name, |colon| &name[colon + 1..])
}

/// Gathers a text from its runs, each of which has its own font.
#[derive(Default)]
pub struct RichText {
    text: String,
    /// Inside a hint on how to pronounce it, which is no part of it.
    in_hint: bool,
}

impl RichText {
    pub fn follow(&mut self, step: &Step) {
        match step {
            Step::Open("rPh", _) => self.in_hint = true,
            Step::Close("rPh", _) => self.in_hint = false,
            Step::Close("t", run) if !self.in_hint && self.text.len() <= MAX_CELL_BYTES => self.text.push_str(run),
            _ => {}
        }
    }

    /// Excel writes a carriage return as `_x000D_`.
    pub fn take(&mut self) -> String {
        std::mem::take(&mut self.text).replace("_x000D_", "")
    }
}
