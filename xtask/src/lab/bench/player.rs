//! The sound and the settings that are timed.

use std::time::Instant;

use anyhow::Result;
use earspan_design::Setup;
use earspan_design::preset::Seating;
use earspan_dsp::stages::Stage;
use earspan_dsp::{Control, Engine, Settings};
use earspan_tests::sound::{Sound, mix, talkers};

use super::timing::{Samples, seconds};

pub const RATE_HZ: u32 = 48_000;
/// The length of one run: a whole number of every block size, and about five seconds.
pub const FRAMES: usize = 512 * 470;

/// Two talkers, on as many channels as are asked for.
pub fn scene(channels: usize) -> Sound {
    let ears = mix(&talkers(&[-15.0, 30.0], FRAMES + channels));
    (0..channels).map(|channel| ears[channel % 2][channel / 2..][..FRAMES].to_vec()).collect()
}

/// The settings at a time in seconds.
pub type Script = fn(f32) -> Settings;

pub const FIXED: Script = |_| Settings::paper();
pub const MOVING: Script = |seconds| earspan_tests::studies::moving_image::placed(90.0 * seconds, 20.0 * seconds.sin());
pub const STILL: Script = |_| MOVING(0.4);
pub const EVERYTHING: Script = |seconds| {
    let moving = MOVING(seconds).with(Control::Factor, 2.5 + seconds.sin()).with(Control::Yaw, 20.0 * seconds.sin());
    [Control::Focus, Control::Lock, Control::Follow].into_iter().fold(moving, |all, switch| all.with(switch, 1.0))
};
const SEATS: [f32; 6] = [-65.0, -40.0, -15.0, 8.0, 30.0, 55.0];
/// Steering then has to find the sources, which it need not do for a placed one. All six seats are in use.
pub const ALL_BUT_PLACE: Script = |seconds| {
    let raised = |settings: Settings, seat: usize| settings.with(Control::seat_level(seat), seat as f32 - 2.5);
    (0..SEATS.len()).fold(EVERYTHING(seconds).with(Control::Place, 0.0), raised)
};
pub const SHIFTED: Script = |seconds| {
    let shifted = |settings: Settings, seat: usize| settings.with(Control::seat_shift(seat), 25.0 - 9.0 * seat as f32);
    (0..SEATS.len()).fold(ALL_BUT_PLACE(seconds), shifted)
};
pub const ALL_OF_STUDIO: Script = |seconds| SHIFTED(seconds).with(Control::Denoise, 20.0);
pub const DENOISE: Script = |_| Settings::default().with(Control::Denoise, 20.0);

/// An engine with its sound, as a host would drive it: block by block, through a small buffer.
pub struct Player {
    pub engine: Engine,
    pub sound: Sound,
    pub script: Vec<Settings>,
    pub buffer: Sound,
}

impl Player {
    pub fn new(setup: &Setup, rate_hz: u32, block: usize, script: Script) -> Result<Self> {
        let coefficients = setup.design(rate_hz)?;
        let mut engine = Engine::new(&coefficients);
        if script(0.0).is_active(Stage::Mixer) {
            engine.set_mixer(&Seating::at(&SEATS).mixer());
        }
        Ok(Self {
            engine,
            sound: scene(coefficients.inputs()),
            script: (0..FRAMES).step_by(block).map(|frame| script(frame as f32 / rate_hz as f32)).collect(),
            buffer: vec![vec![0.0; block]; coefficients.inputs()],
        })
    }

    /// Plays the whole sound, and gives the seconds of the 99.9th percentile block.
    pub fn slow_block(&mut self) -> f64 {
        let (mut blocks, mut last) = (Vec::with_capacity(FRAMES), Instant::now());
        self.play(|| blocks.push(std::mem::replace(&mut last, Instant::now()).elapsed().as_secs_f64()));
        Samples(blocks).quantile(0.999)
    }

    /// Plays the whole sound, and calls `after` between the blocks.
    pub fn play(&mut self, mut after: impl FnMut()) -> f64 {
        let block = self.buffer[0].len();
        let mut channels: Vec<&mut [f32]> = self.buffer.iter_mut().map(Vec::as_mut_slice).collect();
        seconds(|| {
            for (index, settings) in self.script.iter().enumerate() {
                channels
                    .iter_mut()
                    .zip(&self.sound)
                    .for_each(|(out, sound)| out.copy_from_slice(&sound[index * block..][..block]));
                self.engine.set(settings);
                self.engine.process(std::hint::black_box(&mut channels));
                after();
            }
        })
    }
}
