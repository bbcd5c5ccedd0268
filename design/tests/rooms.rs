//! Measured rooms in the forms that they are published in, and with the faults that they are published with.

use earspan_design::{Error, MeasuredRoom, Preset, Room, Setup};
use earspan_dsp::{Control, Engine, Settings};
use hdf5_pure::{AttrValue, FileBuilder};
use sha2::{Digest, Sha256};

const RATE_HZ: u32 = 48_000;
const TAPS: usize = 3600;
/// The tap at which the direct sound reaches the middle of the head.
const ARRIVAL: usize = 700;

type Ears = [Vec<f32>; 2];

/// By how many taps the left ear leads.
fn lead(azimuth: f64) -> isize {
    2 * (16.0 * azimuth.to_radians().sin()).round() as isize
}

/// A click that is earlier and louder on its own side, and from 10 ms later a faint tail of each loudspeaker's own.
fn ears(azimuth: f64, speaker: f64) -> Ears {
    let mut random = fastrand::Rng::with_seed(speaker.to_bits());
    [1, -1].map(|side| {
        let tap = |tap: usize| if tap > ARRIVAL + 480 { 0.01 * (random.f32() - 0.5) } else { 0.0 };
        let mut taps: Vec<f32> = (0..TAPS).map(tap).collect();
        let size = 0.5 * 1.5f64.powf(side as f64 * azimuth.to_radians().sin());
        taps[ARRIVAL.wrapping_add_signed(-side * lead(azimuth) / 2)] = size as f32;
        taps
    })
}

/// Loudspeakers around a head that turns.
#[derive(Clone)]
struct Sofa {
    /// MultiSpeakerBRIR has the emitters before the taps, and the others after.
    convention: &'static str,
    speakers: Vec<f64>,
    views: Vec<f64>,
    /// By view and loudspeaker.
    responses: Vec<Ears>,
    /// −1 if the azimuths count clockwise.
    sense: f64,
    delays: (Vec<u64>, Vec<f64>),
    chunks: Option<[u64; 4]>,
}

impl Sofa {
    fn new(speakers: &[f64], views: &[f64]) -> Self {
        let responses = views.iter().flat_map(|view| speakers.iter().map(move |&at| ears(at - view, at))).collect();
        let (speakers, views, delays) = (speakers.into(), views.into(), (vec![1, 2], vec![0.0; 2]));
        Self { convention: "MultiSpeakerBRIR", speakers, views, responses, sense: 1.0, delays, chunks: None }
    }

    fn arc() -> Self {
        Self::new(&[-90.0, -50.0, 0.0, 50.0, 90.0], &[0.0])
    }

    fn changed(mut self, change: impl FnMut(&mut Ears)) -> Self {
        self.responses.iter_mut().for_each(change);
        self
    }

    /// All but the responses.
    fn without_responses(&self) -> FileBuilder {
        let (mut file, text) = (FileBuilder::new(), |text: &str| AttrValue::AsciiString(text.into()));
        file.set_attr("SOFAConventions", text(self.convention));
        file.create_dataset("Data.SamplingRate").with_f64_data(&[RATE_HZ.into()]).with_shape(&[1]);
        file.create_dataset("Data.Delay").with_f64_data(&self.delays.1).with_shape(&self.delays.0);
        file.create_dataset("SourcePosition").with_f64_data(&[0.0; 3]).with_shape(&[1, 3]);
        for (name, azimuths) in [("EmitterPosition", &self.speakers), ("ListenerView", &self.views)] {
            let rows: Vec<f64> = azimuths.iter().flat_map(|azimuth| [self.sense * azimuth, 0.0, 2.0]).collect();
            let variable = file.create_dataset(name).with_f64_data(&rows);
            variable.with_shape(&[azimuths.len() as u64, 3]).set_attr("Type", text("spherical"));
        }
        file
    }

    fn bytes(&self) -> Vec<u8> {
        let (views, speakers, mut file) = (self.views.len(), self.speakers.len(), self.without_responses());
        let is_old = self.convention == "MultiSpeakerBRIR";
        let value = |at: usize| {
            let (row, inner) = (at / (speakers * TAPS), at % (speakers * TAPS));
            let (speaker, tap) =
                if is_old { (inner / TAPS, inner % TAPS) } else { (inner % speakers, inner / speakers) };
            self.responses[row / 2 * speakers + speaker][row % 2][tap]
        };
        let values: Vec<f32> = (0..views * 2 * speakers * TAPS).map(value).collect();
        let shape = if is_old { [views, 2, speakers, TAPS] } else { [views, 2, TAPS, speakers] };
        let variable = file.create_dataset("Data.IR").with_f32_data(&values).with_shape(&shape.map(|it| it as u64));
        if let Some(chunks) = &self.chunks {
            variable.with_chunks(chunks);
        }
        file.finish().unwrap()
    }

    fn read(&self) -> Result<MeasuredRoom, Error> {
        MeasuredRoom::from_sofa("lab.sofa", self.bytes())
    }
}

fn placed(azimuth: f64) -> Settings {
    Settings::default().with(Control::Place, 1.0).with(Control::PlaceAzimuth, azimuth as f32)
}

