//! The benchmark. Whatever is compared runs in turns within one process, so that a noisy machine slows all alike.

#[cfg(target_os = "linux")]
pub mod editor;
mod engine;
mod peak;
mod peers;
mod player;
mod product;
mod room;
mod studio;
mod takes;
mod timing;

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use earspan_dsp::signal::Isa;

/// Sets the most samples to a vector, here and in the command and the plugin that are timed.
const LANES_VARIABLE: &str = "EARSPAN_LANES";
/// Those of AVX2, which is what most users have.
const USUAL_LANES: usize = 8;
/// The tables that are measured with wider vectors too.
const COMPARED: [&str; 2] = ["Beside its peers", "What steering and the map cost"];

pub fn run(only: &str, command: &Path, clap: &Path) -> Result<()> {
    let again = |task: &str, only: &str, lanes: usize| {
        let mut lab = Command::new(std::env::current_exe()?);
        lab.env(LANES_VARIABLE, lanes.to_string()).args([task, only]).args([command, clap]);
        ensure!(lab.status()?.success(), "the benchmark failed");
        Ok(())
    };
    let lanes = Isa::best().lanes();
    if lanes > USUAL_LANES && std::env::var_os(LANES_VARIABLE).is_none() {
        again("bench", only, USUAL_LANES)?;
        return COMPARED.iter().filter(|title| title.contains(only)).try_for_each(|title| again("bench", title, lanes));
    }
    let cpu = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = cpu.lines().find_map(|line| line.strip_prefix("model name")).unwrap_or_default();
    println!("Processor{}, {lanes} samples to a vector. Medians, with their quartiles.\n", name.trim_start());
    let tables: [(&str, &dyn Fn() -> Result<String>); 14] = [
        // First, since memory that other tables have freed would be reused and go uncounted.
        ("Starting and memory", &|| product::start_and_memory(clap)),
        ("Studio", &studio::real_time),
        ("Rooms", &room::rooms),
        (COMPARED[0], &|| peers::table(command)),
        (COMPARED[1], &engine::costs),
        ("Against real time", &engine::real_time),
        ("The editor", &|| again("editor", "", lanes).map(|()| String::new())),
        ("The lattice against the processor", &peak::lattice),
        ("The network against the processor", &peak::network),
        ("How the cost grows", &engine::growth),
        ("Longer files", &|| product::lengths(command)),
        ("Splitting", &|| takes::split(command)),
        ("Splitting arrays", &|| takes::arrays(command)),
        ("Recognition", &takes::recognition),
    ];
    for (title, table) in tables.iter().filter(|(title, _)| title.contains(only)) {
        println!("### {title}\n");
        println!("{}", table()?);
    }
    Ok(())
}
