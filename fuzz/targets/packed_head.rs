//! Any bytes as the head or the room in a saved state. One that is accepted must be designed for, and give finite sound.
#![no_main]

use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;
use earspan_design::Preset;
use earspan_dsp::{Control, Engine, Settings};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let interpolation = ["aligned", "minimum-phase"][bytes.len() % 2];
    let table = |row| format!("setting,value\ninterpolation,{interpolation}\n{row},{}", BASE64_STANDARD.encode(bytes));
    let presets =
        ["head-data", "room-data"].into_iter().filter_map(|row| Preset::from_table(table(row).as_bytes()).ok());
    for preset in presets.filter(|_| !bytes.is_empty()) {
        let settings =
            Settings::paper().with(Control::Place, 1.0).with(Control::PlaceAzimuth, 50.0).with(Control::Follow, 1.0);
        let mut engine = Engine::new(&preset.setup.design_between(8_000, &[settings; 2]).expect("it was accepted"));
        let (mut left, mut right) = ([0.5; 300], [-0.25; 300]);
        engine.set(&settings);
        engine.process(&mut [&mut left, &mut right]);
        assert!(left.iter().chain(&right).all(|sample| sample.is_finite()));
    }
});
