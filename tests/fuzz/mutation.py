"""Seeded changes to sound input. MYAHA_TEST_FUZZ multiplies the cases, and gives other ones."""

import os
import re
from random import Random

import pytest

SCALE = int(os.environ.get("MYAHA_TEST_FUZZ") or 1)
NUMBERS = [
    *["0", "-0", "-1", "00", "13", "32", "60", "0000", "9999", "2958466", "1048577", "1,5", "1.2.3", "."],
    *["1e9", "1e308", "-1e308", "1e999", "1e-999", "1e9999999999", "nan", "sNaN", "inf", "-Infinity"],
    *["1_0", "1_0e9999999", "0x1", "²", "½", "①", "٣", "３", str(2**31), str(2**32), str(2**64)],
    "9" * 30,
    "9" * 5000,
    "0" * 5000 + "1",
    "0." + "0" * 400 + "1",
]
SIGNS = [
    *"\"',;\t|\r\n\x00\x1a\x1f\x85\xa0\u2028\ufeff\u202e %&=+-/:.<>[]{}\\@#İßﬁ😀",
    "\r\n",
    '""',
    "%s",
    "NA",
]
_WORD = re.compile(r"[\w.]+|.", re.DOTALL)


def changed(text, random, more=()):
    words = _WORD.findall(text)
    for _change in range(random.choice([1, 1, 1, 2, 4])):
        words = words or [""]
        place = random.randrange(len(words))
        numbers = [i for i, word in enumerate(words) if word[-1:].isdigit()] or [place]
        match random.randrange(8):
            case 0 | 1 | 2:
                words[random.choice(numbers)] = random.choice(NUMBERS)
            case 3:
                words.insert(place, random.choice([*SIGNS, *more]))
            case 4:
                words[place] = random.choice([*SIGNS, *NUMBERS, *more])
            case 5:
                words[place] = random.choice(words)
            case 6:
                del words[place : place + random.choice([1, 1, 5, len(words)])]
            case 7:
                words[place:place] = words[place : place + random.randint(1, 20)]
    return "".join(words)


def damaged(content, random):
    place = random.randrange(len(content) + 1)
    return content[:place] + random.randbytes(random.randint(0, 3)) + content[place + random.randint(0, 3) :]


def fuzz(make, check, *, cases, refusal=()):
    """`check` may refuse a case, with a short message. Fails with the first case of each other outcome."""
    faults = {}
    accepted = 0
    for number in range(cases * SCALE):
        case = make(Random(f"{SCALE} {number}"))
        try:
            check(case)
            accepted += 1
        except refusal as refused:
            if not 0 < len(str(refused).encode()) < 2000:
                faults.setdefault(f"a message of the wrong length: {str(refused)[:25]}", case)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in a library that is written in Rust is no Exception
            place = pytest.ExceptionInfo.from_exception(error).traceback[-1]
            faults.setdefault(f"{type(error).__name__} at {place.path}:{place.lineno + 1}", (error, case))
    if faults:
        pytest.fail("\n".join(f"{fault}\n    {case!r:.900}" for fault, case in faults.items()), pytrace=False)
    assert accepted, "Every case was refused, so the sound input is not sound."
