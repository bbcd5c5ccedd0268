"""Bounces a project with the automated VST3 in Ardour 7, without a window, and compares it with the command.

Usage: ardour_check.py EARSPAN BUNDLE.vst3
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from sound import RATE, TIMEOUT_SECONDS, Sound, error_db, read, through_command, write

# Looser than in pedalboard, since Ardour sends a ramp to the plugin as steps.
LIMIT_DB = -30
FAR_DB = -20
FRAMES = 4 * RATE
AUTOMATION = "time,factor\n0,1\n2,4\n4,1.5\n"

LIBRARIES = "/usr/lib/ardour7"
PRESET_ID = "00000000-0000-4000-8000-000000000001"
# Ardour's own 32-bit float format, which neither normalises nor dithers.
PRESET = f"""<ExportPreset id="{PRESET_ID}" name="Float">
  <ExportFormat id="20b4ab09-6452-4cb3-bd66-b921cdbd2942"/>
</ExportPreset>
"""


def recording() -> Sound:
    """Noise that falls by 6 dB an octave above 500 Hz, and reaches the right ear 0.17 ms after the left."""
    spectrum = np.fft.rfft(np.random.default_rng(1).standard_normal(FRAMES))
    left = np.fft.irfft(spectrum / (1 + 1j * np.fft.rfftfreq(FRAMES, 1 / RATE) / 500))
    return np.asarray(0.5 * np.stack([left, np.roll(left, 8)]), np.float32)


def run_ardour(command: list[str], home: Path) -> None:
    """Runs one of Ardour's programs with none of the user's settings, plugins or display."""
    environment = {"PATH": os.environ["PATH"], "HOME": str(home), "TMPDIR": str(home), "LD_LIBRARY_PATH": LIBRARIES}
    # On a processor with AVX-512, Ardour 7.3 corrupts its heap in some exports, even of a project with no plugin.
    # This turns off its vector routines, and leaves the plugin's alone.
    environment["ARDOUR_FPU_FLAGS"] = "0"
    subprocess.check_output(
        command, env=environment, cwd=home, input="", stderr=subprocess.STDOUT, text=True, timeout=TIMEOUT_SECONDS
    )


def through_ardour(bundle: Path, folder: Path, sound: Sound) -> Sound:
    installed, preset = folder / ".vst3" / bundle.name, folder / ".config/ardour7/export/float.preset"
    installed.parent.mkdir()
    installed.symlink_to(bundle)
    preset.parent.mkdir(parents=True)
    preset.write_text(PRESET)
    write(folder / "in.wav", sound)
    script = Path(__file__).resolve().with_name("ardour_bounce.lua")
    run_ardour([f"{LIBRARIES}/ardour-vst3-scanner", str(installed)], folder)
    run_ardour(["ardour7-lua", str(script), str(folder), str(RATE), str(FRAMES), PRESET_ID], folder)
    return read(folder / "bounce.wav")


def compare(program: str, bundle: str) -> list[bool]:
    # An instance whose sound has been changed keeps the built-in head, so the command must not recognise another setup.
    sound, fixed = recording(), ["expand", "--fixed", "--head", "built-in"]
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "factor.csv")
        table.write_text(AUTOMATION)
        wanted = through_command(program, [*fixed, "--automation", str(table)], sound)
        bounce = through_ardour(Path(bundle).resolve(), Path(folder), sound)
    # Nothing is aligned here: Ardour must make up for the latency that the plugin reports.
    near, far = error_db(bounce, wanted), error_db(bounce, through_command(program, fixed, sound))
    print(f"Bounce against `earspan expand --automation`: {near:.1f} dB (at most {LIMIT_DB})")
    print(f"Bounce against `earspan expand` without automation: {far:.1f} dB (at least {FAR_DB})")
    return [near <= LIMIT_DB, far >= FAR_DB]


def main(program: str, bundle: str) -> int:
    try:
        passed = compare(program, bundle)
    except (OSError, ValueError, subprocess.SubprocessError) as error:
        print(error, getattr(error, "output", None) or "", sep="\n")
        passed = [False, False]
    print(f"ardour: {passed.count(True)} passed, {passed.count(False)} failed")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
