//! Encodings. Separators and digits are ASCII in UTF-8 and in the legacy code pages alike, so only UTF-16 is
//! converted as a stream, and other text is decoded one cell at a time.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

use crate::ReadError;

pub const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// Converts `stream`, whose first bytes are `start`, from UTF-16 if it is that.
pub fn open<'a>(start: &[u8], stream: Box<dyn Read + 'a>) -> Result<Box<dyn Read + 'a>, ReadError> {
    let zeros = |parity: usize| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let only_zeros_at = |parity: usize| zeros(parity) * 3 > start.len() && zeros(1 - parity) * 20 < start.len();
    let unit: fn([u8; 2]) -> u16 = match start {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(ReadError::new("the text is UTF-32, which is not read. Save it as UTF-8."));
        }
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ if only_zeros_at(1) => u16::from_le_bytes,
        _ if only_zeros_at(0) => u16::from_be_bytes,
        _ if start.iter().filter(|&&byte| byte < 9 || (14..26).contains(&byte)).count() * 50 > start.len() => {
            return Err(ReadError::new("this is not a text file. Use a CSV file with a time and a GHI column."));
        }
        _ => return Ok(stream),
    };
    Ok(Box::new(Utf16 { stream, unit, raw: Vec::new(), converted: Cursor::default() }))
}

struct Utf16<'a> {
    stream: Box<dyn Read + 'a>,
    unit: fn([u8; 2]) -> u16,
    /// Bytes not yet converted: at most the first half of a surrogate pair.
    raw: Vec<u8>,
    converted: Cursor<String>,
}

impl Read for Utf16<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.converted.position() >= self.converted.get_ref().len() as u64 {
            self.stream.by_ref().take(1 << 16).read_to_end(&mut self.raw)?;
            let mut units: Vec<u16> = self.raw.as_chunks().0.iter().map(|&pair| (self.unit)(pair)).collect();
            if units.len() > 1 {
                units.pop_if(|unit| (0xd800..0xdc00).contains(unit));
            }
            self.raw.drain(..2 * units.len());
            self.converted = Cursor::new(String::from_utf16_lossy(&units));
        }
        self.converted.read(buffer)
    }
}

/// UTF-8 where the bytes are that, and otherwise Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    const FROM_0X80: &str = "€\u{fffd}‚ƒ„…†‡ˆ‰Š‹Œ\u{fffd}Ž\u{fffd}\u{fffd}‘’“”•–—˜™š›œ\u{fffd}žŸ";
    let legacy = |&byte: &u8| match byte {
        0x80..0xa0 => FROM_0X80.chars().nth(usize::from(byte - 0x80)).unwrap_or(char::REPLACEMENT_CHARACTER),
        _ => char::from(byte),
    };
    std::str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(legacy).collect(), Cow::Borrowed)
}

/// A cell with typographic and full-width characters replaced by their ASCII kin.
pub fn simplify(cell: &[u8]) -> Cow<'_, [u8]> {
    if cell.is_ascii() {
        return Cow::Borrowed(cell);
    }
    let plain = |c: char| match c {
        '\u{feff}' | '\u{200b}'..='\u{200f}' => None,
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xfee0),
        '−' | '\u{2010}'..='\u{2015}' | '年' | '月' => Some('-'),
        '日' => Some(' '),
        '’' => Some('\''),
        '²' => Some('2'),
        'ä' | 'å' | 'á' | 'ã' => Some('a'),
        'é' | 'è' => Some('e'),
        'ñ' => Some('n'),
        'ó' | 'ö' => Some('o'),
        'û' | 'ü' => Some('u'),
        _ if c.is_whitespace() => Some(' '),
        _ => Some(c),
    };
    Cow::Owned(decode(cell).chars().filter_map(plain).collect::<String>().trim().into())
}
