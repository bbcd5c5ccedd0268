//! OSC with the editor closed, on the loopback interface.

use std::net::{Ipv4Addr, UdpSocket};
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use earspan_dsp::Control::*;
use earspan_tests::host::{Plugin, state_json, with_field};
use earspan_tests::sound::{SECOND, decibels, energy, error_db, heard, noise, talker};

use crate::{active, scene};

fn socket() -> UdpSocket {
    UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap()
}

fn port_of(socket: &UdpSocket) -> u16 {
    socket.local_addr().unwrap().port()
}

fn is_free(port: u16) -> bool {
    UdpSocket::bind((Ipv4Addr::LOCALHOST, port)).is_ok()
}

fn with_osc(rows: &str) -> Plugin {
    let mut plugin = active();
    let state = with_field(&plugin.save(), "osc", &format!("setting,value\n{rows}"));
    assert!(plugin.restore(&state));
    plugin
}

fn listening() -> (Plugin, u16) {
    let port = port_of(&socket());
    (with_osc(&format!("port,{port}")), port)
}

fn padded(text: &str) -> Vec<u8> {
    [text.as_bytes(), &[0; 4][text.len() % 4..]].concat()
}

fn message(address: &str, value: f32) -> Vec<u8> {
    [padded(address), padded(",f"), value.to_be_bytes().into()].concat()
}

fn send(port: u16, packet: &[u8]) {
    socket().send_to(packet, (Ipv4Addr::LOCALHOST, port)).unwrap();
}

