//! Sources whose directions are known. The solver hears each as if it were always there, so that its cues are right from
//! the first sample on, however faint it is and whatever the analysis makes of the sound.

use crate::remix::plan::Plan;
use crate::remix::routes::{FIRST_SLOT, Path};
use crate::signal::lanes::{Complex, Real};
use crate::signal::matrix::{Hermitian, Vector};
use crate::tables::{Polar, SteeringTables};

/// How many times as loud as the sound itself the first of them counts, which is the target, and each other one.
const TARGET: f32 = 3000.0;
const MASKER: f32 = 10.0;
/// With more sources than inputs, no one filter serves all. A masker then counts this much in Expand's band, where one
/// filter still gives two thirds of the wanted delays at any ratio, and the second above, where the analysis does better.
const CROWDED_MASKER: [f32; 2] = [3.0, 0.01];

/// For one block, their covariance at the inputs, and what each ear should have of that.
#[inline(always)]
pub(super) fn known_sources<const N: usize>(
    tables: &SteeringTables,
    plan: &Plan,
    block: usize,
) -> (Hermitian<N>, [Vector<N>; 2]) {
    let (mut heard, mut wanted) = (Hermitian::ZERO, [[Complex::ZERO; N]; 2]);
    let response = |Polar { amplitude, phase }: Polar| Complex::turn(phase) * amplitude;
    let [within, above] = CROWDED_MASKER;
    let masker =
        if plan.known > tables.arriving.receivers { above + within * tables.fixed_shares[block] } else { MASKER };
    for slot in 0..plan.known {
        let route = plan.routes.get(Path::Followed, FIRST_SLOT + slot, 0.0);
        let weight = Real::all(plan.remix.following * if slot == 0 { TARGET } else { masker });
        let mut arriving = [Complex::ZERO; N];
        for (input, own) in arriving.iter_mut().enumerate().take(tables.arriving.receivers) {
            *own = response(tables.arriving.at(block, input, route.from));
        }
        heard.blend_outer(Real::ONE, &arriving, weight);
        for (ear, sums) in wanted.iter_mut().enumerate() {
            let there = response(tables.wanted.at(block, ear, route.to)) * weight;
            sums.iter_mut().zip(arriving).for_each(|(sum, input)| *sum = *sum + there.times_conj(input));
        }
    }
    (heard, wanted)
}
