"""A wheel that is handed on carries the notices of all that is in it. `cargo xtask notices` comes before its build."""

from importlib.metadata import files


def test_the_wheel_has_the_notices_of_its_own_crates_and_data():
    texts = {file.name: file.read_text("utf-8") for file in files("earspan") if "licenses" in file.parts}
    assert {"LICENSE-MIT", "LICENSE-APACHE", "LICENSE-SPEECH", "LICENSE-TRAINING-DATA"} < set(texts)
    crates = texts["LICENSE-THIRD-PARTY"]
    assert "==== pyo3 v" in crates and "==== rustfft v" in crates and "The RustFFT Developers" in crates
    assert "==== egui v" not in crates, "only the plugin links that"
