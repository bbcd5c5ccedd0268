//! The wildcards of OSC 1.0: `?`, `*`, `[1-4]`, `[!2]` and `{1,2}`.

/// A longer pattern matches nothing. It has room for a list of the objects from 1 to 64.
const MAX_BYTES: usize = 256;

/// Whether a pattern matches an address of up to 63 bytes. One with an open bracket matches nothing.
pub fn matches(pattern: &str, address: &str) -> bool {
    let address = address.as_bytes();
    pattern.len() <= MAX_BYTES && reached(pattern.as_bytes(), address).is_some_and(|ends| ends >> address.len() == 1)
}

/// A bit for each length of the address's start that the pattern matches. Nothing is tried twice, so the work is at
/// most the product of their lengths.
fn reached(mut pattern: &[u8], address: &[u8]) -> Option<u64> {
    let step = |ends: u64, fits: &dyn Fn(u8) -> bool| {
        (0..address.len()).filter(|&at| ends >> at & 1 == 1 && fits(address[at])).fold(0u64, |next, at| next | 2 << at)
    };
    let mut ends = 1;
    while let Some(&first) = pattern.split_off_first().filter(|_| ends != 0) {
        let mut inside = |close: u8| {
            let (inside, rest) = pattern.split_at(pattern.iter().position(|&byte| byte == close)?);
            pattern = &rest[1..];
            Some(inside)
        };
        ends = match first {
            b'?' => step(ends, &|byte| byte != b'/'),
            b'*' => {
                (0..address.len()).filter(|&at| address[at] != b'/').fold(ends, |ends, at| ends | (ends & 1 << at) << 1)
            }
            b'[' => {
                let set = inside(b']')?;
                let (is_wanted, set) = set.strip_prefix(b"!").map_or((true, set), |rest| (false, rest));
                step(ends, &|byte| byte != b'/' && holds(set, byte) == is_wanted)
            }
            b'{' => {
                let after = |word: &[u8]| word.iter().fold(ends, |ends, &letter| step(ends, &|byte| byte == letter));
                inside(b'}')?.split(|&byte| byte == b',').fold(0, |next, word| next | after(word))
            }
            letter => step(ends, &|byte| byte == letter),
        };
    }
    Some(ends)
}

fn holds(mut set: &[u8], byte: u8) -> bool {
    loop {
        match *set {
            [low, b'-', high, ..] if (low..=high).contains(&byte) => return true,
            [_, b'-', _, ref rest @ ..] => set = rest,
            [member, ref rest @ ..] if member != byte => set = rest,
            _ => return !set.is_empty(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wildcards_match_within_one_part_and_up_to_the_stated_limit() {
        let fits = |object: &str| matches(&format!("/adm/obj/{object}/azim"), "/adm/obj/1/azim");
        for object in ["1", "*", "?", "1*", "*1", "[1-4]", "[31]", "[!2-9]", "{12,1}", "{,2}1", &"*".repeat(242)] {
            assert!(fits(object), "{object}");
        }
        for object in ["", "2", "11", "??", "[2-4]", "[!1]", "[]", "{11,2}", "[1", "{1", "*/*", &"*".repeat(243)] {
            assert!(!fits(object), "{object}");
        }
        assert!(!matches("/adm/*", "/adm/obj/1/azim") && !matches("/adm/obj/*/xy", "/adm/obj/1/xyz"));
        assert!(!matches("/adm/obj/*/xyz", "/adm/obj/1/xy"));
    }
}
