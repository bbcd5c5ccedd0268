use super::corpus::{demo_talkers, talkers_in};
use super::rooms::{RoomResponses, azimuth_in, rooms_under};
use super::scenes::{Kind, Stage, Take, Talker};
use super::scores::Scores;
use crate::command::write_wav;
use crate::room_file::{Arrangement, RoomFile};
use crate::sound::{RATE_HZ, SECOND, assert_near, mix, scaled, si_sdr_db, tone};

#[test]
fn a_stem_with_a_tenth_of_the_other_talker_gains_20_db_and_a_missed_talker_counts() {
    let [left, right] = [500.0, 700.0].map(|hertz| vec![tone(hertz, 0.0, SECOND); 2]);
    let stems = [(-28.0, mix(&[right.clone(), scaled(&left, 0.1)])), (33.0, mix(&[left.clone(), scaled(&right, 0.1)]))];
    let sound = mix(&[left.clone(), right.clone()]);
    let talkers = vec![Talker { lateral: 30.0, sound: left }, Talker { lateral: -30.0, sound: right }];
    let (take, mut scores) = (Take { talkers, sound }, Scores::default());
    for found in [&stems[..], &stems[1..], &[]] {
        scores.add_stems(&take, found);
        scores.add_located(&take, found);
    }
    assert_near(&scores.split_db, &[20.0, 20.0, 20.0, -20.0, 0.0, 0.0], 0.01);
    assert_near(&scores.errors_degrees, &[3.0, 2.0, 3.0, 63.0], 1e-6);
    assert_eq!(scores.counts_are_right, [true, false, false]);
}

#[test]
fn a_sofa_file_and_wav_files_that_count_clockwise_give_the_rooms_delays() {
    let folder = tempfile::tempdir().unwrap();
    let file = RoomFile { azimuths: vec![-60.0, -30.0, 0.0, 30.0, 60.0], seconds: 0.1 };
    std::fs::write(folder.path().join("lab.sofa"), file.bytes(Arrangement::HeadTurned)).unwrap();
    for &azimuth in &file.azimuths {
        // Sides are swapped only where the head's shadow agrees with the delay.
        let mut ears = file.response(azimuth);
        ears[1].iter_mut().for_each(|tap| *tap *= 1.0 - azimuth as f32 / 200.0);
        write_wav(&folder.path().join(format!("Head_0_32s_{}deg_44k.wav", -azimuth)), &ears, RATE_HZ);
    }
    let paths = rooms_under(folder.path()).unwrap();
    assert_eq!(paths.len(), 2);
    for path in paths {
        let room = RoomResponses::open(&path, String::new()).unwrap();
        let [left, right] = room.at(30.0).unwrap().ears.each_ref().map(|ear| ear.iter().position(|&tap| tap > 0.3));
        assert_eq!((right.unwrap() - left.unwrap()) as f64, RoomFile::lead(30.0));
        assert!(room.at(45.0).is_err());
    }
    assert_eq!(["-7.5", "LR_M+030", "front"].map(azimuth_in), [Some(-7.5), Some(30.0), None]);
    assert!(talkers_in(folder.path()).is_err_and(|error| error.to_string().contains("speech must be mono")));
}

#[test]
fn a_talker_is_as_loud_as_each_other_one_and_as_the_noise_whatever_a_responses_gain() {
    let mut room = RoomResponses::simulated();
    room.ring.retain(|response| [0.0, 30.0, 60.0].contains(&response.direction.azimuth().round()));
    room.ring[0].ears.iter_mut().flatten().for_each(|tap| *tap *= 3.0);
    // At a low rate, the same responses make quicker takes.
    room.rate_hz = 8000;
    let mut stage = Stage::new(&room, &demo_talkers(), &[]);
    for (kind, azimuths, wanted_db) in [(Kind::AtOnce, &[0.0, 30.0, 60.0][..], -3.01), (Kind::InNoise, &[0.0], 0.0)] {
        let take = stage.take(kind, azimuths).unwrap();
        assert_near(&[si_sdr_db(&take.talkers[0].sound, &take.sound)], &[wanted_db], 0.3);
    }
}
