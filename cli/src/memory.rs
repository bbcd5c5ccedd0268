//! Ends the command with the cause, and with no unfinished output left, when memory runs out.
//!
//! Rust would abort, and a library that handles the failure itself would blame the file that it was reading.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use earspan_sound_files::try_to_delete_temporary_files;

#[global_allocator]
static ALLOCATOR: Explaining = Explaining;

/// The system's allocator, which never returns a failure.
struct Explaining;

// SAFETY: every call goes to the system's allocator as it came, and nothing here unwinds.
#[expect(unsafe_code, reason = "stable Rust has no other hook for a failed allocation")]
unsafe impl GlobalAlloc for Explaining {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(old, layout, size) })
    }

    unsafe fn dealloc(&self, old: *mut u8, layout: Layout) {
        unsafe { System.dealloc(old, layout) }
    }
}

#[inline]
fn checked(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { fail() } else { memory }
}

#[cold]
fn fail() -> ! {
    static HAS_FAILED: AtomicBool = AtomicBool::new(false);
    if HAS_FAILED.swap(true, Ordering::Relaxed) {
        // Another thread is cleaning up, or the clean-up itself has run out.
        std::thread::sleep(Duration::from_secs(1));
    } else {
        eprintln!("error: there is not enough memory; close other programs, or raise this one's limit");
        try_to_delete_temporary_files();
    }
    std::process::exit(1)
}
