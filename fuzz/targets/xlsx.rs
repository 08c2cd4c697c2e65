//! Any bytes as the parts of a workbook, with a zero byte between them: well-formed tables or a one-line refusal.
#![no_main]

mod converted;

use std::io::Write;

const PARTS: [&str; 7] = [
    "_rels/.rels",
    "xl/_rels/workbook.xml.rels",
    "xl/workbook.xml",
    "xl/styles.xml",
    "xl/sharedStrings.xml",
    "xl/sheet1.xml",
    "[Content_Types].xml",
];

// They are packed here, since the archive's checksums would stop nearly every input.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut packed = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut packed);
    let mut contents = bytes.split(|&byte| byte == 0);
    for path in PARTS {
        let (mut entry, config) = archive.new_file(path).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(contents.next().unwrap_or_default()).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap();
    converted::check(&packed);
});
