//! The thread that listens on a port, for all instances in this process that want that port.
//!
//! It keeps no queue: a value overwrites the one before.

use std::io::ErrorKind;
use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::addresses::{Message, Parts};
use super::live::LiveValues;
use super::packet;
use crate::session::host_link::HostLink;
use crate::task::Task;

/// The longest wait for a packet, or for a port in use. Longer holds up closing; shorter wakes more often for nothing.
const TIMEOUT: Duration = Duration::from_millis(50);
/// At most a batch is read in each period: 5000 packets a second, and the system drops what overflows its buffer. More
/// lets a flood take more of a core; fewer would delay a tracker that sends three angles a thousand times a second.
const BATCH: usize = 50;
const PERIOD: Duration = Duration::from_millis(10);
/// The least time between two reports of a changed project. Some hosts save the state at each, and a tracker never rests.
const REPORT_PERIOD: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Port {
    #[default]
    Closed,
    Open,
    /// Another program has it. It is opened as soon as that lets go.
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

/// The ports that any instance listens on. No port's thread locks this, so one may be waited for while it is held.
static SERVERS: Mutex<Vec<Server>> = Mutex::new(Vec::new());

/// One instance's share of a port.
struct Member {
    /// What it would listen on if it were alone.
    address: SocketAddr,
    values: Arc<LiveValues>,
    parts: Parts,
    reception: Reception,
    link: Arc<HostLink>,
    /// Whether a value has changed since the host was last told, and when that was.
    is_changed: bool,
    reported: Option<Instant>,
}

impl Member {
    fn new(address: SocketAddr, values: Arc<LiveValues>, link: Arc<HostLink>) -> Self {
        let (parts, reception) = Default::default();
        Self { address, values, parts, reception, link, is_changed: false, reported: None }
    }

    fn report(&mut self) {
        if self.is_changed && self.reported.is_none_or(|time| time.elapsed() >= REPORT_PERIOD) {
            (self.is_changed, self.reported) = (false, Some(Instant::now()));
            self.link.report_edit_soon();
        }
    }

    fn hear(&mut self, messages: &[Message], is_local: bool) {
        // Another instance may have opened the port to other machines.
        if !is_local && self.address.ip().is_loopback() {
            return;
        }
        let changes: Vec<_> = messages.iter().filter_map(|message| self.parts.changes(message)).flatten().collect();
        let before = self.values.in_force();
        changes.iter().for_each(|&(control, value)| self.values.osc_moved(control, value));
        self.is_changed |= changes.iter().any(|&(control, value)| before.with(control, value) != before);
        if changes.is_empty() {
            self.reception.dropped += 1;
        } else {
            self.reception.used += 1;
        }
    }
}

type Members = Mutex<Vec<Arc<Mutex<Member>>>>;

struct Server {
    port: u16,
    members: Arc<Members>,
    /// What the thread listens on, or is waiting for.
    running: Option<(SocketAddr, Task)>,
}

impl Server {
    /// Listens as widely as any member wants and no wider. Without members, the port is closed.
    fn suit_members(&mut self) {
        let addresses: Vec<_> = self.members.lock().iter().map(|member| member.lock().address).collect();
        let wanted = addresses.into_iter().min_by_key(|address| address.ip().is_loopback());
        if wanted != self.running.as_ref().map(|(address, _)| *address) {
            // The old socket goes first, since the new one needs its port.
            self.running = None;
            self.running = wanted.map(|address| (address, listen(address, self.members.clone())));
        }
    }
}

/// An instance's place among a port's members, which it leaves when this is dropped.
pub struct Receiver(Arc<Mutex<Member>>);

impl Receiver {
    /// If the port is free, or open for another instance, this one hears it from now on.
    pub fn start(address: SocketAddr, values: Arc<LiveValues>, link: Arc<HostLink>) -> Self {
        let member = Member::new(address, values, link);
        let (member, mut servers) = (Arc::new(Mutex::new(member)), SERVERS.lock());
        let index = servers.iter().position(|server| server.port == address.port()).unwrap_or_else(|| {
            servers.push(Server { port: address.port(), members: Arc::default(), running: None });
            servers.len() - 1
        });
        {
            let mut members = servers[index].members.lock();
            member.lock().reception.port =
                members.first().map(|it| it.lock().reception.port.clone()).unwrap_or_default();
            members.push(member.clone());
        }
        servers[index].suit_members();
        Self(member)
    }

    pub fn reception(&self) -> Reception {
        self.0.lock().reception.clone()
    }
}

impl Drop for Receiver {
    fn drop(&mut self) {
        SERVERS.lock().retain_mut(|server| {
            server.members.lock().retain(|member| !Arc::ptr_eq(member, &self.0));
            server.suit_members();
            server.running.is_some()
        });
    }
}

fn listen(address: SocketAddr, members: Arc<Members>) -> Task {
    let mut socket = open(address, &members);
    let mut batch_start = Instant::now();
    let mut in_batch = 0;
    let step = move || {
        let Some(socket) = &socket else {
            std::thread::sleep(TIMEOUT);
            socket = open(address, &members);
            return;
        };
        receive(socket, &members);
        members.lock().iter().for_each(|member| member.lock().report());
        in_batch += 1;
        if in_batch == BATCH {
            std::thread::sleep(PERIOD.saturating_sub(batch_start.elapsed()));
            batch_start = Instant::now();
            in_batch = 0;
        }
    };
    Task::repeat("earspan-osc-in", step)
}

fn open(address: SocketAddr, members: &Members) -> Option<UdpSocket> {
    let socket = UdpSocket::bind(address).and_then(|socket| socket.set_read_timeout(Some(TIMEOUT)).map(|()| socket));
    let port = match &socket {
        Ok(_) => Port::Open,
        Err(error) if error.kind() == ErrorKind::AddrInUse => Port::InUse,
        Err(error) => Port::Refused(error.to_string()),
    };
    members.lock().iter().for_each(|member| member.lock().reception.port = port.clone());
    socket.ok()
}

fn receive(socket: &UdpSocket, members: &Members) {
    // The spare byte shows that a packet was too long. Windows reports an error instead.
    let mut buffer = [0; packet::MAX_BYTES + 1];
    let (messages, is_local) = match socket.recv_from(&mut buffer).map_err(|error| error.kind()) {
        Ok((length, sender)) => (packet::messages(&buffer[..length]), sender.ip().is_loopback()),
        Err(ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted) => return,
        Err(_) => (Vec::new(), true),
    };
    members.lock().iter().for_each(|member| member.lock().hear(&messages, is_local));
}

#[cfg(test)]
mod tests {
    use std::net::Ipv4Addr;

    use earspan_dsp::Control;

    use super::*;

    #[test]
    fn other_machines_reach_only_the_instances_that_admit_them() {
        for (interface, is_reached) in [(Ipv4Addr::LOCALHOST, false), (Ipv4Addr::UNSPECIFIED, true)] {
            let (address, values) = ((interface, 9000).into(), Arc::default());
            let mut member = Member::new(address, values, Arc::default());
            member.hear(&[Message { address: "/yaw".into(), numbers: vec![40.0] }], false);
            assert_eq!(member.values.is_set_by_osc(Control::Yaw), is_reached);
        }
    }
}
