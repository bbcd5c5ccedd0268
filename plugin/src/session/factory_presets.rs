//! The presets that come with the plugin. They are ordinary preset files, so `earspan render` takes them too.

use earspan_design::{HeardAs, Microphones, Preset, Room, Setup};

use super::setup_store::record_with;

/// What a preset says about the recording.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    /// Nothing: it suits any.
    Any,
    /// Nothing either, but it needs Studio.
    Voices,
    /// It brings microphones to try out, which the next preset takes away again.
    Example,
    /// The track is a mix.
    Mix,
    /// What the track is, and who listens.
    Listener,
}

pub struct Factory {
    pub subject: Subject,
    pub name: &'static str,
    pub lesson: &'static str,
    table: &'static str,
}

macro_rules! factory {
    ($subject:ident, $file:literal, $name:literal, $lesson:literal) => {
        Factory {
            subject: Subject::$subject,
            name: $name,
            lesson: $lesson,
            table: include_str!(concat!("../../presets/", $file, ".csv")),
        }
    };
}

#[rustfmt::skip]
pub static FACTORY: [Factory; 19] = [
    factory!(Any, "twice-as-wide", "Twice as wide",
        "For real recordings: Follow moves each source as a whole, and leaves the room as it is"),
    factory!(Any, "twice-as-wide-fixed", "Twice as wide, fixed filters",
        "Fixed filters double the delays below 1 kHz, for any number of sources"),
    factory!(Any, "zoom-in-on-the-middle", "Zoom in on the middle", "Separates sources only a few degrees apart"),
    factory!(Any, "narrow-the-scene", "Narrow the scene", "A factor below 1 draws the sources together"),
    factory!(Any, "keep-the-front-talker", "Keep the front talker",
        "Focus lowers the rest; drag its handle to keep another"),
    factory!(Any, "lift-a-talker-on-the-left", "Lift a talker on the left",
        "A small depth rebalances and keeps the room"),
    factory!(Any, "move-the-front-talker-right", "Move the front talker right",
        "Move with no depth carries one source alone"),
    factory!(Any, "place-behind-on-the-left", "Place behind on the left", "For a mono source; drag P on the map"),
    factory!(Voices, "clean-up-an-interview", "Clean up an interview",
        "Switches to Studio, and lowers the noise and some of the room. Then click Even out"),
    factory!(Voices, "dry-out-a-room", "Dry out a room", "Switches to Studio, and lowers the reverberation"),
    factory!(Example, "the-1991-example", "The 1991 paper's example",
        "Two bare microphones 17 cm apart, with delays doubled"),
    factory!(Mix, "widen-a-mix", "Widen a mix", "Raises the side by half, and leaves the mono sum as it is"),
    factory!(Mix, "re-pan-a-mix-wider", "Re-pan a mix wider",
        "Follow pans each source farther out, and none past the edge"),
    factory!(Mix, "lift-one-position", "Lift one position", "Raises what is panned half left; drag the focus to another"),
    factory!(Mix, "lower-one-position", "Lower one position", "Remove lowers what is panned half left; drag the focus to another"),
    factory!(Mix, "re-pan-one-position", "Re-pan one position", "Carries what is panned half left to half right"),
    factory!(Mix, "pan-a-mono-source", "Pan a mono source", "In a mix, Place is a pan pot; drag P on the map"),
    factory!(Listener, "a-mix-for-headphones", "A mix for headphones",
        "Each panned source gets a head's delay and level"),
    factory!(Listener, "a-dummy-head-for-loudspeakers", "A dummy head for loudspeakers",
        "Each source is panned to where the head heard it"),
];

impl Factory {
    fn read(&self) -> Preset {
        Preset::from_table(self.table.as_bytes()).expect("the presets that ship are valid")
    }

    /// The preset for the user's recording. It keeps their setup, except for what it is about.
    pub fn for_recording(&self, current: &Setup) -> Preset {
        let preset = self.read();
        let own = preset.setup;
        let mut setup = current.clone();
        // Every preset sets Factor, which a curve would override.
        setup.warp = None;
        setup.studio |= own.studio;
        let keeps_microphones = match self.subject {
            Subject::Any | Subject::Voices => !is_from_example(&current.microphones),
            Subject::Example => false,
            // A coincident pair is a mix already, and knows its true azimuths.
            Subject::Mix | Subject::Listener => {
                own.microphones == Microphones::Stereo && current.microphones.is_coincident()
            }
        };
        if !keeps_microphones {
            record_with(&mut setup, own.microphones);
        }
        // A measured room comes with its own head.
        setup.room.take_if(|room| matches!(room, Room::Measured(_)) && setup.microphones != Microphones::Ears);
        // A listener's own head is the better pair of headphones.
        let has_own_head = own.heard_as == HeardAs::Head && matches!(current.heard_as, HeardAs::Listener(_));
        if self.subject == Subject::Listener && !has_own_head {
            setup.heard_as = own.heard_as;
        }
        Preset::new(setup, preset.settings)
    }

    /// Whether the arrows stop at it. Browsing must not turn a head's recording into a mix, or Live into Studio,
    /// which later presets keep.
    pub fn suits(&self, current: &Setup) -> bool {
        let setup = self.for_recording(current).setup;
        let is_same_track = setup.microphones == current.microphones && setup.heard_as == current.heard_as;
        self.subject == Subject::Any || (is_same_track && setup.studio == current.studio)
    }
}

fn is_from_example(microphones: &Microphones) -> bool {
    let mut examples = FACTORY.iter().filter(|factory| factory.subject == Subject::Example);
    examples.any(|example| example.read().setup.microphones == *microphones)
}
