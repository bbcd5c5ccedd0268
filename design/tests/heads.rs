//! SOFA files in the forms that they are published in, heads with a noisy bass, and presets that carry a head.

use std::f64::consts::{PI, TAU};

use earspan_design::expand::{Assessor, ExactFilters};
use earspan_design::recording::{measure_itd_us, measurements};
use earspan_design::{Capsule, Head, HeardAs, Interpolation, Microphones, Preset, Setup, WarpCurve};
use earspan_dsp::{Control, Engine, Settings};
use earspan_locate::{Locator, Method};
use hdf5_pure::{AttrValue, FileBuilder};
use sha2::{Digest, Sha256};

/// A head whose ears are two bare microphones, as a SOFA file.
#[derive(Clone)]
struct Sofa {
    convention: &'static str,
    coordinates: &'static str,
    positions: Vec<[f64; 3]>,
    responses: Vec<[Vec<f64>; 2]>,
    delays: Vec<[f64; 2]>,
    /// The listener's Cartesian position and view.
    listener: [[f64; 3]; 2],
    up: [f64; 3],
    is_conjugated: bool,
    /// The frequencies of transfer functions, in bins, where those are stored in place of the responses.
    bins: Vec<usize>,
}

impl Sofa {
    /// A ring every 15°, with whole-sample delays in the responses.
    fn ring() -> Self {
        let positions: Vec<_> = (0..24).map(|step| [15.0 * f64::from(step), 0.0, 1.5]).collect();
        let click = |at: f64| (0..64).map(|tap| f64::from(f64::from(tap) == at)).collect();
        let responses = positions.iter().map(|position| Self::arrivals(position[0]).map(click)).collect();
        Self {
            convention: "SimpleFreeFieldHRIR",
            coordinates: "spherical",
            positions,
            responses,
            delays: vec![[0.0; 2]],
            listener: [[0.0; 3], [1.0, 0.0, 0.0]],
            up: [0.0, 0.0, 1.0],
            is_conjugated: false,
            bins: Vec::new(),
        }
    }

    /// The ring with up to 12 dB between its ears, and then changed.
    fn shadowed(change: impl FnOnce(&mut Self)) -> Self {
        Self::changed(|sofa| {
            for (position, ears) in sofa.positions.iter().zip(&mut sofa.responses) {
                ears[0].iter_mut().for_each(|tap| *tap *= 4f64.powf(position[0].to_radians().sin()));
            }
            change(sofa);
        })
    }

    /// The ring as a small loudspeaker measures it: below a corner, each response holds noise instead of the click.
    /// The noise's level is relative to what it replaces.
    fn noisy(corner_hz: f64, level: f64) -> Self {
        const TAPS: usize = 1024;
        let mut random = fastrand::Rng::with_seed(1);
        let mut response = |arrival: f64| {
            let at = arrival + (TAPS / 2 - 20) as f64;
            let mut taps: Vec<f64> = (0..TAPS).map(|tap| f64::from(tap as f64 == at)).collect();
            for bin in 0..=(corner_hz / 48_000.0 * TAPS as f64) as usize {
                let size = if bin == 0 { 1.0 } else { 2.0 } / TAPS as f64;
                let noise_phase = TAU * random.f64();
                for (tap, value) in taps.iter_mut().enumerate() {
                    let angle = TAU * bin as f64 * (tap as f64 - at) / TAPS as f64;
                    let window = (PI * tap as f64 / TAPS as f64).sin().powi(2);
                    *value += size * window * (level * (angle + noise_phase).cos() - angle.cos());
                }
            }
            taps
        };
        Self::changed(|sofa| {
            sofa.responses = sofa.positions.iter().map(|it| Self::arrivals(it[0]).map(&mut response)).collect();
        })
    }

    /// How far the left ear leads.
    fn itd_us(azimuth: f64) -> f32 {
        let [left, right] = Self::arrivals(azimuth);
        ((right - left) / 0.048) as f32
    }

    fn arrivals(azimuth: f64) -> [f64; 2] {
        [-1.0, 1.0].map(|side| 20.0 + side * (12.0 * azimuth.to_radians().sin()).round())
    }

