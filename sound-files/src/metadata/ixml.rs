//! Corrects an iXML document in place.
//!
//! Elements are found by their tags, without an XML parser, because recorders write documents that are not well formed
//! or not UTF-8. Those too must arrive, with every other byte as it was.

use std::ops::Range;

use super::text::text;

/// Measures that processing makes untrue.
const MEASURES: [&str; 6] = [
    "LOUDNESS",
    "BWF_LOUDNESS_VALUE",
    "BWF_LOUDNESS_RANGE",
    "BWF_MAX_TRUE_PEAK_LEVEL",
    "BWF_MAX_MOMENTARY_LOUDNESS",
    "BWF_MAX_SHORT_TERM_LOUDNESS",
];

/// Where an element lies in a document.
struct Element {
    whole: Range<usize>,
    contents: Range<usize>,
}

fn find(xml: &[u8], name: &str) -> Option<Element> {
    let position = |tag: &str, from: usize| {
        xml[from..].windows(tag.len()).position(|window| window == tag.as_bytes()).map(|offset| from + offset)
    };
    let opening = format!("<{name}>");
    let closing = format!("</{name}>");
    let start = position(&opening, 0)?;
    let end = position(&closing, start + opening.len())?;
    Some(Element { whole: start..end + closing.len(), contents: start + opening.len()..end })
}

/// The contents of the first element of this name.
pub fn get<'a>(xml: &'a [u8], name: &str) -> Option<&'a [u8]> {
    find(xml, name).map(|element| &xml[element.contents])
}

fn set(xml: &mut Vec<u8>, name: &str, contents: &[u8]) {
    if let Some(element) = find(xml, name) {
        xml.splice(element.contents, contents.iter().copied());
    }
}

fn remove(xml: &mut Vec<u8>, name: &str) {
    if let Some(element) = find(xml, name) {
        xml.drain(element.whole);
    }
}

/// The slate's fields, as names and plain text.
pub fn slate(xml: &[u8]) -> Vec<(&'static str, String)> {
    let mut xml = xml.to_vec();
    // It has a note of its own.
    remove(&mut xml, "SPEED");
    let entities = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];
    let plain = |bytes| entities.iter().fold(text(bytes), |text, (entity, sign)| text.replace(entity, sign));
    let names = ["PROJECT", "SCENE", "TAKE", "TAPE", "NOTE"];
    names.into_iter().filter_map(|name| Some((name, plain(get(&xml, name)?)))).collect()
}

/// The document for processed sound of this depth.
pub fn processed(xml: &[u8], bits: usize) -> Vec<u8> {
    let mut xml = xml.to_vec();
    set(&mut xml, "AUDIO_BIT_DEPTH", bits.to_string().as_bytes());
    MEASURES.iter().for_each(|name| remove(&mut xml, name));
    xml
}

/// The element that describes a channel of the file, counted from 0.
fn track(mut list: &[u8], channel: usize) -> Option<Vec<u8>> {
    let mut position = 0;
    loop {
        let element = find(list, "TRACK")?;
        let track = &list[element.whole.clone()];
        position += 1;
        let stated = get(track, "INTERLEAVE_INDEX").and_then(|index| text(index).trim().parse().ok());
        if stated.unwrap_or(position) == channel + 1 {
            return Some(track.to_vec());
        }
        list = &list[element.whole.end..];
    }
}

/// The document with a list of one track or two: these channels if they are as many, or else tracks with plain names.
pub fn with_tracks(xml: &[u8], channels: &[usize], count: usize) -> Vec<u8> {
    let mut corrected = xml.to_vec();
    let Some(old_list) = get(xml, "TRACK_LIST") else { return corrected };
    let has_as_many = get(old_list, "TRACK_COUNT").is_some_and(|old| old.trim_ascii() == count.to_string().as_bytes());
    if has_as_many && channels.iter().copied().eq(0..count) {
        return corrected;
    }
    let mut list = format!("<TRACK_COUNT>{count}</TRACK_COUNT>").into_bytes();
    for (index, name) in if count == 1 { &["Mono"][..] } else { &["Left", "Right"] }.iter().enumerate() {
        let number = index + 1;
        let indices = format!("<CHANNEL_INDEX>{number}</CHANNEL_INDEX><INTERLEAVE_INDEX>{number}</INTERLEAVE_INDEX>");
        let old_track = if channels.len() == count { track(old_list, channels[index]) } else { None };
        let mut track = old_track.unwrap_or_else(|| format!("<TRACK>{indices}<NAME>{name}</NAME></TRACK>").into());
        set(&mut track, "INTERLEAVE_INDEX", number.to_string().as_bytes());
        list.extend(track);
    }
    set(&mut corrected, "TRACK_LIST", &list);
    corrected
}

/// The document for a stem that has so many channels, of which the first are these of the input. Each track has the
/// stem's name and then its own. The stem is no part of the input's set of files.
pub fn for_stem(xml: &[u8], name: &str, count: usize, channels: &[usize], uuid: u128, umid: &[u8]) -> Vec<u8> {
    let (mut corrected, old_list) = (xml.to_vec(), get(xml, "TRACK_LIST").unwrap_or_default());
    let mut list = format!("<TRACK_COUNT>{count}</TRACK_COUNT>").into_bytes();
    for number in 1..=count {
        let old_track = channels.get(number - 1).and_then(|&channel| track(old_list, channel)).unwrap_or_default();
        let plain = if count == 2 { ["Left", "Right"][number - 1].into() } else { format!("Channel {number}") };
        let own = get(&old_track, "NAME").filter(|own| !own.is_empty()).unwrap_or(plain.as_bytes());
        let indices = format!("<CHANNEL_INDEX>{number}</CHANNEL_INDEX><INTERLEAVE_INDEX>{number}</INTERLEAVE_INDEX>");
        list.extend([format!("<TRACK>{indices}<NAME>{name}: ").as_bytes(), own, b"</NAME></TRACK>"].concat());
    }
    remove(&mut corrected, "FILE_SET");
    set(&mut corrected, "BWF_UMID", umid.iter().map(|byte| format!("{byte:02X}")).collect::<String>().as_bytes());
    for (element, contents) in [("FILE_UID", format!("{uuid:032X}").into_bytes()), ("TRACK_LIST", list)] {
        if let (None, Some(root)) = (find(&corrected, element), find(&corrected, "BWFXML")) {
            corrected.splice(root.contents.end..root.contents.end, format!("<{element}></{element}>").bytes());
        }
        set(&mut corrected, element, &contents);
    }
    corrected
}
