//! One input into one file, or many into a folder on all cores.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::output::{ensure_apart, make_folder};
use crate::progress;

/// Whether a file is the only one, and may show its own progress.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Single,
    Batch,
}

/// The same as [`run`], but the inputs may be `joined` as the channels of one take.
pub fn run_takes(
    inputs: &[PathBuf],
    joined: bool,
    output: &Path,
    convert: impl Fn(&[PathBuf], &Path, Mode) -> Result<()> + Sync,
) -> Result<()> {
    if !joined {
        return run(inputs, output, |input, output, mode| convert(&[input.into()], output, mode));
    }
    ensure!(inputs.len() > 1, "--join needs two or more inputs and then the output; name them all");
    run(&inputs[..1], output, |_, output, _| {
        ensure_apart([output], inputs)?;
        convert(inputs, output, Mode::Single)
    })
}

/// Calls `convert` with each input and its output. In a batch, one bad file does not stop the others.
fn run(inputs: &[PathBuf], output: &Path, convert: impl Fn(&Path, &Path, Mode) -> Result<()> + Sync) -> Result<()> {
    let names_folder = output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator);
    if let ([input], false) = (inputs, names_folder) {
        return convert(input, output, Mode::Single);
    }
    ensure!(
        names_folder || (output.extension().is_none() && output != Path::new("-") && !output.exists()),
        "{}: several inputs need a folder as the last argument; name one, with / at its end",
        output.display()
    );
    let outputs = outputs(inputs, output)?;
    make_folder(output)?;

    let bar = progress::bar(inputs.len() as u64);
    let fails = |(input, output): &(&PathBuf, PathBuf)| {
        let outcome = convert(input, output, Mode::Batch);
        bar.inc(1);
        outcome.inspect_err(|error| bar.suspend(|| eprintln!("error: {error:#}"))).is_err()
    };
    let failed = inputs.iter().zip(outputs).par_bridge().filter(fails).count();
    ensure!(failed < inputs.len(), "no file was written, for the reasons above");
    ensure!(failed == 0, "{failed} of {} files failed, for the reasons above; the others were written", inputs.len());
    Ok(())
}

/// Each input's name in the folder. None may replace another's result, or a recording.
fn outputs(inputs: &[PathBuf], folder: &Path) -> Result<Vec<PathBuf>> {
    let recordings: Vec<PathBuf> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
    let mut taken = HashMap::new();
    let name = |input: &'_ PathBuf| {
        let name = input.file_name().filter(|_| input != Path::new("-"));
        let name =
            name.with_context(|| format!("{}: it has no name to give its result; name a file", input.display()))?;
        let output = folder.join(name).with_extension("wav");
        if let Some(other) = taken.insert(output.to_string_lossy().to_lowercase(), input.clone()) {
            bail!("{} and {} would both become {}; rename one", other.display(), input.display(), output.display());
        }
        if output.canonicalize().is_ok_and(|output| recordings.contains(&output)) {
            bail!("{} is one of the inputs, and would be replaced; choose another folder", output.display());
        }
        Ok(output)
    };
    inputs.iter().map(name).collect()
}
