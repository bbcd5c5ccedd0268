//! Any bytes as a sound file, read to its end, with its metadata carried into both kinds of output.
#![no_main]

use earspan_sound_files::{Depth, Format, Routing, Take, Writer};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, bytes).expect("there is room");
    let routing = Routing { sound_track: bytes.len().is_multiple_of(5).then_some(1), ..Routing::default() };
    if let Ok(mut take) = Take::open(&[file.path().into()], &routing) {
        for name in ["out.wav", "out.flac"] {
            let format = Format {
                rate_hz: take.first().rate_hz(),
                channels: 2,
                depth: Depth::Int24,
                frames: None,
                metadata: take.first().metadata().for_mix_from(&[1, 0], 2),
                comment: String::new(),
            };
            // A writer that is not finished leaves no file.
            let path = file.path().with_file_name(name);
            Writer::create(&path, format).expect("any metadata can be written");
        }
        let mut channels = vec![Vec::new(); take.channels()];
        while let Ok(frames @ 1..) = take.read(&mut channels) {
            assert!(channels.iter().all(|channel| channel.len() == frames));
        }
    }
});
