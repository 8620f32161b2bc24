# SPDX-License-Identifier: LGPL-2.1-or-later
"""The signalling of a call that is up, and a far end that goes away."""

import itertools
import json
import select

from common import ROOT, main
from far_end import (ALAW_SILENCE, MSD_BYTES, FarEnd, FarEndCase, MediaPorts,
                     rtp_stream)
from messages import MSD, ack_part, control_part, msd_part, request_part

ROLES = ("psap", "ivs")


def refusal_of(ref):
    return control_part(
        f'<ack ref="{ref}"><actionResult action="send-data" success="false"'
        ' reason="unable"/></ack>')


class Offers(FarEndCase):
    def test_glare(self):
        for role in ROLES:
            live_tool, far, _ = self.connected(role)
            with_offer = far.ask("INVITE")
            self.assertEqual(far.ask("UPDATE", far.sdp()).status, 491)
            self.assertEqual(far.invite(far.sdp()).status, 491)
            self.assertEqual(far.ask("UPDATE").status, 200)
            far.acknowledge(with_offer, far.sdp("0"))
            far.media.next_packet(0)
            self.assertIn("we refused its UPDATE with 491", live_tool.stderr())

    def test_a_number_keeps_its_meaning(self):
        _, far, first = self.connected("ivs")
        taken = first.type_of("AMR/8000")
        answer = far.invite(
            far.sdp(taken, f"a=rtpmap:{taken} AMR-WB/16000")).sdp
        self.assertEqual(answer.types, [first.type_of("AMR-WB/16000")])
        self.assertEqual(len(far.media.next_packet(taken).payload), 61)

    def test_a_direction_for_the_whole_session(self):
        """It holds for a stream that names none (RFC 4566, clause 6)."""
        _, far, _ = self.connected("psap")
        for session, stream, expected in (
            ("a=sendonly", (), "recvonly"), ("a=inactive", (), "inactive"),
            ("a=inactive", ("a=recvonly",), "sendonly"),
        ):
            answer = far.invite(far.sdp("8", *stream, before=[session])).sdp
            self.assertEqual(answer.direction, expected)

    def test_fax_is_refused(self):
        _, far, _ = self.connected("psap")
        kind, _, text = far.sdp(port=0)
        for fax in (text + b"m=image 9 udptl t38\r\n", text.replace(
                b"m=audio 0 RTP/AVP 8", b"m=image 9 udptl t38")):
            self.assertEqual(far.invite((kind, None, fax)).status, 488)
        far.media.drain()
        far.media.next_packet()

    def test_a_stream_may_go_and_come_back(self):
        psap, far, _ = self.connected("psap")
        self.assertEqual(far.invite(far.sdp(port=0)).sdp.streams,
                         [("audio", "0", "8")])
        far.media.await_silence()
        far.invite(far.sdp())
        far.media.next_packet()
        psap.wait("call", state="resumed")


class Info(FarEndCase):
    def asks(self, psap, far, status=200):
        psap.type("request")
        request = far.reply(far.next_request("INFO"), status)
        self.assertEqual(request["Info-Package"], MSD)
        self.assertIn(b'action="send-data"', request.body)
        return request.part_id

    def test_only_an_unsolicited_msd_gets_an_ack(self):
        psap, far, _ = self.connected("psap")
        first = self.asks(psap, far)
        self.asks(psap, far)
        self.asks(psap, far)
        self.asks(psap, far, 500)
        far.info(refusal_of(first))
        far.info(refusal_of("other@a.test"))
        for name in "abc":
            self.assertEqual(far.info(msd_part(MSD_BYTES, name)).status, 200)
        self.assertEqual(far.next_request("INFO").ack, ("true", "c"))
        self.assertIn('"other@a.test", names none', psap.stderr())

    def test_an_msd_out_of_order_is_still_shown(self):
        psap, far, _ = self.connected("psap")
        far.ask("UPDATE", CSeq="9 UPDATE")
        self.assertEqual(far.info(msd_part(MSD_BYTES)).status, 500)
        psap.wait("msd", method="INFO")
        self.await_warning(psap, "its CSeq is below")

    def test_a_damaged_control_part(self):
        _, far, _ = self.connected("psap")
        self.assertEqual(far.info(control_part("<a")).status, 400)

    def test_another_package(self):
        for role in ROLES:
            _, far, _ = self.connected(role)
            for package in ("other", MSD + "2"):
                response = far.info(("text/plain", "a", b"a"), package=package)
                self.assertEqual((response.status, response["Recv-Info"]),
                                 (469, MSD))

    def test_ivs_pushes_and_changes_its_msd(self):
        ivs, far, _ = self.connected("ivs")
        car = json.loads((ROOT / "examples/car.json").read_text())
        self.write("my car.json", json.dumps(
            {**car, "vin": "SECXNDEXAMPLE0000", "message-id": 7}))
        for command in ("push", "msd my car.json", "msd -", "msd .", "msd 0",
                        "push sip", "msd " + "1" * 5000, "msd " + "AB" * 140):
            ivs.type(command)
        for _ in range(2):
            pushed = far.reply(far.next_request("INFO"), 200)
            far.info(ack_part(ref=pushed.part_id))
        self.await_warning(ivs, "the line is longer than 4096 bytes")
        ivs.type("list")
        ivs.wait("call", state="up")
        far.info(request_part())
        self.assertIn(b"\xab" * 140, far.next_request("INFO").body)
        self.assertEqual([(msd["message-id"], msd["vin"])
                          for msd in ivs.find("msd")[1:3]],
                         [(2, car["vin"]), (7, "SECXNDEXAMPLE0000")])
        self.assertRegex(ivs.stderr(),
                         "(?s)regular file.*regular file.*no MSD")
        self.assertNotIn("names no MSD", ivs.stderr())


