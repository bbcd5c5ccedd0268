//! Directions in SOFA's axes: x forward, y left, z up.

/// A unit vector from the middle of the head.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Direction(pub [f32; 3]);

impl Direction {
    /// Straight ahead.
    pub const FRONT: Self = Self([1.0, 0.0, 0.0]);

    /// From azimuth, positive to the left, and elevation, positive up.
    pub fn from_degrees(azimuth: f32, elevation: f32) -> Self {
        let ((left, forward), (up, level)) = (azimuth.to_radians().sin_cos(), elevation.to_radians().sin_cos());
        Self([forward * level, left * level, up])
    }

    /// From the angle off the median plane, and the angle around the ears' axis: 0° in front and 90° above.
    pub fn from_interaural(lateral: f32, polar: f32) -> Self {
        let [forward, up, left] = Self::from_degrees(polar, lateral).0;
        Self([forward, left, up])
    }

    /// The direction of any vector but zero.
    pub fn along(vector: [f32; 3]) -> Self {
        let length = Self(vector).dot(Self(vector)).sqrt();
        Self(vector.map(|part| part / length))
    }

    /// As a listener hears it who has turned to the left by `yaw` degrees.
    pub fn turned(self, yaw: f32) -> Self {
        let (Self([forward, left, up]), (sine, cosine)) = (self, yaw.to_radians().sin_cos());
        Self([cosine * forward + sine * left, cosine * left - sine * forward, up])
    }

    /// As a listener hears it who looks up by `pitch`, and then drops their right ear by `roll`, both in degrees.
    pub fn pitched_and_rolled(self, pitch: f32, roll: f32) -> Self {
        let rotated = |first: f32, second: f32, degrees: f32| {
            let (sine, cosine) = degrees.to_radians().sin_cos();
            (cosine * first + sine * second, cosine * second - sine * first)
        };
        let Self([forward, left, up]) = self;
        let (forward, up) = rotated(forward, up, pitch);
        let (left, up) = rotated(left, up, roll);
        Self([forward, left, up])
    }

    /// Within ±180°.
    pub fn azimuth(self) -> f32 {
        self.0[1].atan2(self.0[0]).to_degrees()
    }

    /// Within ±90°.
    pub fn elevation(self) -> f32 {
        self.0[2].atan2(self.0[0].hypot(self.0[1])).to_degrees()
    }

    /// The angle off the median plane, within ±90°.
    pub fn lateral(self) -> f32 {
        self.0[1].atan2(self.0[0].hypot(self.0[2])).to_degrees()
    }

    /// The angle around the ears' axis, within ±180°.
    pub fn polar(self) -> f32 {
        self.0[2].atan2(self.0[0]).to_degrees()
    }

    /// The cosine of the angle to another direction.
    pub fn dot(self, other: Self) -> f32 {
        self.0[0] * other.0[0] + self.0[1] * other.0[1] + self.0[2] * other.0[2]
    }

    /// The great-circle angle to another direction, in degrees.
    pub fn angle_to(self, other: Self) -> f32 {
        let chord = Self(std::array::from_fn(|axis| self.0[axis] - other.0[axis]));
        2.0 * (0.5 * chord.dot(chord).sqrt()).min(1.0).asin().to_degrees()
    }
}
