"""Arrays of every kind, wrong calls, hints, threads and Ctrl-C."""

import _thread
import concurrent.futures
import threading

import earspan
import numpy as np
import pytest
from earspan._loaded import load
from sounds import KEMAR, RATE, noise

STEREO = np.stack([noise(0.1, 1), noise(0.1, 2)], axis=1)


@pytest.mark.parametrize(
    "form",
    [
        lambda x: x,
        lambda x: x.astype("f2"),
        lambda x: x.astype(">f8"),
        np.asfortranarray,
        lambda x: np.repeat(x[::-1], 2, axis=0)[::-2],
        lambda x: (x * 128 + 128).astype("u1"),
        lambda x: (x * 2**15).astype("i2"),
        lambda x: (x * 2**31).astype("i4"),
        lambda x: x.tolist(),
    ],
)
def test_any_type_and_layout_is_the_same_sound_and_is_left_alone(form):
    sound = np.round(STEREO.astype("f8") * 128) / 128
    given = form(sound)
    before = np.array(given)
    result = earspan.expand(given, RATE)
    np.testing.assert_array_equal(result, earspan.expand(sound.astype("f4"), RATE))
    np.testing.assert_array_equal(given, before)
    assert result.dtype == np.float32 and result.flags.writeable and result.flags.c_contiguous


@pytest.mark.parametrize("form", [np.int64, np.int32, np.ndarray.tolist, lambda x: np.uint32(x + 2**15)])
def test_16_bit_values_in_a_wider_type_are_refused(form):
    given = form((STEREO * 2**15).astype("i8"))
    with pytest.raises(ValueError, match="divide.*32768"):
        earspan.expand(given, RATE)


def test_integers_that_show_their_scale_are_played_however_quiet():
    for given, scale in [([0, 1, 0, -1], 1), (np.array([0, 1, 0, -1]), 1), (np.int32([0, 256, 0, -256]), 2**-23)]:
        wanted = earspan.place(scale * np.array([0.0, 1, 0, -1]), RATE)
        np.testing.assert_array_equal(earspan.place(given, RATE), wanted)


def test_a_stream_of_32_bits_may_fade_out_but_not_begin_with_16_bit_values():
    processor, narrow = earspan.Processor(earspan.expand, RATE), (STEREO * 2**15).astype("i4")
    processor.process(0 * narrow)
    with pytest.raises(ValueError, match="divide.*32768"):
        processor.process(narrow)
    processor.process(narrow << 16)
    assert processor.process(narrow).shape == narrow.shape


@pytest.mark.parametrize("frames", [0, 1])
def test_a_take_may_be_empty(frames):
    sound = np.zeros((frames, 2))
    assert earspan.focus(sound, RATE, azimuth=[0, 10]).shape == earspan.split(sound, RATE).rest.shape == (frames, 2)
    assert not earspan.locate(sound, RATE, track=True, map=True) and not len(earspan.cues(sound, RATE).onsets)


