//! OSC over UDP: values come in from scripts and head trackers, and Locate's sources go out.
//!
//! Each port and each sender has a thread, which runs only while it is set up. The audio thread reads atomics and
//! fills a ring, and never touches a socket or the lock here.

mod addresses;
mod config;
mod cube;
mod live;
mod objects;
mod packet;
mod receiver;
mod sender;

use std::sync::Arc;

pub use self::config::OscConfig;
pub use self::live::LiveValues;
use parking_lot::Mutex;

use self::receiver::Receiver;
pub use self::receiver::{Port, Reception};
use self::sender::Sender;
use crate::analysis::Analyst;
use crate::session::setup_store::SetupStore;

/// What the editor shows of OSC.
#[derive(Clone, Default, PartialEq)]
pub struct OscStatus {
    pub config: OscConfig,
    pub reception: Reception,
    /// Why the last attempt to send failed.
    pub send_error: Option<String>,
    /// Why the saved settings were not loaded.
    pub load_error: Option<String>,
}

/// Saved settings that could not be read. They are saved again as they came.
struct Unread {
    table: String,
    reason: String,
}

#[derive(Default)]
struct State {
    config: OscConfig,
    unread: Option<Unread>,
    receiver: Option<Receiver>,
    sender: Option<Sender>,
}

/// An instance's OSC settings, and the threads that they call for.
pub struct Osc {
    pub values: Arc<LiveValues>,
    store: Arc<SetupStore>,
    analyst: Arc<Analyst>,
    state: Mutex<State>,
}

impl Osc {
    pub fn new(values: Arc<LiveValues>, store: Arc<SetupStore>, analyst: Arc<Analyst>) -> Self {
        Self { values, store, analyst, state: Mutex::default() }
    }

    /// As [`Self::configure`], for a change that the user has made and the project should save.
    pub fn edit(&self, config: OscConfig) {
        if config != self.state.lock().config {
            self.store.note_edit();
        }
        self.configure(config);
    }

    /// Opens and closes ports before it returns. Without a port, the host's values are in force again.
    pub fn configure(&self, config: OscConfig) {
        let mut state = self.state.lock();
        if config.listens_on() != state.config.listens_on() {
            // The old one goes first, since it may keep the port open to other machines.
            state.receiver = None;
            state.receiver = config
                .listens_on()
                .map(|address| Receiver::start(address, self.values.clone(), self.store.link.clone()));
        }
        if config.port.is_none() {
            self.values.release();
        }
        if config.send_to != state.config.send_to {
            state.sender = None;
            state.sender = config.send_to.map(|to| Sender::start(to, self.analyst.start(), self.store.seats.clone()));
        }
        state.config = config;
        state.unread = None;
    }

    pub fn status(&self) -> OscStatus {
        let state = self.state.lock();
        OscStatus {
            config: state.config,
            reception: state.receiver.as_ref().map(Receiver::reception).unwrap_or_default(),
            send_error: state.sender.as_ref().and_then(Sender::error),
            load_error: state.unread.as_ref().map(|unread| unread.reason.clone()),
        }
    }

    /// The settings, for the host to save. They are empty while OSC is not set up.
    pub fn save(&self) -> String {
        let state = self.state.lock();
        state.unread.as_ref().map_or_else(|| state.config.to_table(), |unread| unread.table.clone())
    }

    /// Loads what [`Self::save`] gave. Settings that cannot be read switch OSC off.
    pub fn restore(&self, table: &str) {
        let outcome = OscConfig::from_table(table);
        self.configure(outcome.clone().unwrap_or_default());
        self.values.release();
        self.state.lock().unread = outcome.err().map(|reason| Unread { table: table.into(), reason });
    }
}
