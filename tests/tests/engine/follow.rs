//! Follow moves the sources, and leaves everything else.

use earspan_design::Setup;
use earspan_dsp::Control::*;
use earspan_dsp::Settings;
use earspan_tests::engine::render;
use earspan_tests::measures::{direct_cues, loudness_change_lu, worst_colour};
use earspan_tests::sound::*;
use earspan_tests::studies::listeners::compare;
use earspan_tests::studies::room::Scene;

fn followed(factor: f32) -> Settings {
    Settings::paper().with(Follow, 1.0).with(Factor, factor)
}

#[test]
fn talkers_step_apart_dry_and_in_a_room() {
    for scene in [Scene::dry, Scene::in_room].map(|scene| scene(&[15.0, -15.0], &[30.0, -30.0])) {
        let (outcome, really) = (scene.processed(followed(2.0)), scene.measure(&scene.moved));
        let shares = outcome.shares.unwrap();
        assert!((0.75..1.25).contains(&shares.itd) && (0.6..1.4).contains(&shares.ild), "{outcome:?}");
        assert!(outcome.colour.change_db.abs() < 1.0, "{outcome:?}");
        assert!((outcome.correlation - really.correlation).abs() < 0.2, "{outcome:?}, {really:?}");
    }
}

#[test]
fn loudness_stays_at_any_factor() {
    let (setup, azimuths) = (Setup::default(), [0.0, 15.0, -40.0]);
    for scene in [talkers, talkers_in_room].map(|heard_at| mix(&heard_at(&azimuths, 4 * SECOND))) {
        for factor in [0.5, 2.0, 4.0] {
            let change = loudness_change_lu(&scene, &render(&setup, &scene, |_| followed(factor)));
            assert!(change.abs() < 0.5, "{change} LU at {factor}");
        }
        assert!(error_db(&scene, &render(&setup, &scene, |_| followed(1.0))) < -80.0);
    }
}

#[test]
fn a_diffuse_field_stays_where_the_fixed_filters_raise_it() {
    let field = Scene::diffuse();
    let (input, fixed) = (field.measure(&field.before), field.processed(Settings::paper()));
    assert!(fixed.colour.change_db > 2.5 && fixed.correlation < input.correlation - 0.3, "{fixed:?}");
    let outcome = field.processed(followed(4.0));
    assert!(outcome.colour.change_db.abs() < 0.3 && (outcome.correlation - input.correlation).abs() < 0.05);
}

#[test]
fn a_front_talker_keeps_its_timbre_in_a_room() {
    let front = mix(&talkers_in_room(&[0.0], 3 * SECOND));
    let colour = worst_colour(&front, &render(&Setup::default(), &front, |_| followed(4.0)));
    assert!(colour.change_db.abs() < 0.3, "{colour:?}");
}

#[test]
fn focus_and_move_work_together_with_it() {
    let dry: Vec<_> = (0..2).map(|number| talker(number, 4 * SECOND)).collect();
    let settings = [(Focus, 1.0), (FocusAzimuth, 40.0), (FocusDepth, 0.0), (Move, 1.0), (MoveTo, 10.0)];
    let settings = settings.iter().fold(followed(2.0), |all, &(control, value)| all.with(control, value));
    let out = render(&Setup::default(), &mix(&talkers(&[40.0, -15.0], 4 * SECOND)), |_| settings);
    let wanted = direct_cues(&dry, &mix(&talkers(&[20.0, -30.0], 4 * SECOND)));
    for (got, wanted) in direct_cues(&dry, &out).iter().zip(wanted) {
        assert!((got.itd_us - wanted.itd_us).abs() < 50.0 && (got.ild_db - wanted.ild_db).abs() < 2.0, "{got:?}");
    }
}

#[test]
fn a_placed_source_is_followed_and_focused_by_its_own_direction() {
    let dry = vec![talker(0, 2 * SECOND)];
    let sound = vec![dry[0].clone(); 2];
    let placed = |settings: Settings, azimuth: f32| {
        render(&Setup::default(), &sound, |_| settings.with(Place, 1.0).with(PlaceAzimuth, azimuth))
    };
    let alone = Settings::paper().with(Expand, 0.0);
    for from in [7.0f32, 15.0, -22.0] {
        let to = (2.0 * from.to_radians().sin()).asin().to_degrees();
        let [got, wanted] = [placed(followed(2.0), from), placed(alone, to)].map(|out| direct_cues(&dry, &out)[0]);
        assert!((got.itd_us - wanted.itd_us).abs() < 20.0 && (got.ild_db - wanted.ild_db).abs() < 1.0, "{got:?}");
    }
    for (azimuth, wanted_db) in [(10.0, 0.0), (17.0, 0.0), (170.0, 0.0), (25.0, -12.0), (-90.0, -12.0)] {
        let [before, after] = [alone, alone.with(Focus, 1.0).with(FocusDepth, 12.0)].map(|it| placed(it, azimuth));
        let change = loudness_change_lu(&before, &after);
        assert!((change - wanted_db).abs() < 0.3, "{change} LU at {azimuth}°");
    }
}

#[test]
fn no_jump_of_a_knob_clicks() {
    let setup = Setup::default();
    let _shared_tables = setup.design(RATE_HZ);
    for hertz in [500.0, 3000.0] {
        let sound = heard(&tone(hertz, 0.0, SECOND), 15.0, 0.0);
        for (control, value) in [(Follow, 0.0), (Factor, 4.0), (Factor, 0.5), (Sector, 10.0), (Centre, 60.0)] {
            let jumped = followed(2.0).with(control, value);
            let out =
                render(&setup, &sound, |seconds| if (0.4..0.7).contains(&seconds) { jumped } else { followed(2.0) });
            let click = click_db(&part(&out, 8000..40_000), hertz);
            assert!(click < SMOOTH_DB, "{control:?} to {value} at {hertz} Hz: {click}");
        }
    }
}

#[test]
fn follow_gives_another_listeners_cues_and_the_fixed_filters_their_delay() {
    for it in compare() {
        let change_us = (it.wanted.itd_us - it.input.itd_us).abs();
        assert!((it.followed.itd_us - it.wanted.itd_us).abs() < 0.15 * change_us, "{it:?}");
        assert!((it.followed.ild_db - it.wanted.ild_db).abs() < 1.0, "{it:?}");
        assert!((it.fixed.itd_us - it.wanted.itd_us).abs() < 0.3 * change_us, "{it:?}");
    }
}