/// The response that Place gives at each azimuth.
fn played<const N: usize>(room: &MeasuredRoom, raw: bool, azimuths: [f64; N]) -> [Ears; N] {
    let setup = Setup { room: Some(Room::Measured(room.clone())), raw, ..Setup::default() };
    let mut engine = Engine::new(&setup.design_between(RATE_HZ, &[placed(0.0); 2]).unwrap());
    azimuths.map(|azimuth| {
        let [mut left, mut right] = [(); 2].map(|()| (0..TAPS).map(|tap| f32::from(tap == 0)).collect::<Vec<_>>());
        engine.set(&placed(azimuth));
        engine.reset();
        engine.process(&mut [&mut left, &mut right]);
        [left, right]
    })
}

fn energy(taps: &[f32]) -> f32 {
    taps.iter().map(|tap| tap * tap).sum()
}

/// The direct sound must begin 0.85 ms after the latency, and all that follows it must be the measurement.
#[track_caller]
fn assert_plays(room: &MeasuredRoom, azimuth: f64, wanted: &Ears) {
    const ONSET: usize = 128 + 41;
    let ([got], onset) = (played(room, true, [azimuth]), ARRIVAL - lead(azimuth).unsigned_abs() / 2);
    for (got, wanted) in got.iter().zip(wanted) {
        let errors: Vec<f32> = got[ONSET..].iter().zip(&wanted[onset..]).map(|(a, b)| a - b).collect();
        assert!(energy(&errors) < 1e-5 * energy(wanted), "at {azimuth}°: {}", energy(&errors) / energy(wanted));
    }
}

#[test]
fn every_loudspeaker_adds_its_directions_to_the_frontal_ones_however_they_are_stored() {
    let plain = Sofa::new(&[110.0, 30.0, 0.0, -30.0, -110.0], &[-30.0, -20.0, -10.0, 0.0, 10.0, 20.0, 30.0]);
    let room = plain.read().unwrap();
    for (azimuth, speaker) in [(110.0, 110.0), (-140.0, -110.0), (60.0, 30.0), (30.0, 0.0)] {
        assert_plays(&room, azimuth, &ears(azimuth, speaker));
    }
    assert_eq!(room.warning(), None);
    for (convention, chunks) in [
        ("MultiSpeakerBRIR", Some([3, 1, 2, 1000])),
        ("SingleRoomMIMOSRIR", Some([4, 2, 2500, 3])),
        ("GeneralFIR-E", None),
    ] {
        assert_eq!(Sofa { convention, chunks, ..plain.clone() }.read().unwrap(), room, "{convention}");
    }
}

#[test]
fn no_loudspeaker_comes_between_the_fine_steps_of_a_turning_head() {
    let views = [-4.0, -2.0, 0.0, 2.0, 4.0];
    assert_eq!(Sofa::new(&[1.0, 0.0], &views).read().unwrap(), Sofa::new(&[0.0], &views).read().unwrap());
}

#[test]
fn an_emitter_may_move_from_one_measurement_to_the_next() {
    let (arc, mut file) = (Sofa::arc(), FileBuilder::new());
    file.set_attr("SOFAConventions", AttrValue::AsciiString("SingleRoomDRIR".into()));
    file.create_dataset("Data.IR").with_f32_data(&arc.responses.concat().concat()).with_shape(&[5, 2, TAPS as u64]);
    file.create_dataset("Data.SamplingRate").with_f64_data(&[RATE_HZ.into()]).with_shape(&[1]);
    file.create_dataset("SourcePosition").with_f64_data(&[0.0; 3]).with_shape(&[1, 3]);
    // The last stands much nearer than the others.
    let positions = [arc.speakers, vec![0.0; 5], vec![3.0, 3.0, 3.0, 3.0, 1.0]].concat();
    file.create_dataset("EmitterPosition").with_f64_data(&positions).with_shape(&[1, 3, 5]);
    let room = MeasuredRoom::from_sofa("lab.sofa", file.finish().unwrap()).unwrap();
    [-50.0, 90.0].into_iter().for_each(|azimuth| assert_plays(&room, azimuth, &ears(azimuth, azimuth)));
}

#[test]
fn a_delay_is_read_in_each_of_its_shapes() {
    let plain = Sofa::new(&[0.0, 90.0], &[-30.0, -10.0, 10.0, 30.0]);
    for shape in [&[1, 2][..], &[4, 2], &[1, 2, 1], &[4, 2, 1], &[1, 2, 2], &[4, 2, 2]] {
        let (rows, columns) = (shape[0], *shape.get(2).unwrap_or(&1));
        let delays: Vec<usize> = (0..rows * 2 * columns).map(|at| at * at % 23).collect();
        let mut sofa = plain.clone();
        for (pair, ears) in sofa.responses.iter_mut().enumerate() {
            for (ear, taps) in ears.iter_mut().enumerate() {
                taps.rotate_left(delays[(2 * (pair / 2 % rows) + ear) * columns + pair % columns]);
            }
        }
        sofa.delays = (shape.iter().map(|&it| it as u64).collect(), delays.iter().map(|&it| it as f64).collect());
        assert_eq!(sofa.read().unwrap(), plain.read().unwrap(), "{shape:?}");
    }
    let odd = Sofa { delays: (vec![3, 2], vec![0.0, 1.0, 2.0, 3.0, 4.0, 5.0]), ..plain };
    assert!(odd.read().unwrap_err().to_string().contains("Data.Delay"));
}

