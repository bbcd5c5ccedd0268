//! Any bytes as a SOFA file.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = earspan_design::Head::from_sofa("fuzzed", bytes.into());
});
