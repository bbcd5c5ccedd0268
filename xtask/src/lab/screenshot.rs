//! The README's picture: the release plugin's own window, while three people talk through it in real time.

use std::time::{Duration, Instant};

use anyhow::Result;
use earspan_dsp::Control::{Denoise, Factor, Follow, Seat1Level, Seat2Level, Seat3Level, Seat3Shift, Sector};
use earspan_tests::host::Plugin;
use earspan_tests::screen::Frame;
use earspan_tests::sound::{RATE_HZ, SECOND, Sound, ambience, heard_in_room, mix, part, scaled, talker};

const BLOCK: usize = SECOND / 100;
/// Nearly fills the timeline at its span of a minute.
const BLOCKS: usize = 5800;
/// Each person's name, azimuth and gain.
const PEOPLE: [(&str, f32, f32); 3] = [("Anna", 35.0, 0.6), ("Guest", 0.0, 0.22), ("Carlos", -30.0, 0.7)];
/// Who speaks, from when and until when, in tenths of a second.
const TURNS: [(usize, usize, usize); 13] = [
    (0, 0, 50),
    (1, 55, 125),
    (2, 130, 165),
    (1, 170, 200),
    (0, 205, 235),
    (2, 228, 290),
    (1, 298, 380),
    (0, 385, 405),
    (2, 410, 450),
    (0, 455, 500),
    (1, 505, 580),
    (2, 540, 555),
    (0, 565, 580),
];

fn conversation() -> Sound {
    let person = |who: usize| {
        let (_, azimuth, gain) = PEOPLE[who];
        let mut speech = talker(who, BLOCKS * BLOCK);
        for (tenth, samples) in speech.chunks_mut(SECOND / 10).enumerate() {
            let is_speaking = TURNS.iter().any(|&(turn, from, to)| turn == who && (from..to).contains(&tenth));
            samples.iter_mut().for_each(|sample| *sample *= gain * f32::from(is_speaking));
        }
        heard_in_room(&speech, azimuth)
    };
    mix(&[person(0), person(1), person(2), scaled(&ambience(1, BLOCKS * BLOCK), 0.05)])
}

pub fn draw(clap: &std::path::Path) -> Result<()> {
    let (frame, mut plugin) = (Frame::default(), Plugin::load(clap));
    let seats =
        PEOPLE.iter().zip(1..).map(|((name, at, _), seat)| format!("seat-{seat},{at}\nseat-{seat}-name,{name}\n"));
    plugin.restore_setup(&format!("setting,value\nstudio,on\n{}", seats.collect::<String>()));
    let scene = conversation();
    let levels = [(Seat1Level, -1.0), (Seat2Level, 5.0), (Seat3Level, -4.0)];
    let others = [(Factor, 1.5), (Sector, 100.0), (Follow, 1.0), (Seat3Shift, -20.0), (Denoise, 12.0)];
    let controls: Vec<_> = levels.into_iter().chain(others).map(|(control, value)| (0, control, value)).collect();
    frame.set_dpi(Some(144));
    frame.open(plugin.activate(RATE_HZ));
    // A corner has no help, so the footer gives its advice.
    frame.point_at([0, 0]);
    let start = Instant::now();
    for block in 0..BLOCKS {
        let sound = part(&scene, block * BLOCK..(block + 1) * BLOCK);
        plugin.play(&sound, &[BLOCK], &controls);
        frame.serve(&mut plugin);
        std::thread::sleep((Duration::from_millis(10) * block as u32).saturating_sub(start.elapsed()));
    }
    let picture = frame.picture(&mut plugin);
    frame.close(&mut plugin);

    crate::output::write_png("docs/editor.png", picture.size, picture.pixels.as_flattened())
}
