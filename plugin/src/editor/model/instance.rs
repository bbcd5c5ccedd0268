//! The parts of a plugin instance that its editor works with.

use std::sync::Arc;

use crate::analysis::Analyst;
use crate::analysis::tap::TapReceiver;
use crate::monitor::Monitor;
use crate::osc::Osc;
use crate::session::setup_store::SetupStore;
use crate::session::worker::Jobs;

#[derive(Clone)]
pub struct Instance {
    /// Its `seats` have the strips and the timeline.
    pub store: Arc<SetupStore>,
    pub analyst: Arc<Analyst>,
    pub osc: Arc<Osc>,
    pub jobs: Jobs,
    pub tap_receiver: Arc<TapReceiver>,
    pub monitor: Arc<Monitor>,
}
