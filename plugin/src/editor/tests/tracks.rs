//! The kinds of track and their listeners: the Recording page, a mix's map, and the presets that keep to them.

use earspan_design::{Head, HeardAs, Microphones, Pair, Setup};
use earspan_dsp::Control::*;
use earspan_dsp::Settings;
use earspan_locate::{LATERAL_CELLS, PAN_BANDS, PAN_RANGE_HZ, lateral_of_cell};
use egui::{Modifiers, Rect, vec2};
use egui_kittest::kittest::Queryable;

use super::Session;
use crate::editor::model::effect::output_band_hz;
use crate::editor::pages::{footer, strip};
use crate::session::factory_presets::{FACTORY, Subject};
use crate::session::window_size::WindowSize;

impl Session {
    pub(super) fn setup(&self) -> &Setup {
        &self.model().status.setup
    }

    pub(super) fn click_all(&mut self, labels: &[&str]) {
        labels.iter().for_each(|label| self.click(label));
    }

    fn of_a_mix() -> Self {
        let mut session = Self::new();
        session.click_all(&["Recording", "Panned mix", "Map"]);
        session
    }

    fn play_panned(&mut self, sound: impl Iterator<Item = f32>, degrees: f32) {
        let sine = degrees.to_radians().sin();
        let (mut left, mut right): (Vec<_>, Vec<_>) = sound.map(|it| (it * (1.0 + sine), it * (1.0 - sine))).unzip();
        self.plugin.play(&mut [&mut left, &mut right]);
    }

    /// Plays panned noise until the input has a source near the first angle, and the output near any second.
    fn wait_for_noise(&mut self, degrees: f32, wanted: &[f32]) {
        let mut random = fastrand::Rng::with_seed(1);
        self.wait(|session| {
            session.play_panned((0..2205).map(|_| 0.1 * (random.f32() - 0.5)), degrees);
            let mut sides = session.model().scenes.iter().zip(wanted);
            sides.all(|(scene, wanted)| scene.sources.iter().any(|it| (it.direction.lateral() - wanted).abs() < 2.5))
        });
    }
}

#[test]
fn each_tile_chooses_its_microphones_and_unused_controls_say_so() {
    let mut session = Session::new();
    session.click("Recording");
    for (tile, microphones, has_band) in [
        ("Panned mix", Microphones::Stereo, false),
        ("ORTF", Microphones::Pair(Pair::Ortf), true),
        ("NOS", Microphones::Pair(Pair::Nos), true),
        ("DIN", Microphones::Pair(Pair::Din), true),
        ("XY", Microphones::Pair(Pair::Xy), false),
        ("Blumlein", Microphones::Pair(Pair::Blumlein), false),
        ("Mid/side", Microphones::MidSide, false),
        ("Spaced omnis", Microphones::Line { spacing_m: 0.17, count: 2 }, true),
        ("Close mics", Microphones::Close { distance_m: 1.2 }, true),
        ("Dummy head", Microphones::Ears, true),
    ] {
        session.click(tile);
        assert_eq!(session.setup().microphones, microphones);
        assert_eq!(session.harness.query_by_label_contains("Not used: Expand").is_none(), has_band, "{tile}");
        assert_eq!(session.harness.query_by_label("Load a SOFA file…").is_some(), tile == "Dummy head");
    }
}

#[test]
fn a_head_is_loaded_as_the_headphones_the_listener_or_the_recording() {
    let mut session = Session::new();
    let folder = tempfile::tempdir().unwrap();
    for name in ["studio.sofa", "mine.sofa", "field.sofa"] {
        std::fs::write(folder.path().join(name), earspan_assets::KEMAR_SOFA).unwrap();
    }
    session.harness.state_mut().0.model.actions.folder = Some(folder.path().into());
    session.click_all(&["Recording", "Panned mix", "SOFA head…"]);
    session.pick("field.sofa");
    assert_eq!(session.setup().describe(), "field.sofa");
    session.click_all(&["Panned mix", "Headphones", "Load a SOFA file…"]);
    session.pick("studio.sofa");
    assert_eq!(session.setup().describe(), "a pan-potted mix, heard as studio.sofa");
    session.click("Your own head…");
    session.pick("mine.sofa");
    assert_eq!(session.setup().describe(), "a pan-potted mix, heard as mine.sofa");
    session.click("Loudspeakers");
    assert_eq!(session.setup().heard_as, HeardAs::Stereo);
}

