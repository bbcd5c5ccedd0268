//! The real editor in a Win32 window. If `EARSPAN_PICTURE` names a file, the last picture of it is saved there.

use std::time::{Duration, Instant};

use earspan_tests::editors::{Editor, heat_column, on_cone, places};
use earspan_tests::host::{Plugin, library_beside_test};
use earspan_tests::sound::{RATE_HZ, SECOND, error_db, noise};
use earspan_tests::vst3::Vst3;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{VK_ESCAPE, VK_SPACE, VK_UP, VK_Z};

use crate::frame::{Frame, screen_scale};

fn clap() -> Plugin {
    let mut plugin = Plugin::beside_test();
    plugin.activate(RATE_HZ);
    plugin
}

fn vst3(scales_early: bool) -> Vst3 {
    let mut vst3 = Vst3::load(&library_beside_test());
    vst3.activate(RATE_HZ);
    vst3.scales_early = scales_early;
    vst3
}

fn save(picture: &[[u8; 3]], [width, height]: [u32; 2]) {
    let Some(path) = std::env::var_os("EARSPAN_PICTURE") else { return };
    let mut encoder = png::Encoder::new(std::fs::File::create(path).unwrap(), width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().unwrap().write_image_data(picture.as_flattened()).unwrap();
}

#[test]
#[ignore = "needs a desktop with OpenGL, which build servers lack"]
fn it_opens_twice_and_draws_a_source_on_its_side() {
    let mut plugin = clap();
    for (side, columns) in [(1, 0.0..0.25), (-1, 0.31..0.5)] {
        let sound = on_cone(side, SECOND / 5);
        let mut frame = Frame::open(&mut plugin, None);
        frame.lift_out();
        let start = Instant::now();
        loop {
            plugin.play(&sound, &[256], &[]);
            frame.serve(&mut plugin);
            let picture = frame.picture();
            let column = heat_column(&picture, frame.size);
            let is_drawn = column.is_some_and(|column| columns.contains(&column));
            if is_drawn || start.elapsed() > Duration::from_secs(60) {
                save(&picture, frame.size);
                assert!(is_drawn, "a source on side {side} is drawn at {column:?}");
                break;
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        frame.close(&mut plugin);
    }
}

#[test]
#[ignore = "needs a desktop with OpenGL, which build servers lack"]
fn the_frame_holds_the_whole_editor_at_the_screens_scale_or_the_hosts() {
    for hosts_scale in [None, Some(2.0)] {
        let wanted = places::SIZE.map(|points| (f64::from(points) * hosts_scale.unwrap_or(screen_scale())) as u32);
        for (index, editor) in
            [&mut vst3(true) as &mut dyn Editor, &mut vst3(false), &mut clap()].into_iter().enumerate()
        {
            let mut frame = Frame::open(editor, hosts_scale);
            frame.settle(editor);
            assert_eq!([frame.size, frame.inner_size(), editor.size()], [wanted; 3], "{hosts_scale:?}, editor {index}");
            frame.close(editor);
        }
    }
}

#[test]
#[ignore = "needs a desktop with OpenGL, which build servers lack"]
fn the_host_gets_the_keys_that_the_editor_does_not_use() {
    for editor in [&mut clap() as &mut dyn Editor, &mut vst3(false)] {
        let mut frame = Frame::open(editor, None);
        let passed_on = |frame: &mut Frame, editor: &mut dyn Editor| {
            [VK_SPACE, VK_Z, VK_UP].map(|key| frame.is_passed_on(editor, key))
        };
        assert_eq!(passed_on(&mut frame, editor), [true; 3]);
        frame.click(editor, places::FACTOR_KNOB);
        assert_eq!(passed_on(&mut frame, editor), [true, true, false], "a knob has the arrows");
        frame.click(editor, places::FACTOR_NUMBER);
        assert_eq!(passed_on(&mut frame, editor), [false; 3], "a text field has all keys");
        assert!(!frame.is_passed_on(editor, VK_ESCAPE) && frame.is_passed_on(editor, VK_SPACE));
        frame.close(editor);
    }
}

#[test]
#[ignore = "needs a desktop with OpenGL, which build servers lack"]
fn mono_ends_when_the_host_only_hides_the_editor() {
    let (mut plugin, sound) = (clap(), vec![noise(1, 4096), noise(2, 4096)]);
    let is_mono = |plugin: &mut Plugin| {
        let out = [(); 2].map(|()| plugin.play(&sound, &[256], &[]));
        error_db(&out[1][..1].to_vec(), &out[1][1..].to_vec()) < -60.0
    };
    let mut frame = Frame::open(&mut plugin, None);
    frame.click(&mut plugin, places::MONO_BUTTON);
    assert!(is_mono(&mut plugin));
    frame.hide();
    let start = Instant::now();
    while is_mono(&mut plugin) {
        assert!(start.elapsed() < Duration::from_secs(60), "Mono never ended");
    }
    frame.close(&mut plugin);
}
