# SPDX-License-Identifier: LGPL-2.1-or-later
"""A live call's events, stored audio and verdicts are all in real time,
whatever the far end's RTP does."""

import itertools
import re
import signal
import struct
import time

from common import RecordedCase, main
from live import HOST, LiveCase, Peer, udp_socket
from messages import body_of, message, sdp

FRAME = 160
FRAME_SECONDS = 0.02
SILENCE = b"\xd5" * FRAME
# The sender is a thread on a busy machine, so times are only this exact.
TOLERANCE = 0.55
# The vehicle sends this many silent packets before its recording.
LEAD_IN = 50

# What happens before a packet: (its number, seconds of waiting, whether the
# schedule moves by that wait, the step in its timestamp in seconds).
DISTURBANCES = {
    "late start": (0, 3, True, 0),
    "pause": (20, 3, True, 0),
    "pause with timestamps that go on": (20, 4, True, 4),
    "small jump": (20, 0, True, 0.9),
    "large jump": (20, 0, True, 1000),
    "jump back": (20, 0, True, -30),
    "stall in the MSD": (LEAD_IN + 130, 3, False, 0),
    "delay in the MSD": (LEAD_IN + 130, 0.3, True, 0),
    "timestamps that stand still": (0, 0, True, 0),
    "burst": (0, -1, True, 0),
    "our own stall": (LEAD_IN + 130, 0, False, 0),
}


def packet(number, timestamp, payload):
    return struct.pack(
        "!BBHII", 0x80, 8, number, timestamp % 2**32, 7) + payload


def rtp_port(sip_message):
    return int(re.search(rb"m=audio (\d+)", sip_message)[1])


def seconds(event):
    return event["stream-time"] / 1e9


class Clock(RecordedCase, LiveCase):
    def payloads(self, name):
        coded = self.convert(name, "alawenc", name + ".alaw")
        return [coded[at:at + FRAME]
                for at in range(0, len(coded) - FRAME, FRAME)]

    def play(self, psap, port, payloads, name):
        """Returns when each packet was due."""
        at, wait, moves, step = DISTURBANCES[name]
        start, due = time.monotonic(), []
        with udp_socket() as rtp:
            for number, payload in enumerate(payloads):
                is_after = number >= at
                due.append(start + number * FRAME_SECONDS
                           + wait * (is_after and moves))
                if number == at and not moves:
                    time.sleep(wait)
                if name == "our own stall" and number in (at, at + 75):
                    psap.process.send_signal(
                        signal.SIGSTOP if number == at else signal.SIGCONT)
                time.sleep(max(0, due[-1] - time.monotonic()))
                timestamp = number * FRAME + int(8000 * step) * is_after
                if name == "timestamps that stand still":
                    timestamp = 5
                rtp.sendto(packet(number, timestamp, payload), (HOST, port))
        return due

    def test_psap(self):
        uplink = [SILENCE] * LEAD_IN + self.payloads("up.raw")
        uplink += [SILENCE] * 75
        last_frame = LEAD_IN + int(
            seconds(self.expect_vin("up.raw")) / FRAME_SECONDS)

        def check(name):
            store = name.replace(" ", "-")
            psap = self.psap("--calls=1", f"--store={store}",
                             f"--junit={store}.xml")
            car = Peer(self, psap.port)
            began = time.monotonic()
            answer = car.ask(message("INVITE", sdp((HOST, car.own_port))))
            car.send(message("ACK"))
            due = self.play(psap, rtp_port(answer), uplink, name)
            car.ask(message("BYE", number=2))
            psap.finish()

            [live] = psap.find("msd", direction="received")
            self.assertAlmostEqual(
                seconds(live), due[last_frame] - began, delta=TOLERANCE)
            [wav] = (self.folder / store).glob("*/audio.wav")
            self.assertAlmostEqual(
                seconds(self.expect_vin(wav)), seconds(live), delta=0.05)
            verdicts = {line["rule"]: line for line in psap.find("verdict")}
            self.assertEqual(verdicts["msd-received"]["detail"],
                             f"an MSD came in-band at {seconds(live):.2f} s")
            self.assertEqual(verdicts["push-length"]["verdict"], "pass")
            self.assertEqual(psap.find("sync-lost"), [])

        self.side_by_side(check, list(DISTURBANCES))

    def test_ivs_after_early_media(self):
        """The early media has STARTs too, whose time has passed."""
        self.record("--mode=pull")
        starts = self.payloads("down.raw")[:60]
        centre = Peer(self)
        ivs = self.ivs(f"sip:a@{HOST}:{centre.own_port}", "--via=in-band",
                       "--mode=pull")
        invite = centre.expect("^INVITE")
        with udp_socket() as rtp:
            answer = body_of([sdp(rtp.getsockname())])
            centre.answer(invite, 183, *answer)
            start = time.monotonic()
            payloads = itertools.chain(
                starts, [SILENCE] * 140, starts, starts, [SILENCE] * 50)
            for number, payload in enumerate(payloads):
                time.sleep(max(
                    0, start + number * FRAME_SECONDS - time.monotonic()))
                if number == 150:
                    centre.answer(invite, 200, *answer)
                rtp.sendto(packet(number, number * FRAME, payload),
                           (HOST, rtp_port(invite)))
        msd = ivs.wait("msd")
        first = ivs.wait("start")
        connected = ivs.wait("call", state="connected")
        self.assertAlmostEqual(
            seconds(first) - seconds(connected), 1.4, delta=TOLERANCE)
        self.assertLess(seconds(ivs.wait("start", count=3)), seconds(msd))
        ivs.process.terminate()
        centre.answer(centre.expect("^BYE"), 200)
        ivs.finish(1)


if __name__ == "__main__":
    main()
