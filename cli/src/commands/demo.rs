//! `earspan demo`: three talkers close together around the built-in head, and what each stage makes of them.

use std::fmt::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Error, Result};
use clap::Args;
use earspan_design::demo::{VOICES, in_room, interview, mix, speech};
use earspan_design::recording::measure_itd_us;
use earspan_design::{Head, HeardAs, Microphones, Preset, Room, Setup};
use earspan_dsp::{Control, Settings};
use earspan_locate::{Locator, Method};
use earspan_offline::{
    Automation, BalanceOptions, Intake, Job, Listening, Operation, Sources, Splitting, Told, blocks_of, names,
};

use super::help::examples;
use crate::flags::Overwrite;
use crate::output::{Outputs, make_folder};
use crate::plot::{self, Coordinates};
use crate::stdout;
use crate::stems::StemNames;

const RATE_HZ: u32 = 48_000;
/// The path of the voice that moves: once around the head, rising behind it.
const WALK: &str = "time,azimuth,elevation\n0.5,15,0\n3.5,195,40\n6.5,375,0";
/// The same in the hall: from far on the left, close past the listener, and away to the right.
const HALL_WALK: &str = "time,azimuth,distance\n0,70,8\n2,55,3\n3.5,0,1.2\n5,-55,3\n7,-70,8";

const GUIDE: &str = "\
1-before.wav    Three people talk at once, close together in front of you. Try to follow one.
2-expanded.wav  Expand with --fixed, as in the paper: the delays below 1 kHz are doubled.
3-followed.wav  With Follow, the default, each voice moves as a whole, in level too.
4-focused.wav   Focus on the left voice: the novel stays where it was, and the others recede.
5-moving.wav    Place: the novel walks once around your head, while the others stay.
6-room.wav      The same three in a simulated classroom.
7-room-fixed.wav
                Expand's fixed filters cannot tell the voices from the room, which grows louder and hollow.
8-room-followed.wav
                With Follow, the voices step apart and the room stays as it was.
9-mix.wav       The same three as a pan-potted mix, which suits loudspeakers too.
10-mix-widened.wav
                With --stereo --fixed, each voice is panned twice as far, and the mono sum is unchanged.
11-mix-on-headphones.wav
                With Follow and --heard-as head, the voices also get a head's delays and levels.
12-room-focused.wav
                Focus on the novel in the classroom, at 2.7 ms. The others' echoes stay.
13-room-studio.wav
                The same in Studio, which learns each voice's echoes within seconds.
14-room-1.wav, 14-room-2.wav and 14-room-3.wav
                Split, told nothing: each voice of the classroom on a track of its own.
15-hall.wav     Place with --room hall: the novel comes from afar on the left, passes you and leaves.
16-cafe.wav     An interview in a café. The guest, on the right, is 10 dB too quiet.
17-cafe-denoised.wav
                With --denoise 20, the place recedes and both voices stay where they were.
18-cafe-balanced.wav
                Balance, told nothing: the two are equally loud, and the whole is at -23 LUFS.
before.png, expanded.png and focused.png show where Locate finds the voices. A ring is a cone of
directions that two ears cannot tell apart.
";

type Ears = [Vec<f32>; 2];

/// Write a scene before and after, as sound and pictures, and say what to listen for
#[derive(Args)]
#[group(skip)]
#[command(after_help = examples(&["earspan demo", "earspan demo ~/Desktop/earspan"]))]
pub struct Demo {
    /// The folder to write into
    #[arg(id = "DIR", value_name = "DIR", default_value = "earspan-demo")]
    folder: PathBuf,
    #[command(flatten)]
    overwrite: Overwrite,
}

impl Demo {
    pub fn run(&self) -> Result<()> {
        write_demo(&self.folder, &Outputs::of_command("demo", self.overwrite.overwrite))
    }
}

