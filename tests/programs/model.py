# SPDX-License-Identifier: LGPL-2.1-or-later
"""Made-up modems, and their files as 3GPP's downloads are believed to be.

This shares no code with libecall, so that each checks the other. As a
program, it prints the largest kind of profile.
"""

import array
import io
import math
import random
import zipfile

from common import made_up_tables

PULSE = [40, -200, 560, -991, -1400, 7636, 15000, 7636, -1400, -991, 560, -200,
         40]
SIGNS = ("----+-+--++-++++-+-++--+---++++-+-++--+---++++-+-++--+----+-+--++-++"
         "+")
WORDS = ("A72F29841FAB376", "4C41FD66ED27179", "97A8C41FAB37693",
         "DBE9397946107EA")
START, NACK, ACK, PUSH = range(4)
ASSUMED = {
    "crc-polynomial": 0x1587C919,
    "byte-bit-order": "msb-first",
    "symbol-bit-order": "msb-first",
    "interleaver-direction": "forward",
    "encoder-feedback": "1+D2+D3",
    "buffer-order": ["tail1", "tail2", "parity1", "parity2"],
    "fast-pulse": PULSE,
    "fast-zeros": 3,
    "robust-pulse": PULSE,
    "robust-zeros": 5,
    "feedback-pulse": PULSE,
    "feedback-zeros": 0,
    "feedback-preamble": [25000, -15000, 12000],
    "hlack-zeros": 160,
    "hlack-gap": 0,
    "hlack-sign": "positive",
    "hlack-order": "upper-first",
}


def random_conventions(seed):
    """All that recordings can show."""
    chance = random.Random(seed)
    zeros = chance.randrange(161)
    return {
        "crc-polynomial": 1 << 28 | chance.getrandbits(28) | 1,
        "byte-bit-order": chance.choice(["msb-first", "lsb-first"]),
        "symbol-bit-order": chance.choice(["msb-first", "lsb-first"]),
        "interleaver-direction": chance.choice(["forward", "inverse"]),
        "encoder-feedback": chance.choice(["1+D2+D3", "1+D+D3"]),
        "buffer-order": chance.sample(ASSUMED["buffer-order"], 4),
        "fast-zeros": chance.randrange(16),
        "robust-zeros": chance.randrange(32),
        "feedback-zeros": chance.randrange(32),
        "feedback-preamble": chance.choice(
            [[25000, -15000, 12000], [20000, -20000, 0]]),
        "hlack-zeros": zeros,
        "hlack-gap": chance.choice([0, chance.randint(0, 160 - zeros)]),
        "hlack-sign": chance.choice(["positive", "negative"]),
    }


def tone(frequency):
    return [round(10000 * math.sin(2 * math.pi * frequency * n / 8000))
            for n in range(512)]


def preamble(high, low, rest):
    samples = [rest] * 1568
    samples[71::22] = [high if sign == "+" else low for sign in SIGNS]
    return samples


