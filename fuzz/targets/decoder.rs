//! Any bytes as a file, and as a body of format 1 or 3 with the right header and checksum.
#![no_main]

use distbisim_certs::Certificate;
use sha2::{Digest, Sha256};

const COLUMNS: usize = 34;

fn sealed(version: u8, body: &[u8]) -> Vec<u8> {
    let header = [&b"\x89DBISIM\r\n\x1a\n\0"[..], &[version, 0, 0, 0], &[0; 32]].concat();
    let content = [&header, body].concat();
    [&content[..], &Sha256::digest(&content)].concat()
}

/// The byte 255 ends a column. What follows the last column are the written fractions.
fn in_columns(data: &[u8]) -> Vec<u8> {
    let mut pieces = data.splitn(COLUMNS + 1, |&byte| byte == 255);
    let mut body = Vec::new();
    for _ in 0..COLUMNS {
        let piece = pieces.next().unwrap_or_default();
        let column = &piece[..piece.len().min(127)];
        body.push(column.len() as u8);
        body.extend(column);
    }
    body.extend(pieces.next().unwrap_or_default());
    body
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    for file in [data, &sealed(1, data), &sealed(3, data), &sealed(3, &in_columns(data))] {
        let size = Certificate::expanded_size(file);
        assert!(size <= 65 * file.len(), "a small file stands for too much");
        let Ok(certificate) = Certificate::decode(file) else { continue };
        let oldest = certificate.encode();
        assert!(oldest.len() <= size, "the proof counts for less than in its oldest format");
        assert_eq!(Certificate::decode(&oldest).as_ref(), Ok(&certificate));
        assert_eq!(Certificate::decode(&certificate.encode_compact()), Ok(certificate));
    }
});
