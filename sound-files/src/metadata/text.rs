//! Text as metadata has it.

/// How outputs name the program that wrote them.
pub const SOFTWARE: &str = concat!("Earspan ", env!("CARGO_PKG_VERSION"));

/// The bytes before the first zero.
pub fn until_zero(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default()
}

/// Text in an unstated encoding: UTF-8 if it can be, or else Latin-1.
pub fn text(bytes: &[u8]) -> String {
    let bytes = until_zero(bytes);
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
}
