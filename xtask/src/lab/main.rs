//! Measures and draws the product for the docs. `cargo xtask` builds that first, and then starts this.

mod bench;
mod evaluate;
mod figures;
mod output;
#[cfg(target_os = "linux")]
mod screenshot;

use std::path::Path;

use anyhow::{Result, bail};

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [task, command, rooms, speech, noise] = &arguments[..]
        && task == "evaluate"
    {
        return evaluate::run(
            Path::new(command),
            [rooms, speech, noise].map(|it| (!it.is_empty()).then(|| it.as_ref())),
        );
    }
    let [task, only, command, clap] = &arguments[..] else { bail!("start this through `cargo xtask`") };
    match task.as_str() {
        "bench" => bench::run(only, Path::new(command), Path::new(clap))?,
        "figures" => figures::run(Path::new(command))?,
        #[cfg(target_os = "linux")]
        "screenshot" => on_screen(&arguments, || screenshot::draw(Path::new(clap))),
        #[cfg(target_os = "linux")]
        "editor" => on_screen(&arguments, || bench::editor::cost(Path::new(clap)).map(|table| print!("{table}"))),
        _ => bail!("{task} needs Linux"),
    }
    Ok(())
}

/// Starts this program again on a screen of its own, and does the work there.
#[cfg(target_os = "linux")]
fn on_screen(arguments: &[String], work: impl FnOnce() -> Result<()>) {
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    earspan_tests::screen::on_virtual_screen(&arguments, || work().expect("the work is done"));
}
