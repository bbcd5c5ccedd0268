//! Tells HE-AAC from plain AAC (ISO/IEC 14496-3).
//!
//! HE-AAC is plain AAC at half the rate, and fill elements from which a decoder rebuilds the upper half of the spectrum
//! (spectral band replication). Its header need not say so, and Symphonia 0.6.1 skips those elements.

/// So many packets are looked at. By chance, about one plain packet in fifty ends like one of HE-AAC.
pub const TELLING_PACKETS: usize = 32;
/// Above this rate, the plain half holds all that can be heard.
pub const HIGHEST_RATE_HZ: u32 = 32_000;

const FILL: usize = 0b110;
const END: usize = 0b111;
const REPLICATION: [usize; 2] = [0b1101, 0b1110];
const LONGEST_FILL_BYTES: usize = 269;
/// An encoder at a constant bit rate pads with further fill elements, at most so many in a packet's 6144 bits a channel.
const MOST_PADDINGS: usize = 6;

/// Whether most of these packets carry an upper half.
pub fn is_in<'a>(packets: impl Iterator<Item = &'a [u8]>) -> bool {
    let found: Vec<bool> = packets.map(has_replication).collect();
    found.iter().filter(|&&has| has).count() > (found.len() / 2).max(2)
}

fn bits(packet: &[u8], start: usize, count: usize) -> usize {
    let bit = |index: usize| packet.get(index / 8).map_or(0, |byte| usize::from(byte >> (7 - index % 8) & 1));
    (start..start + count).fold(0, |number, index| number << 1 | bit(index))
}

/// Only a decoder knows where the channels' elements end, so the packet is read from its own end.
fn has_replication(packet: &[u8]) -> bool {
    let Some(last) = packet.iter().rposition(|&byte| byte != 0) else { return false };
    let end = (8 * last + 8 - packet[last].trailing_zeros() as usize).saturating_sub(3);
    let mut ends = if bits(packet, end, 3) == END { vec![end] } else { Vec::new() };
    for _ in 0..=MOST_PADDINGS {
        let fills: Vec<_> = ends.iter().flat_map(|&end| fills_before(packet, end)).collect();
        if fills.iter().any(|(_, kind)| REPLICATION.contains(kind)) {
            return true;
        }
        ends = fills.iter().filter(|&&(_, kind)| kind <= 1).map(|&(start, _)| start).take(MOST_PADDINGS).collect();
    }
    false
}

/// The start and the kind of contents of each fill element that could end at this bit.
fn fills_before(packet: &[u8], end: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..=LONGEST_FILL_BYTES).flat_map(|bytes| [(bytes, false), (bytes, true)]).filter_map(move |(bytes, is_long)| {
        let (header, width) = match is_long {
            false if bytes < 15 => (FILL << 4 | bytes, 7),
            true if bytes >= 14 => ((FILL << 4 | 15) << 8 | (bytes - 14), 15),
            _ => return None,
        };
        let start = end.checked_sub(8 * bytes + width)?;
        let kind = if bytes == 0 { 0 } else { bits(packet, start + width, 4) };
        (bits(packet, start, width) == header).then_some((start, kind))
    })
}