#[test]
fn every_input_has_a_polarity_which_goes_with_its_microphone() {
    let mut session = Session::on_track(4);
    let folder = tempfile::tempdir().unwrap();
    let table = "x,y,pattern,aim\n.1,.1,cardioid,45\n.1,-.1,cardioid,-45\n-.1,.1,omni,0\n-.1,-.1,omni,0\n";
    std::fs::write(folder.path().join("square.csv"), table).unwrap();
    session.harness.state_mut().0.model.actions.folder = Some(folder.path().into());
    session.click_all(&["Recording", "Mic table…"]);
    session.pick("square.csv");
    session.click_all(&["Ø 2", "Ø 4"]);
    assert_eq!(session.setup().inverted, [1, 3].into());
    session.click("XY");
    assert_eq!(session.setup().inverted, [1].into());
    session.click_all(&["Ø Right", "Ø Left"]);
    assert_eq!(session.setup().inverted, [0].into());
}

#[test]
fn the_longest_form_fits_the_smallest_window() {
    let mut session = Session::on_track(8);
    let [width, height] = WindowSize::LEAST;
    session.harness.set_size(vec2(width, height));
    session.model().actions.change(|setup| setup.microphones = Microphones::Line { spacing_m: 0.05, count: 8 });
    session.click_all(&["Recording", "Headphones"]);
    let form =
        Rect::from_min_size(egui::Pos2::ZERO, vec2(0.6 * width - 16.0, height - strip::HEIGHT - footer::HEIGHT - 16.0));
    for label in ["Ø 8", "Your own head…", "Use the built-in head", "Band"] {
        let rect = session.harness.get_by_label(label).rect();
        assert!(form.contains_rect(rect), "{label} is at {rect}");
    }
}

#[test]
fn a_panned_source_is_shown_before_and_after() {
    let mut session = Session::of_a_mix();
    // At the default factor of 2, a sine of 0.25 becomes one of 0.5.
    session.wait_for_noise(14.48, &[14.48, 30.0]);
    session.click("Add seat");
    let [input, output] = ["Input seat 1 on the panorama", "Seat 1 on the panorama"];
    let middle = session.at("Centre on the panorama").x;
    let ratio = (middle - session.at(output).x) / (middle - session.at(input).x);
    assert!(session.at(input).x < middle && (ratio - 30.0 / 14.48).abs() < 0.5, "{ratio}");
}

#[test]
fn a_panned_tone_lights_its_own_position_and_frequency() {
    let mut session = Session::of_a_mix();
    let [lowest, highest] = PAN_RANGE_HZ;
    let wanted_band = PAN_BANDS as f32 * (2000.0 / lowest).ln() / (highest / lowest).ln();
    session.wait(|session| {
        let tone = (0..2205).map(|frame| 0.1 * (std::f32::consts::TAU * 2000.0 * frame as f32 / 44_100.0).sin());
        session.play_panned(tone, -40.0);
        let cells = session.model().scenes[0].pan_spectrum.as_flattened();
        let brightest = (0..cells.len()).max_by(|&a, &b| cells[a].total_cmp(&cells[b])).unwrap();
        let band = (brightest / LATERAL_CELLS) as f32;
        let lateral = lateral_of_cell((brightest % LATERAL_CELLS) as f32);
        (band - wanted_band).abs() < 2.0 && (lateral + 40.0).abs() < 3.0
    });
}

