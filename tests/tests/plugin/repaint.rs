//! Under software OpenGL the editor paints only what has changed. That must leave the picture of a whole frame.

use std::time::{Duration, Instant};

use earspan_dsp::Control::*;
use earspan_tests::host::Plugin;
use earspan_tests::screen::{self, Frame, Picture};

use crate::active;

/// The picture, once something is drawn and it has stopped changing.
fn at_rest(frame: &Frame, plugin: &mut Plugin) -> Picture {
    let (start, mut last, mut repeats) = (Instant::now(), frame.picture(plugin), 0);
    while repeats < 10 {
        assert!(start.elapsed() < Duration::from_secs(60), "it never came to rest");
        std::thread::sleep(Duration::from_millis(100));
        let now = frame.picture(plugin);
        let is_drawn = now.pixels.iter().any(|pixel| *pixel != now.pixels[0]);
        repeats = if is_drawn && now.pixels == last.pixels { repeats + 1 } else { 0 };
        last = now;
    }
    last
}

#[test]
fn a_window_that_was_patched_many_times_looks_like_one_that_was_painted_whole() {
    if !screen::is_available() && std::env::var_os("CI").is_none() {
        return eprintln!("skipped: Xvfb is not installed");
    }
    screen::on_virtual_screen(&["--exact", std::thread::current().name().unwrap()], || {
        let (frame, mut plugin, silence) = (Frame::default(), active(), vec![vec![0.0; 64]; 2]);
        frame.point_at([2500, 1550]);
        frame.set_dpi(Some(120));
        frame.open(&mut plugin);
        let first = at_rest(&frame, &mut plugin);
        for step in (0..6u8).map(f32::from) {
            let changes = [(0, Focus, 1.0), (0, FocusAzimuth, 17.0 * step), (0, Sector, 100.0 - 9.0 * step)];
            plugin.play(&silence, &[64], &changes);
            std::thread::sleep(Duration::from_millis(200));
        }
        let patched = at_rest(&frame, &mut plugin);
        frame.close(&mut plugin);
        frame.open(&mut plugin);
        let whole = at_rest(&frame, &mut plugin);
        frame.close(&mut plugin);
        // Letters can lie elsewhere in a new window's texture, which rounds their edges differently.
        let differing = |other: &Picture| {
            let pairs = patched.pixels.iter().zip(&other.pixels);
            pairs.filter(|(one, other)| one.iter().zip(*other).any(|(one, other)| one.abs_diff(*other) > 4)).count()
        };
        assert!(differing(&first) > 1000, "the controls have moved");
        assert_eq!(differing(&whole), 0);
    });
}