@pytest.mark.parametrize(
    ("function", "keywords", "error", "words"),
    [
        (earspan.expand, dict(sound=STEREO.T), ValueError, r"\[frames, channels\].*transpose"),
        (earspan.expand, dict(sound=STEREO[:, 0]), ValueError, "mono.*earspan.place"),
        (earspan.expand, dict(sound=np.zeros((9, 3))), ValueError, "3 channels.*spacing"),
        (earspan.expand, dict(sound="take.wav"), TypeError, "sound.*str"),
        (earspan.expand, dict(sound=STEREO * 1j), TypeError, "sound.*complex"),
        (earspan.expand, dict(sound=np.broadcast_to(0.0, (1 << 55, 2))), MemoryError, "allocate"),
        (earspan.expand, dict(rate=10), ValueError, "rate"),
        (earspan.expand, dict(rate=44100.5), ValueError, "rate.*whole"),
        (earspan.expand, dict(rate=None), TypeError, "rate"),
        (earspan.expand, dict(factor="3"), TypeError, "factor"),
        (earspan.expand, dict(factor=[]), ValueError, "factor"),
        (earspan.expand, dict(factor=[(1, 2), (0, 3)]), ValueError, "factor.*go back"),
        (earspan.expand, dict(follow=0.5), ValueError, "follow"),
        (earspan.expand, dict(studio="no"), TypeError, "studio"),
        (earspan.expand, dict(band=np.nan), ValueError, "band"),
        (earspan.expand, dict(pair="ab"), ValueError, "pair.*ortf"),
        (earspan.expand, dict(stereo=True, mid_side=True), ValueError, "mid_side cannot be used with stereo"),
        (earspan.expand, dict(spacing=0.2, head=KEMAR), ValueError, "spacing cannot be used with head.*heard_as"),
        (earspan.expand, dict(warp=[(0, 0), (9, 9)], factor=3), ValueError, "warp cannot be used with factor"),
        (earspan.expand, dict(warp=[(0, 0), (99, 9)]), ValueError, "warp.*99"),
        (earspan.expand, dict(mics=[1, 2]), TypeError, "mics"),
        (earspan.expand, dict(heard_as="me"), ValueError, "heard_as"),
        (earspan.expand, dict(head="missing.sofa"), FileNotFoundError, "missing.sofa"),
        (earspan.expand, dict(head=__file__), ValueError, "test_calls.py"),
        (earspan.expand, dict(head=3), TypeError, "head"),
        (earspan.expand, dict(channels=[0, 1]), ValueError, "channels"),
        (earspan.place, dict(invert=[3]), ValueError, "invert"),
        (earspan.render, dict(preset="setting,value\nfactor,2", stereo=True), ValueError, "preset cannot be used"),
        (earspan.place, dict(room="cave"), ValueError, "room.*hall"),
        (earspan.render, dict(preset="setting,value\nfactor,2\n", facter=2), TypeError, "facter.*factor"),
        (earspan.locate, dict(sources=17), ValueError, "sources"),
        (earspan.locate, dict(stereo=True, blur=True), ValueError, "blur"),
        (earspan.split, dict(sources=1, azimuths=[0]), ValueError, "azimuths cannot be used with sources"),
        (earspan.split, dict(azimuths=[np.nan]), ValueError, "azimuths"),
        (earspan.cues, dict(sound=STEREO[:, 0]), ValueError, "two ears"),
    ],
)
def test_a_wrong_call_names_its_cause(function, keywords, error, words):
    with pytest.raises(error, match=words):
        function(**dict(sound=STEREO, rate=RATE) | keywords)


def test_a_hint_is_a_warning_at_the_callers_line_and_of_this_take_alone(scene):
    with pytest.warns(earspan.EarspanWarning, match=r"polarity \(head='built-in', invert=\[2\]\)") as caught:
        earspan.expand(scene * [1, -1], RATE)
    assert caught[0].filename == __file__
    earspan.expand(scene, RATE)
    with pytest.warns(earspan.EarspanWarning, match="only in a room"):
        earspan.place(STEREO, RATE, distance=3)
    with pytest.warns(earspan.EarspanWarning, match="not finite"):
        assert not earspan.place(np.full(999, np.nan), RATE).any()


def test_threads_give_what_one_gives():
    def place(azimuth):
        return earspan.place(STEREO, RATE, azimuth=azimuth)

    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(place, range(32))), list(map(place, range(32))))


def test_another_thread_runs_during_a_call_and_ctrl_c_stops_it(scene):
    """Had the call run to its end, its hint would have been raised in place of the interruption."""
    sound, is_called = np.tile(scene * np.float32([1, -1]), (100, 1)), threading.Event()

    class Gain:
        """It is read just before the sound is played."""

        def __array__(self, dtype=None, copy=None):
            is_called.set()
            return np.array(1.0)

    def interrupt():
        is_called.wait()
        threading.Event().wait(0.3)
        _thread.interrupt_main()

    thread = threading.Thread(target=interrupt, daemon=True)
    thread.start()
    with pytest.raises(KeyboardInterrupt) as caught:
        earspan.focus(sound, RATE, head="built-in", studio=True, gain=Gain())
    thread.join()
    assert caught.traceback[-1].name == "_run"


def test_a_file_that_a_keyword_names_is_read_again_only_once_it_has_changed(tmp_path):
    path = tmp_path / "head.sofa"
    path.write_bytes(KEMAR.read_bytes())
    assert load(earspan.Head, path) is load(earspan.Head, str(path))
    earspan.place(noise(0.1), RATE, head=path)
    path.write_bytes(bytes(KEMAR.stat().st_size))
    with pytest.raises(ValueError, match="head.sofa"):
        earspan.place(noise(0.1), RATE, head=path)