    fn read(&self) -> Result<Head, earspan_design::Error> {
        Head::from_sofa("mine.sofa", self.bytes())
    }

    fn bytes(&self) -> Vec<u8> {
        let (count, text) = (self.positions.len() as u64, |text: &str| AttrValue::AsciiString(text.into()));
        let mut file = FileBuilder::new();
        file.set_attr("SOFAConventions", text(self.convention));
        file.set_attr("RoomType", text("the small booth, second floor"));
        let taps: Vec<f64> = self.responses.iter().flatten().flatten().copied().collect();
        let length = self.responses[0][0].len();
        if self.bins.is_empty() {
            let emitters = (self.convention == "FreeFieldHRIR").then_some(1);
            let shape: Vec<u64> = [count, 2, length as u64].into_iter().chain(emitters).collect();
            file.create_dataset("Data.IR").with_f64_data(&taps).with_shape(&shape);
        } else {
            // Time zero lies in the middle of the head, as it does in simulations.
            let turn = if self.is_conjugated { TAU } else { -TAU };
            let angle = |bin: usize, tap: usize| turn * bin as f64 * (tap as f64 - 20.0) / length as f64;
            for (name, part) in [("Data.Real", f64::cos as fn(f64) -> f64), ("Data.Imag", f64::sin)] {
                let at = |taps: &[f64], bin: usize| (0..length).map(|tap| taps[tap] * part(angle(bin, tap))).sum();
                let values: Vec<f64> = taps
                    .chunks(length)
                    .flat_map(|taps| self.bins.iter().map(|&bin| at(taps, bin)).collect::<Vec<_>>())
                    .collect();
                file.create_dataset(name).with_f64_data(&values).with_shape(&[count, 2, self.bins.len() as u64]);
            }
            let hertz: Vec<f64> = self.bins.iter().map(|&bin| 48_000.0 * bin as f64 / length as f64).collect();
            file.create_dataset("N").with_f64_data(&hertz).with_shape(&[hertz.len() as u64]);
        }
        for (name, vector) in ["ListenerPosition", "ListenerView"].into_iter().zip(&self.listener) {
            file.create_dataset(name).with_f64_data(vector).with_shape(&[1, 3]).set_attr("Type", text("cartesian"));
        }
        file.create_dataset("Data.SamplingRate").with_f64_data(&[48_000.0]).with_shape(&[1]);
        file.create_dataset("Data.Delay")
            .with_f64_data(self.delays.as_flattened())
            .with_shape(&[self.delays.len() as u64, 2]);
        let positions = file.create_dataset("SourcePosition");
        positions
            .with_f64_data(self.positions.as_flattened())
            .with_shape(&[count, 3])
            .set_attr("Type", text(self.coordinates));
        file.create_dataset("ListenerUp").with_f64_data(&self.up).with_shape(&[1, 3]);
        file.finish().unwrap()
    }

    fn changed(change: impl FnOnce(&mut Self)) -> Self {
        let mut sofa = Self::ring();
        change(&mut sofa);
        sofa
    }
}

fn with_head(head: Head) -> Setup {
    Setup { head, ..Setup::default() }
}

