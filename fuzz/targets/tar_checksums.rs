//! Mends the checksums of tar headers, which would otherwise stop nearly every input.

pub fn with_checksums(bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for record in bytes.as_chunks_mut::<512>().0.iter_mut().filter(|record| record[257..].starts_with(b"ustar")) {
        record[148..156].fill(b' ');
        let sum: u32 = record.iter().map(|&byte| u32::from(byte)).sum();
        record[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
    }
    bytes
}
