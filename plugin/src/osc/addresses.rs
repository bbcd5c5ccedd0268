//! What each OSC address means, in Earspan's units and signs.
//!
//! ADM-OSC has Earspan's signs. SPARTA and IEM turn right-handedly about axes that point forward, left and up, so
//! their pitch is positive downward. SPARTA's angles are the head's; IEM's turn the scene, which is the inverse.

use earspan_dsp::Control::{self, Pitch, PlaceAzimuth, PlaceDistance, PlaceElevation, Roll, Yaw};
use rosc::address::{Matcher, OscAddress};

use super::cube;

/// A control and its new value.
pub type Change = (Control, f32);

/// The addresses that wildcards reach.
const ADM: [&str; 12] = [
    "/adm/obj/1/azim",
    "/adm/obj/1/elev",
    "/adm/obj/1/dist",
    "/adm/obj/1/dref",
    "/adm/obj/1/dmax",
    "/adm/obj/1/aed",
    "/adm/obj/1/x",
    "/adm/obj/1/y",
    "/adm/obj/1/z",
    "/adm/obj/1/xy",
    "/adm/obj/1/xyz",
    "/adm/lis/ypr",
];

/// An address and its finite numbers.
pub struct Message {
    pub address: String,
    pub numbers: Vec<f32>,
}

impl Message {
    /// The messages that this one stands for: itself, or one for each of ADM-OSC's addresses that its wildcards match.
    pub fn spelled_out(self) -> Vec<Self> {
        if !self.address.contains(['*', '?', '[', '{']) {
            return vec![self];
        }
        let matching = ADM.into_iter().filter(|address| matches(&self.address, address));
        matching.map(|address| Self { address: address.into(), numbers: self.numbers.clone() }).collect()
    }
}

/// Matches part by part, since `rosc` lets `[!2]` run past a slash. Nor does it let a last `*` stand for nothing.
fn matches(pattern: &str, address: &str) -> bool {
    let fits = |pattern: &str, part: &str| {
        let part = OscAddress::new(format!("/{part}")).expect("ADM-OSC's addresses are valid");
        Matcher::new(&format!("/{pattern}")).is_ok_and(|matcher| matcher.match_address(&part))
    };
    let mut parts = pattern.split('/').zip(address.split('/')).skip(1);
    pattern.starts_with('/')
        && pattern.matches('/').count() == address.matches('/').count()
        && parts.all(|(pattern, part)| fits(pattern, part) || pattern.trim_end_matches('*') == part)
}

/// The latest of the points and rotations that may come one value to a message.
pub struct Parts {
    point: [f32; 3],
    /// ADM-OSC's `dist`; its `dref`, within which the gain is constant; and its `dmax`, the metres that 1 stands for.
    distance: [f32; 3],
    scene_angles: [f32; 3],
    /// As it came: scaling it to length 1 between its parts would skew it.
    scene_quaternion: [f32; 4],
}

impl Default for Parts {
    fn default() -> Self {
        // Many senders give every object a distance of 1 and no `dmax`, which must not make it fainter.
        let distance = [1.0, 0.0, PlaceDistance.spec().default];
        Self { point: [0.0, 1.0, 0.0], distance, scene_angles: [0.0; 3], scene_quaternion: [1.0, 0.0, 0.0, 0.0] }
    }
}