#[test]
fn every_form_of_one_head_gives_the_same_filters() {
    let settings = Settings::paper().with(Control::Centre, 10.0);
    let filters = |sofa: &Sofa| {
        ExactFilters::in_use(
            &with_head(sofa.read().unwrap()).design_between(48_000, &[settings; 2]).unwrap(),
            &settings,
        )
    };
    let scaled =
        |gain: f64| Sofa::changed(|sofa| sofa.responses.iter_mut().flatten().flatten().for_each(|tap| *tap *= gain));
    let forms = [
        ("negative azimuths", Sofa::changed(|sofa| sofa.positions[13..].iter_mut().for_each(|it| it[0] -= 360.0))),
        (
            "Cartesian",
            Sofa::changed(|sofa| {
                sofa.coordinates = "cartesian";
                sofa.positions
                    .iter_mut()
                    .for_each(|it| *it = [2.0 * it[0].to_radians().cos(), 2.0 * it[0].to_radians().sin(), 0.0]);
            }),
        ),
        (
            "a delay for each",
            Sofa::changed(|sofa| {
                sofa.delays =
                    sofa.positions.iter().map(|it| Sofa::arrivals(it[0]).map(|delay| delay + 200.0)).collect();
                sofa.responses = vec![sofa.responses[0].clone(); 24];
            }),
        ),
        (
            "a delay for all",
            Sofa::changed(|sofa| {
                sofa.delays = vec![[103.0, 100.0]];
                sofa.responses.iter_mut().for_each(|ears| ears[0].rotate_left(3));
            }),
        ),
        (
            "a nearer ring first",
            Sofa::changed(|sofa| {
                sofa.positions =
                    [sofa.positions.iter().map(|it| [it[0], 0.0, 0.3]).collect(), sofa.positions.clone()].concat();
                sofa.responses = [vec![sofa.responses[0].clone(); 24], sofa.responses.clone()].concat();
            }),
        ),
        (
            "duplicate poles",
            Sofa::changed(|sofa| {
                sofa.positions.extend([[0.0, 90.0, 1.5], [90.0, 90.0, 1.5], [180.0, 90.0, 1.5]]);
                sofa.responses.extend(vec![sofa.responses[0].clone(); 3]);
            }),
        ),
        ("long padding", Sofa::changed(|sofa| sofa.responses.iter_mut().flatten().for_each(|it| it.resize(8192, 0.0)))),
        ("very loud", scaled(2e9)),
        ("FreeFieldHRIR", Sofa::changed(|sofa| sofa.convention = "FreeFieldHRIR")),
        (
            "transfer functions",
            Sofa::changed(|sofa| (sofa.convention, sofa.bins) = ("SimpleFreeFieldHRTF", (0..=32).collect())),
        ),
        (
            "the same without 0 Hz",
            Sofa::changed(|sofa| (sofa.convention, sofa.bins) = ("SimpleFreeFieldHRTF", (1..=32).collect())),
        ),
        (
            "a listener 1.2 m up who looks along y",
            Sofa::changed(|sofa| {
                sofa.coordinates = "cartesian";
                sofa.listener = [[0.0, 0.0, 1.2], [0.0, 1.0, 0.0]];
                sofa.positions
                    .iter_mut()
                    .for_each(|it| *it = [-it[0].to_radians().sin(), it[0].to_radians().cos(), 1.2]);
            }),
        ),
        (
            "a position and a view that are left over",
            Sofa::changed(|sofa| sofa.listener = [[1.2, 0.0, 0.0], [-1.0, 0.0, 0.0]]),
        ),
        ("very quiet", scaled(1e-12)),
    ];
    let plain = filters(&Sofa::ring());
    for (name, form) in &forms {
        let apart = (filters(form).response(600.0) - plain.response(600.0)).norm();
        assert!(apart < 2e-3, "{name}: {apart}");
    }
    assert_eq!(measurements(&forms[5].1.read().unwrap()).len(), 25);
    let reached =
        Assessor::new(&with_head(Sofa::ring().read().unwrap()).expand_goal()).destinations(&plain, &[10.0, 20.0]);
    assert!((reached[0] - 10.0).abs() < 2.0 && (reached[1] - 31.0).abs() < 3.0, "{reached:?}");
}

/// Corner frequencies, and levels of noise.
const NOISY_BASSES: [(f64, f64); 3] = [(300.0, 0.3), (350.0, 1.0), (400.0, 3.0)];

/// A second of bursts of white noise.
fn bursts() -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(2);
    (0..48_000).map(|frame| 0.2 * (random.f32() - 0.5) * f32::from(frame % 6000 >= 3000)).collect()
}

/// The bursts through a pair of responses.
fn heard(responses: &[Vec<f64>; 2]) -> [Vec<f32>; 2] {
    let sound = bursts();
    responses.each_ref().map(|response| {
        let mut ear = vec![0.0; sound.len()];
        for (delay, &tap) in response.iter().enumerate().filter(|(_, tap)| **tap != 0.0) {
            ear[delay..].iter_mut().zip(&sound).for_each(|(sum, sample)| *sum += tap as f32 * sample);
        }
        ear
    })
}

