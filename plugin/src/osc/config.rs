//! Where OSC listens and sends, as the state's table, the editor and the standalone's flags give it.

use std::net::{Ipv4Addr, SocketAddr};
use std::num::NonZeroU16;

use earspan_design::text::Table;

/// Where OSC listens and sends. By default it does neither.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct OscConfig {
    pub(crate) port: Option<NonZeroU16>,
    pub(crate) other_machines: bool,
    pub(crate) send_to: Option<SocketAddr>,
}

impl OscConfig {
    /// Changes one setting. An empty value switches it off.
    ///
    /// # Errors
    ///
    /// With a message for the user, if the setting is unknown or the value does not suit it.
    pub fn set(&mut self, setting: &str, value: &str) -> Result<(), String> {
        let value = value.trim().to_lowercase();
        let given = Some(value.as_str()).filter(|value| !value.is_empty());
        match setting {
            "port" => self.port = given.map(port).transpose()?,
            "other-machines" => self.other_machines = given.map_or(Ok(false), switch)?,
            "send-to" => self.send_to = given.map(destination).transpose()?,
            _ => return Err(format!("'{setting:.40}' is no OSC setting; there are port, other-machines and send-to")),
        }
        Ok(())
    }

    pub(crate) fn listens_on(&self) -> Option<SocketAddr> {
        let interface = if self.other_machines { Ipv4Addr::UNSPECIFIED } else { Ipv4Addr::LOCALHOST };
        self.port.map(|port| (interface, port.get()).into())
    }

    pub(crate) fn from_table(text: &str) -> Result<Self, String> {
        let mut config = Self::default();
        if !text.trim().is_empty() {
            let table = Table::parse(text.as_bytes(), &["setting", "value"]).map_err(|error| error.to_string())?;
            table.rows().try_for_each(|row| config.set(row.text("setting"), row.text("value")))?;
        }
        Ok(config)
    }

    pub(crate) fn to_table(self) -> String {
        let rows = [
            self.port.map(|port| format!("port,{port}\n")),
            self.other_machines.then(|| "other-machines,on\n".into()),
            self.send_to.map(|address| format!("send-to,{address}\n")),
        ];
        let rows: String = rows.into_iter().flatten().collect();
        if rows.is_empty() { rows } else { format!("setting,value\n{rows}") }
    }
}

fn port(text: &str) -> Result<NonZeroU16, String> {
    text.parse().map_err(|_| format!("'{text:.40}' is no port; give a number from 1 to 65535"))
}

fn switch(text: &str) -> Result<bool, String> {
    match text {
        "on" | "true" | "yes" | "1" => Ok(true),
        "off" | "false" | "no" | "0" => Ok(false),
        _ => Err(format!("'{text:.40}' is no state of a switch; write on or off")),
    }
}

/// Names are not looked up, since that can hold up the loading of a project for many seconds.
fn destination(text: &str) -> Result<SocketAddr, String> {
    let address = text.replacen("localhost:", "127.0.0.1:", 1).parse::<SocketAddr>().ok();
    address
        .filter(|address| address.port() != 0)
        .ok_or_else(|| format!("'{text:.60}' is no IP address with a port, such as 127.0.0.1:4001"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_switch_leaves_the_loopback_interface() {
        let address = |rows| OscConfig::from_table(&format!("setting,value\n{rows}")).unwrap().listens_on();
        assert_eq!(address("port,9000"), "127.0.0.1:9000".parse().ok());
        assert_eq!(address("port,9000\nother-machines,on"), "0.0.0.0:9000".parse().ok());
        assert_eq!(address("other-machines,on"), None);
        assert_eq!(address(""), None);
    }

    #[test]
    fn a_table_comes_back_the_same_and_a_wrong_one_is_refused() {
        for table in ["", "setting,value\nport,9000\nother-machines,on\nsend-to,[::1]:4001\n"] {
            assert_eq!(OscConfig::from_table(table).unwrap().to_table(), table);
        }
        for row in ["port,0", "port,65536", "other-machines,maybe", "send-to,4001", "send-to,localhost:0", "tcp,on"] {
            assert!(OscConfig::from_table(&format!("setting,value\n{row}")).is_err(), "{row}");
        }
    }
}