impl Parts {
    /// What a message changes; none if it is not understood.
    pub fn changes(&mut self, Message { address, numbers }: &Message) -> Option<Vec<Change>> {
        Some(match (address.as_str(), &numbers[..]) {
            ("/adm/obj/1/azim", &[azimuth]) => vec![(PlaceAzimuth, azimuth)],
            ("/adm/obj/1/elev", &[elevation]) => vec![(PlaceElevation, elevation)],
            ("/adm/obj/1/dist", &[distance]) => vec![self.distance(0, distance)],
            ("/adm/obj/1/dref", &[reference]) => vec![self.distance(1, reference)],
            ("/adm/obj/1/dmax", &[metres]) => vec![self.distance(2, metres)],
            ("/adm/obj/1/aed", &[azimuth, elevation, distance]) => {
                vec![(PlaceAzimuth, azimuth), (PlaceElevation, elevation), self.distance(0, distance)]
            }
            ("/adm/obj/1/xyz", [_, _, _]) | ("/adm/obj/1/xy", [_, _]) | ("/adm/obj/1/x", [_]) => self.point(0, numbers),
            ("/adm/obj/1/y", [_]) => self.point(1, numbers),
            ("/adm/obj/1/z", [_]) => self.point(2, numbers),
            ("/adm/lis/ypr", &[yaw, pitch, roll]) => listener(yaw, pitch, roll),
            ("/ypr", &[yaw, pitch, roll]) => listener(yaw, -pitch, roll),
            ("/yaw", &[yaw]) => vec![(Yaw, yaw)],
            ("/pitch", &[pitch]) => vec![(Pitch, -pitch)],
            ("/roll", &[roll]) => vec![(Roll, roll)],
            ("/quaternion", &[w, x, y, z]) => listener_of_head(unit([w, x, y, z])?),
            // OpenTrack sends Qt's Ry(yaw) Rx(pitch) Rz(−roll), of angles that turn right, look up and lean left.
            ("/bridge/quat", &[w, x, y, z]) => listener_of_head(unit([w, z, -x, -y])?),
            ("/SceneRotator/ypr", [_, _, _]) | ("/SceneRotator/yaw", [_]) => self.scene_angles(0, numbers),
            ("/SceneRotator/pitch", [_]) => self.scene_angles(1, numbers),
            ("/SceneRotator/roll", [_]) => self.scene_angles(2, numbers),
            ("/SceneRotator/quaternions" | "/quaternions", [_, _, _, _]) | ("/SceneRotator/qw", [_]) => {
                self.scene_quaternion(0, numbers)?
            }
            ("/SceneRotator/qx", [_]) => self.scene_quaternion(1, numbers)?,
            ("/SceneRotator/qy", [_]) => self.scene_quaternion(2, numbers)?,
            ("/SceneRotator/qz", [_]) => self.scene_quaternion(3, numbers)?,
            (_, &[value]) => {
                let id = address.strip_prefix("/earspan/")?;
                vec![(*Control::ALL.iter().find(|control| control.spec().id == id)?, value)]
            }
            _ => return None,
        })
    }

    fn point(&mut self, first: usize, numbers: &[f32]) -> Vec<Change> {
        let point = updated(&mut self.point, first, numbers);
        let angles = [PlaceAzimuth, PlaceElevation].into_iter().zip(cube::angles(point).into_iter().flatten());
        angles.chain([self.distance(0, cube::distance(point))]).collect()
    }

    fn distance(&mut self, part: usize, number: f32) -> Change {
        let [distance, reference, metres] = updated(&mut self.distance, part, &[number]);
        (PlaceDistance, distance.max(reference).clamp(0.0, 1.0) * metres)
    }

    fn scene_angles(&mut self, first: usize, numbers: &[f32]) -> Vec<Change> {
        let [yaw, pitch, roll] = updated(&mut self.scene_angles, first, numbers);
        listener_of_scene(quaternion(yaw, pitch, roll))
    }

    fn scene_quaternion(&mut self, first: usize, numbers: &[f32]) -> Option<Vec<Change>> {
        unit(updated(&mut self.scene_quaternion, first, numbers)).map(listener_of_scene)
    }
}

fn updated<const N: usize>(whole: &mut [f32; N], first: usize, numbers: &[f32]) -> [f32; N] {
    whole[first..][..numbers.len()].copy_from_slice(numbers);
    *whole
}