fn processed(setup: &Setup, settings: Settings, [mut left, mut right]: [Vec<f32>; 2]) -> [Vec<f32>; 2] {
    let mut engine = Engine::new(&setup.design_between(48_000, &[settings; 2]).unwrap());
    engine.set(&settings);
    engine.reset();
    engine.process(&mut [&mut left, &mut right]);
    [left, right]
}

fn itd_us([left, right]: &[Vec<f32>; 2]) -> f32 {
    measure_itd_us([left, right], 48_000)
}

#[test]
fn a_noisy_bass_does_not_mislead_the_measure_of_delay() {
    for (corner_hz, level) in NOISY_BASSES {
        let sofa = Sofa::noisy(corner_hz, level);
        for (position, responses) in sofa.positions.iter().zip(&sofa.responses).step_by(3) {
            let error = itd_us(&heard(responses)) - Sofa::itd_us(position[0]);
            assert!(error.abs() < 20.0, "{corner_hz} Hz, {}°: {error} µs", position[0]);
        }
    }
}

#[test]
fn a_head_with_a_noisy_bass_expands_as_the_clean_one_does() {
    let clean = Sofa::ring();
    let clean_setup = with_head(clean.read().unwrap());
    for (corner_hz, level) in NOISY_BASSES {
        let setup = with_head(Sofa::noisy(corner_hz, level).read().unwrap());
        for settings in [Settings::paper(), Settings::paper().with(Control::Follow, 1.0)] {
            for index in [1, 23] {
                let expanded = |setup| itd_us(&processed(setup, settings, heard(&clean.responses[index])));
                let [got, wanted] = [&setup, &clean_setup].map(expanded);
                assert!(wanted / Sofa::itd_us(clean.positions[index][0]) > 1.5, "{wanted} µs");
                assert!((got - wanted).abs() < 20.0, "{corner_hz} Hz, {settings:?}: {got} µs for {wanted}");
            }
        }
    }
}

#[test]
fn a_head_with_a_noisy_bass_locates_its_own_recordings_and_clean_ones() {
    let clean = Sofa::ring();
    for (corner_hz, level) in NOISY_BASSES {
        let noisy = Sofa::noisy(corner_hz, level);
        let setup = with_head(noisy.read().unwrap());
        for (sofa, index, azimuth) in [(&noisy, 1, 15.0), (&noisy, 21, -45.0), (&clean, 2, 30.0)] {
            let [left, right] = heard(&sofa.responses[index]);
            let mut locator = Locator::new(&setup, 48_000, Method::Likelihood).unwrap();
            locator.hear(&[&left, &right]);
            let sources = locator.sources(None);
            assert_eq!(sources.len(), 1, "{corner_hz} Hz, {azimuth}°");
            let lateral = sources[0].azimuth.to_radians().sin().asin().to_degrees();
            assert!((lateral - azimuth).abs() < 3.0, "{corner_hz} Hz: {lateral}° for {azimuth}°");
            let error = sources[0].itd_us - Sofa::itd_us(azimuth.into());
            assert!(error.abs() < 20.0, "{corner_hz} Hz, {azimuth}°: {error} µs");
        }
    }
}

#[test]
fn a_head_with_a_noisy_bass_places_at_its_delays_in_minimum_phase() {
    for (corner_hz, level) in NOISY_BASSES {
        let mut setup = with_head(Sofa::noisy(corner_hz, level).read().unwrap());
        setup.interpolation = Interpolation::MinimumPhase;
        for azimuth in [-90.0, -30.0, 15.0, 60.0] {
            let place = Settings::paper().with(Control::Place, 1.0).with(Control::PlaceAzimuth, azimuth);
            let placed = processed(&setup, place.with(Control::Factor, 1.0), [bursts(), bursts()]);
            let error = itd_us(&placed) - Sofa::itd_us(azimuth.into());
            assert!(error.abs() < 40.0, "{corner_hz} Hz, {azimuth}°: {error} µs");
        }
    }
}

