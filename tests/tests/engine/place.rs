//! Place's interpolation between a head's directions, and its plane waves.

use earspan_design::recording::thinned;
use earspan_design::{Head, Microphones, Setup};
use earspan_tests::engine::render;
use earspan_tests::sound::*;
use earspan_tests::studies::moving_image::{compare, placed};

#[test]
fn from_a_15_degree_grid_aligned_beats_minimum_phase_and_a_crossfade_as_in_the_paper() {
    let [_, aligned, minimum_phase, crossfade] = compare();
    let means = [&aligned, &minimum_phase, &crossfade].map(|outcome| outcome.mean_sdr_db());
    assert!(means[0] > 18.0 && means[0] > means[1].max(means[2]) + 8.0, "{means:?}");
    let errors = [&aligned, &minimum_phase, &crossfade].map(|outcome| outcome.correlation_error_db);
    assert!(errors[0] < errors[1].min(errors[2]) - 3.0, "{errors:?}");
}

#[test]
fn regions_that_a_head_lacks_keep_the_delay_of_their_lateral_angle() {
    let ring = Setup {
        head: thinned(&Head::kemar(), |_, direction| direction.elevation().abs() < 1.0).unwrap(),
        ..Setup::default()
    };
    let hiss = vec![noise(1, SECOND / 4)];
    for (setup, elevation) in [(&ring, 60.0), (&ring, -60.0), (&Setup::default(), -60.0)] {
        let ratio = itd_us(&render(setup, &hiss, |_| placed(90.0, elevation))) / itd_us(&heard(&hiss[0], 30.0, 0.0));
        assert!((0.8..1.2).contains(&ratio), "{elevation}: {ratio}");
    }
}

#[test]
fn bare_microphones_get_a_plane_wave() {
    let setup = Setup { microphones: Microphones::Line { spacing_m: 0.343, count: 3 }, ..Setup::default() };
    let out = render(&setup, &vec![noise(1, SECOND / 4)], |_| placed(150.0, 0.0));
    assert!((itd_us(&out) - 500.0).abs() < 3.0, "{}", itd_us(&out));
}

#[test]
fn a_ring_in_steps_of_60_degrees_has_delays_between_them() {
    let mut ring = Setup::default();
    let is_kept = |azimuth: f32| (azimuth / 60.0 - (azimuth / 60.0).round()).abs() < 0.01;
    ring.head = thinned(&Head::kemar(), |_, it| it.elevation().abs() < 1.0 && is_kept(it.azimuth())).unwrap();
    let hiss = vec![noise(1, SECOND / 4)];
    for azimuth in [15.0, -30.0, 140.0] {
        let miss = itd_us(&render(&ring, &hiss, |_| placed(azimuth, 0.0))) - itd_us(&heard(&hiss[0], azimuth, 0.0));
        assert!(miss.abs() < 90.0, "{azimuth}: {miss} µs");
    }
}
