//! Expand's design against the 1991 paper, and against closed forms.

use std::f64::consts::TAU;

use earspan_design::expand::{Assessor, ExactFilters, PaperDesign, unconstrained};
use earspan_design::{Capsule, Microphones, Setup, WarpCurve};
use earspan_dsp::{Control, Settings};

/// The paper rounds its pair's greatest delay to 500 µs, which this spacing has at 343 m/s.
const SPACING_M: f32 = 0.1715;
/// Half the interaural delay at the edge of the example's sector.
const EDGE_SECONDS: f64 = 125e-6;

fn line(count: usize) -> Setup {
    Setup { microphones: Microphones::Line { spacing_m: SPACING_M, count }, ..Setup::default() }
}

fn in_use(setup: &Setup, settings: Settings, rate_hz: u32) -> ExactFilters {
    ExactFilters::in_use(&setup.design_between(rate_hz, &[settings; 2]).unwrap(), &settings)
}

/// The means of cos ωτ, cos 2ωτ and cos 3ωτ over the example's sector.
fn integrals(hertz: f64) -> [f64; 3] {
    [1.0, 2.0, 3.0].map(|times| times * TAU * hertz * EDGE_SECONDS).map(|edge| edge.sin() / edge)
}

/// Eq. 7 for the example, averaged over its band.
fn least_error_db() -> f32 {
    let error =
        |hertz: f64| 1.0 - closed_form(hertz)[0] * integrals(hertz)[0] - closed_form(hertz)[1] * integrals(hertz)[2];
    10.0 * ((0..100).map(|step| error(10.0 * f64::from(step) + 5.0)).sum::<f64>() / 100.0).log10() as f32
}

/// Eq. 6 for the example: H₁ and G₁.
fn closed_form(hertz: f64) -> [f64; 2] {
    let [near, coupling, far] = integrals(hertz);
    [near - coupling * far, far - coupling * near].map(|value| value / (1.0 - coupling * coupling))
}

#[test]
fn the_unconstrained_filters_are_the_papers() {
    for (hertz, published) in [(500.0, [1.4172, -0.4917]), (1000.0, [1.1926, -0.4591])] {
        let lattice = unconstrained(&line(2).expand_goal(), &Settings::paper(), hertz);
        for (input, wanted) in published.into_iter().enumerate() {
            assert!((closed_form(hertz)[input] - wanted).abs() < 1e-4, "{:?}", closed_form(hertz));
            assert!((lattice[(0, input)] - closed_form(hertz)[input]).norm() < 1e-4, "{lattice}");
        }
    }
}

#[test]
fn the_plugins_filters_are_the_unconstrained_ones_in_the_band_and_nothing_above() {
    for rate_hz in [8_000, 44_100, 192_000, 384_000] {
        let filters = in_use(&line(2), Settings::paper(), rate_hz);
        for hertz in (1..=10).map(|step| 100.0 * f64::from(step)) {
            let response = filters.response(hertz);
            assert!((0..2).all(|input| (response[(0, input)] - closed_form(hertz)[input]).norm() < 0.01), "{hertz} Hz");
        }
        let above = filters.response(3100.0);
        assert!((above[(0, 0)] - 1.0).norm() < 3e-3 && above[(0, 1)].norm() < 3e-3);
    }
}

#[test]
fn the_examples_fir_filters_lose_almost_nothing_but_have_a_huge_gain() {
    let (filters, _) = PaperDesign::EXAMPLE.solve(&line(2).expand_goal(), &Settings::paper()).unwrap();
    let result = Assessor::new(&line(2).expand_goal()).assess(&filters, &Settings::paper());
    assert!(
        (result.optimum_db - least_error_db()).abs() < 0.02 && (result.error_db - result.optimum_db).abs() < 0.3,
        "{result:?}"
    );
    assert!(result.peak_gain_db > 150.0);
}

#[test]
fn a_higher_threshold_trades_error_for_gain() {
    let results = [1e-6, 1e-1, 30.0].map(|threshold| {
        let design = PaperDesign { threshold, ..PaperDesign::EXAMPLE };
        let (filters, rank) = design.solve(&line(2).expand_goal(), &Settings::paper()).unwrap();
        (rank, Assessor::new(&line(2).expand_goal()).assess(&filters, &Settings::paper()))
    });
    for pair in results.windows(2) {
        assert!(pair[0].0 > pair[1].0 && pair[0].1.peak_gain_db > pair[1].1.peak_gain_db);
    }
    assert!(results[2].1.error_db > results[0].1.error_db + 1.0);
}

/// The paper's second example: sin θ′ = 2 sin θ from 0° to 30°, here in steps of 1°.
fn one_sided() -> Setup {
    let row =
        |from: u8| format!("{from},{}\n", (2.0 * f32::from(from).to_radians().sin()).min(1.0).asin().to_degrees());
    let mut setup = line(2);
    setup.warp = Some(
        WarpCurve::read_table(
            format!("from,to\n{}", (0..=30).map(row).collect::<String>()).as_bytes(),
            &mut Vec::new(),
        )
        .unwrap(),
    );
    setup
}

