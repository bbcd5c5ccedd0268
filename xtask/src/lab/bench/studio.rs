//! Studio against real time.

use anyhow::Result;
use earspan_design::Setup;
use earspan_dsp::Engine;
use earspan_tests::sound::{mix, talkers_in_room};

use super::player::{ALL_BUT_PLACE, ALL_OF_STUDIO, DENOISE, FRAMES, Player, RATE_HZ};
use super::product::megabytes;
use super::timing::{ROUNDS, Samples, in_turns};
use crate::output::table;

pub fn real_time() -> Result<String> {
    let setup = Setup { studio: true, ..Setup::default() };
    let player = |azimuths: &[f32], script| {
        let mut player = Player::new(&setup, RATE_HZ, 64, script)?;
        player.sound = mix(&talkers_in_room(azimuths, FRAMES));
        anyhow::Ok(player)
    };
    let (mut two, mut denoise) = (player(&[-15.0, 30.0], ALL_BUT_PLACE)?, player(&[-15.0, 30.0], DENOISE)?);
    let trio = |script| player(&[-40.0, 0.0, 40.0], script);
    let (mut three, mut all, mut watched) = (trio(ALL_BUT_PLACE)?, trio(ALL_OF_STUDIO)?, trio(ALL_OF_STUDIO)?);
    let before = megabytes("self", "RssAnon");
    let engines: Vec<Engine> = (0..16).map(|_| Engine::new(two.engine.coefficients())).collect();
    let memory = megabytes("self", "RssAnon").zip(before).map_or(f64::NAN, |(after, before)| after - before);
    let [two, three, all, denoise, slow_block] = in_turns(
        ROUNDS,
        [
            &mut || two.play(|| {}),
            &mut || three.play(|| {}),
            &mut || all.play(|| {}),
            &mut || denoise.play(|| {}),
            &mut || watched.slow_block(),
        ],
    );
    let share =
        |samples: Samples, frames: usize| samples.map(|it| 100.0 * it * f64::from(RATE_HZ) / frames as f64).show("%");
    let rows = [
        ("Everything but Place, two talkers in a room: share of a core", share(two, FRAMES)),
        ("The same with three", share(three, FRAMES)),
        ("The same with Denoise, and each seat shifted", share(all, FRAMES)),
        ("The 99.9th percentile block of 64, of its duration", share(slow_block, 64)),
        ("Denoise alone", share(denoise, FRAMES)),
        ("Memory of an engine", format!("{:.1} MB", memory / engines.len() as f64)),
    ];
    Ok(table(&["Work", "Result"], rows.map(|(work, result)| vec![work.into(), result])))
}
