//! The map is accurate and stable: with speech on a dry head, in a room and in a mix.

use earspan_assets::{VOICE_RATE_HZ, voices};
use earspan_design::recording::Room;
use earspan_design::signal::resample_one;
use earspan_design::{HeardAs, Setup};
use earspan_dsp::Engine;
use earspan_dsp::signal::{Isa, add_weighted};
use earspan_locate::{Locator, Method};
use egui::{Rect, Shape};

use super::*;
use crate::analysis::markers::Markers;
use crate::editor::model::effect::Effect;
use crate::editor::model::seats::Seat;
use crate::session::setup_store::Status;

const RATE_HZ: u32 = 44_100;
const SECOND: usize = RATE_HZ as usize;
const TALKERS: [f32; 3] = [20.0, -5.0, -25.0];

type Sound = [Vec<f32>; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Track {
    Dry,
    Room,
    Mix,
}

impl Track {
    const ALL: [Self; 3] = [Self::Dry, Self::Room, Self::Mix];

    fn setup(self) -> Setup {
        Setup {
            microphones: if self == Self::Mix { Microphones::Stereo } else { Microphones::Ears },
            ..Setup::default()
        }
    }

    fn heard(self, source: &[f32], azimuth: f32) -> Sound {
        let head = Head::kemar();
        let wanted = Direction::from_degrees(azimuth, 0.0);
        let sine = azimuth.to_radians().sin();
        let responses = match self {
            Self::Room => return Room::new(&head, RATE_HZ).heard(source, azimuth),
            Self::Mix => [vec![1.0 + sine], vec![1.0 - sine]],
            Self::Dry => {
                let measured = measurements(&head).into_iter().find(|it| it.direction.angle_to(wanted) < 0.1);
                measured.unwrap().ears.map(<[f32]>::to_vec)
            }
        };
        responses.map(|mut taps| {
            taps.reverse();
            let mut ear = vec![0.0; source.len()];
            add_weighted(Isa::best(), &mut ear, &taps, &[&vec![0.0; taps.len() - 1], source].concat(), 1);
            ear
        })
    }

    /// Seven seconds of talkers, each with a voice, an azimuth, and the seconds in which it speaks.
    pub(super) fn scene(self, talkers: &[(usize, f32, [f32; 2])]) -> Sound {
        let mut sum = [(); 2].map(|()| vec![0.0; 7 * SECOND]);
        for &(voice, azimuth, [start, end]) in talkers {
            let speech: Vec<f32> = voices()[voice].iter().copied().cycle().take(7 * VOICE_RATE_HZ as usize).collect();
            let mut speech = resample_one(speech, [VOICE_RATE_HZ, RATE_HZ], 7 * SECOND);
            let gain = 0.03 / (speech.iter().map(|it| it * it).sum::<f32>() / speech.len() as f32).sqrt();
            for (frame, sample) in speech.iter_mut().enumerate() {
                *sample *= gain * f32::from((start..end).contains(&(frame as f32 / SECOND as f32)));
            }
            for (sum, ear) in sum.iter_mut().zip(self.heard(&speech, azimuth)) {
                sum.iter_mut().zip(ear).for_each(|(sum, sample)| *sum += sample);
            }
        }
        sum
    }

    pub(super) fn three_talkers(self) -> Sound {
        self.scene(&[0, 1, 2].map(|voice| (voice, TALKERS[voice], [0.0, 7.0])))
    }
}

/// The lateral angles of one update's sources, and the share of the map that is bright.
struct Picture {
    seconds: f32,
    laterals: Vec<f32>,
    bright: f32,
}

impl Picture {
    fn miss(&self, azimuth: f32) -> f32 {
        self.laterals.iter().map(|lateral| (lateral - azimuth).abs()).fold(f32::INFINITY, f32::min)
    }
}

/// Each update as Locate has it, and as it is steadied.
fn pictures(track: Track, sound: &Sound) -> [Vec<Picture>; 2] {
    let mut locator = Locator::new(&track.setup(), RATE_HZ, Method::Likelihood).unwrap();
    let mut markers = Markers::default();
    let frames = locator.update_frames();
    let interval = frames as f32 / SECOND as f32;
    let [mut raw, mut steady] = [Vec::new(), Vec::new()];
    for (index, (left, right)) in sound[0].chunks_exact(frames).zip(sound[1].chunks_exact(frames)).enumerate() {
        locator.hear(&[left, right]);
        let sightings = locator.sightings();
        markers.update(&locator.sightings(), locator.tracker(), interval);
        let seconds = (index + 1) as f32 * interval;
        let laterals = sightings.iter().map(|it| it.direction.lateral()).collect();
        // The likelihood at which the heat is a half.
        let bright = sightings.iter().map(|it| it.likelihood.log_ratios().filter(|&ratio| ratio > -2.5).count());
        raw.push(Picture { seconds, laterals, bright: bright.sum::<usize>() as f32 });
        let sources = markers.sources();
        let laterals = sources.iter().map(|it| it.direction.lateral()).collect();
        steady.push(Picture { seconds, laterals, bright: sources.iter().flat_map(|it| it.cone).sum() });
    }
    [raw, steady]
}

fn between(pictures: &[Picture], [start, end]: [f32; 2]) -> impl Iterator<Item = &Picture> {
    pictures.iter().filter(move |picture| (start..end).contains(&picture.seconds))
}

#[test]
fn three_talkers_have_three_markers_that_stand_still() {
    let results = Track::ALL.map(|track| {
        let [raw, steady] = pictures(track, &track.three_talkers()).map(|pictures| {
            let settled: Vec<_> = between(&pictures, [2.5, 7.0]).collect();
            let right = settled.iter().filter(|it| it.laterals.len() == 3).count() as f32 / settled.len() as f32;
            let outliers = settled
                .iter()
                .flat_map(|picture| &picture.laterals)
                .map(|lateral| TALKERS.iter().map(|talker| (talker - lateral).abs()).fold(f32::INFINITY, f32::min));
            let changes = settled.windows(2).filter(|pair| (pair[1].bright / pair[0].bright - 1.0).abs() > 0.15);
            (right, outliers.fold(0.0, f32::max), changes.count())
        });
        println!("{track:?}: frames with three, worst degrees, jumps of heat: {raw:?} steadied to {steady:?}");
        steady
    });
    assert!(results.iter().all(|&(right, worst, jumps)| right > 0.95 && worst < 4.0 && jumps <= 2), "{results:?}");
}

#[test]
fn a_talker_who_pauses_stays_in_place() {
    let results = Track::ALL.map(|track| {
        let sound = track.scene(&[(0, 20.0, [0.0, 3.0]), (1, -5.0, [0.0, 7.0]), (2, -25.0, [0.0, 7.0])]);
        let [raw, steady] = pictures(track, &sound).map(|pictures| {
            let misses: Vec<f32> = between(&pictures, [3.0, 7.0]).map(|picture| picture.miss(20.0)).collect();
            let kept: Vec<f32> = misses.iter().copied().filter(|&miss| miss < 18.0).collect();
            (kept.len() as f32 / misses.len() as f32, kept.into_iter().fold(0.0, f32::max))
        });
        println!("{track:?}: share of the pause kept, worst degrees: {raw:?} steadied to {steady:?}");
        steady
    });
    assert!(results.iter().all(|&(kept, worst)| kept == 1.0 && worst < 3.0), "{results:?}");
}

#[test]
fn a_source_that_jumps_leaves_no_ghost() {
    let results = Track::ALL.map(|track| {
        [2.0, 3.0, 4.0].map(|jump| {
            let sound = track.scene(&[(0, 40.0, [0.0, jump]), (0, -30.0, [jump, 7.0])]);
            let [raw, steady] = pictures(track, &sound).map(|pictures| {
                let has_both = |picture: &&Picture| picture.miss(40.0) < 15.0 && picture.miss(-30.0) < 15.0;
                assert!(pictures.last().unwrap().miss(-30.0) < 5.0);
                between(&pictures, [jump, 7.0]).filter(has_both).count() as f32 * pictures[0].seconds
            });
            println!("{track:?}: seconds of ghost after a jump at {jump}: {raw} steadied to {steady}");
            steady
        })
    });
    assert!(results.as_flattened().iter().all(|&seconds| seconds < 0.35), "{results:?}");
}

#[test]
fn a_source_that_travels_keeps_one_marker() {
    let mut random = fastrand::Rng::with_seed(1);
    let azimuth = |seconds: f32| 15.0 * seconds - 45.0;
    let frames = (0..6 * SECOND).map(|frame| {
        let (sample, sine) = (0.1 * (random.f32() - 0.5), azimuth(frame as f32 / SECOND as f32).to_radians().sin());
        (sample * (1.0 + sine), sample * (1.0 - sine))
    });
    let (left, right) = frames.unzip();
    let [_, steady] = pictures(Track::Mix, &[left, right]);
    for picture in between(&steady, [1.0, 6.0]) {
        assert!(picture.laterals.len() == 1 && picture.miss(azimuth(picture.seconds)) < 7.0, "{:?}", picture.laterals);
    }
}

#[test]
fn a_sources_destination_is_where_the_engines_output_has_it() {
    let fixed = Settings::paper();
    let follow = fixed.with(Follow, 1.0);
    let moved = fixed.with(Focus, 1.0).with(FocusAzimuth, 15.0).with(Move, 1.0).with(MoveTo, -20.0);
    let curve = earspan_design::WarpCurve::read_table(b"from,to\n-40,-50\n0,-15\n40,10\n", &mut Vec::new()).unwrap();
    let mut misses = Vec::new();
    for (track, heard_as, warp, settings) in [
        (Track::Dry, HeardAs::Recorded, None, fixed),
        (Track::Dry, HeardAs::Recorded, None, follow),
        (Track::Dry, HeardAs::Recorded, None, moved),
        (Track::Dry, HeardAs::Recorded, None, follow.with(Yaw, 50.0)),
        (Track::Dry, HeardAs::Recorded, None, fixed.with(Yaw, 20.0)),
        (Track::Dry, HeardAs::Recorded, None, fixed.with(Mix, 50.0)),
        (Track::Dry, HeardAs::Recorded, None, follow.with(Mix, 50.0)),
        (Track::Dry, HeardAs::Recorded, None, follow.with(Mix, 0.0).with(Yaw, 50.0)),
        (Track::Dry, HeardAs::Stereo, None, follow),
        (Track::Dry, HeardAs::Recorded, Some(&curve), fixed),
        (Track::Dry, HeardAs::Recorded, Some(&curve), follow),
        (Track::Mix, HeardAs::Recorded, None, fixed.with(Mix, 50.0)),
        (Track::Mix, HeardAs::Recorded, None, moved.with(Follow, 1.0)),
        (Track::Mix, HeardAs::Head, None, follow),
    ] {
        let mut setup = track.setup();
        setup.heard_as = heard_as;
        setup.warp = warp.cloned();
        let coefficients = setup.design(RATE_HZ).unwrap();
        let [mut left, mut right] = track.scene(&[(0, 15.0, [0.0, 7.0])]).map(|ear| ear[..3 * SECOND].to_vec());
        let mut engine = Engine::new(&coefficients);
        engine.set(&settings);
        engine.process(&mut [&mut left, &mut right]);
        let mut locator = Locator::new(&setup.of_output(), RATE_HZ, Method::Likelihood).unwrap();
        locator.listen_below(setup.band_hz);
        locator.hear(&[&left[SECOND..], &right[SECOND..]]);

        let status = Status { setup, coefficients: Some(coefficients), channels: 2, ..Status::default() };
        let mut effect = Effect::new(&status);
        effect.update(&status, &settings);
        let [drawn, heard] = [effect.destination(15.0, &settings).unwrap(), locator.sources(Some(1))[0].lateral];
        println!("drawn at {drawn:.1}, heard at {heard:.1}");
        misses.push((drawn - heard).abs());
    }
    assert!(misses.iter().all(|&miss| miss < 4.0), "{misses:?}");
}

impl Session {
    /// Plays all of a sound, no faster than the map takes it in.
    pub(super) fn play_through(&mut self, sound: &Sound) {
        for (left, right) in sound[0].chunks_exact(SECOND / 4).zip(sound[1].chunks_exact(SECOND / 4)) {
            let rows = self.model().analysis.state().scene.rows;
            self.plugin.play(&mut [&mut left.to_vec(), &mut right.to_vec()]);
            self.wait(|session| session.model().scenes[0].rows > rows);
        }
    }

    fn with_three_talkers() -> Self {
        let mut session = Self::new();
        session.harness.set_size(WindowSize::LEAST.into());
        session.settle();
        session.play_through(&Track::Dry.three_talkers());
        session.wait(|session| session.model().scenes[0].is_held);
        session
    }

    pub(super) fn laterals(&self) -> [Vec<f32>; 2] {
        self.model().scenes.each_ref().map(|scene| scene.sources.iter().map(|it| it.direction.lateral()).collect())
    }
}

#[test]
fn a_stopped_scene_is_held_with_one_output_spot_for_each_talker() {
    let mut session = Session::with_three_talkers();
    assert!(!session.model().is_sounding && !session.model().is_waiting_for_sound());
    assert_eq!(session.laterals().map(|side| side.len()), [3, 3]);
    let output = &session.model().scenes[1];
    let brightest = output.heat.iter().copied().fold(0.0, f32::max);
    assert!((0.2..=0.5).contains(&brightest), "a held scene is dimmed");
    for cell in (0..output.heat.len()).filter(|&cell| output.heat[cell] > 0.5 * brightest) {
        let lateral = earspan_locate::grid_direction(cell).lateral();
        assert!(output.sources.iter().any(|source| (source.direction.lateral() - lateral).abs() < 10.0));
    }

    let Seat { index, name, .. } = session.model().seats.all()[0].clone();
    session.click_all(&[&format!("Menu of seat {}", index + 1), &format!("Focus on {name}")]);
    assert!((session.host().settings.get(FocusAzimuth) - 20.0).abs() < 2.0);
    assert_eq!(session.laterals().map(|side| side.len()), [3, 1], "Focus has removed the others");
}

#[test]
fn names_and_angles_do_not_overlap_where_markers_crowd() {
    let mut session = Session::with_three_talkers();
    session.host().settings.set(Factor, 0.5);
    session.settle();
    let is_label = |shape: &Shape| match shape {
        Shape::Rect(it) if it.fill == crate::editor::widgets::theme::WELL.gamma_multiply(0.75) => Some(it.rect),
        _ => None,
    };
    let mut labels: Vec<Rect> = session.harness.output().shapes.iter().filter_map(|it| is_label(&it.shape)).collect();
    assert_eq!(labels.len(), 3);
    labels.extend([1, 2, 3].map(|seat| session.harness.get_by_label(&format!("Seat {seat} on the panorama")).rect()));
    assert!(labels.iter().all(|label| labels.iter().filter(|other| other.intersects(*label)).count() == 1));
}

#[test]
fn an_effect_that_is_not_happening_is_not_drawn() {
    let mut session = Session::with_three_talkers();
    let busy = Settings::paper().with(Focus, 1.0).with(Move, 1.0).with(MoveTo, 40.0).with(Yaw, 30.0);
    for settings in [busy.with(Bypass, 1.0), busy.with(Mix, 0.0)] {
        session.host().settings = settings;
        session.settle();
        let [input, output] = session.laterals();
        assert!(output.len() == 3 && input.iter().zip(output).all(|(from, to)| (from - to).abs() < 0.01));
    }

    session.host().settings = busy;
    for (rate_hz, channels, count) in [(44_100, 1, 2), (1000, 2, 2), (44_100, 2, 4)] {
        session.plugin.prepare(rate_hz, channels, channels);
        session.model().actions.change(move |setup| setup.microphones = Microphones::Line { spacing_m: 0.1, count });
        session.settle();
        session.wait(|session| session.laterals().iter().all(Vec::is_empty));
        let went = session.model().effect.destination(10.0, &busy).unwrap();
        assert!((went - 10.0).abs() < 0.01, "{channels} channels at {rate_hz} Hz");
    }
}

#[test]
fn moves_handle_lies_on_no_other_in_the_smallest_window() {
    let mut session = Session::new();
    session.harness.set_size(WindowSize::LEAST.into());
    // The second is heard where Factor's handle is.
    for move_to in [0.0, 11.5] {
        session.host().settings = Settings::paper().with(Focus, 1.0).with(Move, 1.0).with(MoveTo, move_to);
        session.settle();
        for (tab, view) in [("From above", "from above"), ("Panorama", "on the panorama")] {
            session.click(tab);
            for other in ["Centre", "Factor", "Focus Azimuth"] {
                let distance = session.at(&format!("Move To {view}")).distance(session.at(&format!("{other} {view}")));
                assert!(distance > 16.0, "{other} {view} is {distance} away");
            }
        }
    }
}

#[test]
fn the_map_names_the_band_as_it_is_set_and_factors_handle_its_value() {
    let mut session = Session::new();
    session.model().actions.change(|setup| setup.band_hz = 800.0);
    session.settle();
    for wanted in ["Output, by its delays below 800 Hz", "2.0×"] {
        let says_it = |shape: &Shape| matches!(shape, Shape::Text(text) if text.galley.text() == wanted);
        assert!(session.harness.output().shapes.iter().any(|it| says_it(&it.shape)), "{wanted}");
    }
}
