//! The thread that sends the input's sources as ADM-OSC objects. It needs no editor.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use earspan_dsp::mixer::STRIPS;
use earspan_dsp::sources;
use earspan_locate::Sighting;
use rosc::{OscMessage, OscPacket, OscType};

use super::objects::Numbering;
use crate::analysis::Running;
use crate::session::seats::{Seats, Strip};
use crate::task::Task;

/// 20 updates a second, as in `locate --track`.
const PERIOD: Duration = Duration::from_millis(50);
/// Names are sent again after so many updates, for a renderer that has started since.
const NAME_UPDATES: u64 = 40;

pub struct Sender {
    error: Arc<Mutex<Option<String>>>,
    _task: Task,
}

impl Sender {
    pub fn start(to: SocketAddr, analysis: Arc<Running>, seats: Arc<Seats>) -> Self {
        let error = Arc::new(Mutex::new(None));
        let shared = error.clone();
        let (numbering, sounding, names) = Default::default();
        let mut objects = Objects { to, socket: None, numbering, sounding, names, updates: 0 };
        let step = move || {
            let (sightings, known) = {
                let state = analysis.state();
                (state.sightings.clone(), state.known.clone())
            };
            let strips = seats.strips();
            let sent = objects.name(&strips).and_then(|()| objects.update(&sightings, &known, &seats.claims()));
            let error = sent.err().map(|error| error.to_string());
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
    numbering: Numbering,
    /// The objects whose gain is 1.
    sounding: Vec<usize>,
    names: [String; STRIPS],
    updates: u64,
}

impl Objects {
    fn name(&mut self, strips: &[Option<Strip>; STRIPS]) -> io::Result<()> {
        self.updates += 1;
        for (object, strip) in strips.iter().enumerate() {
            let name = strip.as_ref().map_or("", |strip| &strip.name);
            if name != self.names[object] || (!name.is_empty() && self.updates.is_multiple_of(NAME_UPDATES)) {
                self.send(object, "name", vec![name.into()])?;
                self.names[object] = name.into();
            }
        }
        Ok(())
    }

    fn update(&mut self, sightings: &[Sighting], known: &[u64], seats: &sources::Seats) -> io::Result<()> {
        let heard: Vec<_> = sightings.iter().map(|it| it.id).collect();
        let sounding = self.numbering.objects(&heard, known, seats);
        for object in std::mem::replace(&mut self.sounding, sounding.clone()) {
            if !sounding.contains(&object) {
                self.send(object, "gain", vec![OscType::Float(0.0)])?;
            }
        }
        for (Sighting { direction, .. }, object) in sightings.iter().zip(sounding) {
            self.send(object, "aed", [direction.azimuth(), direction.elevation(), 1.0].map(OscType::Float).into())?;
            self.send(object, "gain", vec![OscType::Float(1.0)])?;
        }
        Ok(())
    }

    fn send(&mut self, object: usize, name: &str, args: Vec<OscType>) -> io::Result<()> {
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
        self.update(&[], &[], &Default::default()).ok();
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
