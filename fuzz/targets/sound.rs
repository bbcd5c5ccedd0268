//! Any bytes as a sound file, read to its end.
#![no_main]

#[allow(dead_code, unused_imports)]
#[path = "../../cli/src/audio/mod.rs"]
mod audio;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, bytes).expect("there is room");
    if let Ok(mut reader) = audio::Reader::open(file.path()) {
        let mut channels = vec![Vec::new(); reader.channels()];
        while let Ok(frames @ 1..) = reader.read(&mut channels) {
            assert!(channels.iter().all(|channel| channel.len() == frames));
        }
    }
});
