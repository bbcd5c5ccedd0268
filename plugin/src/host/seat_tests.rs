//! The seats in a running plugin: what is offered, what is saved and undone, and solo.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use earspan_design::{Head, Microphones, demo};
use earspan_dsp::Control::*;
use earspan_dsp::Settings;
use nice_plug::prelude::Params;

use super::processor::Earspan;
use crate::monitor::player::{Demo, Player, Programme};
use crate::session::commands::{HistoryCommand, Task};
use crate::session::factory_presets::FACTORY;
use crate::session::history::Slot;
use crate::session::preset_list::Entry;
use crate::session::seat_edits::{SeatEdit, SeatEdit::*, end_move};
use crate::session::setup_store::SetupStore;

const RATE_HZ: u32 = 16_000;

struct Track(Earspan);

impl Track {
    fn new() -> Self {
        let mut plugin = Earspan::default();
        plugin.prepare(RATE_HZ, 2, 2);
        Self(plugin)
    }

    /// With talkers found at 30°, 0° and −40°.
    fn with_offers() -> Self {
        let track = Self::new();
        track.store().seats.set_found(&[30.0, 0.0, -40.0]);
        track
    }

    fn store(&self) -> &SetupStore {
        &self.0.parameters.store
    }

    /// Gives the host what the history has for it, as an editor does.
    fn deliver(&self) {
        for (control, value) in self.store().history().due.drain(..) {
            self.0.parameters.osc.values.host_moved(control, value);
        }
    }

    fn edit(&self, edit: SeatEdit) {
        edit.make(self.store(), &self.settings());
        self.deliver();
    }

    fn run(&self, command: HistoryCommand) {
        let epoch = self.store().history().epoch;
        Task { store: self.store(), epoch }.run(command, self.settings());
        self.deliver();
    }

    fn settings(&self) -> Settings {
        self.0.parameters.settings()
    }

    /// Each strip's number, name and angle. An offered one has a question mark.
    fn strips(&self) -> String {
        let strips = self.store().seats.strips().into_iter().zip(1..).filter_map(|(strip, number)| {
            strip.map(|it| format!("{number}{}:{}{}", it.name, it.lateral, if it.is_saved { "" } else { "?" }))
        });
        strips.collect::<Vec<_>>().join(" ")
    }

    fn count(&self) -> usize {
        self.store().seats.strips().iter().flatten().count()
    }

    /// Plays no faster than the analysis takes it in.
    fn play_through(&mut self, [left, right]: &[Vec<f32>; 2]) {
        let (analysis, start) = (self.0.parameters.analyst.start(), Instant::now());
        for (left, right) in left.chunks(8000).zip(right.chunks(8000)) {
            self.0.play(&mut [&mut left.to_vec(), &mut right.to_vec()]);
            let polls = analysis.state().polls;
            while analysis.state().polls < polls + 2 {
                assert!(start.elapsed() < Duration::from_secs(120), "the analysis has stopped");
                std::thread::sleep(Duration::from_millis(2));
            }
        }
    }
}

#[test]
fn looking_changes_no_project_and_the_first_touch_saves_every_strip() {
    let track = Track::with_offers();
    assert_eq!(track.strips(), "1:30? 2:0? 3:-40?");
    assert_eq!(track.0.parameters.serialize_fields(), Track::new().0.parameters.serialize_fields());
    assert!(track.settings() == Settings::default() && !track.store().has_unreported_edit());

    track.edit(Rename(1, " Ann, the host ".into()));
    track.store().seats.set_found(&[33.0, 2.0, -40.0, 70.0]);
    assert_eq!(track.strips(), "1:30 2Ann, the host:0 3:-40 4:70?");
    assert!(track.store().has_unreported_edit());

    let reopened = Track::new();
    assert!(!reopened.0.parameters.analyst.is_running());
    reopened.0.parameters.deserialize_fields(&track.0.parameters.serialize_fields());
    assert_eq!(reopened.strips(), "1:30 2Ann, the host:0 3:-40");
    assert!(reopened.settings() == track.settings() && reopened.0.parameters.analyst.is_running());
}

#[test]
fn each_edit_is_one_step_and_a_deleted_seat_leaves_nothing_behind() {
    let track = Track::with_offers();
    track.0.parameters.osc.values.host_moved(Seat2Level, 5.0);
    [40.0, 80.0, 36.0].into_iter().for_each(|lateral| track.edit(SeatEdit::Move(0, lateral)));
    end_move(track.store());
    track.edit(Delete(1));
    assert_eq!((track.strips().as_str(), track.settings().get(Seat2Level)), ("1:36 3:-40", 0.0));
    track.edit(Add(-80.0));
    for strips in ["1:36 3:-40", "1:36 2:0 3:-40", "1:30 2:0 3:-40"] {
        track.run(HistoryCommand::Undo);
        assert_eq!(track.strips(), strips);
    }
    assert!(track.settings().get(Seat2Level) == 5.0 && track.store().history().to_undo().is_none());
    (0..3).for_each(|_| track.run(HistoryCommand::Redo));
    assert_eq!((track.strips().as_str(), track.settings().get(Seat2Level)), ("1:36 2:-80 3:-40", 0.0));
}