fn render_with(setup: &Setup, settings: Settings, automation: Automation, sound: &[Vec<f32>]) -> Result<Ears> {
    let job = Job::new(Operation::Render, Preset::new(setup.clone(), settings), &[], automation)?;
    Ok(job.render(RATE_HZ, sound)?)
}

fn render(settings: Settings, sound: &[Vec<f32>]) -> Result<Ears> {
    render_with(&Setup::default(), settings, Automation::default(), sound)
}

/// The voices as a mix, and what Expand makes of that for loudspeakers and for headphones.
fn save_panned(folder: &Path, outputs: &Outputs, speech: &[[Vec<f32>; 1]; 3]) -> Result<()> {
    let mut setup = Setup { microphones: Microphones::Stereo, ..Setup::default() };
    let render =
        |setup: &Setup, settings, sound: &[Vec<f32>]| render_with(setup, settings, Automation::default(), sound);
    let pan = |(speech, (_, azimuth)): (&[Vec<f32>; 1], (_, f32))| {
        render(&setup, Operation::Place.settings().with(Control::PlaceAzimuth, azimuth), speech)
    };
    let voices: Vec<Ears> = speech.iter().zip(VOICES).map(pan).collect::<Result<_>>()?;
    let panned = mix(&voices);
    save(&folder.join("9-mix.wav"), outputs, &panned)?;
    save(&folder.join("10-mix-widened.wav"), outputs, &render(&setup, Settings::paper(), &panned)?)?;
    setup.heard_as = HeardAs::Head;
    let followed = Operation::Expand.settings();
    save(&folder.join("11-mix-on-headphones.wav"), outputs, &render(&setup, followed, &panned)?)
}

fn save_stems(folder: &Path, outputs: &Outputs, sound: &Ears) -> Result<()> {
    let stems = Splitting::new(&Setup::default(), RATE_HZ, 2, Sources::Counted, NonZeroUsize::MIN)?.stems_of(sound)?;
    let paths = StemNames { folder, take: "14-room".as_ref() }.paths(stems.len());
    paths
        .iter()
        .zip(&stems[..stems.len() - 1])
        .try_for_each(|(path, stem)| outputs.write_sound(path, stem, RATE_HZ, "earspan demo"))
}

/// The interview as it was recorded, cleaned, and balanced.
fn save_cafe(folder: &Path, outputs: &Outputs) -> Result<()> {
    let (cafe, studio) = (interview(&Head::kemar(), RATE_HZ)?, Setup { studio: true, ..Setup::default() });
    save(&folder.join("16-cafe.wav"), outputs, &cafe)?;
    let denoised =
        render_with(&studio, Settings::default().with(Control::Denoise, 20.0), Automation::default(), &cafe)?;
    save(&folder.join("17-cafe-denoised.wav"), outputs, &denoised)?;
    let survey = Splitting::for_people(&studio, RATE_HZ, 2, Sources::Counted, NonZeroUsize::MIN)?
        .survey::<Error>(blocks_of(&cafe))?;
    // Broadcasting's loudness is no shock after the other files.
    let (options, mut balanced) =
        (BalanceOptions { loudness_lufs: -23.0, ..BalanceOptions::default() }, Ears::default());
    survey.balancing(options)?.run::<Error>(
        &mut Intake::new(&studio, Told { listening: Listening::Not, ..Told::default() }, RATE_HZ, 2)?,
        blocks_of(&cafe),
        |next| {
            balanced.iter_mut().zip(next).for_each(|(ear, next)| ear.extend(next));
            Ok(())
        },
    )?;
    save(&folder.join("18-cafe-balanced.wav"), outputs, &balanced)
}

