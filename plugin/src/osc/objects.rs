//! Which ADM-OSC object each source is. One that a strip holds has that strip's number, and the others get the lowest
//! that are no strip's. The tracker's own ids grow without end, and a renderer has few objects.

use earspan_dsp::sources::Seats;

/// By object, the id of the source with no strip that it stands for.
#[derive(Default)]
pub struct Numbering(Vec<Option<u64>>);

impl Numbering {
    /// The objects of the sources of these ids, from 0. A source keeps its own through pauses, while it is `known`.
    pub fn objects(&mut self, heard: &[u64], known: &[u64], seats: &Seats) -> Vec<usize> {
        let is_strip = |object: usize| seats.0.get(object).is_some_and(Option::is_some);
        for (object, source) in self.0.iter_mut().enumerate() {
            source.take_if(|id| !known.contains(id) || is_strip(object) || seats.holder(*id).is_some());
        }
        let object = |&id: &u64| {
            seats.holder(id).or(self.0.iter().position(|&source| source == Some(id))).unwrap_or_else(|| {
                let is_free = |&object: &usize| !is_strip(object) && self.0.get(object).is_none_or(Option::is_none);
                let object = (0..).find(is_free).unwrap_or_default();
                self.0.resize(self.0.len().max(object + 1), None);
                self.0[object] = Some(id);
                object
            })
        };
        heard.iter().map(object).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_source_has_its_strips_number_or_one_that_is_no_strips() {
        let (mut numbering, mut seats) = (Numbering::default(), Seats::default());
        assert_eq!(numbering.objects(&[7, 8], &[7, 8, 9], &seats), [0, 1]);
        seats.set_homes(&[Some(-40.0), Some(0.0), None, Some(30.0)]);
        [(0, 8), (3, 7)].into_iter().for_each(|(seat, id)| seats.0[seat].as_mut().unwrap().source = Some(id));
        assert_eq!(numbering.objects(&[7, 8, 9], &[7, 8, 9], &seats), [3, 0, 2]);
        assert_eq!(numbering.objects(&[10], &[9, 10], &seats), [4], "a source that pauses keeps its number");
        assert_eq!(numbering.objects(&[11, 10], &[10, 11], &seats), [2, 4], "until it is forgotten");
    }
}
