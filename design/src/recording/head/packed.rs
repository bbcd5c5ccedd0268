//! A head as bytes, for presets and plugin state. This layout is stored by users, so it never changes.
//!
//! Every value is a little-endian 32-bit float: the rate, the number of directions and the number of taps; x, y and z
//! of each direction; each direction's left and right delay; then each direction's left and right response.

use earspan_dsp::direction::Direction;

use super::measurements::{MAX_DIRECTIONS, MAX_SAMPLES, Measurements};

pub(super) fn pack(head: &Measurements) -> Vec<u8> {
    let directions: Vec<f32> = head.directions.iter().flat_map(|direction| direction.0).collect();
    let sizes = [head.rate_hz, head.directions.len() as f32, head.taps as f32];
    let values = [&sizes[..], &directions, head.delays.as_flattened(), &head.responses].concat();
    values.into_iter().map(f32::to_le_bytes).collect::<Vec<_>>().into_flattened()
}

pub(super) fn unpack(bytes: &[u8]) -> Option<Measurements> {
    let values: Vec<f32> = bytes.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word)).collect();
    let (&[rate_hz, count, taps], rest) = values.split_first_chunk()?;
    let (count, taps) = (Some(count as usize).filter(|&count| count <= MAX_DIRECTIONS)?, taps as usize);
    let (directions, rest) = rest.split_at_checked(3 * count)?;
    let (delays, responses) = rest.split_at_checked(2 * count)?;
    (taps.checked_mul(2 * count)? == responses.len() && responses.len() <= MAX_SAMPLES).then(|| Measurements {
        rate_hz,
        taps,
        directions: directions.as_chunks().0.iter().copied().map(Direction).collect(),
        delays: delays.as_chunks().0.to_vec(),
        responses: responses.to_vec(),
    })
}