#[test]
fn presets_and_the_other_slot_have_their_own_seats_and_one_without_any_keeps_the_users() {
    let (track, folder) = (Track::with_offers(), tempfile::tempdir().unwrap());
    let is_changed = || {
        let preset = track.store().history().preset.clone().unwrap();
        preset.is_changed(&track.store().setup(), track.settings(), &track.store().seats.saved())
    };
    track.edit(Rename(0, "Ann".into()));
    track.0.parameters.osc.values.host_moved(Seat1Level, 5.0);
    track.run(HistoryCommand::Load(Entry::Factory(&FACTORY[4])));
    assert!(track.settings().is_on(Focus) && track.settings().get(Seat1Level) == 5.0 && !is_changed());
    track.run(HistoryCommand::Save(folder.path().join("ann.csv")));
    track.run(HistoryCommand::Hear(Slot::B));
    track.edit(Rename(0, "Bo".into()));
    assert!(is_changed());
    for (command, strips) in [
        (HistoryCommand::Hear(Slot::A), "1Ann:30 2:0 3:-40"),
        (HistoryCommand::Hear(Slot::B), "1Bo:30 2:0 3:-40"),
        (HistoryCommand::Load(Entry::File(folder.path().join("ann.csv"))), "1Ann:30 2:0 3:-40"),
    ] {
        track.run(command);
        assert_eq!(track.strips(), strips);
    }
}

#[test]
fn an_empty_preset_is_never_taken_without_a_word() {
    let folder = tempfile::tempdir().unwrap();
    for table in ["", "\n", "setting,value\n", "setting,value\nformat,1\n"] {
        let (track, path) = (Track::new(), folder.path().join("empty.csv"));
        std::fs::write(&path, table).unwrap();
        track.run(HistoryCommand::Load(Entry::File(path)));
        assert!(track.store().notice().is_some_and(|notice| notice.starts_with("empty.csv was")), "{table:?}");
        let browser = Track::new();
        let back = crate::session::preset_list::Direction::Previous;
        browser.run(HistoryCommand::Browse(back, Some(folder.path().into())));
        assert!(browser.store().notice().is_some_and(|notice| notice.starts_with("empty.csv was")), "{table:?}");
    }
}

#[test]
fn solo_is_heard_but_is_not_saved_or_bounced_and_ends_with_the_other_aids() {
    let scene = demo::in_room(&Head::kemar(), RATE_HZ).unwrap();
    let heard = |prepare: fn(&Track)| {
        let mut track = Track::with_offers();
        track.edit(Solo(2, true));
        prepare(&track);
        let [mut left, mut right] = scene.each_ref().map(|channel| channel[..32_000].to_vec());
        track.0.play(&mut [&mut left, &mut right]);
        (left.iter().map(|sample| sample * sample).sum::<f32>(), track.0.parameters.serialize_fields())
    };
    let (soloed, plain) = (heard(|_| {}), heard(|track| track.edit(Solo(2, false))));
    assert!(soloed.0 < 0.5 * plain.0 && soloed.1 == plain.1);
    assert_eq!(heard(|track| track.0.monitor.link.is_offline.store(true, Relaxed)), plain);
    assert_eq!(heard(|track| track.0.monitor.end_aids()), plain);
}

#[test]
fn talkers_in_a_room_get_a_strip_and_a_lane_each_with_no_window_until_the_recording_changes() {
    let mut track = Track::new();
    drop(track.0.parameters.analyst.for_editor(Box::new(|_, _| {})));
    let scene = demo::in_room(&Head::kemar(), RATE_HZ).unwrap();
    (0..2).for_each(|_| track.play_through(&scene));
    let strips = track.strips();
    assert_eq!(track.count(), 3, "{strips}");
    let lanes = track.store().seats.timeline().lanes;
    assert!(lanes[0].len().abs_diff(2 * 4 * scene[0].len() / RATE_HZ as usize) <= 1);
    let speaks = |lane: &Vec<f32>| lane.iter().any(|db| db.is_finite());
    assert_eq!(lanes.each_ref().map(speaks), [true, true, true, false, false, false]);
    track.play_through(&[vec![0.0; 30 * RATE_HZ as usize], vec![0.0; 30 * RATE_HZ as usize]]);
    assert_eq!(track.count(), 3);

    track.store().edit(|mut setup| {
        setup.microphones = Microphones::Stereo;
        Ok(setup)
    });
    track.play_through(&[vec![0.0; 100], vec![0.0; 100]]);
    assert_eq!(track.count(), 0);
}

#[test]
fn a_demos_talkers_do_not_stay_with_the_track() {
    let (mut track, silence) = (Track::new(), [vec![0.0; 8000], vec![0.0; 8000]]);
    track.0.parameters.analyst.keep_running();
    let mut player = Player::new(track.0.monitor.clone(), track.0.worker.jobs.clone());
    player.play(Programme::Demo(Demo::Talkers));
    player.catch_up(&track.store().status_since(None).unwrap());
    assert!(track.0.worker.jobs.finish(Duration::from_secs(120)));
    (0..30).for_each(|_| track.play_through(&silence));
    assert_eq!(track.count(), 3, "{}", track.strips());
    player.stop();
    (0..2).for_each(|_| track.play_through(&silence));
    let is_silent = track.store().seats.timeline().lanes.iter().flatten().all(|db| !db.is_finite());
    assert!(track.count() == 0 && is_silent);
}
