//! A Kalman filter of a position and a speed, in cells and seconds.

use super::cells::{Row, SPREAD};

/// The variance of the position that one vote gives.
const VOTE_VARIANCE: f32 = 12.0;
/// By how much the variance of the speed grows in a second: this, and this share of the speed's square, since a quick
/// walker also turns quickly. With less, a track overshoots one who turns back; with more, reflections shake it.
const AGILITY: f32 = 30.0;
const RELATIVE_AGILITY: f32 = 0.5;
/// The position grows no less certain than this, however long nothing is heard.
const MOST_DEVIATION: f32 = 9.0;

#[derive(Clone, Copy)]
pub(super) struct Motion {
    pub cell: f32,
    pub speed: f32,
    cell_variance: f32,
    covariance: f32,
    speed_variance: f32,
}

impl Motion {
    /// Of a source that has just appeared, and may be walking.
    pub fn unknown(cell: f32) -> Self {
        Self { cell, speed: 0.0, cell_variance: SPREAD * SPREAD, covariance: 0.0, speed_variance: 400.0 }
    }

    /// Of one that sits, and may get up.
    pub fn seated(cell: f32) -> Self {
        Self { cell, speed: 0.0, cell_variance: 2.0, covariance: 0.0, speed_variance: 50.0 }
    }

    /// The position's standard deviation.
    pub fn deviation(&self) -> f32 {
        self.cell_variance.sqrt().min(MOST_DEVIATION)
    }

    pub fn predict(&mut self, row: Row, seconds: f32) {
        self.cell = row.confine(self.cell + self.speed * seconds);
        if self.deviation() < MOST_DEVIATION {
            self.cell_variance += seconds * (2.0 * self.covariance + seconds * self.speed_variance);
            self.covariance += seconds * self.speed_variance;
            self.speed_variance += seconds * (AGILITY + RELATIVE_AGILITY * self.speed * self.speed);
        }
    }

    /// Takes in so many votes, which lay so far from where they were expected.
    pub fn correct(&mut self, row: Row, surprise: f32, votes: f32) {
        let gain = votes / (self.cell_variance * votes + VOTE_VARIANCE);
        self.cell = row.confine(self.cell + self.cell_variance * gain * surprise);
        self.speed += self.covariance * gain * surprise;
        self.speed_variance -= self.covariance * self.covariance * gain;
        let kept = 1.0 - self.cell_variance * gain;
        self.covariance *= kept;
        self.cell_variance *= kept;
    }
}
