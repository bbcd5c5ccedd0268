//! Covers the whole sphere with triangles between a head's directions.
//!
//! Where the head has none, below its lowest ring or off a single one, measured directions are repeated around the
//! ears' axis. That keeps their lateral angle, and so their interaural delay and most of their level difference.

use std::collections::HashMap;

use delaunator::{Point, triangulate};
use earspan_dsp::direction::Direction;
use earspan_dsp::place::Triangle;
use nalgebra::{Matrix3, Vector3};

/// A direction this far from every corner gets one of its own.
const GAP_DEGREES: f32 = 24.0;
/// How many evenly spread directions are tried for gaps.
const PROBES: usize = 400;

pub(super) struct Mesh {
    /// Each corner's direction, and the measurement that it uses.
    corners: Vec<(Direction, usize)>,
    faces: Vec<[usize; 3]>,
    measurements: usize,
}

impl Mesh {
    pub fn new(directions: &[Direction]) -> Self {
        let mut corners: Vec<(Direction, usize)> = directions.iter().copied().zip(0..).collect();
        let laterals: Vec<f32> = directions.iter().map(|direction| direction.lateral()).collect();
        // Up to steps of 45°, saved projects rely on a copy standing in the middle of each gap.
        // The copies of a room that was measured on one side alone would not enclose the listener.
        let has_both_sides = [1.0, -1.0].iter().all(|side| laterals.iter().any(|lateral| side * lateral > GAP_DEGREES));
        let is_sparse = has_both_sides && widest_step(laterals.clone()) > 2.0 * GAP_DEGREES;
        let is_open = |corners: &[(Direction, usize)], at: Direction, degrees: f32| {
            let nearness = degrees.to_radians().cos();
            corners.iter().all(|(corner, _)| corner.dot(at) < nearness)
        };
        for probe in 0..PROBES {
            let up = 1.0 - 2.0 * (probe as f32 + 0.5) / PROBES as f32;
            let probe = Direction::from_degrees(137.508 * probe as f32, up.asin().to_degrees());
            if is_open(&corners, probe, GAP_DEGREES) {
                let cost = |&index: &usize| {
                    3.0 * (laterals[index] - probe.lateral()).abs() + directions[index].angle_to(probe)
                };
                let source = (0..directions.len()).min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or(0);
                let turned = Direction::from_interaural(laterals[source], probe.polar());
                if !is_sparse {
                    corners.push((if turned.angle_to(probe) < 0.5 * GAP_DEGREES { turned } else { probe }, source));
                } else if is_open(&corners, turned, 0.5 * GAP_DEGREES) {
                    // At another lateral angle, the copy would claim a delay that is far from its own.
                    corners.push((turned, source));
                }
            }
        }
        Self { faces: hull(&corners), corners, measurements: directions.len() }
    }

    fn matrix(&self, face: &[usize; 3]) -> Matrix3<f64> {
        Matrix3::from_columns(&face.map(|corner| Vector3::from(self.corners[corner].0.0).cast()))
    }

    /// The share of the sphere that each measurement stands for.
    pub fn areas(&self) -> Vec<f64> {
        let mut areas = vec![0.0; self.measurements];
        for face in &self.faces {
            face.iter().for_each(|&corner| areas[self.corners[corner].1] += self.matrix(face).determinant().abs());
        }
        let total: f64 = areas.iter().sum();
        areas.iter().map(|area| area / total).collect()
    }

