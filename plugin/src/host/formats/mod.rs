//! The entry points that hosts call: a thin shell around each of nice-plug's wrappers.
//!
//! nice-plug 0.4 cannot mark a project as changed, reports no tail before the first block, tells of an offline bounce
//! only at activation, asks for one more restart after each that changes the latency, and answers a VST3 host with
//! another speaker arrangement than it accepted. The shells fix those, and pass on everything else.

#![allow(unsafe_code, reason = "this is the host's boundary")]

mod clap;
mod vst3_factory;
mod vst3_instance;