/// The vector at length 1, unless it is zero.
fn unit<const N: usize>(vector: [f32; N]) -> Option<[f32; N]> {
    let length = vector.iter().map(|&part| f64::from(part).powi(2)).sum::<f64>().sqrt();
    (length > 0.0).then(|| vector.map(|part| (f64::from(part) / length) as f32))
}

/// A pitch beyond the vertical is the same as facing the other way, upside down.
fn listener(yaw: f32, pitch: f32, roll: f32) -> Vec<Change> {
    let pitch = if pitch.abs() > 180.0 { (pitch + 180.0).rem_euclid(360.0) - 180.0 } else { pitch };
    if pitch.abs() > 90.0 {
        vec![(Yaw, yaw + 180.0), (Pitch, 180f32.copysign(pitch) - pitch), (Roll, roll + 180.0)]
    } else {
        vec![(Yaw, yaw), (Pitch, pitch), (Roll, roll)]
    }
}

/// The rotation Rz(yaw) Ry(pitch) Rx(roll), as w, x, y and z.
fn quaternion(yaw: f32, pitch: f32, roll: f32) -> [f32; 4] {
    let half = |degrees: f32| (degrees.to_radians() / 2.0).sin_cos();
    let (sin_yaw, cos_yaw) = half(yaw);
    let (sin_pitch, cos_pitch) = half(pitch);
    let (sin_roll, cos_roll) = half(roll);
    [
        cos_yaw * cos_pitch * cos_roll + sin_yaw * sin_pitch * sin_roll,
        cos_yaw * cos_pitch * sin_roll - sin_yaw * sin_pitch * cos_roll,
        cos_yaw * sin_pitch * cos_roll + sin_yaw * cos_pitch * sin_roll,
        sin_yaw * cos_pitch * cos_roll - cos_yaw * sin_pitch * sin_roll,
    ]
}

/// The listener for whom a still scene seems rotated by this unit quaternion.
fn listener_of_scene([w, x, y, z]: [f32; 4]) -> Vec<Change> {
    listener_of_head([w, -x, -y, -z])
}

/// The listener whose head is rotated by this unit quaternion.
fn listener_of_head([w, x, y, z]: [f32; 4]) -> Vec<Change> {
    // Half the sum and half the difference of yaw and roll. Looking straight up or down, only one of them counts, and
    // it stays exact, where the usual formulas for yaw and roll both become 0 / 0.
    let half_sum = (z + x).atan2(w - y);
    let half_difference = (z - x).atan2(w + y);
    let downward = 2.0 * (w + y).hypot(z - x).atan2((w - y).hypot(z + x)).to_degrees() - 90.0;
    listener((half_sum + half_difference).to_degrees(), -downward, (half_sum - half_difference).to_degrees())
}

#[cfg(test)]
mod tests {
    use earspan_dsp::Settings;
    use earspan_dsp::direction::Direction;

    use super::*;

    /// The settings of a source at 40° left and 20° up after these messages.
    fn after(messages: &[(&str, &[f32])]) -> Settings {
        let mut settings = Settings::default().with(PlaceAzimuth, 40.0).with(PlaceElevation, 20.0);
        let mut parts = Parts::default();
        for &(address, numbers) in messages {
            for message in (Message { address: address.into(), numbers: numbers.into() }).spelled_out() {
                parts.changes(&message).into_iter().flatten().for_each(|(control, value)| settings.set(control, value));
            }
        }
        settings
    }

    fn heard_after(messages: &[(&str, &[f32])]) -> Direction {
        after(messages).placed_direction()
    }

    fn heard(address: &str, numbers: &[f32]) -> Direction {
        heard_after(&[(address, numbers)])
    }

    /// The product of right-handed turns about these axes, as w, x, y and z.
    fn composed(turns: [(usize, f32); 3]) -> [f32; 4] {
        turns.into_iter().fold([1.0, 0.0, 0.0, 0.0], |before, (axis, degrees)| {
            let (sine, cosine) = (0.5 * degrees.to_radians()).sin_cos();
            let [own, next, last] = [0, 1, 2].map(|step| 1 + (axis + step) % 3);
            let mut after = before.map(|part| cosine * part);
            for (to, from, sign) in [(0, own, -1.0), (own, 0, 1.0), (next, last, 1.0), (last, next, -1.0)] {
                after[to] += sign * sine * before[from];
            }
            after
        })
    }

