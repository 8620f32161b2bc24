# SPDX-License-Identifier: LGPL-2.1-or-later
"""A property test: whatever legal offers, holds, updates and losses a far end
plays, both roles keep the rules of RFC 3264, and send what was agreed."""

import os
import random

from captures import chunks
from common import RecordedCase, main
from far_end import DIRECTIONS, MSD_BYTES, FarEndCase, MediaPorts, rtp_stream
from messages import msd_part, request_part

N_SEEDS = int(os.environ.get("ECALL_TEST_SEEDS", 8))
N_STEPS = 25
SEEDS_AT_ONCE = 8
STATIC_TYPES = {"PCMU/8000": 0, "GSM/8000": 3, "PCMA/8000": 8}
# The size of 20 ms shows which codec a packet really has.
PAYLOAD_BYTES = {"PCMU/8000": 160, "GSM/8000": 33, "PCMA/8000": 160,
                 "AMR/8000": 32, "AMR-WB/16000": 61}
UNKNOWN = "EVS/16000"
MIRRORED = {"sendrecv": "sendrecv", "sendonly": "recvonly",
            "recvonly": "sendonly", "inactive": "inactive"}


class Player:
    """The far end of one call, with what it expects of our end."""

    def __init__(self, case, chance, far, first, is_psap):
        self.case, self.chance, self.far = case, chance, far
        self.is_psap, self.steps = is_psap, []
        dynamic = ["AMR/8000", "AMR-WB/16000", UNKNOWN]
        self.types = {**STATIC_TYPES, **dict(zip(
            dynamic, chance.sample(range(96, 105), len(dynamic))))}
        self.ports = [far.media, MediaPorts(case)]
        self.n_rejected = 0
        self.last, self.meanings = first, dict(first.names)
        # Our end is to send this codec there, unless the ports are None.
        self.codec, self.destination = "PCMA/8000", far.media
        self.packets = []

    def describe(self, codecs, direction, ports):
        return self.far.sdp(
            " ".join(str(self.types[name]) for name in codecs),
            *(f"a=rtpmap:{self.types[name]} {name}" for name in codecs),
            f"a={direction}", *["m=video 0 RTP/AVP 31"] * self.n_rejected,
            port=ports.port)

    def choose_media(self):
        return (self.chance.sample(list(PAYLOAD_BYTES),
                                   self.chance.randint(1, 3)),
                self.chance.choices(DIRECTIONS, (4, 1, 1, 1))[0],
                self.chance.choice(self.ports))

    def expect(self, codecs, direction, ports):
        self.codec = codecs[0]
        self.destination = ports if "recv" in direction else None

    def exchange(self, method, *parts, **headers):
        """Over a network that loses or repeats some messages."""
        request = self.far.request(method, *parts, **headers)
        response = self.far.next_response(request)
        if self.chance.random() < 0.25:
            self.steps.append("the response is lost")
            self.far.transmit(request)
            self.case.assertEqual(
                self.far.next_response(request, again=True).data,
                response.data)
        return request, response

    def acknowledge(self, request, response, *parts):
        if self.chance.random() < 0.1:
            self.steps.append("the ACK is lost")
            self.far.next_response(request, again=True)
        self.far.acknowledge(response, *parts)

    def check_description(self, ours):
        case, last = self.case, self.last
        is_same = ours.lines[2:] == last.lines[2:]
        case.assertEqual(ours.version, last.version + (not is_same))
        case.assertEqual(ours.lines[1].split()[:2], last.lines[1].split()[:2])
        case.assertEqual([(kind, port) for kind, port, _ in ours.streams],
                         [("audio", str(last.port))]
                         + [("video", "0")] * self.n_rejected)
        case.assertEqual(len(set(ours.types)), len(ours.types))
        for kind in ours.types:
            case.assertEqual(self.meanings.setdefault(kind, ours.names[kind]),
                             ours.names[kind])
        self.last = ours

    def offer(self, media=None):
        codecs, direction, ports = media or self.choose_media()
        method = self.chance.choice(("INVITE", "UPDATE"))
        self.n_rejected += self.chance.random() < 0.15
        unknown = [UNKNOWN] * self.chance.randrange(2)
        request, response = self.exchange(
            method, self.describe(unknown + codecs, direction, ports))
        if method == "INVITE":
            self.acknowledge(request, response)
        answer = response.sdp
        self.check_description(answer)
        self.case.assertEqual(
            (answer.names[answer.types[0]], answer.direction),
            (codecs[0], MIRRORED[direction]))
        self.expect(codecs, direction, ports)

    def ask_for_an_offer(self):
        request, response = self.exchange("INVITE")
        offer = response.sdp
        self.check_description(offer)
        self.case.assertEqual((offer.names[offer.types[0]], offer.direction),
                              (self.codec, "sendrecv"))
        media = self.choose_media()
        self.acknowledge(request, response, self.describe(*media))
        self.expect(*media)

    def offer_what_it_lacks(self):
        method = self.chance.choice(("INVITE", "UPDATE"))
        _, response = self.exchange(
            method, self.describe([UNKNOWN], *self.choose_media()[1:]))
        self.case.assertEqual(response.status, 488)
        if method == "INVITE":
            self.far.acknowledge(response)

    def refresh(self):
        _, response = self.exchange(
            "UPDATE", Supported="timer", Session_Expires=1800)
        self.case.assertEqual((response.status, response.sdp), (200, None))

    def update_the_msd(self):
        self.exchange(
            "INFO", msd_part(MSD_BYTES) if self.is_psap else request_part())
        info = self.far.next_request("INFO")
        if self.chance.random() < 0.2:
            self.steps.append("its INFO is lost")
            self.far.next_request("INFO", again=True)
        self.far.reply(info, 200)

    def check_media(self):
        wanted = (self.types[self.codec], PAYLOAD_BYTES[self.codec])
        # Any ACK has been handled once this has its response.
        self.far.ask("OPTIONS")
        for ports in self.ports:
            if ports is not self.destination:
                self.packets += ports.await_silence()
        if self.destination is None:
            return
        self.packets += self.destination.drain()
        fresh = [self.destination.next_packet() for _ in range(6)]
        self.packets += fresh
        self.case.assertEqual((fresh[-1].kind, len(fresh[-1].payload)), wanted)

    def check_stream(self):
        """All that was sent is one stream, with no number left out."""
        packets = sorted(self.packets, key=lambda packet: packet.sequence)
        self.case.assertEqual(len({packet.ssrc for packet in packets}), 1)
        for one, other in zip(packets, packets[1:]):
            self.case.assertEqual(other.sequence, one.sequence + 1)
            self.case.assertLess((other.timestamp - one.timestamp) % 2**32,
                                 2**24)

    def play(self):
        for _ in range(N_STEPS):
            [step] = self.chance.choices(
                (self.offer, self.ask_for_an_offer, self.offer_what_it_lacks,
                 self.refresh, self.update_the_msd), (6, 3, 1, 1, 1))
            self.steps.append(step.__name__)
            step()
            self.check_media()
        self.offer((["PCMA/8000"], "sendrecv", self.ports[0]))
        self.check_media()
        self.check_stream()


class Sequences(RecordedCase, FarEndCase):
    def play(self, seed):
        role = ("psap", "ivs")[seed % 2]
        live_tool, far, first = self.connected(
            role, *["--calls=1"] * (role == "psap"))
        player = Player(self, random.Random(seed), far, first, role == "psap")
        try:
            player.play()
        except (AssertionError, OSError) as fault:
            raise AssertionError(f"after {player.steps}") from fault
        # The modem must still hear.
        far.media.play(first.port, rtp_stream(self.signals[role]))
        live_tool.wait("push" if role == "psap" else "start")
        self.assertEqual(far.ask("BYE").status, 200)
        live_tool.finish()

    def test_random_sequences(self):
        self.signals = {role: chunks(self.convert(name, "alawenc"), 160)
                        for role, name in (("psap", "up.raw"),
                                           ("ivs", "down.raw"))}
        for first in range(0, N_SEEDS, SEEDS_AT_ONCE):
            self.side_by_side(
                self.play, range(first, min(first + SEEDS_AT_ONCE, N_SEEDS)))
            self.tearDown()
            self.doCleanups()
            self.setUp()


if __name__ == "__main__":
    main()