    /// The triangles, given how much later each ear's response is in one measurement than in another.
    pub fn triangles(&self, mut lags: impl FnMut(usize, usize) -> [f32; 2]) -> Vec<Triangle> {
        let edges = |face: &[usize; 3]| [0, 1, 2].map(|corner| (face[corner], face[(corner + 1) % 3]));
        let owners: HashMap<_, _> =
            self.faces.iter().enumerate().flat_map(|(index, face)| edges(face).map(|edge| (edge, index))).collect();
        let mut known = HashMap::new();
        let mut lag = |(from, to): (usize, usize)| {
            let (from, to) = (self.corners[from].1, self.corners[to].1);
            let rising = *known.entry((from.min(to), from.max(to))).or_insert_with_key(|&(low, high)| lags(low, high));
            rising.map(|lag| if from < to { lag } else { -lag })
        };
        let triangle = |(index, face): (usize, &[usize; 3])| {
            let (inverse, lags) = (self.matrix(face).try_inverse().unwrap_or_default(), edges(face).map(&mut lag));
            let across = |corner: usize| owners.get(&(face[(corner + 2) % 3], face[(corner + 1) % 3])).copied();
            Triangle {
                responses: face.map(|corner| self.corners[corner].1),
                weighing: [0, 1, 2].map(|row| Direction([0, 1, 2].map(|axis| inverse[(row, axis)] as f32))),
                neighbours: [0, 1, 2].map(|corner| across(corner).unwrap_or(index)),
                lags: [0, 1].map(|ear| lags.map(|lag| lag[ear])),
            }
        };
        self.faces.iter().enumerate().map(triangle).collect()
    }
}

fn widest_step(mut angles: Vec<f32>) -> f32 {
    angles.sort_by(f32::total_cmp);
    angles.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f32::max)
}

/// The convex hull of points on a sphere. Seen from one of them, in a stereographic projection, it is the Delaunay
/// triangulation of the others, closed by a fan from that one to the outline.
fn hull(corners: &[(Direction, usize)]) -> Vec<[usize; 3]> {
    // Grids have many points on one circle, which a nudge of under a thousandth of a degree settles.
    let nudged = |index: usize| {
        let nudge = Vector3::from([1.3, 2.9, 4.7].map(|pace| 5e-6 * (pace * (index * index) as f64).sin()));
        (Vector3::from(corners[index].0.0).cast::<f64>() + nudge).normalize()
    };
    let eye = corners.len() - 1;
    let pole = nudged(eye);
    let across = pole.cross(&if pole.x.abs() < 0.7 { Vector3::x() } else { Vector3::y() }).normalize();
    let projected = |point: Vector3<f64>| {
        let scale = 1.0 / (1.0 - point.dot(&pole));
        Point { x: scale * point.dot(&across), y: scale * point.dot(&pole.cross(&across)) }
    };
    let plane = triangulate(&(0..eye).map(nudged).map(projected).collect::<Vec<_>>());
    let outline = plane.hull.iter().zip(plane.hull.iter().cycle().skip(1));
    plane.triangles.as_chunks().0.iter().copied().chain(outline.map(|(&from, &to)| [to, from, eye])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_set_of_directions_gives_a_closed_surface_around_the_head() {
        let mut random = fastrand::Rng::with_seed(7);
        let ring = |count: usize, elevation: f32| {
            (0..count).map(move |step| Direction::from_degrees(360.0 * step as f32 / count as f32, elevation))
        };
        let sets: [Vec<Direction>; 5] = [
            ring(360, 0.0).collect(),
            ring(3, 0.0).collect(),
            (-9..=9).map(|step| Direction::from_degrees(10.0 * step as f32, 0.0)).collect(),
            (-4..9).flat_map(|row| ring(72, 10.0 * row as f32)).collect(),
            (0..500).map(|_| Direction::from_degrees(360.0 * random.f32(), 100.0 * random.f32() - 30.0)).collect(),
        ];
        for directions in sets {
            // Three directions have copies on three circles only, between which the surface is two frustums.
            let least_volume = if directions.len() == 3 { 2.7 } else { 3.6 };
            let mesh = Mesh::new(&directions);
            assert_eq!(mesh.faces.len(), 2 * mesh.corners.len() - 4, "Euler's formula for a closed surface");
            let volumes: Vec<f64> = mesh.faces.iter().map(|face| mesh.matrix(face).determinant() / 6.0).collect();
            assert!(volumes.iter().all(|volume| volume * volumes[0] > 0.0), "all faces turn the same way");
            assert!(
                (least_volume..4.19).contains(&volumes.iter().sum::<f64>().abs()),
                "they nearly fill the unit ball"
            );
            let triangles = mesh.triangles(|_, _| [0.0; 2]);
            assert!(triangles.iter().enumerate().all(|(index, triangle)| !triangle.neighbours.contains(&index)));
        }
    }
}
