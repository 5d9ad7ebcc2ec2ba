"""What suits a process to its work does so, and changes nothing else."""

import os
import platform
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from validations.stack import roomy, running

resource = pytest.importorskip("resource")
CHURN = """
import resource
from assets.process import keep_freed_memory
keep_freed_memory()
size = 2**26
b"x" * size
before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
for size in range(2**26, 2**26 + 4):
    b"x" * size
print(resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before)
"""


def python(*arguments, **settings):
    environment = {name: value for name, value in os.environ.items() if name != "GLIBC_TUNABLES"} | settings
    return subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True).stdout


def test_deep_walks_take_no_new_pages():
    def down(depth):
        return depth and 1 + down(depth - 1)

    @roomy
    def walk(times):
        down(500)
        before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
        assert sum(down(500) for _ in range(times)) == 500 * times
        return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before

    # In a new thread, whose stack has had no room made in it. Without that, each walk takes a dozen pages.
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(walk, 500).result() < 500


def test_a_module_is_run_with_its_own_arguments():
    assert python(*running("calendar", "2016", "2")).split()[:2] == [b"February", b"2016"]


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only this C library is tuned")
def test_freed_memory_is_used_again_unless_the_user_has_tuned_the_allocator():
    tuned, left = (int(python("-c", CHURN, **own)) for own in ({}, {"GLIBC_TUNABLES": "glibc.malloc.mxfast=0"}))
    assert tuned < left / 10