class SessionTimers(FarEndCase):
    def test_negotiation(self):
        psap = self.psap()
        for supported, asked, given, required in (
            ("timer", "1800", "1800;refresher=uac", "timer"),
            ("timer", "90;refresher=uas", "90;refresher=uas", "timer"),
            (None, "600", "600;refresher=uas", ""),
            ("timer", None, "", ""),
        ):
            response = self.vehicle_for(psap).make_ecall(
                Supported=supported, Session_Expires=asked)
            self.assertEqual(
                (response["Session-Expires"], response["Require"]),
                (given, required))

    def refreshes_by_update(self, role):
        _, far, ours = self.connected(role, Session_Expires="2;refresher=uac")
        far.media.play_silence(ours.port)
        for _ in range(2):
            update = far.next_request("UPDATE")
            self.assertEqual(
                (update["Session-Expires"], update["Supported"], update.sdp),
                ("2;refresher=uac", "timer", None))
            far.reply(update, 200, Session_Expires="2;refresher=uac")
        far.reply(far.next_request("UPDATE"), 422, Min_SE=100)
        self.assertEqual(far.next_request("UPDATE")["Min-SE"], "100")

    def refreshes_by_invite(self, role):
        _, far, first = self.connected(
            role, Session_Expires="2;refresher=uac", Allow="INVITE, INFO")
        far.media.play_silence(first.port)
        invite = far.next_request("INVITE")
        self.assertEqual(far.invite(far.sdp()).status, 491)
        far.reply(invite, 491)
        far.next_request("ACK")
        invite = far.next_request("INVITE")
        self.assertEqual(invite.sdp.text, first.text)
        self.assertEqual(far.answer(invite, far.sdp()).number, invite.number)

    def expires(self, sends_rtp):
        ivs, far, offer = self.connected(
            "ivs", Session_Expires="3;refresher=uas")
        if sends_rtp:
            far.media.play_silence(offer.port)
            self.await_warning(ivs, "not refreshed in time, but")
            far.gets_no("BYE")
        else:
            far.reply(far.next_request("BYE"), 200)
            self.assertIn("not refreshed",
                          ivs.wait("call", state="ended")["detail"])

    def outlasts_glare(self, _):
        _, far, _ = self.connected("psap", Session_Expires=18)
        for _ in range(4):
            far.reply(far.next_request("UPDATE"), 491)
        far.next_request("UPDATE")

    def leaves_the_refresh_to_the_far_end(self, _):
        _, far, _ = self.connected("psap", Session_Expires=2)
        update = far.next_request("UPDATE")
        far.ask("UPDATE", Supported="timer", Session_Expires=90)
        far.reply(update, 491)
        self.assertIsNone(far.take(lambda _: True, 2.5))

    def cannot_refresh(self, case):
        method, status = case
        psap, far, _ = self.connected("psap", Session_Expires=4, Allow=method)
        far.reply(far.next_request(method), status)
        far.reply(far.next_request("BYE"), 200)
        self.assertIn("not refreshed",
                      psap.wait("call", state="ended")["detail"])

    def registers_again(self, headers):
        """The registrar grants 8 s, and half of that is kept in reserve."""
        far = FarEnd(self)
        self.psap(f"--register=sip:psap@{far.address}")
        first = far.reply(far.next_request("REGISTER"), 200, **headers)
        self.assertIsNone(far.take(lambda _: True, 2))
        second = far.reply(far.next_request("REGISTER", seconds=5), 200)
        self.assertEqual(
            (second["Call-ID"], second["Contact"], second["Expires"]),
            (first["Call-ID"], first["Contact"], "600"))

    def test_refreshes(self):
        self.side_by_side(lambda case: case[0](case[1]), [
            (self.outlasts_glare, None),
            (self.registers_again, {"Expires": 8}),
            (self.registers_again, {"Contact": "<sip:a@a.test>;expires=8"}),
            (self.leaves_the_refresh_to_the_far_end, None),
            *((check, role) for role in ROLES for check in (
                self.refreshes_by_invite, self.refreshes_by_update)),
            (self.expires, True), (self.expires, False),
            (self.cannot_refresh, ("UPDATE", 403)),
            (self.cannot_refresh, ("INVITE", 100))])


