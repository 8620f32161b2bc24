# SPDX-License-Identifier: LGPL-2.1-or-later
"""The RTP and RTCP of a live call."""

import itertools
import select
import struct
import wave
from dataclasses import replace

from captures import amr_frames, amr_payload, chunks
from common import VIN, RecordedCase, main
from far_end import ALAW_SILENCE, FarEndCase, MediaPorts, Packet, rtp_stream
from live import HOST
from model import START, Modem, pcm

AMR = ("97", "a=rtpmap:97 AMR/8000")
SENDER_REPORT, RECEIVER_REPORT, GOODBYE = 200, 201, 203
# The vehicle's MSD is under way at this packet.
MIDDLE = 130


def rtcp_types(data):
    while data:
        yield data[1]
        data = data[4 + 4 * struct.unpack("!H", data[2:4])[0]:]


def mode_of(packet):
    """For the bandwidth-efficient packing."""
    return struct.unpack("!H", packet.payload[:2])[0] >> 7 & 15


class MediaCase(RecordedCase, FarEndCase):
    def coded(self, encoder, source="up.raw"):
        data = self.convert(source, encoder, encoder + source)
        if "amr" in encoder:
            return list(amr_frames(data))
        return chunks(data, 160)

    def plain_call(self, *arguments, offer=("8",)):
        """Returns psap, its far end, and its RTP port."""
        psap = self.psap(*arguments)
        far = self.vehicle_for(psap)
        return psap, far, far.invite(far.sdp(*offer)).sdp.port


