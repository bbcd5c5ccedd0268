//! The network against what `training/fixture.py` has stored of the numpy reference.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::num_complex::Complex64;

use super::*;
use crate::signal::lanes::LANES;
use crate::signal::simd::Isa;
use crate::tables::direction_degrees;

const SIZE: usize = 512;
const HOP: usize = 171;
const KEPT: [usize; 3] = [0, 20, 55];

fn tables() -> Arc<NetworkTables> {
    Arc::new(NetworkTables::new(|bin, direction| {
        let lead = 0.17 / 343.0 / 2.0 * f64::from(direction_degrees(direction as f32)).to_radians().sin();
        [lead, -lead].map(|lead| Complex64::cis(TAU * 31.25 * bin as f64 * lead))
    }))
}

/// A frame's bins by channel, from the definition of the transform.
fn spectra([first, second, _]: &[Vec<f32>; 3], frame: usize) -> [Vec<Complex64>; 2] {
    [[4, 0], [0, 2]].map(|[early, late]| {
        let start = 16_000 + frame * HOP;
        let sample = |at: usize| f64::from(first[start + at + early] + second[start + at + late]);
        let mut bins: Vec<_> =
            (0..SIZE).map(|at| (sample(at) * (0.5 - 0.5 * (TAU * at as f64 / SIZE as f64).cos())).into()).collect();
        rustfft::FftPlanner::new().plan_fft_forward(SIZE).process(&mut bins);
        bins
    })
}

#[test]
fn it_says_what_the_numpy_reference_says_on_every_instruction_set() {
    let stored = include_bytes!("reference.f16").as_chunks().0.iter().map(|&it| half::f16::from_le_bytes(it).to_f32());
    let (stored, voices): (Vec<f32>, _) = (stored.collect(), earspan_assets::voices());
    for isa in Isa::all() {
        let (mut network, mut got) = (Network::new(isa, tables()), Vec::<f32>::new());
        for frame in 0..=KEPT[2] + LOOK_AHEAD {
            for (channel, bins) in spectra(&voices, frame).iter().enumerate() {
                for (bin, value) in bins[..BINS].iter().enumerate() {
                    let lanes = &mut network.spectra[bin / LANES][channel];
                    (lanes.re.0[bin % LANES], lanes.im.0[bin % LANES]) = (value.re as f32, value.im as f32);
                }
            }
            network.work(0..Network::STEPS);
            if KEPT.contains(&frame.wrapping_sub(LOOK_AHEAD)) {
                let Estimate { angles, voice, early, .. } = network.estimate();
                got.extend(angles.iter().chain([voice, early]).flatten());
            }
        }
        assert_eq!(got.len(), stored.len());
        let worst = got.iter().zip(&stored).map(|(got, wanted)| (got - wanted).abs()).fold(0.0, f32::max);
        assert!(worst < 0.002 && got.iter().all(|share| share.is_finite()), "{isa:?}: {worst}");
    }
}
