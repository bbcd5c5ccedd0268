//! Any bytes as an OSC packet, and as an address with wildcards. Whatever it sets must be finite.
#![no_main]

#[path = "../../plugin/src/osc/addresses.rs"]
mod addresses;
#[path = "../../plugin/src/osc/cube.rs"]
mod cube;
#[path = "../../plugin/src/osc/packet.rs"]
mod packet;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts = addresses::Parts::default();
    let bare = addresses::Message { address: String::from_utf8_lossy(bytes).into(), numbers: vec![1.0] };
    for message in packet::messages(bytes).iter().chain(&bare.spelled_out()) {
        assert!(parts.changes(message).iter().flatten().all(|(_, value)| value.is_finite()));
    }
});
