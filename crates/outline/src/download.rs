//! Why a download fails, and when it is tried again. The page and the command both follow these rules.

use crate::published::LARGEST_DOWNLOAD;

/// Seconds without a byte after which an attempt is given up.
pub const TIMEOUT_SECONDS: u32 = 60;
/// How many times in a row a download that gets no further is tried again.
pub const RETRIES: u32 = 3;
/// Nobody is kept waiting for longer than this between attempts, in seconds.
const LONGEST_WAIT: u32 = 60;

/// Why an attempt failed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// No connection was made, with what is known about why.
    Unreachable(String),
    /// A secure connection could not be agreed, with the TLS library's reason.
    Untrusted(String),
    /// The address, or the answer to it, is not valid HTTP.
    Invalid(String),
    /// The server answers, but the browser may not show the answer to this page.
    Withheld,
    /// Nothing arrived for this many seconds.
    TimedOut(u32),
    /// An HTTP status, and the seconds that its `Retry-After` header asks for.
    Status(u16, Option<u32>),
    Cut,
    /// The server sent another part of the file than the one that was asked for.
    WrongPart,
    WrongChecksum,
    /// Over [`LARGEST_DOWNLOAD`], by its stated size or by what has arrived.
    TooLarge,
    /// The browser has no room for it, with the browser's reason.
    NoRoom(String),
}

impl Cause {
    /// One sentence that names the file and the cause.
    pub fn describe(&self, name: &str) -> String {
        let cause = match self {
            Self::Unreachable(detail) => format!("the server could not be reached; {detail}"),
            Self::Untrusted(detail) => format!("no secure connection could be made ({detail})"),
            Self::Invalid(detail) => format!("the address or its answer is not valid ({detail})"),
            Self::Withheld => "the server is there, but does not let this page read its answer (CORS). It may be \
                               refusing requests because it is busy, or never share files with other sites"
                .into(),
            Self::TimedOut(seconds) => format!("the server sent nothing for {seconds} s"),
            Self::Status(403, _) => "the server refused the request (403), as Zenodo does when it is busy".into(),
            Self::Status(404, _) => "the server has no such file (404)".into(),
            Self::Status(429, None) => "the server has had too many requests (429); wait a minute".into(),
            Self::Status(429, Some(seconds)) => format!("the server has had too many requests (429); wait {seconds} s"),
            Self::Status(status, _) => format!("the server answered with error {status}"),
            Self::Cut => "the connection was cut before the end".into(),
            Self::WrongPart => "the server did not go on from where the download had stopped".into(),
            Self::WrongChecksum => "what arrived does not have the published MD5 checksum, so it was discarded".into(),
            Self::TooLarge => format!("it is over the limit of {} GiB", LARGEST_DOWNLOAD >> 30),
            Self::NoRoom(detail) => format!("the browser could not hold it ({detail})"),
        };
        format!("{name} was not downloaded: {cause}.")
    }

    fn may_pass(&self) -> bool {
        match self {
            Self::Unreachable(_) | Self::Withheld | Self::TimedOut(_) | Self::Cut | Self::WrongPart => true,
            Self::Status(status, _) => matches!(status, 403 | 408 | 429 | 500 | 502..=504),
            _ => false,
        }
    }
}

/// Counts the failed attempts at one file.
#[derive(Clone, Debug)]
pub struct Retries {
    allowed: u32,
    used: u32,
    furthest: u64,
}

impl Retries {
    pub fn new(allowed: u32) -> Self {
        Self { allowed, used: 0, furthest: 0 }
    }

    /// The seconds to wait before the next attempt, or `None` to give up. `bytes` is how much has arrived. An attempt
    /// that got further than any before starts the count again, so a file that is cut often still arrives.
    pub fn wait_after(&mut self, cause: &Cause, bytes: u64) -> Option<u32> {
        if bytes > self.furthest {
            self.furthest = bytes;
            self.used = 0;
        }
        let doubling = 2u32.saturating_pow(self.used).min(LONGEST_WAIT);
        let wait = match cause {
            Cause::Status(_, Some(asked)) => *asked,
            _ => doubling,
        };
        self.used += 1;
        (cause.may_pass() && self.used <= self.allowed && wait <= LONGEST_WAIT).then_some(wait)
    }
}

/// How much of a file has arrived, and what its server said about the whole.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Transfer {
    pub bytes: u64,
    /// The whole file's length in bytes, where the server states it.
    pub length: Option<u64>,
    last_modified: Option<String>,
}

impl Transfer {
    /// The `Range` header that asks for the rest, if there is a known rest.
    pub fn range(&self) -> Option<String> {
        (self.bytes > 0 && self.length > Some(self.bytes)).then(|| format!("bytes={}-", self.bytes))
    }

