//! Mid and side, and tables of microphones at one point that have no left and right of their own.

use earspan_design::{Microphones, Setup};
use earspan_dsp::{Control, Ear, Engine, Settings};
use earspan_locate::{Locator, Method};

/// Each microphone's pattern, share of omni, and aim.
type Table = &'static [(&'static str, f32, f32)];

const MID_SIDE: Table = &[("cardioid", 0.5, 0.0), ("figure-8", 0.0, 90.0)];
const TABLES: [Table; 6] = [
    MID_SIDE,
    &[("figure-8", 0.0, -90.0), ("hypercardioid", 0.25, 0.0)],
    &[("omni", 1.0, 0.0), ("figure-8", 0.0, 90.0)],
    &[("figure-8", 0.0, 0.0), ("figure-8", 0.0, 90.0)],
    &[("omni", 1.0, 0.0), ("figure-8", 0.0, 90.0), ("figure-8", 0.0, 0.0)],
    &[("cardioid", 0.5, 0.0), ("figure-8", 0.0, 90.0), ("cardioid", 0.5, 180.0)],
];

fn setup_of(microphones: Microphones) -> Setup {
    Setup { microphones, ..Setup::default() }
}

/// Half a second of bursts of white noise, from an azimuth.
fn recorded(table: Table, azimuth: f32) -> Vec<Vec<f32>> {
    let channel = |&(_, omni, aim): &(&str, f32, f32)| {
        let (gain, mut random) =
            (omni + (1.0 - omni) * (azimuth - aim).to_radians().cos(), fastrand::Rng::with_seed(1));
        (0..24_000).map(|frame| 0.2 * gain * (random.f32() - 0.5) * f32::from(frame % 6000 >= 3000)).collect()
    };
    table.iter().map(channel).collect()
}

fn processed(setup: &Setup, settings: Settings, mut sound: Vec<Vec<f32>>) -> Vec<Vec<f32>> {
    let mut engine = Engine::new(&setup.design_between(48_000, &[settings; 2]).unwrap());
    engine.set(&settings);
    engine.process(&mut sound.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
    sound.iter().map(|channel| channel[engine.coefficients().latency()..].to_vec()).collect()
}

fn is_close(got: &[f32], wanted: impl IntoIterator<Item = f32>) -> bool {
    got.iter().zip(wanted).all(|(got, wanted)| (got - wanted).abs() < 1e-5)
}

#[test]
fn unchanged_mid_and_side_come_out_as_their_sum_and_difference_and_bypass_leaves_them() {
    let (mut setup, sound) = (setup_of(Microphones::MidSide), recorded(MID_SIDE, 20.0));
    let decoded = |sign: f32| sound[0].iter().zip(&sound[1]).map(move |(mid, side)| mid + sign * side);
    for (control, value) in [(Control::Factor, 1.0), (Control::Expand, 0.0), (Control::Mix, 0.0)] {
        let out = processed(&setup, Settings::paper().with(control, value), sound.clone());
        assert!(is_close(&out[0], decoded(1.0)) && is_close(&out[1], decoded(-1.0)), "{control:?}");
    }
    let neutral = Settings::paper().with(Control::Factor, 1.0);
    let filters = setup.design_between(48_000, &[neutral; 2]).unwrap().expand_filters(&neutral);
    let gains = [0, 1].map(|channel| Ear::BOTH.map(|ear| filters.taps(channel, ear).iter().sum::<f32>()));
    assert!(is_close(gains.as_flattened(), [1.0, 1.0, 1.0, -1.0]), "{gains:?}");

    setup.inverted.insert(1);
    assert!(is_close(&processed(&setup, neutral, sound.clone())[0], decoded(-1.0)));
    assert!(is_close(&processed(&setup, neutral.with(Control::Bypass, 1.0), sound.clone())[1], sound[1].clone()));
    let mut back = setup.wiring().inputs(&sound);
    setup.wiring().undo(&mut back, 0);
    assert!(back.iter().zip(sound).all(|(back, channel)| is_close(back, channel)));
}

#[test]
fn a_source_is_found_where_it_is_and_stays_on_its_own_side() {
    let listed = |table: Table| {
        let rows: String = table.iter().map(|(pattern, _, aim)| format!("0,0,{pattern},{aim}\n")).collect();
        (table, Microphones::read_table(format!("x,y,pattern,aim\n{rows}").as_bytes(), &mut Vec::new()).unwrap())
    };
    for (table, microphones) in TABLES.map(listed).into_iter().chain([(MID_SIDE, Microphones::MidSide)]) {
        let setup = setup_of(microphones);
        for azimuth in [-20.0f32, 20.0] {
            let sound = recorded(table, azimuth);
            let mut locator = Locator::new(&setup, 48_000, Method::Likelihood).unwrap();
            locator.hear(&sound.iter().map(Vec::as_slice).collect::<Vec<_>>());
            let found = locator.sources(None)[0].azimuth;
            assert!((found - azimuth).abs() < 2.0, "{table:?}: {found}° for {azimuth}°");
            for settings in [Settings::paper(), Settings::paper().with(Control::Follow, 1.0)] {
                let out = processed(&setup, settings, sound.clone());
                let [left, right] = [0, 1].map(|ear| out[ear].iter().map(|sample| sample * sample).sum::<f32>());
                let toward_db = 10.0 * (left / right).log10() * azimuth.signum();
                assert!(toward_db > 3.0, "{table:?}, {azimuth}°: {toward_db} dB");
            }
        }
    }
}
