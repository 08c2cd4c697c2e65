//! Parsing a large file on a second thread, while the first hashes and decompresses what comes next.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread;

const CHUNK: usize = 1 << 16;
const CHUNKS_AHEAD: usize = 32;
/// Under this many bytes a thread costs more than it saves.
const LARGE: u64 = 8 << 20;

/// Gives what `parse(text)` would. `size` is a guess at the text's length.
pub fn parse_while_unpacking<T: Send>(
    mut text: impl Read,
    size: Option<u64>,
    parse: impl FnOnce(&mut dyn Read) -> T + Send,
) -> T {
    if cfg!(target_arch = "wasm32") || size.is_none_or(|size| size < LARGE) {
        return parse(&mut text);
    }
    let (sender, chunks) = sync_channel(CHUNKS_AHEAD);
    thread::scope(|scope| {
        let parser = scope.spawn(move || parse(&mut Relay { chunks, chunk: Cursor::default() }));
        loop {
            let mut chunk = vec![0; CHUNK];
            let read = match text.read(&mut chunk) {
                Ok(0) => break,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                read => read.map(|count| chunk.truncate(count)),
            };
            let has_failed = read.is_err();
            if sender.send(read.map(|()| chunk)).is_err() || has_failed {
                break;
            }
        }
        drop(sender);
        parser.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

struct Relay {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: Cursor<Vec<u8>>,
}

impl Read for Relay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            let Ok(next) = self.chunks.recv() else { return Ok(0) };
            self.chunk = Cursor::new(next?);
        }
        self.chunk.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parser_gets_every_byte_then_the_failure_and_may_stop_early() {
        let bytes: Vec<u8> = (0..5_000_000).map(|at| (at % 251) as u8).collect();
        let broken = flate2::read::GzDecoder::new(&b"no gzip header"[..]);
        let (got, end) = parse_while_unpacking(bytes.as_slice().chain(broken), Some(LARGE), |text| {
            let mut got = Vec::new();
            let end = text.read_to_end(&mut got);
            (got, end)
        });
        assert!(got == bytes && end.is_err());
        assert!(parse_while_unpacking(io::repeat(1), Some(LARGE), |text| text.read_exact(&mut [0; 9])).is_ok());
    }
}
