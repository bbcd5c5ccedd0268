//! Progress bars on standard error.

use indicatif::{ProgressBar, ProgressStyle};

/// A bar over a number of steps, which shows only on a terminal and disappears when dropped.
pub fn bar(steps: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3} %, {eta} left").expect("the template is valid");
    ProgressBar::new(steps).with_style(style).with_finish(indicatif::ProgressFinish::AndClear)
}

/// A bar for a file of more than a minute.
pub fn file_bar(frames: Option<u64>, rate_hz: u32) -> ProgressBar {
    frames.filter(|&frames| frames > 60 * u64::from(rate_hz)).map_or_else(ProgressBar::hidden, bar)
}
