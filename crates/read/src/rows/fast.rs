//! The fast path, for lines of ISO times and plain numbers.

use folsom_core::time::Time;

use super::{CREDIBLE, Reader};
use crate::cells::BLANKS;
use crate::layout::Layout;
use crate::plan::{Content, Plan};
use crate::{limits, number, stamp};

/// What the fast path does with a cell.
#[derive(Clone, Copy)]
pub enum Slot {
    Time(usize),
    Number(usize),
    Skip,
}

impl Reader<'_> {
    /// Takes a whole line of `YYYY-MM-DD HH:MM:SS` and plain numbers, and gives its length.
    #[inline]
    pub fn clean_row(&mut self, text: &[u8]) -> Option<usize> {
        let separator = self.layout.separator;
        let (mut at, last) = (0, self.slots.len().checked_sub(1)?);
        for (index, slot) in self.slots.iter().enumerate() {
            let rest = text.get(at..)?;
            at += match *slot {
                Slot::Number(column) => {
                    let (value, length) = number::plain(rest, self.mark)?;
                    self.values[column] = value;
                    length
                }
                Slot::Time(column) => {
                    let (date, midnight, time) = &mut self.times[column];
                    let (own, rest) = rest.split_first_chunk::<10>()?;
                    if own != date {
                        (*midnight, *date) = (iso_date(own)?, *own);
                    }
                    *time = *midnight + iso_clock(rest)?;
                    19
                }
                Slot::Skip => {
                    rest.iter().position(|&byte| matches!(byte, b'\n' | b'\r' | b'"') || byte == separator)?
                }
            };
            if index < last {
                (text.get(at) == Some(&separator)).then(|| at += 1)?;
            }
        }
        let end = match text.get(at..).filter(|_| at <= limits::MAX_LINE_BYTES)? {
            [b'\n', ..] => 1,
            [b'\r', b'\n', ..] => 2,
            _ => return None,
        };
        self.rows.times.iter_mut().zip(&self.times).for_each(|(column, &(_, _, time))| column.push_plain(time));
        self.rows.columns.iter_mut().zip(&self.values).for_each(|(column, &value)| column.numbers.push(value));
        self.count += 1;
        self.line += 1;
        Some(at + end)
    }
}

/// `None` unless each time is in one cell and all else is numbers.
pub fn slots(layout: &Layout, plan: &Plan) -> Option<Vec<Slot>> {
    let mut slots = vec![Slot::Skip; layout.headers.len()];
    for (index, column) in plan.columns.iter().enumerate() {
        *slots.get_mut(column.at)? =
            matches!(column.content, Content::Known | Content::Other).then_some(Slot::Number(index))?;
    }
    for (index, (_, source)) in plan.times.iter().enumerate() {
        *slots.get_mut(source.whole_cell()?)? = Slot::Time(index);
    }
    let used = slots.iter().filter(|slot| !matches!(slot, Slot::Skip)).count();
    (layout.separator != BLANKS && used == plan.columns.len() + plan.times.len()).then_some(slots)
}

fn iso_date(text: &[u8; 10]) -> Option<Time> {
    let is_iso = text
        .iter()
        .enumerate()
        .all(|(at, byte)| if at == 4 || at == 7 { *byte == b'-' } else { byte.is_ascii_digit() });
    is_iso.then(|| stamp::parse(text))?.map(|stamp| stamp.day).filter(|day| CREDIBLE.contains(day))
}

#[inline(always)]
fn iso_clock(text: &[u8]) -> Option<i64> {
    let &[
        b' ' | b'T',
        h @ b'0'..=b'2',
        hh @ b'0'..=b'9',
        b':',
        m @ b'0'..=b'5',
        mm @ b'0'..=b'9',
        b':',
        s @ b'0'..=b'5',
        ss @ b'0'..=b'9',
        ..,
    ] = text
    else {
        return None;
    };
    let pair = |tens: u8, ones: u8| i64::from((tens - b'0') * 10 + ones - b'0');
    stamp::seconds(pair(h, hh), pair(m, mm), pair(s, ss))
}
