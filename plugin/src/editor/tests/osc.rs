//! The OSC page, on the loopback interface.

use std::net::{Ipv4Addr, UdpSocket};

use egui::Key;
use egui::accesskit::Role;
use egui_kittest::kittest::Queryable;

use super::Session;

#[test]
fn a_typed_port_is_shown_as_in_use_and_then_as_open() {
    let other = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let port = other.local_addr().unwrap().port();
    let mut session = Session::new();
    session.click("OSC");
    session.harness.get_all_by_role(Role::TextInput).next().unwrap().focus();
    session.settle();
    session.harness.event(egui::Event::Text(port.to_string()));
    session.settle();
    assert_eq!(session.plugin.parameters.osc.save(), "", "nothing opens before the typing ends");
    session.harness.key_press(Key::Enter);
    session.wait(|session| session.harness.query_by_label("OSC in use").is_some());
    drop(other);
    session.wait(|session| session.harness.query_by_label(&format!("OSC {port}")).is_some());
}