#[test]
fn what_is_no_head_is_refused_as_what_it_is() {
    let ring_on = |ears: &mut [Vec<f64>; 2]| ears.iter_mut().for_each(|response| response.resize(9600, 0.01));
    for (sofa, cause) in [
        (Sofa::changed(|sofa| sofa.convention = "MultiSpeakerBRIR"), "room responses (MultiSpeakerBRIR)"),
        (Sofa::changed(|sofa| sofa.convention = "SimpleHeadphoneIR"), "headphone responses"),
        (Sofa::changed(|sofa| sofa.convention = "GeneralTF"), "transfer functions"),
        (Sofa::changed(|sofa| (sofa.convention, sofa.bins) = ("SimpleFreeFieldHRTF", vec![1, 2, 4, 8])), "even steps"),
        (Sofa::changed(|sofa| sofa.responses.iter_mut().for_each(ring_on)), "200 ms, so it holds a room response"),
        (Sofa::changed(|sofa| sofa.responses[3][0][5] = f64::NAN), "not finite"),
        (Sofa::changed(|sofa| sofa.delays = vec![[0.0; 2]; 5]), "Data.Delay"),
        (Sofa::changed(|sofa| sofa.positions.iter_mut().for_each(|it| it[0] /= 4.0)), "both the left and the right"),
    ] {
        let message = sofa.read().unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_head_is_mirrored_where_delay_and_level_agree_and_gets_a_word_where_only_one_tells() {
    let clockwise = Sofa::shadowed(|sofa| sofa.positions.iter_mut().for_each(|it| it[0] = -it[0]));
    let right_first = Sofa::shadowed(|sofa| sofa.responses.iter_mut().for_each(|ears| ears.swap(0, 1)));
    for head in [clockwise, right_first].map(|sofa| sofa.read().unwrap()) {
        assert!(head.warning().unwrap().contains("has corrected that"));
        let place = Settings::paper().with(Control::Place, 1.0).with(Control::PlaceAzimuth, 60.0);
        let setup = Setup { raw: true, ..with_head(head) };
        let placed = processed(&setup, place.with(Control::Factor, 1.0), [bursts(), bursts()]);
        assert!((itd_us(&placed) - Sofa::itd_us(60.0)).abs() < 5.0, "{} µs", itd_us(&placed));
    }
    let swapped = Sofa::changed(|sofa| sofa.responses.iter_mut().for_each(|ears| ears.swap(0, 1)));
    assert!(swapped.read().unwrap().warning().unwrap().contains("left and right seem"));
    assert_eq!([Sofa::ring().read().unwrap(), Head::kemar()].map(|head| head.warning()), [None, None]);
}

#[test]
fn a_head_whose_cues_cannot_be_right_is_told_by_its_fault() {
    let scale = |response: &mut Vec<f64>, gain: f64| response.iter_mut().for_each(|tap| *tap *= gain);
    for (sofa, fault) in [
        (Sofa::shadowed(|sofa| sofa.responses.iter_mut().for_each(|it| scale(&mut it[1], 1e4))), "right ear is 80 dB"),
        (Sofa::shadowed(|sofa| sofa.responses.iter_mut().for_each(|it| scale(&mut it[1], 0.1))), "left ear is 20 dB"),
        (Sofa::shadowed(|sofa| scale(&mut sofa.responses[0][0], 1e-3)), "up to 60 dB apart"),
        (Sofa::shadowed(|sofa| fastrand::Rng::with_seed(1).shuffle(&mut sofa.responses)), "out of order"),
        (Sofa::shadowed(|sofa| sofa.responses.rotate_left(6)), "out of order"),
        (Sofa::shadowed(|sofa| sofa.responses.iter_mut().flatten().for_each(|it| it.reverse())), "run backwards"),
    ] {
        let warning = sofa.read().unwrap().warning();
        assert!(warning.as_ref().is_some_and(|it| it.contains(fault)), "{fault}: {warning:?}");
    }
    let mostly_left = Sofa::shadowed(|sofa| {
        sofa.positions.truncate(15);
        sofa.responses.truncate(15);
    });
    assert_eq!(mostly_left.read().unwrap().warning(), None);
}

#[test]
fn conjugated_spectra_and_any_up_keep_a_source_on_its_side() {
    let spectra = |is_conjugated| {
        Sofa::shadowed(|sofa| {
            (sofa.convention, sofa.bins, sofa.is_conjugated) =
                ("SimpleFreeFieldHRTF", (1..=32).collect(), is_conjugated);
        })
    };
    // From the room's axes that point forward, left and up.
    let oriented = |[view, left, up]: [[f64; 3]; 3]| {
        Sofa::shadowed(|sofa| {
            (sofa.coordinates, sofa.listener[1], sofa.up) = ("cartesian", view, up);
            for position in &mut sofa.positions {
                let (sine, cosine) = position[0].to_radians().sin_cos();
                *position = [0, 1, 2].map(|axis| cosine * view[axis] + sine * left[axis]);
            }
        })
    };
    for (name, sofa) in [
        ("plain spectra", spectra(false)),
        ("conjugated spectra", spectra(true)),
        ("y up", oriented([[1.0, 0.0, 0.0], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0]])),
        ("y up, looking along -z", oriented([[0.0, 0.0, -1.0], [-1.0, 0.0, 0.0], [0.0, 1.0, 0.0]])),
        ("z down", oriented([[1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.0, 0.0, -1.0]])),
        ("an up that is left over", Sofa::shadowed(|sofa| sofa.up = [0.0, 1.0, 0.0])),
        ("an up of no length", Sofa::shadowed(|sofa| sofa.up = [0.0; 3])),
    ] {
        let head = sofa.read().unwrap();
        assert_eq!(head.warning(), None, "{name}");
        let place = Settings::paper().with(Control::Place, 1.0).with(Control::PlaceAzimuth, 60.0);
        let placed = processed(&with_head(head), place.with(Control::Factor, 1.0), [bursts(), bursts()]);
        assert!((itd_us(&placed) - Sofa::itd_us(60.0)).abs() < 20.0, "{name}: {} µs", itd_us(&placed));
    }
}

#[test]
fn a_summary_has_the_files_own_hash_unless_a_preset_carried_the_head() {
    let digest: String = Sha256::digest(Sofa::ring().bytes()).iter().map(|byte| format!("{byte:02x}")).collect();
    let mut setup = with_head(Sofa::ring().read().unwrap());
    setup.heard_as = HeardAs::Listener(setup.head.clone());
    let preset = Preset::new(setup, Settings::paper());
    assert!(["head", "heard-as"].iter().all(|it| preset.summary().contains(&format!("{it}-file-sha256={digest}"))));
    let carried = Preset::from_table(preset.to_table().as_bytes()).unwrap().summary();
    assert!(carried.contains(&format!("head-sha256={}", preset.setup.head.hash())));
    assert!(!carried.iter().any(|row| row.contains("file-sha256")));
}

#[test]
fn a_heads_name_stays_text_in_a_spreadsheet_and_comes_back_the_same() {
    let table = Preset::new(with_head(Sofa::ring().read().unwrap()), Settings::paper()).to_table();
    for (cell, name) in [
        ("'=1+1", "=1+1"),
        ("'-left.sofa", "-left.sofa"),
        ("''@home", "'@home"),
        ("'tis", "'tis"),
        ("\"'+a, \"\"b\"\"; c\"", "+a, \"b\"; c"),
    ] {
        let table = table.replace("mine.sofa", cell);
        let preset = Preset::from_table(table.as_bytes()).unwrap();
        assert_eq!((preset.setup.head.name(), preset.to_table()), (name, table.clone()));
    }
}

#[test]
fn a_preset_carries_its_whole_setup_exactly() {
    let mut setup = with_head(Sofa::ring().read().unwrap());
    setup.microphones = Microphones::Array([[0.0, 0.1], [0.033, -0.07], [-0.125, 0.0]].map(Capsule::omni).into());
    setup.warp = Some(WarpCurve::read_table(b"from,to,weight\n-10,-33.3,2\n25,60,0.5", &mut Vec::new()).unwrap());
    setup.band_hz = 1234.5;
    let preset = Preset::new(setup, Settings::paper().with(Control::Factor, 1.234).with(Control::Follow, 1.0));
    let table = preset.to_table();
    assert_eq!(Preset::from_table(table.as_bytes()).unwrap(), preset);
    assert_eq!(Preset::from_table(table.as_bytes()).unwrap().setup.head.name(), "mine.sofa");
    let cut = &table[..table.find("head-data").unwrap()];
    assert!(Preset::from_table(cut.as_bytes()).unwrap_err().to_string().contains("its data is missing"));
}
