//! Place in a room, beside a convolver for long responses and against real time.

use std::hint::black_box;

use anyhow::{Result, anyhow};
use earspan_design::{MeasuredRoom, Room, Setup};
use earspan_tests::room_file::{Arrangement, RoomFile};
use fft_convolver::TwoStageFFTConvolver;

use super::player::{FRAMES, MOVING, Player, RATE_HZ, STILL, scene};
use super::timing::{ROUNDS, in_turns, seconds};
use crate::output::table;

const BLOCK: usize = 128;
/// The peer is timed with each of these partitions for its tail, and its best counts.
const TAIL_BLOCKS: [usize; 3] = [2048, 4096, 8192];

pub fn rooms() -> Result<String> {
    let file = RoomFile { azimuths: (0..36).map(|step| 10.0 * f64::from(step)).collect(), seconds: 2.0 };
    let (mut measured, mut hall) = (Setup::default(), Setup::default());
    measured.room = Some(Room::Measured(MeasuredRoom::from_sofa("ring", file.bytes(Arrangement::HeadTurned))?));
    hall.room = Some(Room::Hall);

    let [mut small, mut middle, mut large] = [peer(&file, 0)?, peer(&file, 1)?, peer(&file, 2)?];
    let mut best = || small().min(middle()).min(large());
    let mut still = Player::new(&measured, RATE_HZ, BLOCK, STILL)?;
    let [ours, theirs] = in_turns(ROUNDS, [&mut || still.play(|| {}), &mut best]);
    let per_frame = |seconds: f64| 1e9 * seconds / FRAMES as f64;
    let mut rows = vec![
        ["A measured tail of 2 s, still, blocks of 128: for a frame".into(), ours.map(per_frame).show("ns")],
        ["Two of `fft-convolver`'s two-stage convolvers: for a frame".into(), theirs.map(per_frame).show("ns")],
        ["Times as fast".into(), theirs.over(&ours).show("×")],
    ];
    for (name, setup) in [("The measured room", &measured), ("The hall", &hall)] {
        let (mut player, mut watched) =
            (Player::new(setup, RATE_HZ, 64, MOVING)?, Player::new(setup, RATE_HZ, 64, MOVING)?);
        let [whole, slow] = in_turns(ROUNDS, [&mut || player.play(|| {}), &mut || watched.slow_block()]);
        let share = |frames: usize| move |seconds: f64| 100.0 * seconds * f64::from(RATE_HZ) / frames as f64;
        rows.push([format!("{name}, moving: share of a core"), whole.map(share(FRAMES)).show("%")]);
        rows.push(["The 99.9th percentile block of 64, of its duration".into(), slow.map(share(64)).show("%")]);
    }
    Ok(table(&["Work", "Result"], rows.into_iter().map(Vec::from)))
}

fn peer(file: &RoomFile, choice: usize) -> Result<impl FnMut() -> f64 + use<>> {
    let mut convolvers: [TwoStageFFTConvolver<f32>; 2] = Default::default();
    for (convolver, taps) in convolvers.iter_mut().zip(file.response(0.0)) {
        convolver.init(BLOCK, TAIL_BLOCKS[choice], &taps).map_err(|error| anyhow!("{error}"))?;
    }
    let (source, mut ear) = (scene(1).remove(0), vec![0.0; BLOCK]);
    Ok(move || {
        seconds(|| {
            for block in source.chunks(BLOCK) {
                convolvers.iter_mut().for_each(|it| it.process(block, black_box(&mut ear)).expect("it is set up"));
            }
        })
    })
}
