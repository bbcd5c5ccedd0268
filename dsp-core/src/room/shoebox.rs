//! The mirror images of a source in a box (Allen and Berkley, 1979).

use crate::direction::Direction;

/// In metres a second.
const SPEED_OF_SOUND: f32 = 343.0;
/// A source that its distance would take through a wall stays this far from it.
const CLEARANCE_M: f32 = 0.3;

/// A box, and a listener who looks along its length.
#[derive(Clone, Debug)]
pub struct Shoebox {
    /// The length, the width and the height.
    pub size_m: [f32; 3],
    /// From the corner behind the listener, on the right, at the floor.
    pub listener_m: [f32; 3],
    /// From the listener to the source, which is a cardioid that faces the listener.
    pub distance_m: f32,
    /// The reverberation time.
    pub rt60_seconds: f32,
    /// For how long after the direct sound there are images.
    pub early_seconds: f32,
}

/// The source, or one of its images. Time and gain are against the direct sound's.
pub struct Image {
    /// Where it is heard from.
    pub direction: Direction,
    /// When.
    pub seconds: f32,
    /// How loud, in amplitude.
    pub gain: f32,
}

impl Shoebox {
    /// The amplitude that the walls have left of a sound after this long.
    pub fn decay(&self, seconds: f32) -> f32 {
        10f32.powf(-3.0 * seconds / self.rt60_seconds)
    }

    /// The amplitude of the diffuse sound in one sample at this rate, against the direct sound's, before any decay. Its
    /// power is that of the images on average: 4π c r² / (Q V) in each second, where a cardioid's Q is 3.
    pub fn diffuse_gain(&self, rate_hz: f32) -> f32 {
        let volume: f32 = self.size_m.iter().product();
        (4.0 * std::f32::consts::PI * SPEED_OF_SOUND * self.distance_m.powi(2) / (3.0 * volume * rate_hz)).sqrt()
    }

    /// How long the direct sound travels.
    pub fn direct_seconds(&self) -> f32 {
        self.distance_m / SPEED_OF_SOUND
    }

    /// From 0 to 1: the share of the power that the walls have scattered by this time. The images keep the rest.
    pub fn scattered(&self, seconds: f32) -> f32 {
        ((seconds / self.early_seconds - 0.2) / 0.8).clamp(0.0, 1.0)
    }

    /// Each image that may be early, by the number of walls between it and the listener along each axis.
    pub fn walls(&self) -> Vec<[i32; 3]> {
        let reach_m = self.distance_m + self.early_seconds * SPEED_OF_SOUND;
        let [xs, ys, zs] = self.size_m.map(|side| (reach_m / side).ceil() as i32).map(|most| -most..=most);
        let rows = xs.flat_map(|x| ys.clone().map(move |y| (x, y)));
        rows.flat_map(|(x, y)| zs.clone().map(move |z| [x, y, z])).collect()
    }

    /// The image behind so many walls of a source in this direction, if it is early.
    pub fn image(&self, toward: Direction, walls: [i32; 3]) -> Option<Image> {
        let Self { size_m, listener_m, distance_m, .. } = *self;
        let mirror = walls.map(|count| if count % 2 == 0 { 1.0 } else { -1.0 });
        let offset: [f32; 3] = std::array::from_fn(|axis| {
            let source =
                (listener_m[axis] + distance_m * toward.0[axis]).clamp(CLEARANCE_M, size_m[axis] - CLEARANCE_M);
            (walls[axis] as f32 + 0.5) * size_m[axis] + mirror[axis] * (source - 0.5 * size_m[axis]) - listener_m[axis]
        });
        let metres = offset.iter().map(|part| part * part).sum::<f32>().sqrt();
        (metres < distance_m + self.early_seconds * SPEED_OF_SOUND).then(|| {
            let direction = Direction::along(offset);
            let ahead = direction.dot(Direction(std::array::from_fn(|axis| mirror[axis] * toward.0[axis])));
            // Eyring's formula: a wall takes what the decay takes over the mean free path, 4 V / S.
            let free_path_m = 2.0 / size_m.iter().map(|side| side.recip()).sum::<f32>();
            let kept = self.decay(free_path_m / SPEED_OF_SOUND).powi(walls.iter().map(|count| count.abs()).sum());
            let seconds = (metres - distance_m) / SPEED_OF_SOUND;
            Image { direction, seconds, gain: 0.5 * (1.0 + ahead) * kept * distance_m / metres }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_floor_answers_first_from_where_geometry_puts_it() {
        let (size_m, listener_m) = ([9.0, 7.5, 3.2], [3.9, 3.3, 1.3]);
        let room = Shoebox { size_m, listener_m, distance_m: 1.5, rt60_seconds: 0.4, early_seconds: 0.05 };
        let toward = Direction::from_degrees(30.0, 0.0);
        let mut images: Vec<Image> = room.walls().into_iter().filter_map(|walls| room.image(toward, walls)).collect();
        images.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        assert!(images[0].seconds.abs() < 1e-6 && (images[0].gain - 1.0).abs() < 1e-5);
        assert!((images[1].seconds - (1.5f32.hypot(2.6) - 1.5) / 343.0).abs() < 1e-6);
        assert!(images[1].direction.angle_to(Direction::from_degrees(30.0, -2.6f32.atan2(1.5).to_degrees())) < 0.01);
    }
}