class Modem:
    def __init__(self, conventions=(), tables=None):
        self.conventions = {**ASSUMED, **dict(conventions)}
        self.tables = tables or made_up_tables()

    def __getitem__(self, name):
        return self.conventions[name]

    def values(self):
        """As a profile spells them."""
        return {
            name: f"0x{value:08x}" if name == "crc-polynomial"
            else " ".join(map(str, value)) if isinstance(value, list)
            else str(value)
            for name, value in self.conventions.items()
        }

    def symbol(self, kind, value):
        length = 16 if kind == "fast" else 32
        places = 8 if kind == "feedback" else 4
        place = value if value < places else 2 * places - 1 - value
        start = self[f"{kind}-zeros"] + place * length // places
        samples = [0] * length
        for index, sample in enumerate(self[f"{kind}-pulse"], start):
            samples[index % length] = sample if value < places else -sample
        return samples

    def word(self, number):
        return [sample for digit in WORDS[number]
                for sample in self.symbol("feedback", int(digit, 16))]

    def constituent(self, bits):
        taps = [(0, 1, 1), (1, 0, 1)]
        if self["encoder-feedback"] == "1+D+D3":
            taps.reverse()
        register, tail, parity = [0, 0, 0], [], []
        for bit in bits + [None] * 3:
            back, forward = (sum(a * b for a, b in zip(register, each)) % 2
                             for each in taps)
            if bit is None:
                bit = back
                tail.append(bit)
            parity.append(bit ^ back ^ forward)
            register = [bit ^ back] + register[:2]
        return tail, parity

    def encode(self, msd):
        step = -1 if self["byte-bit-order"] == "lsb-first" else 1
        text = "".join(f"{byte:08b}"[::step] for byte in msd.ljust(140, b"\0"))
        rest = int(text, 2) << 28
        while rest >> 28:
            rest ^= self["crc-polynomial"] << rest.bit_length() - 29
        block = [int(bit) ^ mask for bit, mask in
                 zip(f"{text}{rest:028b}", self.tables["scramblingSeq"])]
        order = self.tables["interleaverSeq"]
        if self["interleaver-direction"] == "inverse":
            order = sorted(range(1148), key=order.__getitem__)
        parts = {}
        for name, bits in (("1", block), ("2", [block[i] for i in order])):
            parts["tail" + name], parts["parity" + name] = (
                self.constituent(bits))
        return block + sum((parts[name] for name in self["buffer-order"]), [])

    def uplink(self, msd, kind="fast", versions=2):
        coded = self.encode(msd)
        step = -1 if self["symbol-bit-order"] == "lsb-first" else 1
        bits = "".join(str(coded[i]) for i in self.tables["redVerIndex"])
        symbols = (self.symbol(kind, int(bits[i:i + 3][::step], 2))
                   for i in range(0, len(bits), 3))
        sync = preamble(20000, -20000, 0)
        samples = tone(500 if kind == "fast" else 800) + sync
        pause = 320 if kind == "fast" else 640
        for _ in range(versions):
            for muting, count in ((160, 150), (pause, 150), (pause, 160)):
                samples += [0] * muting
                for _ in range(count):
                    samples += next(symbols)
                samples += [0] * 64 + sync[-576:]
            samples += [0] * 480
        return samples

    def message(self, number):
        return (tone(500) + preamble(*self["feedback-preamble"]) + [0] * 480
                + self.word(number) + [0] * 160)

    def hlack(self, value):
        words = [self.word(value >> 2), self.word(value & 3)]
        if self["hlack-order"] == "lower-first":
            words.reverse()
        rest = ([0] * self["hlack-zeros"] + words[0] + [0] * self["hlack-gap"]
                + words[1] + [0] * 160)[:1120]
        sign = -1 if self["hlack-sign"] == "negative" else 1
        return ([-sample for sample in self.message(START)[:2080]]
                + [sign * sample for sample in rest])

    def downlink(self, value=6):
        return (self.message(START) * 4 + self.message(NACK) * 2
                + self.message(ACK) * 3 + self.hlack(value) * 4)

    def profile(self, whole_words=False):
        lines = {"gst-ecall-profile": 1, **self.values()}
        rows = {"scrambler": self.tables["scramblingSeq"],
                "interleaver": self.tables["interleaverSeq"]}
        for version in range(8):
            rows[f"rv{version}"] = (
                self.tables["redVerIndex"][1380 * version:][:1380])
        if whole_words:
            del lines["feedback-pulse"], lines["feedback-zeros"]
            for number, name in enumerate(("start", "nack", "ack", "push")):
                rows[f"{name}-word"] = self.word(number)[::-1]
        lines.update({name: str(row)[1:-1] for name, row in rows.items()})
        return "".join(f"{name} = {value}\n"
                       for name, value in lines.items()) + "end\n"

    def arrays(self):
        return {
            **self.tables,
            "crcPolynomial": [int(bit) for bit in
                              f"{self['crc-polynomial']:b}"],
            "m4smp_ulPulse": self.symbol("fast", 0),
            "m8smp_ulPulse": self.symbol("robust", 0),
            "dlPcmData": sum((self.word(number) for number in range(4)), []),
        }


def pcm(samples, big_endian=False):
    values = array.array("h", samples)
    if big_endian != (array.array("h", [1]).tobytes()[0] == 0):
        values.byteswap()
    return values.tobytes()


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in files.items():
            archive.writestr(name, contents)
    return packed.getvalue()


if __name__ == "__main__":
    print(Modem(random_conventions(2)).profile(whole_words=True))
