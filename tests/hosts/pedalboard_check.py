"""Plays the VST3 in pedalboard, a host built on JUCE, and compares it with the command.

Usage: pedalboard_check.py EARSPAN BUNDLE.vst3
"""

import json
import struct
import sys

import numpy as np
import pedalboard
from sound import RATE, Sound, error_db, through_command

LIMIT_DB = -60

# The plugin's parameters as a user types them, and the command that should sound the same.
CASES: list[tuple[dict[str, str], str]] = [
    ({}, "render"),
    ({"Factor": "3", "Sector": "40", "Centre": "10 R"}, "expand --factor 3 --sector 40 --centre -10"),
    ({"Factor": "2", "Follow": "Off", "Mix": "50", "Output": "-6"}, "expand --fixed --mix 50 --gain -6"),
    ({"Factor": "1", "Focus": "On", "Focus Azimuth": "30"}, "focus --azimuth 30"),
]


def through_plugin(bundle: str, typed: dict[str, str], sound: Sound) -> Sound:
    """Sets up one instance, and plays another that has only its saved state."""
    original, restored = pedalboard.VST3Plugin(bundle), pedalboard.VST3Plugin(bundle)
    for name, text in typed.items():
        parameter = original._get_parameter(name)
        parameter.raw_value = parameter.get_raw_value_for_text(text)
    original.process(sound, RATE)
    restored.raw_state = original.raw_state
    return np.asarray(restored.process(sound, RATE, buffer_size=100), np.float32)


def through_array(bundle: str, sound: Sound) -> Sound:
    """Plays a line of as many microphones as the sound has channels, and gives the two ears."""
    plugin = pedalboard.VST3Plugin(bundle)
    # A VST3 preset is a header of 48 bytes that ends in the place of its list of chunks, the state, and that list.
    header = plugin.preset_data[:40]
    state, _ = json.JSONDecoder().raw_decode(plugin.preset_data[48:].decode("latin1"))
    state["fields"]["setup"] = f"setting,value\nspacing,0.1\nmicrophones,{len(sound)}"
    state["params"] |= {"factor": {"f32": 2}, "follow": {"bool": False}}
    text = json.dumps(state).encode()
    chunks = struct.pack("<4si4sqq", b"List", 1, b"Comp", 48, len(text))
    plugin.preset_data = header + struct.pack("<q", 48 + len(text)) + text + chunks
    return np.asarray(plugin.process(sound, RATE), np.float32)[:2]


def main(program: str, bundle: str) -> int:
    noise = np.random.default_rng(1).uniform(-0.2, 0.2, (8, RATE)).astype(np.float32)
    runs = [(arguments, noise[:2], through_plugin(bundle, typed, noise[:2])) for typed, arguments in CASES]
    runs += [("expand --fixed --spacing 0.1", noise[:n], through_array(bundle, noise[:n])) for n in (4, 6, 8)]
    failed = 0
    for arguments, sound, played in runs:
        error = error_db(played, through_command(program, arguments.split(), sound))
        print(f"VST3 on {len(sound)} channels against `earspan {arguments}`: {error:.0f} dB")
        failed += not error <= LIMIT_DB
    print(f"pedalboard: {len(runs) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