class Silence(FarEndCase):
    def asked_whether_there(self, role, status):
        live_tool, far, ours = self.connected(role)
        options = far.next_request("OPTIONS")
        self.assertIn("no RTP has come for 5 s", live_tool.stderr())
        far.reply(options, status)
        if status in (404, 481):
            far.reply(far.next_request("BYE"), 481)
            live_tool.wait("call", detail="no RTP comes, and our OPTIONS"
                                          f" failed: {status} Text")
        else:
            self.await_warning(live_tool, f"OPTIONS failed: {status}")
            far.gets_no("BYE")
            far.media.play_silence(ours.port)
            self.await_warning(live_tool, "RTP comes again")

    def forgets_the_dialog_but_sends(self):
        psap, far, answer = self.connected("psap")
        far.media.play_silence(answer.port)
        for _ in range(25):
            far.media.next_packet()
        psap.type("request")
        far.reply(far.next_request("INFO"), 481)
        self.await_warning(psap, "RTP still comes, so the call goes on")
        psap.type("request")
        far.reply(far.next_request("INFO"), 200)
        self.await_warning(psap, "neither an MSD nor a refusal within 10 s")
        far.info(msd_part(MSD_BYTES))
        self.assertTrue(far.next_request("INFO").ack)
        far.gets_no("OPTIONS")
        self.assertNotIn("silent", psap.stderr())
        self.assertEqual(self.states(psap), ["begun", "connected"])

    def forgets_the_dialog_and_is_silent(self):
        psap, far, _ = self.connected("psap")
        psap.type("request")
        far.reply(far.next_request("INFO"), 408)
        far.reply(far.next_request("BYE"), 200)
        psap.wait("call", detail="no RTP comes, and our INFO failed: 408 Text")

    def is_replaced_only_when_silent(self):
        """Our RTP follows the stream that is heard, and so shows which."""
        _, far, answer = self.connected("psap")
        other = MediaPorts(self)
        stop = far.media.play_silence(answer.port)
        for _ in range(25):
            far.media.next_packet()
        other.play(
            answer.port, rtp_stream(itertools.repeat(ALAW_SILENCE), ssrc=8))
        self.assertFalse(select.select([other.rtp], [], [], 1)[0])
        stop()
        other.next_packet()

    def is_killed(self):
        psap = self.psap()
        ivs = self.ivs(f"sip:a@{psap.address}", "--linger=600")
        ivs.wait("call", state="connected")
        ivs.process.kill()
        self.assertRegex(psap.wait("call", state="ended")["detail"],
                         "^no RTP comes, and ")

    def test_far_ends(self):
        self.side_by_side(lambda case: case[0](*case[1:]), [
            (self.forgets_the_dialog_but_sends,), (self.is_killed,),
            (self.asked_whether_there, "psap", 481),
            (self.asked_whether_there, "ivs", 404),
            (self.asked_whether_there, "psap", 503),
            (self.forgets_the_dialog_and_is_silent,),
            (self.is_replaced_only_when_silent,)])


if __name__ == "__main__":
    main()
