//! Turns a decoder's panic into an error, and keeps its message from the user.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use symphonia::core::errors::Error;

thread_local! {
    static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
}

/// Symphonia 0.6.1 panics on some damaged files, such as an MP4 whose sound is said to lie beyond 2⁶³ bytes. That must
/// not end a batch. Any other panic is reported as ever.
pub fn contain<T>(call: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_CONTAINED.get() {
                report(panic);
            }
        }));
    });
    let was_contained = IS_CONTAINED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(call));
    IS_CONTAINED.set(was_contained);
    result.unwrap_or(Err(Error::DecodeError("an impossible value")))
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::contain;

    #[test]
    fn only_a_contained_panic_is_silent() {
        const CHILD: &str = "EARSPAN_PANICKING_TEST";
        if std::env::var_os(CHILD).is_some() {
            assert!(contain::<()>(|| panic!("inside")).is_err());
            panic!("outside");
        }
        let mut test = Command::new(std::env::current_exe().unwrap());
        let output = test.args(["only_a_contained_panic", "--nocapture"]).env(CHILD, "1").output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(said.contains("outside") && !said.contains("inside"), "{said}");
    }
}