fn write_demo(folder: &Path, outputs: &Outputs) -> Result<()> {
    make_folder(folder)?;
    let expand = Settings::paper();
    let speech = speech(RATE_HZ).map(|voice| [voice]);

    let mut report = String::from("Voice         Azimuth   ITD before   ITD after\n");
    let mut voices = Vec::new();
    for (speech, (name, azimuth)) in speech.iter().zip(VOICES) {
        let voice = render(Operation::Place.settings().with(Control::PlaceAzimuth, azimuth), speech)?;
        let itd_us = |[left, right]: &Ears| measure_itd_us([left, right], RATE_HZ).round() + 0.0;
        writeln!(report, "{name:<13}{azimuth:>7}°{:>10} µs{:>9} µs", itd_us(&voice), itd_us(&render(expand, &voice)?))?;
        voices.push(voice);
    }
    let before = mix(&voices);
    let expanded = render(expand, &before)?;
    let followed = render(expand.with(Control::Follow, 1.0), &before)?;
    let focus = Operation::Focus.settings().with(Control::FocusAzimuth, VOICES[0].1).with(Control::FocusWidth, 15.0);
    let focused = render(focus, &before)?;
    let walk = Automation::from_table(WALK.as_bytes(), &names::PLACE, &mut Vec::new())?;
    let walker = render_with(&Setup::default(), Operation::Place.settings(), walk, &speech[0])?;

    save(&folder.join("1-before.wav"), outputs, &before)?;
    save(&folder.join("2-expanded.wav"), outputs, &expanded)?;
    save(&folder.join("3-followed.wav"), outputs, &followed)?;
    save(&folder.join("4-focused.wav"), outputs, &focused)?;
    save(&folder.join("5-moving.wav"), outputs, &mix(&[walker, voices[1].clone(), voices[2].clone()]))?;
    let in_room = in_room(&Head::kemar(), RATE_HZ)?;
    save(&folder.join("6-room.wav"), outputs, &in_room)?;
    save(&folder.join("7-room-fixed.wav"), outputs, &render(expand, &in_room)?)?;
    save(&folder.join("8-room-followed.wav"), outputs, &render(expand.with(Control::Follow, 1.0), &in_room)?)?;
    save_panned(folder, outputs, &speech)?;
    save(&folder.join("12-room-focused.wav"), outputs, &render(focus, &in_room)?)?;
    let studio = Setup { studio: true, ..Setup::default() };
    save(&folder.join("13-room-studio.wav"), outputs, &render_with(&studio, focus, Automation::default(), &in_room)?)?;
    save_stems(folder, outputs, &in_room)?;
    let hall = Setup { room: Some(Room::Hall), ..Setup::default() };
    let walk = Automation::from_table(HALL_WALK.as_bytes(), &names::PLACE, &mut Vec::new())?;
    let with_pause = [&speech[0][0][..], &[0.0; RATE_HZ as usize]].concat();
    save(&folder.join("15-hall.wav"), outputs, &render_with(&hall, Operation::Place.settings(), walk, &[with_pause])?)?;
    save_cafe(folder, outputs)?;
    let band_hz = Setup::default().expanded_below_hz();
    map(&folder.join("before.png"), outputs, "Before", &before, f32::INFINITY)?;
    map(&folder.join("expanded.png"), outputs, &format!("Expanded, below {band_hz} Hz"), &expanded, band_hz)?;
    map(&folder.join("focused.png"), outputs, "Focused", &focused, f32::INFINITY)?;
    stdout::print(&format!("{report}\nListen on headphones. In {}:\n{GUIDE}", folder.display()))
}

fn save(path: &Path, outputs: &Outputs, ears: &Ears) -> Result<()> {
    outputs.write_sound(path, ears, RATE_HZ, "earspan demo")
}

fn map(path: &Path, outputs: &Outputs, name: &str, [left, right]: &Ears, below_hz: f32) -> Result<()> {
    let mut locator = Locator::new(&Setup::default(), RATE_HZ, Method::Likelihood)?;
    locator.listen_below(below_hz);
    locator.hear(&[left, right]);
    outputs.write(path, &plot::map(name, &locator.sources(None), Coordinates::AzimuthElevation)?)
}
