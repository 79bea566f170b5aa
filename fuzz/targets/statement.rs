//! Any bytes as a written statement. What is read must be just what the bytes say, and the rules
//! must be able to walk it.
#![no_main]

use distbisim_certs::{Certificate, Conclusion, Reduction};
use distbisim_kernel::{Options, Statement, check};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // Words are mostly small, so the bytes before the first 254 are also tried as one word each.
    let end = data.iter().position(|&byte| byte == 254).unwrap_or(data.len());
    let words = data[..end].iter().flat_map(|&byte| i32::from(byte as i8).to_le_bytes());
    let widened: Vec<u8> = words.chain(data[end..].iter().copied().skip(1)).collect();
    let mut options = Options::default();
    options.minimality = false;
    for bytes in [data, &widened] {
        let Ok(statement) = Statement::from_bytes(bytes, &options) else { continue };
        assert_eq!(statement.canonical_bytes(), bytes);
        assert!(statement.to_string().starts_with("question: "));
        let singletons = Vec::from_iter(1..=statement.system().state_count() as u32);
        let certificate = Certificate {
            statement: statement.digest(),
            reductions: vec![Reduction::Collapse(singletons), Reduction::Skip(Vec::new())],
            conclusion: Conclusion::Stable,
        };
        _ = check(&statement, &certificate.encode(), &options);
    }
});
