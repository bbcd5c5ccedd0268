//! The real editor in a host's window, in both formats. It needs Xvfb and OpenGL, which `.ci/run` installs; elsewhere
//! it is skipped with a note, so that the tests pass on a machine that has only Rust.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use earspan_tests::editors::places::*;
use earspan_tests::editors::{Editor, heat_column, on_cone};
use earspan_tests::host::{Plugin, state_json};
use earspan_tests::screen::{self, Frame, Picture};
use earspan_tests::sound::*;

use crate::active;

const CTRL: u8 = 37;
const Q: u8 = 24;
const Z: u8 = 52;
const SPACE: u8 = 65;
const UP: u8 = 111;
const ESCAPE: u8 = 9;
const F5: u8 = 71;

/// Runs the calling test again on a screen of its own.
fn on_screen(work: impl FnOnce()) {
    if !screen::is_available() && std::env::var_os("CI").is_none() {
        return eprintln!("skipped: Xvfb is not installed");
    }
    let test = std::thread::current();
    screen::on_virtual_screen(&["--exact", test.name().unwrap_or_default(), "--nocapture"], work);
}

fn both_formats() -> [Box<dyn Editor>; 2] {
    [Box::new(active()), Box::new(crate::vst3::active())]
}

#[track_caller]
fn wait_until(what: &str, mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < Duration::from_secs(60), "it never happened that {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Whether there is bright text in the upper left and the lower right corner, where the name and the levels are.
fn is_drawn_whole(picture: &Picture) -> bool {
    let [width, height] = picture.size.map(|length| length as usize);
    let has_text = |rows: std::ops::Range<usize>, columns: std::ops::Range<usize>| {
        rows.flat_map(|row| &picture.pixels[row * width..][columns.clone()])
            .any(|pixel| pixel.iter().all(|&it| it > 180))
    };
    has_text(0..height / 10, 0..width / 10) && has_text(height * 8 / 10..height, width * 8 / 10..width)
}

fn open_drawn(frame: &Frame, editor: &mut dyn Editor) {
    frame.open(editor);
    wait_until("the editor is drawn", || is_drawn_whole(&frame.picture(editor)));
}

/// Does something, and waits until the editor has drawn what came of it.
fn act(frame: &Frame, editor: &mut dyn Editor, action: impl FnOnce()) {
    let before = frame.picture(editor).pixels;
    action();
    wait_until("the picture changes", || frame.picture(editor).pixels != before);
    let mut last = before;
    wait_until("the picture settles", || {
        std::thread::sleep(Duration::from_millis(150));
        let now = frame.picture(editor).pixels;
        std::mem::replace(&mut last, now) == last
    });
}

#[test]
fn the_editor_opens_20_times_while_sound_plays_and_remembers_its_size() {
    on_screen(|| {
        let (mut frame, sound) = (Frame::default(), on_cone(1, SECOND / 20));
        let (mut plugin, mut unseen) = (active(), active());
        for round in 0..20 {
            open_drawn(&frame, &mut plugin);
            if round == 10 {
                frame.resize(&mut plugin, [1300, 820]);
            }
            wait_until("the source is shown on the left", || {
                assert!(plugin.play(&sound, &[256], &[]) == unseen.play(&sound, &[256], &[]), "the sound changed");
                let Picture { pixels, size } = frame.picture(&mut plugin);
                heat_column(&pixels, size).is_some_and(|column| column < 0.25)
            });
            let wanted = if round < 10 { SIZE } else { [1300, 820] };
            assert_eq!([frame.picture(&mut plugin).size, frame.inner_size()], [wanted; 2]);
            frame.close(&mut plugin);
        }
        assert_eq!(state_json(&plugin.save())["fields"]["window"], "1300x820");

        let mut restored = active();
        assert!(restored.restore(&plugin.save()));
        frame.scale = Some(1.5);
        open_drawn(&frame, &mut restored);
        assert_eq!([restored.size(), frame.inner_size()], [[1950, 1230]; 2]);
        frame.close(&mut restored);
    });
}

/// What is allocated and not freed. The process's size says little: glibc keeps freed memory in a pool for each thread.
#[allow(unsafe_code)]
fn megabytes_in_use() -> f32 {
    // SAFETY: it only reads the allocator's counts.
    let heap = unsafe { libc::mallinfo2() };
    (heap.uordblks + heap.hblkhd) as f32 / 1e6
}

#[test]
fn the_editor_is_drawn_50_times_whether_its_parent_is_shown_first_or_last_and_frees_its_memory() {
    on_screen(|| {
        let (mut frame, mut editors) = (Frame::default(), both_formats());
        let [halfway, at_the_end] = [false, true].map(|shows_last| {
            frame.shows_last = shows_last;
            for round in 0..50 {
                let editor = &mut *editors[round % 2];
                open_drawn(&frame, editor);
                frame.close(editor);
            }
            megabytes_in_use()
        });
        assert!(at_the_end - halfway < 10.0, "{halfway} MB grew to {at_the_end}");
    });
}

#[test]
fn the_whole_editor_shows_at_100_150_and_200_percent() {
    on_screen(|| {
        let mut frame = Frame::default();
        for percent in [100, 150, 200] {
            let (dpi, scale) = (Some(96 * percent / 100), Some(f64::from(percent) / 100.0));
            // The desktop may give the scale, or the host, or both.
            for (dpi, scale) in [(dpi, None), (None, scale), (dpi, scale)] {
                frame.set_dpi(dpi);
                frame.scale = scale;
                let mut told_early = Box::new(crate::vst3::active());
                told_early.scales_early = true;
                for mut editor in both_formats().into_iter().chain([told_early as _]) {
                    let wanted = SIZE.map(|points| points * percent / 100);
                    open_drawn(&frame, &mut *editor);
                    wait_until("the frame fits", || frame.picture(&mut *editor).size == wanted);
                    assert_eq!([editor.size(), frame.inner_size()], [wanted; 2], "{dpi:?} dpi, scale {scale:?}");
                    frame.close(&mut *editor);
                }
            }
        }
    });
}

#[test]
fn the_corner_resizes_the_hosts_frame_and_text_grows_with_it() {
    /// How far to the right the bright name in the upper left reaches, which ends at 95 points.
    fn name_end(picture: &Picture) -> usize {
        let rows = picture.pixels.chunks(picture.size[0] as usize).take(picture.size[1] as usize / 20);
        let columns = rows.flat_map(|row| row[..row.len() / 11].iter().rposition(|pixel| pixel[0] > 180));
        columns.max().unwrap_or_default()
    }
    on_screen(|| {
        let frame = Frame::default();
        for mut editor in both_formats() {
            open_drawn(&frame, &mut *editor);
            let before = name_end(&frame.picture(&mut *editor));
            act(&frame, &mut *editor, || frame.point_at([1235, 755]));
            act(&frame, &mut *editor, || frame.set_button(true));
            frame.point_at([1855, 1135]);
            wait_until("the frame grows", || frame.picture(&mut *editor).size == [1860, 1140]);
            frame.set_button(false);
            wait_until("the name grows", || name_end(&frame.picture(&mut *editor)).abs_diff(before * 3 / 2) <= 2);
            assert_eq!([editor.size(), frame.inner_size()], [[1860, 1140]; 2]);
            frame.close(&mut *editor);
        }
    });
}

#[test]
fn each_page_looks_on_its_first_visit_as_on_its_second() {
    on_screen(|| {
        let (frame, mut plugin) = (Frame::default(), active());
        open_drawn(&frame, &mut plugin);
        let mut visit = |tab: [i16; 2]| {
            act(&frame, &mut plugin, || frame.click(tab));
            frame.picture(&mut plugin).pixels
        };
        let first = [RECORDING_TAB, RESEARCH_TAB, OSC_TAB].map(|tab| (tab, visit(tab)));
        for (tab, first) in first {
            let is_different = |(one, other): &(&[u8; 3], [u8; 3])| (0..3).any(|it| one[it].abs_diff(other[it]) > 32);
            assert_eq!(first.iter().zip(visit(tab)).filter(is_different).count(), 0, "{tab:?}");
        }
        frame.close(&mut plugin);
    });
}

#[test]
fn a_change_of_setup_marks_the_project_as_changed() {
    on_screen(|| {
        let frame = Frame::default();
        for mut editor in both_formats() {
            open_drawn(&frame, &mut *editor);
            act(&frame, &mut *editor, || frame.click(RECORDING_TAB));
            assert!(!editor.serve().is_project_changed.load(Relaxed), "looking at a page changes nothing");
            frame.click(MIX_TILE);
            wait_until("the host is told", || editor.serve().is_project_changed.load(Relaxed));
            frame.close(&mut *editor);
        }
    });
}

#[test]
fn an_edit_wakes_a_clap_only_while_it_is_active() {
    on_screen(|| {
        let frame = Frame::default();
        for (mut plugin, is_active) in [(Plugin::beside_test(), false), (active(), true)] {
            open_drawn(&frame, &mut plugin);
            frame.click(STUDIO_BUTTON);
            wait_until("the host is told", || plugin.serve().is_project_changed.load(Relaxed));
            assert_eq!(plugin.requests.wants_blocks.load(Relaxed), is_active);
            frame.close(&mut plugin);
        }
    });
}

#[test]
fn the_switch_asks_for_one_restart_each_way_and_the_vst3_knows_its_tail_before_it() {
    on_screen(|| {
        let (frame, mut clap, mut vst3) = (Frame::default(), active(), crate::vst3::active());
        let live = clap.latency();
        for (button, is_studio) in [(STUDIO_BUTTON, true), (LIVE_BUTTON, false)] {
            let before = [clap.serve(), vst3.serve()].map(|requests| requests.restarts.load(Relaxed));
            for (editor, before) in [&mut clap as &mut dyn Editor, &mut vst3].into_iter().zip(before) {
                open_drawn(&frame, editor);
                frame.click(button);
                wait_until("the host is asked", || editor.serve().restarts.load(Relaxed) > before);
                frame.close(editor);
            }
            assert_eq!((vst3.latency(), clap.latency() > live), (clap.latency(), is_studio));
            let [after_setup, after_activation] = vst3.activate(RATE_HZ);
            assert!(after_setup == after_activation && after_activation >= clap.tail());
            assert_eq!([clap.serve(), vst3.serve()].map(|it| it.restarts.load(Relaxed)), before.map(|it| it + 1));
        }
    });
}

#[test]
fn the_host_gets_the_keys_that_the_editor_does_not_use() {
    on_screen(|| {
        let frame = Frame::default();
        // F5 is never the editor's outside a text field, so it shows when the keys before it have been dealt with.
        let passed_on = |presses: &[&[u8]]| {
            presses.iter().for_each(|keys| frame.press(keys));
            frame.press(&[F5]);
            let mut keys = Vec::new();
            wait_until("F5 reaches the host", || {
                keys.extend(frame.take_keys());
                keys.pop_if(|key| *key == F5).is_some()
            });
            keys
        };
        for mut editor in both_formats() {
            open_drawn(&frame, &mut *editor);
            act(&frame, &mut *editor, || frame.click(RECORDING_TAB));
            assert_eq!(passed_on(&[&[SPACE], &[UP], &[Z]]), [SPACE, UP, Z]);
            act(&frame, &mut *editor, || frame.click(FACTOR_KNOB));
            assert_eq!(passed_on(&[&[SPACE], &[UP], &[CTRL, Z]]), [SPACE, CTRL]);
            // A view that had quit would pass on nothing more.
            assert_eq!(passed_on(&[&[CTRL, Q]]), [CTRL, Q]);
            act(&frame, &mut *editor, || frame.click(FACTOR_NUMBER));
            let is_still_the_hosts = frame.take_keyboard();
            wait_until("the text field has the keyboard again", || !is_still_the_hosts());
            act(&frame, &mut *editor, || frame.press(&[SPACE]));
            act(&frame, &mut *editor, || frame.press(&[ESCAPE]));
            assert!(passed_on(&[]).is_empty(), "a text field has all keys");
            frame.close(&mut *editor);
        }
    });
}

/// This host plays on its main thread, and a debug plugin aborts if its audio callback allocates.
#[test]
fn automation_is_drawn_in_silence_and_allocates_nothing() {
    on_screen(|| {
        let (frame, mut plugin) = (Frame::default(), active());
        open_drawn(&frame, &mut plugin);
        let before = frame.picture(&mut plugin).pixels;
        plugin.play(&vec![vec![0.0; 256]; 2], &[256], &[(0, earspan_dsp::Control::Factor, 3.5)]);
        wait_until("the knob turns", || frame.picture(&mut plugin).pixels != before);
        frame.close(&mut plugin);
    });
}

#[test]
fn vst3_gestures_reach_the_host_on_its_main_thread_and_end_with_the_window() {
    on_screen(|| {
        let (frame, mut vst3) = (Frame::default(), crate::vst3::active());
        open_drawn(&frame, &mut vst3);
        act(&frame, &mut vst3, || frame.point_at(FACTOR_KNOB));
        frame.set_button(true);
        let mut rise = 0;
        wait_until("the drag has begun", || {
            rise = rise % 60 + 1;
            frame.point_at([FACTOR_KNOB[0], FACTOR_KNOB[1] - rise]);
            vst3.serve().edits.lock().unwrap().len() > 2
        });
        frame.close(&mut vst3);
        let mut edits = vst3.serve().edits.lock().unwrap().clone();
        edits.dedup();
        assert_eq!(edits, [("begin", true), ("perform", true), ("end", true)]);
    });
}

#[test]
fn a_vst3_editor_leaves_no_descriptor_and_no_handler_behind() {
    on_screen(|| {
        let (frame, mut vst3) = (Frame::default(), crate::vst3::active());
        let descriptors = || std::fs::read_dir("/proc/self/fd").unwrap().count();
        let mut open_and_close = || {
            open_drawn(&frame, &mut vst3);
            assert_eq!(vst3.handlers(), 1);
            frame.close(&mut vst3);
            assert_eq!(vst3.handlers(), 0);
            descriptors()
        };
        let first = open_and_close();
        let last = (0..4).map(|_| open_and_close()).last().unwrap();
        assert!(last <= first, "{first} grew to {last}");
    });
}

#[test]
fn mono_and_the_demo_end_when_the_host_only_hides_the_editor() {
    on_screen(|| {
        let (frame, mut plugin) = (Frame::default(), active());
        let (wide, silence) = (vec![noise(1, 4096), noise(2, 4096)], vec![vec![0.0; 4096]; 2]);
        let is_mono = |out: Sound| error_db(&vec![out[0].clone()], &vec![out[1].clone()]) < -60.0;
        let is_heard = |out: Sound| energy(&out) > 0.0;
        let aids = [(DEMO_BUTTON, silence, &is_heard as &dyn Fn(Sound) -> bool), (MONO_BUTTON, wide, &is_mono)];
        for (button, sound, is_on) in aids {
            open_drawn(&frame, &mut plugin);
            assert!(!is_on(plugin.play(&sound, &[256], &[])));
            act(&frame, &mut plugin, || frame.point_at(button));
            frame.click(button);
            wait_until("the aid is on", || is_on(plugin.play(&sound, &[256], &[])));
            frame.hide();
            wait_until("the aid has ended", || !is_on(plugin.play(&sound, &[256], &[])));
            frame.close(&mut plugin);
        }
    });
}
