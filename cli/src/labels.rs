//! Who is heard when, as a label track for Audacity or a list of regions for Reaper.

use std::path::Path;

use earspan_locate::Source;
use earspan_offline::Turn;
use earspan_offline::rules::side_label;

/// The text of a file of this name. Reaper's lists end in `.csv`.
pub fn labels(path: &Path, sources: &[Source], turns: &[Turn]) -> String {
    let is_for_reaper = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"));
    // Reaper reads a bare number in the project's own unit, which may be bars.
    let clock = |seconds: f64| {
        let ms = (1000.0 * seconds).round() as u64;
        format!("{}:{:02}.{:03}", ms / 60_000, ms / 1000 % 60, ms % 1000)
    };
    let line = |(&Turn { source, start_seconds: start, end_seconds: end }, number): (&Turn, usize)| {
        let name = format!("Source {} at {}", source + 1, side_label(sources[source].lateral));
        if is_for_reaper {
            format!("R{number},{name},{},{},{}\n", clock(start), clock(end), clock(end - start))
        } else {
            format!("{start:.3}\t{end:.3}\t{name}\n")
        }
    };
    let header = if is_for_reaper { "#,Name,Start,End,Length\n" } else { "" };
    header.to_owned() + &turns.iter().zip(1..).map(line).collect::<String>()
}
