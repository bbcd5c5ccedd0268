//! From the bytes of a packet to its messages, within limits that bound the work and the stack.

use rosc::{OscMessage, OscPacket, OscType};

use super::addresses::Message;

/// A bundle that sets every parameter takes under a quarter of this.
pub const MAX_BYTES: usize = 4096;
/// How many bundles a packet may open, and how many arrays. `rosc` recurses for each level of them, without a limit.
const MAX_OPENINGS: usize = 32;

/// A packet's messages, in order and without wildcards. Whatever is malformed or not finite is left out.
pub fn messages(bytes: &[u8]) -> Vec<Message> {
    // Counting the marks wherever they stand can only overestimate the depth, and needs no second parser.
    let count = |mark: &[u8]| bytes.windows(mark.len()).filter(|&window| window == mark).count();
    if bytes.len() > MAX_BYTES || count(b"#bundle") > MAX_OPENINGS || count(b"[") > MAX_OPENINGS {
        return Vec::new();
    }
    match rosc::decoder::decode_udp(bytes) {
        Ok(([], packet)) => of_packet(&packet),
        _ => Vec::new(),
    }
}

fn of_packet(packet: &OscPacket) -> Vec<Message> {
    match packet {
        OscPacket::Message(message) => of_message(message).unwrap_or_default(),
        OscPacket::Bundle(bundle) => bundle.content.iter().flat_map(of_packet).collect(),
    }
}

fn of_message(message: &OscMessage) -> Option<Vec<Message>> {
    let numbers: Vec<f32> = message.args.iter().map(number).collect::<Option<_>>()?;
    Some(Message { address: message.addr.clone(), numbers }.spelled_out())
}

fn number(argument: &OscType) -> Option<f32> {
    let number = match *argument {
        OscType::Float(number) => number,
        OscType::Double(number) => number as f32,
        OscType::Int(number) => number as f32,
        OscType::Long(number) => number as f32,
        OscType::Bool(is_on) => is_on.into(),
        _ => return None,
    };
    number.is_finite().then_some(number)
}

#[cfg(test)]
mod tests {
    use earspan_dsp::Control;

    use super::super::addresses::{Change, Parts};
    use super::*;

    const YAW: &[u8] = b"/yaw\0\0\0\0,i\0\0\0\0\0\x07";

    fn changes(bytes: &[u8]) -> Vec<Change> {
        messages(bytes).iter().filter_map(|message| Parts::default().changes(message)).flatten().collect()
    }

    fn bundle(element: &[u8], copies: usize) -> Vec<u8> {
        let element = [&(element.len() as u32).to_be_bytes(), element].concat();
        [b"#bundle\0\0\0\0\0\0\0\0\x01".to_vec(), element.repeat(copies)].concat()
    }

    #[test]
    fn bundles_count_up_to_the_stated_limits() {
        let nested = |depth| (0..depth).fold(YAW.to_vec(), |inner, _| bundle(&inner, 1));
        assert_eq!(changes(&nested(32)), [(Control::Yaw, 7.0)]);
        assert_eq!(changes(&nested(33)), []);
        assert_eq!(changes(&bundle(YAW, 204)).len(), 204);
        assert_eq!(changes(&bundle(YAW, 205)), []);
    }

    #[test]
    fn what_is_cut_off_or_no_finite_number_changes_nothing() {
        let whole = bundle(YAW, 1);
        (0..whole.len()).for_each(|length| assert_eq!(changes(&whole[..length]), []));
        let arrays = format!("/yaw\0\0\0\0,{}{}\0\0\0", "[".repeat(2000), "]".repeat(2000));
        assert_eq!(changes(arrays.as_bytes()), []);
        for argument in [OscType::Float(f32::NAN), OscType::Double(1e300), OscType::Inf, OscType::String("7".into())] {
            let message = OscMessage { addr: "/ypr".into(), args: vec![1.into(), argument, 1.into()] };
            assert_eq!(changes(&rosc::encoder::encode(&OscPacket::Message(message)).unwrap()), []);
        }
    }
}
