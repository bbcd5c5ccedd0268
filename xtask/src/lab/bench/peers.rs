//! Earspan beside other programs that do the same work.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, anyhow, ensure};
use earspan_design::Setup;
use earspan_dsp::direction::Direction;
use earspan_dsp::{Control, Ear, Settings};
use earspan_tests::command::{Desk, read_wav};
use earspan_tests::sound::{error_db, part};
use fft_convolver::FFTConvolver;
use sofar::reader::{Filter, OpenOptions};
use sofar::render::{Renderer, RendererPlan};

use super::player::{FIXED, FRAMES, MOVING, Player, RATE_HZ, STILL, Script, scene};
use super::product;
use super::timing::{ROUNDS, Samples, in_turns, seconds};

const BLOCKS: [usize; 3] = [32, 128, 512];

pub fn table(command: &Path) -> Result<String> {
    let row = |work: String, peer: &str, frames: usize, [ours, theirs]: [Samples; 2]| {
        let per_frame = |samples: &Samples| samples.map(|seconds| 1e9 * seconds / frames as f64).show("ns");
        vec![work, per_frame(&ours), peer.into(), per_frame(&theirs), theirs.over(&ours).show("×")]
    };
    let mut rows = Vec::new();
    for block in BLOCKS {
        rows.push(row(
            format!("The fixed lattice, blocks of {block}"),
            "four of `fft-convolver`",
            FRAMES,
            lattice(block)?,
        ));
    }
    for block in BLOCKS {
        rows.push(row(format!("Place, moving, blocks of {block}"), "`sofar`", FRAMES, place(block, MOVING)?));
    }
    rows.push(row("Place, still, blocks of 128".into(), "`sofar`, still", FRAMES, place(128, STILL)?));
    rows.push(row(
        "`earspan expand`, ten minutes".into(),
        "`ffmpeg` with `afir`",
        product::LONG * FRAMES,
        file(command)?,
    ));
    Ok(crate::output::table(&["Work", "For a frame", "Peer", "For a frame", "Times as fast"], rows))
}

fn lattice(block: usize) -> Result<[Samples; 2]> {
    let mut player = Player::new(&Setup::default(), RATE_HZ, block, FIXED)?;
    Ok(in_turns(ROUNDS, [&mut || player.play(|| {}), &mut convolvers(block)?]))
}

/// Times four of `fft-convolver` with Expand's default filters.
pub fn convolvers(block: usize) -> Result<impl FnMut() -> f64> {
    let (filters, sound) = (Setup::default().design(RATE_HZ)?.expand_filters(&Settings::paper()), scene(2));
    let mut convolvers: [FFTConvolver<f32>; 4] = Default::default();
    for (index, convolver) in convolvers.iter_mut().enumerate() {
        convolver.init(block, filters.taps(index % 2, Ear::BOTH[index / 2])).map_err(|error| anyhow!("{error}"))?;
    }
    let (mut ear, mut other) = (vec![0.0; block], vec![0.0; block]);
    let mut peer = move || {
        for (left, right) in sound[0].chunks(block).zip(sound[1].chunks(block)) {
            for [from_left, from_right] in convolvers.as_chunks_mut().0 {
                from_left
                    .process(left, &mut ear)
                    .and_then(|()| from_right.process(right, &mut other))
                    .expect("it is set up");
                black_box(&mut ear).iter_mut().zip(&other).for_each(|(sum, part)| *sum += part);
            }
        }
    };
    Ok(move || seconds(&mut peer))
}

/// Both follow the same path with the measured responses. The peer's partitions are as long as the block.
fn place(block: usize, script: Script) -> Result<[Samples; 2]> {
    let setup = Setup { raw: true, ..Setup::default() };
    let mut player = Player::new(&setup, RATE_HZ, block, script)?;
    let head = OpenOptions::new().sample_rate(RATE_HZ as f32).open_data(earspan_assets::KEMAR_SOFA)?;
    let plan =
        RendererPlan::builder(head.filter_len()).with_sample_rate(RATE_HZ as f32).with_partition_len(block).build()?;
    let (mut renderer, mut filter) = (Renderer::new(&plan), Filter::new(head.filter_len()));
    let toward = |settings: &Settings| {
        Direction::from_degrees(settings.get(Control::PlaceAzimuth), settings.get(Control::PlaceElevation))
    };
    let (path, source): (Vec<_>, _) = (player.script.iter().map(toward).collect(), player.sound[0].clone());
    let (mut left, mut right) = (vec![0.0; block], vec![0.0; block]);
    let mut peer = || {
        let mut last = None;
        for (&Direction([x, y, z]), source) in path.iter().zip(source.chunks(block)) {
            if last.replace([x, y, z]) != Some([x, y, z]) {
                head.filter(x, y, z, &mut filter);
                renderer.set_filter(&filter).expect("the filter fits");
            }
            renderer.process_block(source, black_box(&mut left), black_box(&mut right)).expect("the block fits");
        }
    };
    Ok(in_turns(ROUNDS, [&mut || player.play(|| {}), &mut || seconds(&mut peer)]))
}

/// From file to file, by the wall clock. ffmpeg doubles the two channels, filters the four, and adds them in pairs.
/// Its filter has a gain of 2 of its own, which `wet` undoes.
fn file(command: &Path) -> Result<[Samples; 2]> {
    let desk = Desk::new(command);
    product::write_scene(&desk, "in.wav", product::LONG);
    desk.run("design .");
    let graph = "[0]pan=4c|c0=c0|c1=c0|c2=c1|c3=c1[in];[in][1]afir=gtype=none:wet=0.5,pan=stereo|c0=c0+c2|c1=c1+c3";
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg
        .current_dir(desk.path(""))
        .args("-v error -y -i in.wav -i filters.wav -filter_complex".split(' '))
        .arg(graph);
    ffmpeg.args(["-c:a", "pcm_f32le", "theirs.wav"]);
    ensure!(ffmpeg.status().is_ok_and(|status| status.success()), "ffmpeg is missing or failed; install it");

    let fresh = |name: &str, work: &mut dyn FnMut()| {
        std::fs::remove_file(desk.path(name)).ok();
        seconds(work)
    };
    let mut ours = || fresh("ours.wav", &mut || drop(desk.run("expand --fixed in.wav ours.wav")));
    let times = in_turns(7, [&mut ours, &mut || fresh("theirs.wav", &mut || drop(ffmpeg.status()))]);
    let [ours, theirs] = [("ours.wav", 0), ("theirs.wav", 128)]
        .map(|(name, late)| part(&read_wav(&desk.path(name)), late..FRAMES + late));
    ensure!(
        error_db(&ours, &theirs) < -60.0,
        "ffmpeg's sound is {:.0} dB from ours, so the race is void",
        error_db(&ours, &theirs)
    );
    Ok(times)
}
