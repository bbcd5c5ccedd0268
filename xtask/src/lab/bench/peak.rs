//! The lattice and the network against the most that the processor can do.

use std::hint::black_box;
use std::sync::Arc;

use anyhow::Result;
use earspan_design::Setup;
use earspan_dsp::Settings;
use earspan_dsp::analyse::network::{Network, NetworkTables};
use earspan_dsp::signal::{Isa, Lattice, multiply_add};
use earspan_dsp::timing::Timing;
use pulp::{Simd, WithSimd};

use super::player::{FRAMES, RATE_HZ, scene};
use super::timing::{ROUNDS, Samples, in_turns, seconds};
use crate::output::table;

fn billions(count: usize, samples: &Samples) -> Samples {
    samples.map(|seconds| count as f64 / seconds / 1e9)
}

/// Nothing but independent multiply-adds, in registers.
struct Peak;

impl Peak {
    const STEPS: usize = 2_000_000;
    const CHAINS: usize = 12;
}

impl WithSimd for Peak {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (gain, mut sums) = (simd.splat_f32s(black_box(0.5)), [simd.splat_f32s(0.0); Self::CHAINS]);
        sums.iter_mut().for_each(|sum| *sum = simd.splat_f32s(black_box(1.0)));
        for _ in 0..Self::STEPS {
            sums.iter_mut().for_each(|sum| *sum = multiply_add(simd, *sum, gain, gain));
        }
        black_box(sums);
    }
}

pub fn lattice() -> Result<String> {
    let (timing, sound) = (Timing::new(RATE_HZ), scene(2));
    let (tick, filters) = (timing.tick, Setup::default().design(RATE_HZ)?.expand_filters(&Settings::paper()));
    let row = |isa: Isa| {
        let mut lattice = Lattice::new(isa, tick, 2, filters.length());
        lattice.fade_to(&filters, 0);
        let mut filter = || {
            for start in (0..FRAMES).step_by(tick) {
                (0..2).for_each(|input| lattice.input(input, tick).copy_from_slice(&sound[input][start..start + tick]));
                lattice.process(tick);
                black_box(lattice.output(0, tick));
            }
        };
        let [ours, peak] = in_turns(ROUNDS, [&mut || seconds(&mut filter), &mut || seconds(|| isa.run(Peak))]);
        // For a frame of mid and side: the direct part, the products of spectra, and four transforms at 5 n log₂ n
        // operations each.
        let done = tick + isa.lanes() + 8 * filters.length() / tick + 10 * tick.ilog2() as usize;
        let (plain, done) = (billions(4 * filters.length() * FRAMES, &ours), billions(done * FRAMES, &ours));
        let peak = billions(Peak::STEPS * Peak::CHAINS * isa.lanes(), &peak);
        let share = done.over(&peak).map(|share| 100.0 * share).show("%");
        vec![isa.lanes().to_string(), peak.show("G/s"), done.show("G/s"), share, plain.show("G/s")]
    };
    let header =
        ["Samples to a vector", "Peak multiply-adds", "Done by the lattice", "Of the peak", "A plain FIR would need"];
    Ok(table(&header, Isa::all().into_iter().map(row)))
}

/// Its work does not depend on the sound, so it is given none.
pub fn network() -> Result<String> {
    const HOPS: usize = 100;
    let tables = Arc::new(NetworkTables::new(|_, _| [1.0.into(); 2]));
    let row = |isa: Isa| {
        let mut network = Network::new(isa, tables.clone());
        let mut work = || (0..HOPS).for_each(|_| black_box(&mut network).work(0..Network::STEPS));
        let [ours, peak] = in_turns(ROUNDS, [&mut || seconds(&mut work), &mut || seconds(|| isa.run(Peak))]);
        let done = billions(HOPS * Network::MULTIPLY_ADDS, &ours);
        let peak = billions(Peak::STEPS * Peak::CHAINS * isa.lanes(), &peak);
        let share = done.over(&peak).map(|share| 100.0 * share).show("%");
        vec![isa.lanes().to_string(), peak.show("G/s"), done.show("G/s"), share]
    };
    let header = ["Samples to a vector", "Peak multiply-adds", "Done by the network", "Of the peak"];
    Ok(table(&header, Isa::all().into_iter().map(row)))
}
