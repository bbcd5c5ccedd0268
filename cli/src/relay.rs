//! Runs the engine on a thread of its own, while the caller's reads and writes.
//!
//! A fixed number of parcels goes round between the two, so memory is bounded and nothing is allocated on the way.

use std::sync::mpsc::{Receiver, Sender, channel};

use anyhow::Result;
use earspan_offline::{Hint, Rendering, Tail};

/// The blocks in a parcel. With fewer, the threads spend their time waking each other.
const BLOCKS: usize = 8;
/// Enough for the engine to go on for some milliseconds while the other thread has no core.
const PARCELS: usize = 8;

/// Blocks of input on its way to the engine, and their output on its way back.
struct Parcel {
    /// An empty block is the end of the take.
    blocks: Vec<Vec<Vec<f32>>>,
    ears: [Vec<f32>; 2],
}

/// The caller has failed, and gone.
struct Abandoned;

/// As [`Rendering::run`], with the same output. It reads ahead, so it is not for a stream that plays live.
pub fn run(
    rendering: Rendering<'_>,
    channels: usize,
    tail: Tail,
    mut read: impl FnMut(&mut [Vec<f32>]) -> Result<usize>,
    mut write: impl FnMut([&[f32]; 2]) -> Result<()>,
) -> Result<Option<Hint>> {
    let mut waiting = Some(rendering);
    let relayed = std::thread::scope(|scope| {
        let ((to_engine, from_caller), (to_caller, from_engine)) = (channel(), channel());
        let waiting = &mut waiting;
        let work = move || play(waiting.take().expect("it is played once"), tail, &from_caller, &to_caller);
        let engine = std::thread::Builder::new().spawn_scoped(scope, work).ok()?;
        let fed = feed(channels, to_engine, from_engine, &mut read, &mut write);
        let hints = engine.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        Some(fed.map(|()| hints.unwrap_or_default()))
    });
    relayed.unwrap_or_else(|| waiting.expect("there was no thread to take it").run(tail, read, write))
}

/// Sends the take to the engine, and writes what comes back until that has finished.
fn feed(
    channels: usize,
    to_engine: Sender<Parcel>,
    from_engine: Receiver<Parcel>,
    read: &mut impl FnMut(&mut [Vec<f32>]) -> Result<usize>,
    write: &mut impl FnMut([&[f32]; 2]) -> Result<()>,
) -> Result<()> {
    let new = |_| Parcel { blocks: vec![vec![Vec::new(); channels]; BLOCKS], ears: Default::default() };
    let mut has_ended = false;
    for mut parcel in (0..PARCELS).map(new).chain(from_engine) {
        write([&parcel.ears[0], &parcel.ears[1]])?;
        if !has_ended {
            parcel.ears.iter_mut().for_each(Vec::clear);
            for block in &mut parcel.blocks {
                has_ended = has_ended || read(block)? == 0;
            }
            // Only a panic stops the engine early, and that shows when it is joined.
            to_engine.send(parcel).ok();
        }
    }
    Ok(())
}

fn play(
    rendering: Rendering<'_>,
    tail: Tail,
    from_caller: &Receiver<Parcel>,
    to_caller: &Sender<Parcel>,
) -> Result<Option<Hint>, Abandoned> {
    let receive = || from_caller.recv().map_err(|_| Abandoned);
    let (parcel, mut played) = (std::cell::RefCell::new(receive()?), 0);
    let read = |block: &mut [Vec<f32>]| {
        let mut parcel = parcel.borrow_mut();
        if played == BLOCKS {
            to_caller.send(std::mem::replace(&mut *parcel, receive()?)).map_err(|_| Abandoned)?;
            played = 0;
        }
        block.swap_with_slice(&mut parcel.blocks[played]);
        played += 1;
        Ok(block[0].len())
    };
    let hints = rendering.run(tail, read, |ears| {
        parcel.borrow_mut().ears.iter_mut().zip(ears).for_each(|(out, ear)| out.extend_from_slice(ear));
        Ok(())
    })?;
    to_caller.send(parcel.into_inner()).map_err(|_| Abandoned)?;
    Ok(hints)
}