fn wait(mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < Duration::from_secs(60), "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// The gain, to the nearest decibel, for a sound straight ahead, which Expand leaves alone.
fn gain_db(plugin: &mut Plugin) -> f64 {
    let sound = vec![noise(1, SECOND / 4); 2];
    plugin.play(&sound, &[512], &[(0, Factor, 1.0)]);
    decibels(energy(&plugin.play(&sound, &[512], &[])) / energy(&sound)).round()
}

#[test]
fn the_last_to_move_a_value_wins_and_is_what_the_project_comes_back_with() {
    let (mut plugin, port) = listening();
    plugin.play(&scene(), &[512], &[(0, Output, 6.0)]);
    send(port, &message("/earspan/output", -12.0));
    wait(|| gain_db(&mut plugin) == -12.0);
    plugin.play(&scene(), &[512], &[(0, Output, 6.0)]);
    assert_eq!(gain_db(&mut plugin), -12.0, "a host that repeats its value has not moved it");

    let saved = plugin.save();
    assert_eq!(state_json(&saved)["params"]["output"]["f32"], 6.0);
    assert!(plugin.restore(&saved));
    assert_eq!(gain_db(&mut plugin), -12.0);
    let again = state_json(&plugin.save());
    assert!(again["params"]["output"]["f32"] == -12.0 && again["fields"]["osc-values"].is_null());

    send(port, &message("/earspan/output", -9.0));
    wait(|| gain_db(&mut plugin) == -9.0);
    plugin.play(&scene(), &[512], &[(0, Output, 3.0)]);
    assert_eq!(gain_db(&mut plugin), 3.0);
}

#[test]
fn a_value_marks_the_project_as_changed_from_the_main_thread() {
    let (mut plugin, port) = listening();
    let requests = plugin.requests.clone();
    plugin.instance.call_on_main_thread_callback();
    requests.wants_callback.store(false, Relaxed);
    send(port, &message("/earspan/output", -12.0));
    wait(|| requests.wants_callback.load(Relaxed));
    assert!(!requests.is_project_changed.load(Relaxed));
    plugin.instance.call_on_main_thread_callback();
    assert!(requests.is_project_changed.load(Relaxed));
}

#[test]
#[cfg(target_os = "linux")]
fn a_value_marks_a_vst3_project_as_changed_too() {
    use earspan_tests::editors::Editor;

    let (mut clap, port) = listening();
    let mut vst3 = crate::vst3::active();
    vst3.restore(&clap.save()[8..]);
    vst3.run_timers();
    assert!(!vst3.serve().is_project_changed.load(Relaxed));
    send(port, &message("/earspan/seat-1-level", 3.0));
    wait(|| {
        vst3.run_timers();
        vst3.serve().is_project_changed.load(Relaxed)
    });
}

#[test]
fn a_flood_of_bad_packets_changes_no_sample_and_the_port_still_works() {
    let (mut plugin, port) = listening();
    let nested = (0..400).fold(message("/earspan/output", 9.0), |inner, _| {
        [padded("#bundle"), vec![0; 8], (inner.len() as u32).to_be_bytes().into(), inner].concat()
    });
    let bad = [nested, noise(1, 9).iter().map(|it| it.to_bits() as u8).collect(), message("/earspan/mix", f32::NAN)];
    let played = std::thread::scope(|scope| {
        scope.spawn(|| bad.iter().cycle().take(20_000).for_each(|packet| send(port, packet)));
        plugin.play(&scene(), &[64], &[])
    });
    assert!(played == active().play(&scene(), &[64], &[]));
    wait(|| {
        send(port, &message("/earspan/output", -6.0));
        gain_db(&mut plugin) == -6.0
    });
}

#[test]
fn a_tracker_turns_every_track_on_its_port_until_the_last_one_goes() {
    let (first, port) = listening();
    let mut tracks = vec![first, with_osc(&format!("port,{port}")), with_osc(&format!("port,{port}"))];
    // With Mix at 0, what comes out is the placed source alone.
    let placed = |track: &mut Plugin, yaw: &[_]| {
        let sound = vec![noise(1, SECOND / 4); 2];
        track.play(&sound, &[512], &[&[(0, Place, 1.0), (0, Mix, 0.0)], yaw].concat());
        track.play(&sound, &[512], &[])
    };
    let (sine, cosine) = 15f32.to_radians().sin_cos();
    for (yaw, messages) in [
        (30.0, &[("qw", cosine), ("qx", 0.0), ("qy", 0.0), ("qz", -sine)][..]),
        (40.0, &[("yaw", -40.0), ("pitch", 0.0), ("roll", 0.0)]),
        (-20.0, &[("yaw", 20.0)]),
    ] {
        let wanted = placed(&mut active(), &[(0, Yaw, yaw)]);
        messages.iter().for_each(|(name, value)| send(port, &message(&format!("/SceneRotator/{name}"), *value)));
        tracks.iter_mut().for_each(|track| wait(|| error_db(&wanted, &placed(track, &[])) < -50.0));
        assert!(!is_free(port));
        tracks.remove(0);
    }
    assert!(is_free(port));
}

#[test]
fn a_port_in_use_is_opened_once_the_other_program_lets_go() {
    let first = socket();
    let port = port_of(&first);
    let mut second = with_osc(&format!("port,{port}"));
    drop(first);
    wait(|| {
        send(port, &message("/earspan/output", -6.0));
        gain_db(&mut second) == -6.0
    });
    drop(second);
    assert!(is_free(port));
}

#[test]
fn a_state_without_osc_or_with_unreadable_settings_closes_the_port() {
    let (mut plugin, port) = listening();
    let open = plugin.save();
    assert!(!is_free(port));
    assert!(plugin.restore(include_bytes!("../../saved/format-1-steered/state.clap")));
    assert!(is_free(port));

    let newer = format!("setting,value\nport,{port}\ntcp,on");
    assert!(plugin.restore(&open) && !is_free(port));
    assert!(plugin.restore(&with_field(&open, "osc", &newer)) && is_free(port));
    assert_eq!(state_json(&plugin.save())["fields"]["osc"], newer);
}

#[test]
fn a_talker_is_sent_as_an_object_and_silenced_when_it_ends() {
    let renderer = socket();
    renderer.set_nonblocking(true).unwrap();
    let mut plugin = with_osc(&format!("send-to,localhost:{}", port_of(&renderer)));
    let packets = || {
        let mut buffer = [0; 256];
        let renderer = &renderer;
        std::iter::from_fn(move || renderer.recv(&mut buffer).ok().map(|length| buffer[..length].to_vec()))
    };
    let start = [padded("/adm/obj/1/aed"), padded(",fff")].concat();
    let azimuth = |packet: Vec<u8>| Some(f32::from_be_bytes(*packet.strip_prefix(&start[..])?.first_chunk()?));
    let sound = heard(&talker(0, SECOND / 2), -40.0, 0.0);
    wait(|| {
        plugin.play(&sound, &[512], &[]);
        packets().filter_map(azimuth).any(|azimuth| (azimuth + 40.0).abs() < 3.0)
    });
    wait(|| packets().any(|packet| packet == message("/adm/obj/1/gain", 0.0)));
}

#[test]
fn a_seated_talker_is_sent_with_the_number_and_the_name_of_its_strip() {
    let renderer = socket();
    renderer.set_nonblocking(true).unwrap();
    let mut plugin = with_osc(&format!("send-to,localhost:{}", port_of(&renderer)));
    plugin.restore_setup("setting,value\nformat,3\nseat-1,20\nseat-4,-35\nseat-4-name,Ann");
    let (sound, mut buffer, mut packets) = (heard(&talker(0, SECOND / 2), -40.0, 0.0), [0; 256], Vec::new());
    let name = [padded("/adm/obj/4/name"), padded(",s"), padded("Ann")].concat();
    wait(|| {
        plugin.play(&sound, &[512], &[]);
        packets.extend(std::iter::from_fn(|| renderer.recv(&mut buffer).ok().map(|length| buffer[..length].to_vec())));
        packets.contains(&name) && packets.contains(&message("/adm/obj/4/gain", 1.0))
    });
    assert!(!packets.contains(&message("/adm/obj/1/gain", 1.0)));
}
