//! Text as metadata has it.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

/// How outputs name the program that wrote them.
pub const SOFTWARE: &str = concat!("Earspan ", env!("CARGO_PKG_VERSION"));

/// The bytes before the first zero.
pub fn until_zero(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default()
}

/// Text in an unstated encoding.
pub fn text(bytes: &[u8]) -> String {
    let (bytes, mut detector) = (until_zero(bytes), EncodingDetector::new(Iso2022JpDetection::Deny));
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Allow).decode(bytes).0.into_owned()
}
