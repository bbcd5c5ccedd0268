//! Which ADM-OSC object each source is. One in a strip's reach has that strip's number, and the others get the lowest
//! that are no strip's. The tracker's own numbers grow without end, and a renderer has few objects.

use earspan_dsp::mixer::{STRIPS, nearest_seat};

/// A source that sounds: the tracker's number for it, and its lateral angle.
pub type Heard = (usize, f32);

#[derive(Clone, Copy)]
struct Holder {
    number: usize,
    /// Where it last was in the reach of its object's strip.
    sat_at: Option<f32>,
}

/// The source that each object stands for.
#[derive(Default)]
pub struct Numbering(Vec<Option<Holder>>);

impl Numbering {
    /// The objects of these sources, from 0. A source keeps its own through pauses, while its number is `known`.
    pub fn objects(&mut self, heard: &[Heard], known: &[usize], strips: &[Option<f32>; STRIPS]) -> Vec<usize> {
        let strip_at = |lateral: f32| nearest_seat(strips, lateral);
        let is_strip = |object: usize| strips.get(object).is_some_and(Option::is_some);
        self.0.resize(self.0.len().max(STRIPS), None);
        for (object, holder) in self.0.iter_mut().enumerate() {
            holder.take_if(|it| {
                !known.contains(&it.number) || (is_strip(object) && it.sat_at.and_then(strip_at) != Some(object))
            });
        }
        for &(number, lateral) in heard {
            let Some(strip) = strip_at(lateral) else { continue };
            // A talker who has got up keeps its number as it walks past the others.
            let is_passing = self.object_of(number).is_some_and(|own| own != strip && is_strip(own));
            let is_taken = self.0[strip].is_some_and(|holder| {
                heard
                    .iter()
                    .any(|&(other, at)| other == holder.number && other != number && strip_at(at) == Some(strip))
            });
            if !is_passing && !is_taken {
                self.0.iter_mut().for_each(|holder| _ = holder.take_if(|it| it.number == number));
                self.0[strip] = Some(Holder { number, sat_at: Some(lateral) });
            }
        }
        let object = |&(number, _): &Heard| {
            self.object_of(number).unwrap_or_else(|| {
                let free = (0..self.0.len()).find(|&object| self.0[object].is_none() && !is_strip(object));
                let object = free.unwrap_or(self.0.len());
                self.0.resize(self.0.len().max(object + 1), None);
                self.0[object] = Some(Holder { number, sat_at: None });
                object
            })
        };
        heard.iter().map(object).collect()
    }

    fn object_of(&self, number: usize) -> Option<usize> {
        self.0.iter().position(|holder| holder.is_some_and(|holder| holder.number == number))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_source_has_its_strips_number_or_one_that_is_no_strips() {
        let mut numbering = Numbering::default();
        let mut objects = |heard: &[Heard], strips| numbering.objects(heard, &[7, 8, 9], strips);
        assert_eq!(objects(&[(7, 30.0), (8, -40.0)], &[None; STRIPS]), [0, 1]);
        let strips = [Some(-40.0), Some(0.0), None, Some(30.0), None, None];
        assert_eq!(objects(&[(7, 30.0), (8, -40.0), (9, 70.0)], &strips), [3, 0, 2]);
        assert_eq!(objects(&[(9, 35.0), (7, 30.0)], &strips), [2, 3], "a strip is one object");
        assert_eq!(objects(&[(7, 2.0)], &strips), [3], "a walker is the same past another seat");
        assert_eq!(objects(&[(7, -70.0), (9, 31.0)], &strips), [2, 3], "until another takes its own");
    }
}
