//! What becomes of a file whose name an output takes.

use std::fs;
use std::path::Path;

use super::super::{Depth, Foreign, Kept, Writer, write_whole};
use super::writing::format;

const TAKE: &[u8] = b"RIFF\x1C\0\0\0WAVELIST\x12\0\0\0INFOISFT\x06\0\0\0Other\0data\0\0\0\0";

fn write(path: &Path, foreign: Foreign) -> Option<Kept> {
    let mut writer = Writer::create(path, format(2, Depth::Int24), foreign).unwrap();
    writer.write(&[&[0.5; 99], &[0.25; 99]]).unwrap();
    writer.finish().unwrap().kept
}

fn count(folder: &Path) -> usize {
    fs::read_dir(folder).unwrap().count()
}

#[test]
fn each_foreign_file_gets_a_name_of_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.1.WAV");
    let takes = [("a.1.kept.WAV", TAKE), ("a.1.kept-2.WAV", b"\0\0\0\x18ftypM4A "), ("a.1.kept-3.WAV", &[0; 999])];
    for (name, take) in takes {
        fs::write(&path, take).unwrap();
        assert!(write(&path, Foreign::Keep).unwrap().to_string().ends_with(name));
        assert!(fs::read(&path).unwrap().len() > 6 * 99);
    }
    for (name, take) in takes {
        assert_eq!(fs::read(folder.path().join(name)).unwrap(), take);
    }
    assert_eq!(count(folder.path()), 4);
}

#[test]
fn own_results_and_text_are_replaced_and_so_is_anything_on_request() {
    for name in ["out.wav", "out.flac", "out.mp3"] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        fs::write(&path, "a note\n").unwrap();
        write(&path, Foreign::Keep);
        write(&path, Foreign::Keep);
        fs::write(&path, TAKE).unwrap();
        assert!(write(&path, Foreign::Replace).is_none());
        assert_eq!(count(folder.path()), 1, "{name}");
    }
}

#[test]
fn an_unfinished_output_moves_nothing_and_a_plot_keeps_a_take_too() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("take.flac");
    fs::write(&path, TAKE).unwrap();
    drop(Writer::create(&path, format(2, Depth::Int16), Foreign::Keep).unwrap());
    assert_eq!((count(folder.path()), fs::read(&path).unwrap()), (1, TAKE.to_vec()));
    write_whole(&path, b"\x89PNG\0").unwrap();
    write_whole(&path, b"\x89PNG\0").unwrap();
    assert_eq!((count(folder.path()), fs::read(folder.path().join("take.kept.flac")).unwrap()), (2, TAKE.to_vec()));
}
