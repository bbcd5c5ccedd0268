//! A microphone for each of two people.
//!
//! Such microphones move with their wearers, and hear the other person mostly through the room, so the delays wander.
//! But the levels tell who speaks. With the way between the two taken out, all delays lie on one line, which is the
//! offset between the channels.

use super::kind::{CLOSE_MS, Classification, close, range};
use super::observer::Observation;
use super::quantile;

/// The two people's levels are at least so far apart.
const LEAST_DB: f64 = 8.0;
/// A person's delay wanders by up to this much. What moves it farther is an edit.
const WANDER_MS: f64 = 1.2;
/// Each observation is compared with so many of its neighbours: three seconds.
const NEIGHBOURS: usize = 12;

#[derive(Clone, Copy)]
struct Point {
    seconds: f64,
    delay_ms: f64,
    /// 1 for the person at the first microphone, and −1 for the other.
    side: f64,
}

/// None unless two people take turns in being louder, and sooner, in one channel.
pub fn classify(clear: &[Observation]) -> Option<Classification> {
    let [least_db, most_db] = range(clear.iter().map(|it| it.levels[0].db.into()));
    let point = |it: &Observation| {
        let [low, high] = it.levels.map(|level| f64::from(level.db) - 0.5 * (least_db + most_db));
        let is_one_person = low * high > 0.0 && low.abs() > 0.25 * LEAST_DB;
        is_one_person.then_some(Point { seconds: it.seconds, delay_ms: it.delay_ms, side: low.signum() })
    };
    let mut points: Vec<Point> = clear.iter().filter_map(point).collect();
    let across = points.iter().enumerate().flat_map(|(index, a)| {
        let others = points[index..].iter().take(NEIGHBOURS).filter(|b| b.side != a.side);
        others.map(|b| a.side * (a.delay_ms - b.delay_ms))
    });
    let across_ms = quantile(across.clone(), 0.5);
    let agreeing = across.clone().filter(|ms| (ms - across_ms).abs() < WANDER_MS.min(0.3 * across_ms)).count();
    if !(most_db - least_db > LEAST_DB && across_ms > CLOSE_MS && agreeing >= 6.max(across.count() / 3)) {
        return None;
    }
    points.iter_mut().for_each(|point| point.delay_ms -= 0.5 * across_ms * point.side);

    let stretches = between_edits(&points);
    let drift = drift(&stretches);
    let offset_ms = |stretch: &Vec<Point>| quantile(stretch.iter().map(|it| it.delay_ms - drift * it.seconds), 0.5);
    let first_ms = offset_ms(&stretches[0]);
    let edit = |two: &[Vec<Point>]| {
        [0.5 * (two[0][two[0].len() - 1].seconds + two[1][0].seconds), offset_ms(&two[1]) - first_ms]
    };
    Some(Classification {
        microphones: Some(close(0.5 * across_ms)),
        offset_ms: first_ms,
        edits: stretches.windows(2).map(edit).collect(),
        drift,
        delays_ms: [-0.5, 0.5].map(|share| first_ms + share * across_ms),
        has_several_sources: true,
    })
}

/// The points of each stretch that has one offset, without the strays. No stretch is empty.
fn between_edits(points: &[Point]) -> Vec<Vec<Point>> {
    let is_near = |point: &Point, ms: f64| (point.delay_ms - ms).abs() < WANDER_MS;
    let share_near = |points: &mut dyn Iterator<Item = &Point>, ms: f64| {
        points.take(NEIGHBOURS).filter(|it| is_near(it, ms)).count() as f64 / NEIGHBOURS as f64
    };
    let mut stretches = vec![Vec::<Point>::new()];
    let mut offset_ms = quantile(points.iter().take(2 * NEIGHBOURS).map(|it| it.delay_ms), 0.5);
    for (index, point) in points.iter().enumerate() {
        if !is_near(point, offset_ms) {
            // An echo can prevail in all of one person's turn, but an edit moves the other person too.
            let ahead = || points[index..].iter();
            let is_edit = share_near(&mut ahead(), point.delay_ms) > 0.6
                && share_near(&mut ahead(), offset_ms) == 0.0
                && share_near(&mut ahead().take(20 * NEIGHBOURS).filter(|it| it.side != point.side), offset_ms) < 0.3;
            if !is_edit {
                continue;
            }
            stretches.retain(|stretch| !stretch.is_empty());
            stretches.push(Vec::new());
        }
        let last = stretches.len() - 1;
        stretches[last].push(*point);
        offset_ms = quantile(stretches[last].iter().rev().take(3 * NEIGHBOURS).map(|it| it.delay_ms), 0.5);
    }
    stretches
}

/// The least-squares slope within the stretches, in milliseconds a second, or 0 if it is lost in the wandering.
fn drift(stretches: &[Vec<Point>]) -> f64 {
    let (mut times, mut products, mut delays, mut count) = (0.0, 0.0, 0.0, 0.0);
    // Each person counts apart, so that an error in the way between them makes no slope.
    for (stretch, side) in stretches.iter().flat_map(|stretch| [(stretch, 1.0), (stretch, -1.0)]) {
        let own = stretch.iter().filter(|it| it.side == side);
        let mean = |value: fn(&Point) -> f64| own.clone().map(value).sum::<f64>() / own.clone().count() as f64;
        let middle = [mean(|it| it.seconds), mean(|it| it.delay_ms)];
        for [seconds, ms] in own.map(|it| [it.seconds - middle[0], it.delay_ms - middle[1]]) {
            (times, products, delays, count) =
                (times + seconds * seconds, products + seconds * ms, delays + ms * ms, count + 1.0);
        }
    }
    let explained = products * products / times;
    if explained > 0.6 * delays && (explained / count).sqrt() > 0.02 { products / times } else { 0.0 }
}