    /// That source, turned right-handedly about one axis after another.
    fn turned(turns: [(usize, f32); 3]) -> Direction {
        let mut vector = Direction::from_degrees(40.0, 20.0).0;
        for (axis, degrees) in turns {
            let (sine, cosine) = degrees.to_radians().sin_cos();
            let [from, to] = [(axis + 1) % 3, (axis + 2) % 3];
            (vector[from], vector[to]) =
                (cosine * vector[from] - sine * vector[to], sine * vector[from] + cosine * vector[to]);
        }
        Direction(vector)
    }

    fn assert_same(got: Direction, wanted: Direction) {
        assert!(got.angle_to(wanted) < 0.1, "{:?} is not {:?}", got.0, wanted.0);
    }

    #[test]
    fn wildcards_match_within_one_part() {
        let fits = |object: &str| matches(&format!("/adm/obj/{object}/azim"), "/adm/obj/1/azim");
        for object in ["1", "*", "?", "1*", "*1", "[1-4]", "[31]", "[!2-9]", "{12,1}", &"*".repeat(4000)] {
            assert!(fits(object), "{object}");
        }
        for object in ["", "2", "11", "??", "[2-4]", "[!1]", "[]", "{11,2}", "[1", "{1", "*/*"] {
            assert!(!fits(object), "{object}");
        }
        assert!(!matches("/adm/*", "/adm/obj/1/azim") && !matches("/adm/obj/*/xy", "/adm/obj/1/xyz"));
        assert!(!matches("/adm/obj/*/xyz", "/adm/obj/1/xy"));
    }

    #[test]
    fn each_family_turns_a_source_as_its_own_renderer_does() {
        let mut random = fastrand::Rng::with_seed(1);
        let any = std::iter::repeat_with(|| [(); 3].map(|()| 360.0 * random.f32() - 180.0)).take(200);
        for angles @ [yaw, pitch, roll] in any.chain([[0.0, 90.0, 0.0], [90.0, 30.0, 90.0], [30.0, -90.0, 30.0]]) {
            assert_same(heard("/adm/lis/ypr", &angles), turned([(2, -yaw), (1, pitch), (0, -roll)]));
            assert_same(heard("/ypr", &angles), turned([(2, -yaw), (1, -pitch), (0, -roll)]));
            assert_same(heard("/SceneRotator/ypr", &angles), turned([(0, roll), (1, pitch), (2, yaw)]));

            let (scene, rotation) = (heard("/SceneRotator/ypr", &angles), composed([(2, yaw), (1, pitch), (0, roll)]));
            let one_by_one = |names: &[&str], values: &[f32]| {
                let addresses: Vec<_> = names.iter().map(|name| format!("/SceneRotator/{name}")).collect();
                heard_after(&addresses.iter().map(String::as_str).zip(values.chunks(1)).collect::<Vec<_>>())
            };
            assert_same(one_by_one(&["yaw", "pitch", "roll"], &angles), scene);
            assert_same(one_by_one(&["qw", "qx", "qy", "qz"], &rotation), scene);
            assert_same(heard("/quaternion", &rotation), heard("/ypr", &angles));
            let opentrack = composed([(1, yaw), (0, pitch), (2, -roll)]);
            assert_same(heard("/bridge/quat", &opentrack), turned([(2, yaw), (1, pitch), (0, roll)]));
        }
        assert_same(heard("/yaw", &[30.0]), Direction::from_degrees(10.0, 20.0));
        assert_same(heard("/pitch", &[30.0]), heard("/ypr", &[0.0, 30.0, 0.0]));
        assert_same(heard("/roll", &[30.0]), heard("/ypr", &[0.0, 0.0, 30.0]));
        // A quarter turn of the scene to the left, not normalised.
        assert_same(heard("/SceneRotator/quaternions", &[2.0, 0.0, 0.0, 2.0]), Direction::from_degrees(130.0, 20.0));
    }

