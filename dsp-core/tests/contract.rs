//! The engine's rules, as seeded properties over random setups, rates, automation and block sizes.

use earspan_design::{Capsule, Microphones, Setup};
use earspan_dsp::{Coefficients, Control, Engine, Settings};
use fastrand::Rng;

/// The cases in Live, and then those in Studio.
const LIVE_CASES: u64 = 10;
const CASES: u64 = 15;

struct Case {
    coefficients: Coefficients,
    sound: Vec<Vec<f32>>,
    /// The settings from each of these frames on.
    script: Vec<(usize, Settings)>,
}

fn random_settings(random: &mut Rng) -> Settings {
    Control::ALL.iter().fold(Settings::default(), |settings, &control| {
        let (spec, share) = (control.spec(), random.f32());
        let share = if control == Control::Bypass { 0.6 * share } else { 1.2 * share - 0.1 };
        settings.with(control, spec.min + share * (spec.max - spec.min))
    })
}

fn cases() -> impl Iterator<Item = Case> {
    (0..CASES).map(|seed| {
        let (mut random, mut setup) = (Rng::with_seed(seed), Setup::default());
        setup.microphones = match seed % 4 {
            1 => Microphones::Line { spacing_m: 0.05 + 0.1 * random.f32(), count: random.usize(2..=8) },
            3 => Microphones::Array([[0.0, 0.1], [0.1, 0.0], [0.0, -0.08]].map(Capsule::omni).into()),
            _ => Microphones::Ears,
        };
        let rate_hz = [8_000, 48_000, 44_100, 16_000, 192_000, 22_050, 96_000][seed as usize % 7];
        setup.studio = seed >= LIVE_CASES;
        let frames = if setup.studio { 3 * rate_hz as usize } else { rate_hz as usize / 3 };
        // Each input has a share of one source, which Studio gives a seat, and a room's worth of its own noise.
        let source: Vec<f32> = (0..frames).map(|_| random.f32() - 0.5).collect();
        let mut channel = |_| source.iter().map(|shared| 0.7 * shared + 0.3 * (random.f32() - 0.5)).collect();
        let sound = (0..setup.microphones.count()).map(&mut channel).collect();
        let times = std::iter::successors(Some(0), |frame| Some(frame + random.usize(1..frames / 4)));
        let times: Vec<usize> = times.take_while(|&frame| frame < frames).collect();
        let script = times.into_iter().map(|frame| (frame, random_settings(&mut random))).collect();
        Case { coefficients: setup.design(rate_hz).unwrap(), sound, script }
    })
}

impl Case {
    fn play_into(&self, engine: &mut Engine, sound: &mut [Vec<f32>], mut block: impl FnMut() -> usize) {
        for (index, (from, settings)) in self.script.iter().enumerate() {
            let (mut start, until) = (*from, self.script.get(index + 1).map_or(sound[0].len(), |next| next.0));
            engine.set(settings);
            while start < until {
                let (end, count) = (until.min(start + block()), sound.len());
                let mut channels: [&mut [f32]; 8] = Default::default();
                channels.iter_mut().zip(&mut *sound).for_each(|(slot, channel)| *slot = &mut channel[start..end]);
                engine.process(&mut channels[..count]);
                start = end;
            }
        }
    }

    fn play(&self, engine: &mut Engine, block: impl FnMut() -> usize) -> Vec<Vec<f32>> {
        let mut sound = self.sound.clone();
        self.play_into(engine, &mut sound, block);
        sound
    }

    fn engine(&self) -> Engine {
        Engine::new(&self.coefficients)
    }
}

#[test]
fn any_split_into_blocks_gives_the_same_bits() {
    let mut random = Rng::with_seed(1);
    for case in cases() {
        let whole = case.play(&mut case.engine(), || 1 << 20);
        assert!(whole != case.sound);
        assert!(whole == case.play(&mut case.engine(), || random.usize(0..4)));
        assert!(whole == case.play(&mut case.engine(), || random.usize(0..700)));
    }
}

#[test]
fn a_reset_engine_equals_a_new_one() {
    for case in cases() {
        let mut engine = case.engine();
        let first = case.play(&mut engine, || 100);
        engine.reset();
        assert!(first == case.play(&mut engine, || 100));
    }
}

#[test]
fn nothing_allocates_or_frees() {
    assert_eq!(allocation_counter::measure(|| drop(std::hint::black_box(vec![1]))).count_total, 1, "the counter works");
    for case in cases() {
        let (mut engine, mut sound) = (case.engine(), case.sound.clone());
        let counted = allocation_counter::measure(|| {
            case.play_into(&mut engine, &mut sound, || 100);
            engine.reset();
        });
        assert_eq!((counted.count_total, counted.count_current), (0, 0));
    }
}

#[test]
fn no_input_makes_the_output_other_than_finite() {
    let mut random = Rng::with_seed(2);
    for mut case in cases() {
        for sample in case.sound.iter_mut().flatten().step_by(37) {
            *sample = [f32::NAN, f32::INFINITY, f32::MAX, f32::MIN, 1e-42, 1e9][random.usize(..6)];
        }
        assert!(case.play(&mut case.engine(), || 256).iter().flatten().all(|sample| sample.is_finite()));
    }
}

#[test]
fn the_output_ends_within_the_tail() {
    for mut case in cases() {
        let (mut engine, stop) = (case.engine(), case.sound[0].len() / 3);
        case.sound.iter_mut().for_each(|channel| channel[stop..].fill(0.0));
        let out = case.play(&mut engine, || 256);
        assert!(out.iter().flat_map(|channel| &channel[stop + engine.tail()..]).all(|sample| sample.abs() < 1e-4));
    }
}

#[test]
fn a_flush_leaves_none_of_the_sound_that_was_on_its_way() {
    for mut case in cases() {
        let mut engine = case.engine();
        case.play(&mut engine, || 256);
        engine.flush();
        case.sound.iter_mut().for_each(|channel| channel.fill(0.0));
        assert!(case.play(&mut engine, || 256).iter().flatten().all(|&sample| sample == 0.0));
    }
}
