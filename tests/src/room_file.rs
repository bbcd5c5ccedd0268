//! A made-up room as SOFA files, in the arrangements that laboratories publish.

use earspan_design::{MeasuredRoom, Room, Setup};
use hdf5_pure::{AttrValue, FileBuilder};

use crate::sound::{RATE_HZ, SECOND, Sound, noise};

/// How the directions came about, and so how they are stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrangement {
    /// SimpleFreeFieldHRIR, with spherical positions around the head.
    SourceMoved,
    /// SingleRoomSRIR, in the room's own axes.
    HeadTurned,
    /// MultiSpeakerBRIR, with a second loudspeaker behind, and the emitters before the taps.
    HeadTurnedAmongSpeakers,
    /// SingleRoomMIMOSRIR: one measurement of a loudspeaker in each direction, with the emitters after the taps.
    SpeakerRing,
}

/// Two bare ears in a room.
pub struct RoomFile {
    /// Its directions.
    pub azimuths: Vec<f64>,
    /// How long it rings.
    pub seconds: f32,
}

impl RoomFile {
    /// By how many frames the left ear leads.
    pub fn lead(azimuth: f64) -> f64 {
        (30.0 * azimuth.to_radians().sin()).round()
    }

    /// A click after a travel time of each direction's own, and then noise that falls by 60 dB.
    pub fn response(&self, azimuth: f64) -> Sound {
        let (frames, travel) = ((self.seconds * SECOND as f32) as usize, 200 + azimuth.rem_euclid(70.0) as usize);
        let ear = |ear: usize| {
            let mut taps = noise(2 * (azimuth + 360.0) as u64 + ear as u64, frames);
            for (frame, tap) in taps.iter_mut().enumerate() {
                *tap *= 0.1 * 0.001f32.powf(frame as f32 / frames as f32) * f32::from(frame > travel + 150);
            }
            taps[(travel as f64 + ear as f64 * Self::lead(azimuth)) as usize] = 0.5;
            taps
        };
        vec![ear(0), ear(1)]
    }

    /// The file.
    pub fn bytes(&self, arrangement: Arrangement) -> Vec<u8> {
        use Arrangement::*;
        let (count, sounds) = (self.azimuths.len(), self.azimuths.iter().map(|&azimuth| self.response(azimuth)));
        let sounds: Vec<Sound> = sounds.collect();
        let taps = sounds[0][0].len();
        let at = |azimuth: f64| [1.5 * azimuth.to_radians().cos(), 1.5 * azimuth.to_radians().sin(), 0.0];
        let turns: Vec<_> = self.azimuths.iter().map(|azimuth| at(-azimuth)).collect();
        let (seat, ahead, nowhere) = (vec![[3.0, 2.0, 1.2]], vec![[1.0, 0.0, 0.0]], vec![[0.0; 3]]);
        let ears = sounds.iter().flatten();
        let (convention, shape, values, [sources, emitters, listeners, views]): (_, Vec<usize>, Vec<f32>, _) =
            match arrangement {
                SourceMoved => {
                    let sources = self.azimuths.iter().map(|&azimuth| [azimuth, 0.0, 1.5]).collect();
                    let places = [sources, nowhere.clone(), nowhere, ahead];
                    ("SimpleFreeFieldHRIR", vec![count, 2, taps], ears.flatten().copied().collect(), places)
                }
                HeadTurned => {
                    let places = [vec![[4.5, 2.0, 1.2]], nowhere, seat, turns];
                    ("SingleRoomSRIR", vec![count, 2, taps], ears.flatten().copied().collect(), places)
                }
                HeadTurnedAmongSpeakers => {
                    let values = ears.flat_map(|ear| [noise(1, taps), ear.clone()].concat()).collect();
                    let places = [nowhere, vec![[1.0, 2.5, 1.2], [4.5, 2.0, 1.2]], seat, turns];
                    ("MultiSpeakerBRIR", vec![count, 2, 2, taps], values, places)
                }
                SpeakerRing => {
                    let values = (0..2 * taps).flat_map(|at| sounds.iter().map(move |it| it[at / taps][at % taps]));
                    let places = [seat.clone(), self.azimuths.iter().copied().map(at).collect(), seat, ahead];
                    ("SingleRoomMIMOSRIR", vec![1, 2, taps, count], values.collect(), places)
                }
            };
        let (mut file, text) = (FileBuilder::new(), |text: &str| AttrValue::AsciiString(text.into()));
        file.set_attr("SOFAConventions", text(convention));
        let shape: Vec<u64> = shape.into_iter().map(|size| size as u64).collect();
        file.create_dataset("Data.IR").with_f32_data(&values).with_shape(&shape);
        file.create_dataset("Data.SamplingRate").with_f64_data(&[RATE_HZ.into()]).with_shape(&[1]);
        let names = ["SourcePosition", "EmitterPosition", "ListenerPosition", "ListenerView"];
        for (name, rows) in names.into_iter().zip([sources, emitters, listeners, views]) {
            let kind = if (name, arrangement) == (names[0], SourceMoved) { "spherical" } else { "cartesian" };
            let variable = file.create_dataset(name).with_f64_data(rows.as_flattened());
            variable.with_shape(&[rows.len() as u64, 3]).set_attr("Type", text(kind));
        }
        file.finish().expect("the file is whole")
    }
}

/// A room that was measured every 30°.
pub fn ring() -> RoomFile {
    RoomFile { azimuths: (-5..=6).map(|step| 30.0 * f64::from(step)).collect(), seconds: 0.4 }
}

/// A setup in which Place has this room, and plays a measured one as it is.
pub fn with_room(room: Room) -> Setup {
    Setup { raw: matches!(room, Room::Measured(_)), room: Some(room), ..Setup::default() }
}

/// The same for a made-up room that is read from its file.
pub fn measured(file: &RoomFile, arrangement: Arrangement) -> Setup {
    with_room(Room::Measured(MeasuredRoom::from_sofa("lab.sofa", file.bytes(arrangement)).unwrap()))
}