    #[test]
    fn a_distance_is_a_share_of_dmax_and_stops_at_dref() {
        let metres = |messages: &[(&str, &[f32])]| after(messages).get(PlaceDistance);
        assert_eq!(metres(&[("/adm/obj/1/aed", &[30.0, 0.0, 1.0])]), 1.5);
        assert_eq!(metres(&[("/adm/obj/1/dist", &[0.5])]), 0.75);
        let dmax = ("/adm/obj/*/dmax", &[8.0][..]);
        for (address, numbers, wanted) in [
            ("/adm/obj/1/dist", &[0.25][..], 2.0),
            ("/adm/obj/1/dist", &[3.0], 8.0),
            ("/adm/obj/1/aed", &[30.0, 10.0, 0.5], 4.0),
            ("/adm/obj/1/xyz", &[-1.0, 1.0, 1.0], 8.0),
            ("/adm/obj/1/xyz", &[0.25, -0.5, 0.0], 4.0),
            ("/adm/obj/1/xyz", &[0.25, 0.0, -0.75], 6.0),
            ("/adm/obj/1/xyz", &[0.0; 3], 0.5),
        ] {
            assert_eq!([metres(&[dmax, (address, numbers)]), metres(&[(address, numbers), dmax])], [wanted; 2]);
            assert_eq!(metres(&[dmax, ("/adm/obj/1/dref", &[0.5]), (address, numbers)]), f32::max(wanted, 4.0));
        }
    }

    #[test]
    fn an_object_is_placed_in_a_cube_with_loudspeakers_at_its_corners() {
        for (point, azimuth, elevation) in [
            ([0.0, 1.0, 0.0], 0.0, 0.0),
            ([1.0, 1.0, 0.0], -30.0, 0.0),
            ([-0.25, 0.5, 0.0], 15.0, 0.0),
            ([1.0, -1.0, 0.0], -110.0, 0.0),
            ([-0.2, 0.0, 0.2], 70.0, 30.0),
            ([0.0, -1.0, -0.5], 180.0, -17.71),
            ([0.0, 0.5, 1.0], 0.0, 54.58),
            ([0.0, 0.0, 1.0], 0.0, 90.0),
            // Gains of cos and sin 22.5° lie 19.17° from the middle of loudspeakers that are 80° apart.
            ([1.0, 0.5, 0.0], -50.83, 0.0),
            ([-0.5, -1.0, 0.0], 131.31, 0.0),
        ] {
            let wanted = Direction::from_degrees(azimuth, elevation);
            assert_same(heard("/adm/obj/1/xyz", &point), wanted);
            let [x, y, z] = [&point[..1], &point[1..2], &point[2..]];
            assert_same(heard_after(&[("/adm/obj/1/z", z), ("/adm/obj/1/xy", &point[..2])]), wanted);
            assert_same(heard_after(&[("/adm/obj/*/x", x), ("/adm/obj/{1,2}/y", y), ("/adm/obj/[1-4]/z", z)]), wanted);
        }
        assert_same(heard("/adm/obj/1/aed", &[-100.0, 5.0, 1.0]), Direction::from_degrees(-100.0, 5.0));
        assert_same(heard("/adm/obj/1/elev", &[-10.0]), Direction::from_degrees(40.0, -10.0));
        for (address, numbers) in
            [("/adm/obj/1/xyz", &[0.0; 3][..]), ("/adm/obj/2/azim", &[5.0]), ("/adm/obj/[2-4]/azim", &[5.0])]
        {
            assert_same(heard(address, numbers), Direction::from_degrees(40.0, 20.0));
        }
    }
}
