//! The entry points that hosts call: a thin shell around each of nice-plug's wrappers.
//!
//! nice-plug 0.4 cannot mark a project as changed, reports no tail before the first block, tells of an offline bounce
//! only at activation, asks for one more restart after each that changes the latency, never tells of a new tail,
//! holds VST3's points of automation, and answers a VST3 host with another speaker arrangement than it accepted. The
//! shells fix those, and pass on everything else.

#![allow(unsafe_code, reason = "this is the host's boundary")]

/// Methods that go to the wrapped object as they are.
macro_rules! pass_on {
    ($interface:ident: $($name:ident($($argument:ident: $kind:ty),*) -> $result:ty;)*) => {$(
        unsafe fn $name(&self, $($argument: $kind),*) -> $result {
            // SAFETY: the wrapper asks of its caller just what this method does.
            unsafe { $interface::$name(&self.wrapped, $($argument),*) }
        }
    )*};
}

mod clap;
mod vst3_automation;
mod vst3_factory;
mod vst3_frame;
mod vst3_instance;
mod vst3_timer;
mod vst3_view;
