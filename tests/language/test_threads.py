"""Scripts may be loaded from several threads at once."""

import sys
from concurrent.futures import ThreadPoolExecutor

import simeq_cli


def regressors(number):
    names = [f"x{number}_{'a' * (number % 7)}{letter}" for letter in "bcdef"]
    text = "\n" * number + f"equation y{number} {' '.join(names)}\n"
    return names, [term.name for term in simeq_cli.loads(text).model.equations[0].terms]


def test_each_thread_gets_its_own_names():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            for written, read in pool.map(regressors, range(60)):
                assert read == written
    finally:
        sys.setswitchinterval(interval)
