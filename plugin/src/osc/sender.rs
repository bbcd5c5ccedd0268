//! The thread that sends the input's sources as ADM-OSC objects. It runs an analysis of its own, so it needs no editor.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use earspan_design::internal::locate::Sighting;
use rosc::{OscMessage, OscPacket, OscType};

use super::live::LiveValues;
use super::task::Task;
use crate::analysis::Analysis;
use crate::analysis::tap::TapReceiver;
use crate::session::setup_store::SetupStore;

/// 20 updates a second, as in `locate --track`.
const PERIOD: Duration = Duration::from_millis(50);

pub struct Sender {
    error: Arc<Mutex<Option<String>>>,
    _task: Task,
}

impl Sender {
    pub fn start(to: SocketAddr, store: Arc<SetupStore>, tap: Arc<TapReceiver>, values: Arc<LiveValues>) -> Self {
        let analysis = Analysis::start(store, tap);
        let error = Arc::new(Mutex::new(None));
        let shared = error.clone();
        let mut objects = Objects { to, socket: None, sources: Vec::new(), sounding: Vec::new() };
        let step = move || {
            let (sightings, seats) = {
                let mut state = analysis.state();
                state.settings = values.in_force();
                (state.sightings.clone(), state.seats.clone())
            };
            let error = objects.update(&sightings, &seats).err().map(|error| error.to_string());
            *shared.lock().unwrap_or_else(PoisonError::into_inner) = error;
            std::thread::sleep(PERIOD);
        };
        Self { error, _task: Task::repeat("earspan-osc-out", step) }
    }

    pub fn error(&self) -> Option<String> {
        self.error.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// The objects that the other end knows of.
struct Objects {
    to: SocketAddr,
    socket: Option<UdpSocket>,
    /// The number of the source that each object stands for. Those grow without end, and a renderer has few objects.
    sources: Vec<Option<usize>>,
    /// The objects whose gain is 1.
    sounding: Vec<usize>,
}

impl Objects {
    /// A source keeps its object through its pauses, for as long as it has a seat.
    fn update(&mut self, sightings: &[Sighting], seats: &[usize]) -> io::Result<()> {
        self.sources.iter_mut().for_each(|source| *source = source.filter(|number| seats.contains(number)));
        let sounding: Vec<usize> = sightings.iter().map(|sighting| self.object_for(sighting.number)).collect();
        for object in std::mem::replace(&mut self.sounding, sounding.clone()) {
            if !sounding.contains(&object) {
                self.send(object, "gain", &[0.0])?;
            }
        }
        for (sighting, object) in sightings.iter().zip(sounding) {
            self.send(object, "aed", &[sighting.direction.azimuth(), sighting.direction.elevation(), 1.0])?;
            self.send(object, "gain", &[1.0])?;
        }
        Ok(())
    }

    /// The object that a source has, or else the lowest free one.
    fn object_for(&mut self, number: usize) -> usize {
        let find = |wanted| self.sources.iter().position(|&source| source == wanted);
        let object = find(Some(number)).or(find(None)).unwrap_or(self.sources.len());
        self.sources.resize(self.sources.len().max(object + 1), None);
        self.sources[object] = Some(number);
        object
    }

    fn send(&mut self, object: usize, name: &str, numbers: &[f32]) -> io::Result<()> {
        let args = numbers.iter().copied().map(OscType::Float).collect();
        let message = OscMessage { addr: format!("/adm/obj/{}/{name}", object + 1), args };
        let bytes = rosc::encoder::encode(&OscPacket::Message(message)).map_err(io::Error::other)?;
        let socket = match &self.socket {
            Some(socket) => socket,
            None => self.socket.insert(socket_for(self.to)?),
        };
        socket.send_to(&bytes, self.to).map(drop)
    }
}

impl Drop for Objects {
    fn drop(&mut self) {
        self.update(&[], &[]).ok();
    }
}

/// A socket that stays on the loopback interface if its destination does.
fn socket_for(to: SocketAddr) -> io::Result<UdpSocket> {
    let interface: IpAddr = match (to.is_ipv4(), to.ip().is_loopback()) {
        (true, true) => Ipv4Addr::LOCALHOST.into(),
        (true, false) => Ipv4Addr::UNSPECIFIED.into(),
        (false, true) => Ipv6Addr::LOCALHOST.into(),
        (false, false) => Ipv6Addr::UNSPECIFIED.into(),
    };
    let socket = UdpSocket::bind((interface, 0))?;
    socket.set_nonblocking(true)?;
    Ok(socket)
}
