//! The mixer for people, on three who take turns in a room.

use std::sync::LazyLock;

use earspan_design::preset::Seating;
use earspan_design::{Preset, Setup};
use earspan_dsp::Control::{self, *};
use earspan_dsp::Settings;
use earspan_locate::{Locator, Method};
use earspan_tests::conversation::Conversation;
use earspan_tests::engine::render_seated;
use earspan_tests::sound::*;

const SEATS: [f32; 3] = [35.0, 0.0, -40.0];
static MEETING: LazyLock<Conversation> = LazyLock::new(|| Conversation::new(&SEATS, 30, -0.5..0.8));

fn seated() -> Settings {
    Settings::paper().with(Expand, 0.0)
}

fn mode(is_studio: bool) -> Setup {
    Setup { studio: is_studio, ..Setup::default() }
}

fn render(setup: &Setup, sound: &Sound, settings: impl Fn(f32) -> Settings) -> Sound {
    render_seated(setup, &SEATS, sound, settings)
}

/// Each talker's gain in dB: the least-squares weights with which their voices make up the output.
fn gains_db(out: &Sound) -> [f64; 3] {
    let dot = |a: &Sound, b: &Sound| -> f64 {
        a.iter().flatten().zip(b.iter().flatten()).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
    };
    let voices = &MEETING.voices;
    let gram = nalgebra::Matrix3::from_fn(|row, column| dot(&voices[row], &voices[column]));
    let weights = gram.try_inverse().unwrap() * nalgebra::Vector3::from_fn(|row, _| dot(&voices[row], out));
    std::array::from_fn(|talker| decibels(weights[talker].powi(2)))
}

fn laterals(sound: &Sound) -> Vec<f64> {
    let mut locator = Locator::new(&Setup::default(), RATE_HZ, Method::Likelihood).unwrap();
    locator.hear(&[&sound[0], &sound[1]]);
    let mut laterals: Vec<f64> = locator.sources(Some(3)).iter().map(|source| source.lateral.into()).collect();
    laterals.sort_by(f64::total_cmp);
    laterals
}

#[test]
fn six_db_on_a_strip_raises_its_talker_and_moves_nobody() {
    let before = laterals(&MEETING.sound);
    for (is_studio, least_db) in [(false, 3.0), (true, 4.0)] {
        for seat in 0..3 {
            let out = render(&mode(is_studio), &MEETING.sound, |_| seated().with(Control::seat_level(seat), 6.0));
            let gains = gains_db(&out);
            let others = (0..3).filter(|&other| other != seat).map(|other| gains[other]).fold(f64::MIN, f64::max);
            assert!(
                gains[seat] - others >= least_db && gains[seat] < 6.5,
                "seat {seat}, Studio {is_studio}: {gains:?}"
            );
            let after = laterals(&out);
            assert!(after.iter().zip(&before).all(|(a, b)| (a - b).abs() <= 3.0), "{before:?} became {after:?}");
        }
    }
}

#[test]
fn all_strips_work_at_once() {
    for is_studio in [false, true] {
        let settings = seated().with(Seat1Level, 12.0).with(Seat2Mute, 1.0).with(Seat3Level, -3.0);
        let [raised, muted, lowered] = gains_db(&render(&mode(is_studio), &MEETING.sound, |_| settings));
        assert!(raised > 10.0 && muted < -8.0 && (-5.0..0.0).contains(&lowered), "{raised}, {muted}, {lowered}");
    }
}

#[test]
fn a_mute_is_as_deep_under_follow() {
    let turns = MEETING.turns.iter().filter(|(who, _)| *who == 1).skip(1);
    let alone = turns.map(|(_, span)| span.start + SECOND..span.end - SECOND / 2);
    let level_db = |out: &Sound| decibels(alone.clone().map(|span| energy(&part(out, span))).sum());
    for is_studio in [false, true] {
        let [still, followed] = [seated(), Settings::default().with(Factor, 2.0)]
            .map(|it| level_db(&render(&mode(is_studio), &MEETING.sound, |_| it.with(Seat2Mute, 1.0))));
        assert!(followed < still + 3.0, "Studio {is_studio}: {followed} dB, against {still} dB");
    }
}

#[test]
fn a_strip_stays_with_a_person_who_shifts_even_before_it_is_moved() {
    let dry = talker(0, 12 * SECOND);
    let step = |index: usize| {
        let weight =
            |frame: usize| (1.0 - ((frame as f32 / SECOND as f32 - 3.0).clamp(0.0, 5.0) - index as f32).abs()).max(0.0);
        heard_in_room(
            &dry.iter().zip(0..).map(|(it, frame)| it * weight(frame)).collect::<Vec<_>>(),
            40.0 - 5.0 * index as f32,
        )
    };
    let (sound, late) = (mix(&(0..6).map(step).collect::<Vec<_>>()), 10 * SECOND..12 * SECOND);
    for is_studio in [false, true] {
        let out = render_seated(&mode(is_studio), &[40.0, -35.0], &sound, |time| {
            seated().with(Seat1Mute, f32::from(time > 9.0))
        });
        let level = decibels(energy(&part(&out, late.clone())) / energy(&part(&sound, late.clone())));
        assert!(level < -15.0, "Studio {is_studio}: {level} dB");
    }
}