class Receiving(MediaCase):
    def test_streams_that_bring_the_msd(self):
        alaw, mulaw, amr = map(self.coded, ("alawenc", "mulawenc", "amrnbenc"))

        def repeating(n_repeats, lost=0):
            for number in range(len(amr)):
                first = max(0, number - n_repeats)
                yield None if lost and number % lost == 1 else Packet(
                    97, number, 160 * first, 7,
                    amr_payload(amr[first:number + 1], False))

        def with_events():
            """Each second packet is a key tone, at the same pace in all."""
            for number in range(len(alaw) // 2):
                yield Packet(8, 2 * number, 320 * number, 7,
                             b"".join(alaw[2 * number:2 * number + 2]))
                yield Packet(101, 2 * number + 1, 0, 7, bytes(4))

        def restarted(first, ssrc):
            return [*rtp_stream(alaw[:MIDDLE], first=1000),
                    *rtp_stream(alaw[MIDDLE:], first=first, ssrc=ssrc)]

        cases = {
            "each frame twice": (AMR, repeating(1)),
            "repeats make up for losses": (AMR, repeating(2, lost=2)),
            "padding": (AMR, (replace(packet, n_padding=1 + number % 7)
                              for number, packet in enumerate(repeating(0)))),
            "key tones": (("8 101", "a=rtpmap:101 telephone-event/8000"),
                          with_events()),
            "a new SSRC, with earlier numbers": (("8",), restarted(1100, 8)),
            "numbers that jump": (("8",), restarted(40000, 7)),
            "another codec of the answer": (None, [
                *rtp_stream(alaw[:MIDDLE]),
                *rtp_stream(mulaw[MIDDLE:], 0, first=MIDDLE)]),
        }

        def check(name):
            offer, packets = cases[name]
            psap = self.psap()
            far = self.vehicle_for(psap)
            response = far.ask("INVITE", *[far.sdp(*offer)] if offer else [])
            far.acknowledge(response, *[far.sdp("8 0")] * (not offer))
            psap.wait("call", state="connected")
            far.media.play(response.sdp.port, packets)
            msd = psap.wait("msd")
            self.assertEqual((msd["vin"], msd["redundancy-versions"]),
                             (VIN, 1))

        self.side_by_side(check, list(cases))

    def test_each_direction_has_its_own_payload_type(self):
        downlink = [amr_payload([frame], False)
                    for frame in self.coded("amrnbenc", "down.raw")]

        def check(uses_our_number):
            ivs, far, invite = self.called_by_ivs("--via=in-band")
            far.answer(invite, far.sdp("118", "a=rtpmap:118 AMR/8000"))
            kind = invite.sdp.type_of("AMR/8000") if uses_our_number else 118
            far.media.play(invite.sdp.port, rtp_stream(downlink, kind))
            self.assertEqual(far.media.next_packet().kind, 118)
            ivs.wait("start")

        self.side_by_side(check, [True, False])

    def test_a_change_of_codec_keeps_the_speech_file(self):
        psap, far, port = self.plain_call("--calls=1", "--speech-sink=a.wav")
        far.media.play(port, rtp_stream([b"\xf0" * 160] * 50))(stop=False)
        far.invite(far.sdp("98", "a=rtpmap:98 AMR-WB/16000"))
        wideband = far.media.next_packet(98).payload
        far.media.play(port, rtp_stream([wideband] * 50, 98, 320, 50))(
            stop=False)
        far.ask("BYE")
        psap.finish(1)
        with wave.open(str(self.folder / "a.wav")) as heard:
            samples = memoryview(heard.readframes(10**6)).cast("h")
        self.assertAlmostEqual(len(samples), 16000, delta=800)
        self.assertEqual(set(samples[:7900]), {samples[0]} - {0})
        self.assertEqual([line["detail"] for line in psap.find(
            "call", state="connected")], ["PCMA", "AMR-WB"])

    def test_a_sink_that_cannot_be_written(self):
        (self.folder / "folder.wav").mkdir()
        self.write("kept.wav", "kept")
        for sink, cause in (("no/such.wav", "No such file"),
                            ("folder.wav", "Is a directory"),
                            ("a.mp3", "must end in .wav"),
                            ("kept.wav/a.wav", "Not a directory"),
                            ("filesink location=no/such", "No such file")):
            self.assertRegex(self.refusal("psap", "--speech-sink", sink),
                             f"--speech-sink: .*{cause}")
        self.psap("--speech-sink=kept.wav").finish(interrupt=True)
        self.assertEqual((self.folder / "kept.wav").read_text(), "kept")

    def test_a_source_that_cannot_be_decoded(self):
        for source in (self.write("notes.txt", "words " * 99), "gone.wav"):
            self.assertIn(f"--speech-source: {source}: ",
                          self.refusal("psap", "--speech-source", source))

    def test_the_other_packing_is_heard_with_a_warning(self):
        psap, far, port = self.plain_call(offer=AMR)
        far.media.play(port, rtp_stream(
            [amr_payload([frame], True) for frame in self.coded("amrnbenc")],
            97))
        psap.wait("push")
        far.ask("BYE")
        self.await_warning(psap, "did not have the packing")


class Sending(MediaCase):
    def test_mode_requests(self):
        _, far, port = self.plain_call(offer=(
            *AMR, "a=fmtp:97 mode-set=0,2,4,7;mode-change-period=2"))
        frame = amr_payload(self.coded("amrnbenc")[:1], False)
        request = [15]
        far.media.play(port, rtp_stream((
            bytes([request[0] << 4 | frame[0] & 15]) + frame[1:]
            for _ in itertools.count()), 97))
        modes = [mode_of(far.media.next_packet())]
        # The mode 5 is outside the set, so the request before it holds.
        for request[0], expected in ((0, 0), (5, 0), (4, 4), (15, 7)):
            while modes[-20:] != [expected] * 20 or len(modes) % 25:
                modes.append(mode_of(far.media.next_packet()))
                self.assertLess(len(modes), 2000)
            modes.append(mode_of(far.media.next_packet()))
        self.assertEqual([mode for mode, _ in itertools.groupby(modes)],
                         [7, 4, 2, 0, 2, 4, 7])
        self.assertEqual(len({at % 2 for at in range(1, len(modes))
                              if modes[at] != modes[at - 1]}), 1)

    def test_bandwidth(self):
        psap = self.psap()
        for types, limit, kind, n_bytes in (
            ("98", 30, 98, 33), ("98", 41, 98, 61), ("98", 10, 98, 18),
            ("8 98", 30, 98, 33), ("8 98", 64, 8, 160), ("8", 30, 8, 160),
        ):
            far = self.vehicle_for(psap)
            far.invite(
                far.sdp(types, f"b=AS:{limit}", "a=rtpmap:98 AMR-WB/16000"))
            packet = far.media.next_packet()
            self.assertEqual((packet.kind, len(packet.payload)),
                             (kind, n_bytes))

    def test_where_rtp_goes(self):
        for arguments in ((), ("--no-symmetric-rtp",)):
            _, far, port = self.plain_call(*arguments)
            other = MediaPorts(self)
            other.play_silence(port)
            used, unused = ((far.media, other) if arguments
                            else (other, far.media))
            for _ in range(15):
                used.next_packet()
            unused.await_silence()
            self.assertEqual(unused.drain(), [])

    def test_moved_media_stay_moved(self):
        _, far, port = self.plain_call()
        far.media.play_silence(port)
        far.media.next_packet()
        moved = MediaPorts(self)
        far.invite(far.sdp(port=moved.port))
        for _ in range(50):
            moved.next_packet()
        far.media.await_silence()

    def test_media_move_back_behind_a_nat(self):
        _, far, port = self.plain_call()
        nat, relay = MediaPorts(self), MediaPorts(self)
        for ports, announced in ((nat, far.media), (relay, relay),
                                 (nat, far.media)):
            far.invite(far.sdp(port=announced.port))
            ports.drain()
            stop = ports.play_silence(port)
            for _ in range(10):
                ports.next_packet()
            stop()


class Rtcp(MediaCase):
    def reports_on_the_far_end(self):
        psap, far, port = self.plain_call()
        far.media.play(port, rtp_stream(
            itertools.repeat(ALAW_SILENCE), ssrc=0x1234))
        ssrc = far.media.next_packet().ssrc
        report, source = far.media.rtcp.recvfrom(2000)
        self.assertEqual(source, (HOST, port + 1))
        self.assertEqual(list(rtcp_types(report)), [SENDER_REPORT, 202])
        self.assertEqual(struct.unpack("!4xI20xI", report[:32]),
                         (ssrc, 0x1234))
        psap.type("hangup")
        while GOODBYE not in rtcp_types(far.media.rtcp.recv(2000)):
            pass

    def goes_on_during_a_hold(self):
        _, far, _ = self.plain_call(offer=("8", "a=inactive"))
        self.assertEqual(far.media.rtcp.recv(2000)[1], RECEIVER_REPORT)
        self.assertEqual(far.media.drain(), [])

    def goes_to_the_port_in_the_sdp(self):
        other = MediaPorts(self)
        self.plain_call(offer=("8", f"a=rtcp:{other.port} IN IP4 {HOST}"))
        self.assertEqual(other.rtp.recv(2000)[1], SENDER_REPORT)

    def can_be_switched_off(self):
        _, far, _ = self.plain_call(offer=("8", "b=RS:0", "b=RR:0"))
        self.assertFalse(select.select([far.media.rtcp], [], [], 4.5)[0])
        far.invite(far.sdp("8", "b=RS:0", "b=RR:2000"))
        far.media.rtcp.recv(2000)

    def test_rtcp(self):
        self.side_by_side(lambda check: check(), [
            self.can_be_switched_off, self.reports_on_the_far_end,
            self.goes_on_during_a_hold, self.goes_to_the_port_in_the_sdp])


class Holds(MediaCase):
    def waits_for_the_bearer(self, role):
        if role == "psap":
            live_tool, far, _ = self.plain_call(
                "--mode=pull", offer=("8", "a=inactive"))
        else:
            live_tool, far, invite = self.called_by_ivs(
                "--via=in-band", "--linger=0.5")
            far.answer(invite, far.sdp("8", "a=inactive"))
        self.assertIsNone(far.take(lambda _: True, 1.5))
        self.assertEqual([line.get("state") for line in live_tool.events
                          if "address" not in line],
                         ["begun", "connected", "held"])
        far.ask("UPDATE", far.sdp())
        live_tool.wait("start" if role == "psap" else "push")

    def asks_again_after_a_hold(self, _):
        psap, far, port = self.plain_call()
        far.media.play(port, rtp_stream(self.coded("alawenc")[:75]))
        psap.wait("start")
        far.invite(far.sdp("8", "a=sendonly"))
        psap.wait("voice", muted=False)
        far.invite(far.sdp("8", "a=recvonly"))
        psap.wait("call", state="held", detail="the far end does not send")
        psap.type("request")
        self.await_warning(psap, "the call is on hold")
        n_starts = len(psap.find("start"))
        far.invite(far.sdp())
        psap.wait("start", n_starts + 2)

    def waits_for_two_clear_downs_in_a_row(self, _):
        """A higher-layer ACK has no checksum, so one alone may be misread."""
        modem, values = Modem(), [2, 0, 2, 2]
        self.write("hlacks.raw", pcm(
            sum(map(modem.hlack, values), modem.message(START) * 3)))
        downlink = self.coded("alawenc", "hlacks.raw")
        ivs, far, invite = self.called_by_ivs("--via=in-band")
        far.answer(invite, far.sdp())
        ivs.wait("call", state="connected")
        far.media.play(invite.sdp.port, rtp_stream(
            itertools.chain(downlink, itertools.repeat(ALAW_SILENCE))))
        far.reply(far.next_request("BYE"), 200)
        ivs.wait("call", detail="the answering point sent clear-down")
        self.assertEqual([line["value"] for line in ivs.find("hlack")], values)

    def test_the_modem_waits(self):
        self.side_by_side(lambda case: case[0](case[1]), [
            (self.waits_for_the_bearer, "psap"),
            (self.waits_for_the_bearer, "ivs"),
            (self.waits_for_two_clear_downs_in_a_row, None),
            (self.asks_again_after_a_hold, None)])


if __name__ == "__main__":
    main()
