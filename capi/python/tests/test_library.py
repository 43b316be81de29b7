"""Loading the library, and the binding's copy of the header."""

import ctypes
import re
import subprocess

import blb
import pytest
from blb._ffi import abi


@pytest.fixture(scope="module")
def header(root):
    return re.sub(r"/\*.*?\*/", "", (root / "capi/include/blb.h").read_text(), flags=re.S)


def c_type(declaration):
    if "*" in declaration:
        return "pointer"
    name = declaration.split()[0]
    if name.endswith("_fn"):
        return getattr(abi, name.removeprefix("blb_"))
    if name == "void":
        return None
    return (
        ctypes.c_int if name.startswith("blb_") else getattr(ctypes, "c_" + name.removesuffix("_t"))
    )


def simplified(kind):
    is_pointer = kind in (ctypes.c_void_p, ctypes.c_char_p) or hasattr(kind, "contents")
    return "pointer" if is_pointer else kind


def declared(result, arguments):
    return [c_type(result), *(c_type(part) for part in arguments.split(",") if part != "void")]


def test_signatures_are_the_headers(header):
    for name, (result, arguments) in abi.SIGNATURES.items():
        found = re.search(rf"BLB_API ([\w *]+) blb_{name}\((.*?)\);", header, re.S)
        assert list(map(simplified, [result, *arguments])) == declared(*found.groups()), name


def test_callback_types_are_the_headers(header):
    callbacks = re.findall(r"typedef (\w+) \(\*blb_(\w+)\)\((.*?)\);", header, re.S)
    assert callbacks
    for result, name, arguments in callbacks:
        ours = getattr(abi, name)
        kinds = [ours._restype_, *ours._argtypes_]
        assert list(map(simplified, kinds)) == declared(result, arguments), name


def test_enumerators_are_the_headers(header):
    tables = {name: t for name, t in vars(abi).items() if isinstance(t, dict) and name.isupper()}
    del tables["FALLIBLE"], tables["SIGNATURES"]
    for enum, table in tables.items():
        body = re.search(rf"typedef enum blb_{enum.lower()} {{(.*?)}}", header, re.S)[1]
        numbers = {
            re.sub(rf"^BLB_({enum}_|ERROR_|WILD_)?", "", name).lower(): int(number)
            for name, number in re.findall(r"(\w+) = (\d+)", body)
        }
        assert table.items() <= numbers.items(), enum
        if enum in ("NOTICE", "FAMILY", "LINK", "STATISTIC", "INTERVAL"):
            assert table == numbers, enum


def test_version_is_the_headers(header):
    parts = re.findall(r"#define BLB_VERSION_\w+ (\d+)", header)
    assert blb.__version__ == ".".join(parts)
    assert tuple(map(int, parts[:2])) == abi.VERSION


@pytest.mark.parametrize(("number", "shown"), [(20000, "2.0.0"), (901, "0.9.1")])
def test_a_library_of_another_version_is_refused(python, tmp_path, number, shown):
    (tmp_path / "other.c").write_text(f"int blb_version(void) {{ return {number}; }}")
    subprocess.run(
        ["cc", "-shared", "-fPIC", "-o", "other.so", "other.c"], cwd=tmp_path, check=True
    )
    done = python("-c", "import blb", BLB_LIBRARY=str(tmp_path / "other.so"))
    assert f"is libblb {shown}, but this package needs 1." in done.stderr


def test_a_missing_library_is_named(python, tmp_path):
    done = python("-c", "import blb", BLB_LIBRARY=str(tmp_path / "absent.so"))
    assert f"ImportError: cannot load libblb from {tmp_path}/absent.so" in done.stderr


def test_numpy_is_all_that_loads_for_arrays(python):
    code = """
import sys
before = set(sys.modules)
import blb, numpy as np
print(blb.glm(np.arange(50.0), np.sin(np.arange(50)), seed=1))
loaded = {m.partition(".")[0] for m in set(sys.modules) - before if "cython" not in m}
print(sorted(loaded - sys.stdlib_module_names))
"""
    assert python("-c", code).stdout.endswith("['blb', 'numpy']\n")


@pytest.mark.parametrize(
    ("absent", "code", "advice"),
    [
        ("pyarrow", "blb.glm('y ~ x', 'rows.parquet')", "pip install pyarrow"),
        ("matplotlib", "blb.stat([1, 2, 4], 'mean', seed=1).plot()", "pip install matplotlib"),
        ("pyspark", "import blb.spark", "pip install 'pyspark[sql]'"),
    ],
)
def test_a_missing_extra_is_named_with_its_command(python, absent, code, advice):
    done = python("-c", f"import sys; sys.modules[{absent!r}] = None; import blb; {code}")
    assert done.stderr.endswith(f"needs {absent}; install it with: {advice}\n")


def test_a_formula_on_polars_needs_no_extra(python):
    code = """
import sys
sys.modules.update(pyarrow=None, matplotlib=None, pyspark=None)
import blb, polars as pl
rows = pl.DataFrame({"x": range(60), "g": ["a", "b", None] * 20}).with_columns(y=pl.col("x").sin())
for data in (rows, rows.lazy()):
    fit = blb.glm("y ~ np.sqrt(x) + C(g)", data, seed=1)
    print(fit.nobs, fit.predict(data).count(), fit.names)
"""
    done = python("-c", code)
    assert done.stdout == 2 * "40 40 ('Intercept', 'C(g)[T.b]', 'np.sqrt(x)')\n", done.stderr