#[test]
fn a_room_that_counts_clockwise_is_corrected_even_if_it_has_one_side() {
    for plain in [Sofa::arc(), Sofa::new(&[0.0], &[-50.0, 0.0, 50.0]), Sofa::new(&[50.0], &[0.0])] {
        let room = Sofa { sense: -1.0, ..plain.clone() }.read().unwrap();
        let speaker = if plain.views.len() > 1 { 0.0 } else { 50.0 };
        assert_plays(&room, 50.0, &ears(50.0, speaker));
        assert!(room.warning().unwrap().contains("has corrected that"));
        assert_eq!(plain.read().unwrap().warning(), None);
    }
}

#[test]
fn gains_that_show_in_the_tail_are_evened_out_unless_the_room_is_raw() {
    let change_db = |sofa: Sofa, raw: bool| {
        let [ahead, aside] = played(&sofa.read().unwrap(), raw, [0.0, 50.0]).map(|ears| energy(&ears.concat()[..400]));
        10.0 * (aside / ahead).log10()
    };
    let lowered = |gain_db: f32, from: usize| {
        let mut sofa = Sofa::arc();
        sofa.responses[3]
            .iter_mut()
            .flat_map(|ear| &mut ear[from..])
            .for_each(|tap| *tap *= 10f32.powf(gain_db / 20.0));
        sofa
    };
    let natural = change_db(Sofa::arc(), false);
    for (name, sofa, raw, wanted) in [
        ("a gain", lowered(-7.0, 0), false, 0.0),
        ("the same, raw", lowered(-7.0, 0), true, -7.0),
        ("as much as rooms differ", lowered(-2.0, 0), false, -2.0),
        ("a tail that was faded out", lowered(-30.0, ARRIVAL + 400), false, 0.0),
    ] {
        let change = change_db(sofa, raw) - natural;
        assert!((change - wanted).abs() < 0.4, "{name}: {change} dB");
    }
}

#[test]
fn the_direct_sound_is_found_before_a_loud_reflection_and_after_noise() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut noisy = |size: f32, from: usize| {
        let mut noise = || size * ((0..12).map(|_| random.f32()).sum::<f32>() - 6.0);
        Sofa::arc().changed(|ears| ears.iter_mut().flat_map(|ear| &mut ear[from..]).for_each(|tap| *tap += noise()))
    };
    for sofa in [
        Sofa::arc().changed(|ears| ears[1][ARRIVAL + 300] = 10.0),
        Sofa::arc().changed(|ears| ears[0][ARRIVAL + 1500] = 4.0),
        Sofa::arc().changed(|ears| ears[0][10] = 0.03),
        noisy(0.05, 0),
        noisy(0.05, 200),
        noisy(0.02, 0).changed(|ears| ears[1][ARRIVAL + 300] = 5.0),
    ] {
        assert_plays(&sofa.read().unwrap(), 50.0, &sofa.responses[3]);
    }
}

#[test]
fn a_direction_far_from_all_measured_ones_gets_a_word() {
    let room = Room::Measured(Sofa::arc().read().unwrap());
    let said = |path: &[Settings]| room.gap(path.iter().copied()).unwrap_or_default();
    assert_eq!(said(&[placed(150.0)]), "azimuth 150°, elevation 0° is 60° from the room's nearest measurement");
    assert!(said(&[0.0, 25.0, 50.0].map(placed)).contains("azimuth 25°"), "it passes through a gap");
    assert!(said(&[placed(90.0).with(Control::Yaw, -90.0)]).contains("is 90° from"));
    assert_eq!(said(&[50.0, 75.0, 100.0].map(placed)), "");
    assert_eq!(said(&[placed(150.0).with(Control::Place, 0.0)]), "");
}

#[test]
fn a_room_opens_from_its_path_with_the_files_own_hash() {
    let (bytes, path) = (Sofa::arc().bytes(), std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("arc.sofa"));
    std::fs::write(&path, &bytes).unwrap();
    let room = MeasuredRoom::open(&path).unwrap();
    assert_eq!(room, Sofa::arc().read().unwrap());
    let summary = Preset::new(Setup { room: Some(Room::Measured(room)), ..Setup::default() }, placed(0.0)).summary();
    assert!(summary.contains(&format!("room-file-sha256={:x}", Sha256::digest(bytes))));
}

#[test]
fn the_wrong_file_gets_advice_for_a_room() {
    let wav = [b"RIFF\0\0\0\0WAVE".as_slice(), &[0; 4000]].concat();
    for bytes in [wav, Sofa::arc().without_responses().finish().unwrap()] {
        let message = MeasuredRoom::from_sofa("lab", bytes).unwrap_err().to_string();
        assert!(message.contains("binaural room responses"), "{message}");
    }
}
