//! Any bytes as a file, and as a body with the right header and checksum.
#![no_main]

use distbisim_certs::Certificate;
use sha2::{Digest, Sha256};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let content = [&b"\x89DBISIM\r\n\x1a\n\0\x01\0\0\0"[..], &[0; 32], data].concat();
    let sealed = [&content[..], &Sha256::digest(&content)].concat();
    for file in [data, &sealed] {
        if let Ok(certificate) = Certificate::decode(file) {
            let again = certificate.encode();
            assert!(again.len() <= file.len(), "the writer does not use the shortest form");
            assert_eq!(Certificate::decode(&again), Ok(certificate));
        }
    }
});