#[test]
fn every_handle_works_on_a_mix_and_place_is_a_pan_pot() {
    let mut session = Session::of_a_mix();
    for view in ["from above", "on the panorama"] {
        session.assert_handles_follow_drags(view, Settings::paper().with(Place, 1.0));
        session.host().settings = Settings::paper().with(Place, 1.0).with(PlaceElevation, 40.0);
        session.settle();
        session.drag(&format!("Place {view}"), vec2(310.0, 150.0), Modifiers::NONE);
        assert_eq!([PlaceAzimuth, PlaceElevation].map(|it| session.host().settings.get(it)), [-90.0, 0.0], "{view}");
        session.host().log.clear();
    }
}

#[test]
fn a_placed_source_is_shown_at_its_place_though_an_input_is_inverted() {
    let mut session = Session::of_a_mix();
    session.host().settings = Settings::paper().with(Factor, 1.0).with(Place, 1.0).with(PlaceAzimuth, -20.0);
    session.click_all(&["Recording", "Ø Right", "Map"]);
    session.wait_for_noise(90.0, &[-20.0]);
}

#[test]
fn the_output_is_mapped_in_the_band_only_while_filters_that_end_there_are_active() {
    let neutral = Settings::paper().with(Factor, 1.0);
    for (microphones, heard_as, settings, is_limited) in [
        (Microphones::Ears, HeardAs::Recorded, Settings::paper(), true),
        (Microphones::Ears, HeardAs::Head, neutral, false),
        (Microphones::Ears, HeardAs::Stereo, neutral, true),
        (Microphones::Ears, HeardAs::Stereo, neutral.with(Follow, 1.0), false),
        (Microphones::Stereo, HeardAs::Recorded, Settings::paper(), false),
        (Microphones::Stereo, HeardAs::Head, neutral, true),
        (Microphones::Stereo, HeardAs::Head, neutral.with(Bypass, 1.0), false),
        (Microphones::Line { spacing_m: 0.1, count: 4 }, HeardAs::Recorded, neutral, false),
    ] {
        let setup = Setup { microphones, heard_as, ..Setup::default() };
        assert_eq!(output_band_hz(&setup, &settings).is_some(), is_limited, "{}", setup.describe());
    }
}

#[test]
fn a_factory_preset_changes_of_the_recording_only_what_it_is_about() {
    let own = Setup {
        microphones: Microphones::Pair(Pair::Xy),
        heard_as: HeardAs::Listener(Head::kemar()),
        inverted: [1].into(),
        band_hz: 1500.0,
        raw: true,
        interpolation: earspan_design::Interpolation::MinimumPhase,
        focus_method: earspan_dsp::FocusMethod::TwoSource,
        ..Setup::default()
    };
    for factory in &FACTORY {
        let mut wanted = own.clone();
        wanted.studio = factory.subject == Subject::Voices;
        if factory.subject == Subject::Example {
            wanted.microphones = Microphones::Line { spacing_m: 0.1715, count: 2 };
        } else if factory.name == "A dummy head for loudspeakers" {
            wanted.microphones = Microphones::Ears;
            wanted.heard_as = HeardAs::Stereo;
        }
        assert_eq!(factory.for_recording(&own).setup, wanted, "{}", factory.name);
    }
}

#[test]
fn a_mix_stays_one_through_the_presets_for_any_track() {
    let mut session = Session::new();
    for labels in [["For a mix", "Widen a mix"], ["For another listener", "A mix for headphones"]] {
        session.click("Presets");
        session.harness.get_by_label_contains(labels[0]).click();
        session.settle();
        session.click(labels[1]);
        assert_eq!(session.setup().microphones, Microphones::Stereo);
    }
    session.click_all(&["Presets", "Twice as wide"]);
    assert_eq!((&session.setup().microphones, &session.setup().heard_as), (&Microphones::Stereo, &HeardAs::Head));
}
