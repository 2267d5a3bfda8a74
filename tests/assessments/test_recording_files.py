import io
from datetime import UTC, datetime, timedelta
from itertools import product
from math import pi, sin, tan

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from assessments.recordings.files import as_csv, read_motion
from assessments.recordings.paths import rounded
from core.errors import Refused
from instruments.balance import category_of
from instruments.kit.values import BadValue
from instruments.support.sway import Motion
from tests.motion import G, phyphox, phyphox_european, physics_toolbox, sensor_logger, table, wave
from tests.services import shared


def path_of(file, axis="z"):
    return read_motion(file)[0].pose(axis, 1.25).path_length


@settings(max_examples=25)
@given(waves=st.integers(5, 25), amplitude=st.floats(0.001, 0.1), phase=st.floats(0, 2 * pi))
def test_a_sine_wave_gives_its_analytic_path_length(waves, amplitude, phase):
    hz = waves / 50
    rows = [(step / 50, 0, 1, amplitude * sin(2 * pi * hz * step / 50 + phase)) for step in range(2501)]
    path = Motion.checked(rows, "g").pose("z", 1.25).path_length
    assert path == pytest.approx(4 * amplitude * hz, rel=0.01)


@pytest.mark.parametrize("hz", [1.25, 2])
def test_the_filter_is_a_fourth_order_butterworth_run_both_ways(hz):
    rows = [(step / 100, 0, 1, sin(2 * pi * hz * step / 100) / 10) for step in range(5001)]
    gain = 1 / (1 + (tan(pi * hz / 100) / tan(pi * 1.25 / 100)) ** 8)
    middle = Motion.checked(rows, "g").pose("z", 1.25).g[1000:4000]
    assert middle == pytest.approx([row[3] * gain for row in rows[1000:4000]], abs=1e-5)


@pytest.mark.parametrize(("path", "category"), [(0.0045, 5), (0.016, 3), (0.044, 2)])
def test_formats_units_and_rates_agree(path, category):
    for write, rate in product([phyphox, phyphox_european, sensor_logger, physics_toolbox], [30, 100]):
        found = path_of(write(wave(path, rate=rate, hum=0.003)))
        assert (found, category_of(rounded(found))) == (pytest.approx(path, rel=0.02), category)


def test_axes_go_by_name_and_the_download_reads_back_exactly():
    assert path_of(sensor_logger(wave(0.01)), "x") == pytest.approx(0.03, rel=0.01)
    for write in (phyphox, physics_toolbox):
        motion = read_motion(write(wave(0.01)))[0]
        again = read_motion(io.BytesIO(as_csv(motion).encode()))[0]
        assert (again.to_bytes(), again.unit) == (motion.to_bytes(), motion.unit)
    with pytest.raises(BadValue, match="y axis never changes"):
        motion.pose("y", 1.25)


def test_clock_times_are_read():
    rows = ((f"09:59:{t:06.3f}".replace(".", ":"), x, 1, z) for t, x, _y, z in wave(0.01))
    assert path_of(table(["time", "gFx", "gFy", "gFz"], rows)) == pytest.approx(0.01, rel=0.01)


CALM = list(wave(0.01))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: phyphox([]), "no samples"),
        (lambda: phyphox(CALM[:601]), "too short: 30.0 s"),
        (lambda: phyphox(CALM[:201] + CALM[240:]), "gap of 2.00 s, 10.0 s after"),
        (lambda: phyphox(CALM + CALM), "backwards after 50.0 s"),
        (lambda: phyphox(CALM[::10]), "2.0 samples a second"),
        (lambda: phyphox((t * 1000, *rest) for t, *rest in CALM), "time in seconds"),
        (lambda: table(["time", "x", "y", "z"], CALM), "unit that can be recognised"),
        (lambda: physics_toolbox((t, x, 8.8, z) for t, x, _y, z in CALM), "unit cannot be g"),
        (lambda: sensor_logger((t, x, 0.102, z) for t, x, _y, z in CALM), "unit cannot be m/s²"),
        (lambda: sensor_logger(CALM, name="Gyroscope.csv"), "another sensor"),
        (lambda: physics_toolbox([(0, "inf", 0, 0)]), "Row 2, gFx: “inf” is not a number"),
    ],
)
def test_a_faulty_recording_is_refused_with_its_cause(make, cause):
    with pytest.raises(Refused, match=cause):
        read_motion(make())


@pytest.mark.parametrize(
    ("time", "axis", "per_g", "source"),
    [
        ("Time (s)", "{} (m/s^2)", G, "phyphox"),
        ("Time (s)", "Acceleration {} (m/s²)", G, "phyphox"),
        ("time", "a{} (m/s^2)", G, "Physics Toolbox"),
        ("time", "a{}", G, "Physics Toolbox"),
        ("Time (s)", "gF{} (g)", 1, "Physics Toolbox"),
    ],
)
def test_the_apps_other_headers_are_read(time, axis, per_g, source):
    rows = [(t, x * per_g, per_g, z * per_g) for t, x, _y, z in CALM]
    motion, found = read_motion(table([time, *map(axis.format, "XYZ")], rows))
    assert (motion.pose("z", 1.25).path_length, found) == (pytest.approx(0.01, rel=0.01), source)


def test_timestamps_are_read_across_midnight():
    start = datetime(2027, 1, 31, 23, 59, 30, tzinfo=UTC)
    rows = (((start + timedelta(seconds=t)).isoformat(), x, 1, z) for t, x, _y, z in CALM)
    assert path_of(table(["time", "gFx", "gFy", "gFz"], rows)) == pytest.approx(0.01, rel=0.01)


@pytest.mark.parametrize(
    ("axis", "name", "cause"),
    [
        ("{} (rad/s)", "a.csv", "unit that can be recognised"),
        ("{} (m/s^2)", "Gravity_2.csv", "another sensor"),
    ],
)
def test_phyphoxs_other_sensors_are_refused(axis, name, cause):
    with pytest.raises(Refused, match=cause):
        read_motion(table(["Time (s)", *map(axis.format, "XYZ")], CALM, name=name))


def test_the_worked_phyphox_file_reads_as_its_reference():
    paths = [shared(f"cases/files/phyphox-{name}.csv") for name in ("xyz", "reference")]
    found, expected = (read_motion(io.BytesIO(path.read_bytes()))[0] for path in paths)
    assert (found.to_bytes(), found.unit) == (expected.to_bytes(), expected.unit)