#[test]
fn shifts_carry_three_people_past_each_other_at_their_levels() {
    let (wanted, sound) = ([-20.0, 45.0, -60.0], part(&MEETING.sound, 0..20 * SECOND));
    let settings =
        (0..3).fold(Settings::default(), |it, seat| it.with(Control::seat_shift(seat), wanted[seat] - SEATS[seat]));
    for (is_studio, least) in [(false, 0.6), (true, 0.8)] {
        let out = render(&mode(is_studio), &sound, |_| settings);
        for (who, span) in &MEETING.turns[3..6] {
            let alone = span.start + SECOND / 2..span.end - SECOND / 2;
            let [before, after] = [&sound, &out].map(|it| part(it, alone.clone()));
            let there = itd_us(&heard_in_room(&talker(*who, span.end)[alone], wanted[*who]));
            let share = (itd_us(&after) - itd_us(&before)) / (there - itd_us(&before));
            let level = decibels(energy(&after) / energy(&before));
            assert!(
                (least..1.25).contains(&share) && level.abs() < 2.0,
                "Studio {is_studio}, {who}: {share}, {level} dB"
            );
        }
    }
}

#[test]
fn in_studio_a_mute_holds_until_another_control_moves() {
    let sound = heard_in_room(&talker(0, 4 * SECOND), SEATS[0]);
    let (muted, just_before) = (seated().with(Seat1Mute, 1.0), 27 * SECOND / 10..297 * SECOND / 100);
    for (control, value) in [(Place, 1.0), (Seat1Mute, 0.0), (Focus, 1.0), (Bypass, 1.0), (Denoise, 20.0)] {
        let out = render(&mode(true), &sound, |time| if time < 3.0 { muted } else { muted.with(control, value) });
        let level = decibels(energy(&part(&out, just_before.clone())) / energy(&part(&sound, just_before.clone())));
        assert!(level < -20.0, "{control:?}: {level} dB");
    }
}

#[test]
fn twelve_db_is_reached_on_top_of_expand() {
    let (sound, wide) = (heard(&talker(0, 2 * SECOND), SEATS[0], 0.0), seated().with(Expand, 1.0).with(Factor, 4.0));
    let [plain, raised] = [0.0, 12.0].map(|db| energy(&render(&mode(false), &sound, |_| wide.with(Seat1Level, db))));
    assert!((decibels(raised / plain) - 12.0).abs() < 0.5, "{} dB", decibels(raised / plain));
}

#[test]
fn at_0_db_the_samples_are_those_without_seats() {
    let sound = part(&MEETING.sound, 0..2 * SECOND);
    for is_studio in [false, true] {
        for stage in [Expand, Focus] {
            let [with, without] = [&SEATS[..], &[]]
                .map(|seats| render_seated(&mode(is_studio), seats, &sound, |_| seated().with(stage, 1.0)));
            assert!(with == without, "{stage:?}, Studio {is_studio}");
        }
    }
}

#[test]
fn a_strip_leaves_0_db_with_no_jump() {
    let sound = part(&MEETING.sound, 0..2 * SECOND);
    for is_studio in [false, true] {
        let wide = seated().with(Expand, 1.0);
        let still = render(&mode(is_studio), &sound, |_| wide);
        for db in [0.01, 0.1, 0.5] {
            let out = render(&mode(is_studio), &sound, |time| wide.with(Seat1Level, if time < 1.0 { 0.0 } else { db }));
            // An exact gain on everything would make the second of these.
            let (error, exact) = (error_db(&still, &out), 20.0 * (10f64.powf(f64::from(db) / 20.0) - 1.0).log10());
            assert!(error < exact + 3.0, "{db} dB, Studio {is_studio}: {error} against {exact}");
        }
    }
}

#[test]
fn a_preset_carries_seats_and_names() {
    let mut preset = Preset::new(Setup::default(), seated().with(Seat2Level, -4.5).with(Seat3Mute, 1.0));
    preset.seats = Seating::at(&SEATS);
    preset
        .seats
        .0
        .iter_mut()
        .flatten()
        .zip(["Zoë, the \"guest\"", "=Bo"])
        .for_each(|(seat, name)| seat.name = name.into());
    let table = preset.to_table();
    assert!(table.contains("\nformat,4,") && table.contains("\nseat-3,-40,"), "{table}");
    assert_eq!(Preset::from_table(table.as_bytes()).unwrap(), preset);
    assert_eq!(Preset::from_table(b"setting,value\nseat-2,150").unwrap().seats.laterals()[1], Some(30.0));
    let refusal = Preset::from_table(b"setting,value\nseat-2-name,Bo").unwrap_err().to_string();
    assert!(refusal.contains("add a row seat-2"), "{refusal}");
}
