//! Tells when an offline bounce begins, at which the engine forgets what it has learned.
//!
//! A host resets a plugin for many reasons: a jump, a loop, a gap between clips. None changes who sits where. But two
//! bounces of one project must be the same, whatever was played before them.

#[derive(Default)]
pub struct BounceWatch {
    /// Whether the host has reset the plugin since the last block.
    pub was_reset: bool,
    was_offline: bool,
    /// Where in the project the last block began, in frames.
    position: Option<i64>,
}

impl BounceWatch {
    /// Whether a block is the first of a bounce. Within one, the transport only goes on.
    pub fn begins(&mut self, is_offline: bool, position: Option<i64>) -> bool {
        let last = std::mem::replace(self, Self { was_reset: false, was_offline: is_offline, position });
        let step = position.zip(last.position).map_or(0, |(now, then)| now.saturating_sub(then));
        is_offline && (!last.was_offline || step < 0 || (last.was_reset && step == 0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bounce_begins_once_however_the_host_resets() {
        let mut watch = BounceWatch::default();
        for (was_reset, is_offline, position, begins) in [
            (true, false, Some(900), false),
            (true, false, Some(0), false),
            (false, true, Some(0), true),
            (false, true, Some(512), false),
            // A gap between two clips, and then the same bounce again.
            (true, true, Some(90_000), false),
            (false, true, Some(0), true),
            // A host with no transport.
            (true, true, None, true),
            (false, true, None, false),
        ] {
            watch.was_reset = was_reset;
            assert_eq!(watch.begins(is_offline, position), begins, "at {position:?}");
        }
    }
}
