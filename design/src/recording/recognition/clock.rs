//! What moves all delays alike: a clock that drifts, and edits that shift one channel against the other.

use super::observer::Observation;
use super::{kind, quantile};

/// Clocks are sought up to so far apart, in milliseconds a second.
const MOST_DRIFT: f64 = 0.15;
/// Delays that differ by less than this are the same, to a source that keeps still.
const STILL_MS: f64 = 0.02;
/// The same for one that shifts in its seat.
const SAME_MS: f64 = 0.1;
/// No two sources are farther apart than this at omnis of 70 cm.
const PAIR_MS: f64 = 4.2;
/// An edit moves the delays by this much, and lasts for so many observations: over two seconds.
const LEAST_EDIT_MS: f64 = 0.5;
const LEAST_EDITED: usize = 10;
/// It is judged by up to so many, which hold some turns of a conversation.
const AHEAD: usize = 120;

/// By how many milliseconds a second all delays grow, or 0.
///
/// Two observations of one source differ by the drift times the time between them. The drift that most pairs agree on
/// is sought among pairs that are within a turn of each other, and then ever more finely with pairs that are farther apart.
pub fn drift(clear: &[Observation]) -> f64 {
    let pairs = |apart: usize| {
        let partners = (apart..clear.len().min(2 * apart)).step_by(apart.div_ceil(8));
        let pairs = partners.flat_map(|apart| clear.iter().zip(&clear[apart..]).step_by(1 + clear.len() / 500));
        let change = |(a, b): (&Observation, &Observation)| {
            [b.seconds - a.seconds, b.delay_ms - a.delay_ms, f64::from(b.levels[1].db - a.levels[1].db)]
        };
        pairs.map(change).collect::<Vec<_>>()
    };
    let agreement =
        |&[seconds, ms, _]: &[f64; 3], drift: f64| 1.0 / (1.0 + ((ms - drift * seconds) / STILL_MS).powi(2));
    let support = |pairs: &[[f64; 3]], drift: f64| pairs.iter().map(|pair| agreement(pair, drift)).sum::<f64>();
    let scales: Vec<_> =
        (1..).map(|power| 1 << power).take_while(|apart| 3 * apart < 2 * clear.len()).map(pairs).collect();
    let (mut drift, mut step) = (0.0, MOST_DRIFT / 50.0);
    let mut all: Vec<[f64; 3]> = Vec::new();
    for (index, pairs) in scales.iter().enumerate() {
        all.extend(pairs);
        let tried = (-50..=50).map(|steps| drift + f64::from(steps) * step).map(|it| (it, support(&all, it)));
        drift = tried.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(drift, |(drift, _)| drift);
        step /= if index < 2 { 1.0 } else { 2.0 };
    }
    if scales.len() < 4 || drift.abs() * (clear[clear.len() - 1].seconds - clear[0].seconds) < 4.0 * STILL_MS {
        return 0.0;
    }
    let far = scales[2..].concat();
    // Talkers who speak from left to right make a staircase, which is level over a short time.
    let is_steady = support(&scales[1], drift) > support(&scales[1], 0.0)
        && support(&far, drift) > (1.3 * support(&far, 0.0)).max(0.08 * far.len() as f64);
    // A head that turns moves all delays too, and with them the levels, by some 25 dB a millisecond.
    let agreeing = far.iter().filter(|pair| agreement(pair, drift) > 0.5);
    let decibels_per_ms = quantile(agreeing.map(|[seconds, _, db]| db / (drift * seconds)), 0.5);
    if is_steady && decibels_per_ms < 5.0 { drift } else { 0.0 }
}

/// A delay at which a source has been heard.
#[derive(Clone, Copy)]
struct Seat {
    delay_ms: f64,
    /// In the low band, and in the high one.
    level_db: f32,
    high_db: f32,
}

/// The observations with the edits taken out of their delays, and the time of each edit with the shift since the start.
/// Observations that fit no source are left out.
///
/// A delay that is new is a new source, unless the old ones have stopped, and either two of them come back shifted
/// alike or no source could be there.
pub fn edits(heard: &[Observation]) -> (Vec<Observation>, Vec<[f64; 2]>) {
    let is_same = |a: f64, b: f64| (a - b).abs() < SAME_MS;
    let fellows = |first: usize| {
        heard[first..].iter().take(2 * LEAST_EDITED).filter(move |it| is_same(it.delay_ms, heard[first].delay_ms))
    };
    let seat_of = |index: usize, shift_ms: f64| Seat {
        delay_ms: heard[index].delay_ms - shift_ms,
        level_db: quantile(fellows(index).map(|it| it.levels[0].db.into()), 0.5) as f32,
        high_db: quantile(fellows(index).map(|it| it.levels[1].db.into()), 0.5) as f32,
    };
    let first = (0..heard.len().min(LEAST_EDITED)).rev().max_by_key(|&index| fellows(index).count());
    let mut seats: Vec<Seat> = first.map(|index| seat_of(index, 0.0)).into_iter().collect();
    let (mut kept, mut edits, mut shift_ms) = (Vec::<Observation>::new(), Vec::new(), 0.0);
    for (index, observation) in heard.iter().enumerate() {
        let is_seated =
            |it: &Observation, shift_ms| seats.iter().any(|seat| is_same(seat.delay_ms + shift_ms, it.delay_ms));
        if !is_seated(observation, shift_ms) {
            let mut old = 0;
            let ahead = heard[index..].iter().take(AHEAD).take_while(|it| {
                old += usize::from(is_seated(it, shift_ms));
                old < 2
            });
            let ahead: Vec<_> = ahead.collect();
            let own = ahead.iter().filter(|it| is_same(it.delay_ms, observation.delay_ms)).count();
            let seat = seat_of(index, shift_ms);
            // Each seat that this source may have had: how often others then fit too, and how unlike it is.
            let shifts = seats.iter().filter(|old| (old.delay_ms - seat.delay_ms).abs() > LEAST_EDIT_MS).map(|old| {
                let shift_ms = observation.delay_ms - old.delay_ms;
                let others = ahead.iter().filter(|it| is_seated(it, shift_ms)).count().saturating_sub(own);
                // A head that has turned shifts its sources alike too, but its shadow changes.
                let has_turned =
                    (old.delay_ms - seat.delay_ms).abs() < kind::CLOSE_MS && (old.high_db - seat.high_db).abs() > 2.0;
                let others = if others.min(own) >= 3 && !has_turned { others } else { 0 };
                (shift_ms, others, (old.level_db - seat.level_db).abs())
            });
            let best = shifts
                .take_while(|_| ahead.len() >= LEAST_EDITED)
                .max_by(|a, b| a.1.cmp(&b.1).then(b.2.total_cmp(&a.2)));
            let is_panned = kind::is_panned(&kept[kept.len().saturating_sub(AHEAD)..], 8.0);
            let is_possible = (seat.delay_ms - seats[0].delay_ms).abs() < PAIR_MS && !is_panned;
            // An echo can prevail for a while, but is never so coherent.
            let is_direct = observation.coherence > 0.3 && !observation.may_be_echo;
            match best.filter(|&(_, others, _)| others > 0 || (!is_possible && is_direct && own >= 6)).zip(kept.last())
            {
                Some(((new_ms, ..), last)) => {
                    shift_ms = new_ms;
                    edits.push([0.5 * (last.seconds + observation.seconds), shift_ms]);
                }
                None if is_possible => seats.push(seat),
                None => continue,
            }
        }
        kept.push(Observation { delay_ms: observation.delay_ms - shift_ms, ..*observation });
    }
    (kept, edits)
}
