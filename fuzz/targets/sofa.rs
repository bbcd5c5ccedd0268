//! Any bytes as a SOFA file, of a head and of a room.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = earspan_design::Head::from_sofa("fuzzed", bytes.into());
    let _ = earspan_design::MeasuredRoom::from_sofa("fuzzed", bytes.into());
});
