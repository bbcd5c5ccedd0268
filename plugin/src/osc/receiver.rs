//! The thread that listens on the port. It keeps no queue: a value overwrites the one before.

use std::io::ErrorKind;
use std::net::{SocketAddr, UdpSocket};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::live::LiveValues;
use super::packet;
use super::task::Task;

/// The longest wait for a packet, or for a port in use. Longer holds up closing; shorter wakes more often for nothing.
const TIMEOUT: Duration = Duration::from_millis(50);
/// At most a batch is read in each period: 5000 packets a second, and the system drops what overflows its buffer. More
/// lets a flood take more of a core; fewer would delay a tracker that sends three angles a thousand times a second.
const BATCH: usize = 50;
const PERIOD: Duration = Duration::from_millis(10);

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Port {
    #[default]
    Closed,
    Open,
    /// Another program or instance has it. It is opened as soon as that lets go.
    InUse,
    Refused(String),
}

#[derive(Clone, Default, PartialEq)]
pub struct Reception {
    pub port: Port,
    /// How many packets have set a value, and how many have not.
    pub used: u64,
    pub dropped: u64,
}

fn lock(reception: &Mutex<Reception>) -> MutexGuard<'_, Reception> {
    reception.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Receiver {
    reception: Arc<Mutex<Reception>>,
    _task: Task,
}

impl Receiver {
    /// If the port is free, it is open when this returns.
    pub fn start(address: SocketAddr, values: Arc<LiveValues>) -> Self {
        let reception = Arc::<Mutex<Reception>>::default();
        let shared = reception.clone();
        let mut socket = open(address, &shared);
        let mut batch_start = Instant::now();
        let mut in_batch = 0;
        let step = move || {
            let Some(socket) = &socket else {
                std::thread::sleep(TIMEOUT);
                socket = open(address, &shared);
                return;
            };
            receive(socket, &values, &shared);
            in_batch += 1;
            if in_batch == BATCH {
                std::thread::sleep(PERIOD.saturating_sub(batch_start.elapsed()));
                batch_start = Instant::now();
                in_batch = 0;
            }
        };
        Self { reception, _task: Task::repeat("earspan-osc-in", step) }
    }

    pub fn reception(&self) -> Reception {
        lock(&self.reception).clone()
    }
}

fn open(address: SocketAddr, reception: &Mutex<Reception>) -> Option<UdpSocket> {
    let socket = UdpSocket::bind(address).and_then(|socket| socket.set_read_timeout(Some(TIMEOUT)).map(|()| socket));
    lock(reception).port = match &socket {
        Ok(_) => Port::Open,
        Err(error) if error.kind() == ErrorKind::AddrInUse => Port::InUse,
        Err(error) => Port::Refused(error.to_string()),
    };
    socket.ok()
}

fn receive(socket: &UdpSocket, values: &LiveValues, reception: &Mutex<Reception>) {
    // The spare byte shows that a packet was too long. Windows reports an error instead.
    let mut buffer = [0; packet::MAX_BYTES + 1];
    let changes = match socket.recv_from(&mut buffer).map_err(|error| error.kind()) {
        Ok((length, _)) => packet::changes(&buffer[..length]),
        Err(ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted) => return,
        Err(_) => Vec::new(),
    };
    changes.iter().for_each(|&(control, value)| values.osc_moved(control, value));
    let mut reception = lock(reception);
    if changes.is_empty() {
        reception.dropped += 1;
    } else {
        reception.used += 1;
    }
}