    /// Takes in an answer's status and headers. Afterwards, `bytes` is where its body belongs in the file: zero if the
    /// server ignored the range.
    pub fn accept(&mut self, status: u16, header: impl Fn(&str) -> Option<String>) -> Result<(), Cause> {
        let length = header("content-length").and_then(|text| text.parse::<u64>().ok());
        let last_modified = header("last-modified");
        if status == 206 || (status == 416 && self.range().is_some()) {
            // A page is often not shown Content-Range, so the length must serve.
            let start = format!("bytes {}-", self.bytes);
            let is_rest = match header("content-range") {
                Some(range) => range.starts_with(&start) && range.ends_with(&format!("/{}", self.length.unwrap_or(0))),
                None => length.and_then(|rest| rest.checked_add(self.bytes)) == self.length,
            };
            if status == 206 && self.range().is_some() && is_rest && last_modified == self.last_modified {
                return Ok(());
            }
            *self = Self::default();
            return Err(Cause::WrongPart);
        }
        if !(200..300).contains(&status) {
            return Err(Cause::Status(status, header("retry-after").and_then(|text| text.parse().ok())));
        }
        *self = Self { bytes: 0, length, last_modified };
        if length > Some(LARGEST_DOWNLOAD) { Err(Cause::TooLarge) } else { Ok(()) }
    }

    /// Counts bytes of the body.
    pub fn advance(&mut self, bytes: usize) -> Result<(), Cause> {
        self.bytes += bytes as u64;
        if self.bytes > LARGEST_DOWNLOAD { Err(Cause::TooLarge) } else { Ok(()) }
    }

    /// Checks, once a body has ended, that nothing is lacking.
    pub fn finish(&self) -> Result<(), Cause> {
        if self.length > Some(self.bytes) { Err(Cause::Cut) } else { Ok(()) }
    }
}

/// The address at which a browser saves a file. Zenodo's route for pages shows a CSV file in the window instead.
pub fn address_for_saving(address: &str) -> String {
    let parts = address.strip_suffix("/content").and_then(|file| file.split_once("/api/records/"));
    parts.map_or_else(|| address.into(), |(host, file)| format!("{host}/records/{file}?download=1"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn headers(pairs: &'static [(&str, &str)]) -> impl Fn(&str) -> Option<String> {
        |name| pairs.iter().find(|(known, _)| *known == name).map(|(_, text)| text.to_string())
    }

    fn cut_at_40_of_100() -> Transfer {
        let mut transfer = Transfer::default();
        assert_eq!(transfer.accept(200, headers(&[("content-length", "100")])), Ok(()));
        assert_eq!(transfer.advance(40), Ok(()));
        transfer
    }

    #[test]
    fn waits_double_until_the_retries_are_used_and_start_again_with_progress() {
        let mut retries = Retries::new(3);
        let waits = [0, 0, 10, 10, 5, 10].map(|bytes| retries.wait_after(&Cause::Cut, bytes));
        assert_eq!(waits, [Some(1), Some(2), Some(1), Some(2), Some(4), None]);
    }

    #[test]
    fn only_what_may_pass_is_tried_again_and_when_the_server_says() {
        let wait = |cause| Retries::new(3).wait_after(&cause, 0);
        assert_eq!(wait(Cause::Status(429, Some(20))), Some(20));
        assert_eq!(wait(Cause::Status(403, None)), Some(1));
        for cause in [Cause::Status(429, Some(3600)), Cause::Status(404, None), Cause::WrongChecksum, Cause::TooLarge] {
            assert_eq!(wait(cause), None);
        }
    }

    #[test]
    fn the_rest_is_joined_only_to_the_same_file_at_the_same_place() {
        let after = |status, pairs| {
            let mut transfer = cut_at_40_of_100();
            (transfer.accept(status, headers(pairs)), transfer.bytes)
        };
        assert_eq!(cut_at_40_of_100().range().as_deref(), Some("bytes=40-"));
        assert_eq!(cut_at_40_of_100().finish(), Err(Cause::Cut));
        assert_eq!(after(206, &[("content-length", "60")]), (Ok(()), 40));
        assert_eq!(after(206, &[("content-range", "bytes 40-99/100")]), (Ok(()), 40));
        assert_eq!(after(200, &[("content-length", "100")]), (Ok(()), 0));
        assert_eq!(after(429, &[("retry-after", "2")]), (Err(Cause::Status(429, Some(2))), 40));
        assert_eq!(after(416, &[]), (Err(Cause::WrongPart), 0));
        for other in [
            &[("content-length", "70")][..],
            &[("content-range", "bytes 30-99/100")],
            &[("content-range", "bytes 40-119/120")],
            &[("content-length", "60"), ("last-modified", "today")],
        ] {
            assert_eq!(after(206, other), (Err(Cause::WrongPart), 0));
        }
    }

    #[test]
    fn people_get_the_route_that_saves_the_file() {
        let saved = address_for_saving("https://zenodo.org/api/records/2826939/files/Target_day-ahead.csv/content");
        assert_eq!(saved, "https://zenodo.org/records/2826939/files/Target_day-ahead.csv?download=1");
        assert_eq!(address_for_saving("https://mirror.example/a.csv"), "https://mirror.example/a.csv");
    }
}