#[test]
fn each_ears_filters_are_the_others_reversed() {
    let design = PaperDesign { threshold: 1e-3, ..PaperDesign::EXAMPLE };
    let (filters, _) = design.solve(&one_sided().expand_goal(), &Settings::paper()).unwrap();
    let [[h1, h2], [g1, g2]] = &filters.taps[..] else { panic!("two inputs") };
    let mirrors = |a: &[f64], b: &[f64]| a.iter().zip(b.iter().rev()).all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(mirrors(h2, g1) && mirrors(g2, h1));
    assert!(!mirrors(h1, h1), "a one-sided design has no symmetry of its own");
}

#[test]
fn a_one_sided_sector_and_four_microphones_each_lower_the_error() {
    let error_db = |setup: Setup| {
        Assessor::new(&setup.expand_goal())
            .assess(&in_use(&setup, Settings::paper(), 48_000), &Settings::paper())
            .error_db
    };
    let example = error_db(line(2));
    assert!(error_db(one_sided()) < example - 10.0);
    assert!(error_db(line(4)) < example - 20.0);
}

#[test]
fn weights_move_the_error_away_from_the_directions_that_count() {
    let reached = |weights: [f32; 3]| {
        let mut setup = line(2);
        let table = format!("from,to,weight\n-40,-80,{}\n0,0,{}\n40,80,{}", weights[0], weights[1], weights[2]);
        setup.warp = Some(WarpCurve::read_table(table.as_bytes(), &mut Vec::new()).unwrap());
        Assessor::new(&setup.expand_goal()).destinations(&in_use(&setup, Settings::paper(), 48_000), &[25.0])[0]
    };
    assert!((reached([0.0, 0.0, 1.0]) - 50.0).abs() + 1.0 < (reached([1.0, 0.0, 0.0]) - 50.0).abs());
}

#[test]
fn between_the_banks_entries_the_error_stays_near_the_optimum() {
    let (coefficients, assessor) = (line(2).design(48_000).unwrap(), Assessor::new(&line(2).expand_goal()));
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..20 {
        let settings = Settings::paper()
            .with(Control::Factor, 1.3 + 2.7 * random.f32())
            .with(Control::Sector, 10.0 + 170.0 * random.f32())
            .with(Control::Centre, 120.0 * random.f32() - 60.0);
        let result = assessor.assess(&ExactFilters::in_use(&coefficients, &settings), &settings);
        assert!(result.error_db < (result.optimum_db + 1.0).max(-30.0), "{settings:?}: {} dB", result.error_db);
    }
}

#[test]
fn no_setting_raises_any_frequency_by_more_than_18_db() {
    let mut random = fastrand::Rng::with_seed(4);
    let scattered = (0..8).map(|_| Capsule::omni([0.6 * random.f32() - 0.3, 0.6 * random.f32() - 0.3])).collect();
    let geometries = [
        (Microphones::Ears, 1000.0, 48_000),
        (Microphones::Ears, 2000.0, 8_000),
        (Microphones::Line { spacing_m: 0.01, count: 8 }, 500.0, 16_000),
        (Microphones::Line { spacing_m: 1.8, count: 2 }, 2000.0, 16_000),
        (Microphones::Array([[0.0, 0.005], [0.0, -0.005]].map(Capsule::omni).into()), 1000.0, 16_000),
        (Microphones::Array(scattered), 1000.0, 16_000),
    ];
    for (microphones, band_hz, rate_hz) in geometries {
        let setup = Setup { microphones, band_hz, ..Setup::default() };
        let coefficients = setup.design(rate_hz).unwrap();
        for trial in 0..60 {
            // The first 27 are the ends and the middle of each range, in every combination.
            let share =
                |digit: u32, random: f32| if trial < 27 { (trial / 3u32.pow(digit) % 3) as f32 / 2.0 } else { random };
            let mut settings = Settings::paper();
            for (digit, control) in (0..).zip([Control::Factor, Control::Sector, Control::Centre]) {
                let spec = control.spec();
                settings.set(control, spec.min + share(digit, random.f32()) * (spec.max - spec.min));
            }
            let filters = ExactFilters::in_use(&coefficients, &settings);
            let frequencies = (0..=rate_hz / 2).filter(|hertz| hertz % if *hertz < 6000 { 20 } else { 200 } == 0);
            let peak =
                frequencies.map(|hertz| filters.response(hertz.into()).singular_values().max()).fold(0.0, f64::max);
            assert!(20.0 * peak.log10() <= 18.0, "{:?}, {settings:?}: {peak}", setup.microphones);
        }
    }
}
