# SPDX-License-Identifier: LGPL-2.1-or-later
"""How psap takes a call from a VoLTE device or a trunk, or refuses it."""

import os
import socket

from common import BUILD, VIN, main, with_extra_plugins
from far_end import MSD_BYTES, FarEnd, FarEndCase, Message, bound
from live import free_port
from messages import MSD, msd_part

NEEDS_PRECONDITIONS = {"Require": "precondition", "Supported": "100rel"}


def volte_offer(far, reserved="none", *more):
    return far.sdp(
        "110 104 102 105 100", "b=AS:49", "b=RS:600", "b=RR:2000",
        "a=rtpmap:110 EVS/16000", "a=rtpmap:104 AMR-WB/16000/1",
        "a=rtpmap:102 AMR/8000/1", "a=rtpmap:105 telephone-event/16000",
        "a=rtpmap:100 telephone-event/8000", f"a=curr:qos local {reserved}",
        "a=curr:qos remote none", "a=des:qos mandatory local sendrecv",
        "a=des:qos optional remote sendrecv", *more)


class Preconditions(FarEndCase):
    def progress(self, *arguments):
        psap = self.psap(*arguments)
        far = self.vehicle_for(psap)
        invite = far.ecall(volte_offer(far), **NEEDS_PRECONDITIONS)
        return psap, far, invite, far.next_response(invite, 101)

    @staticmethod
    def prack(far, progress, *parts):
        return far.ask("PRACK", *parts,
                       RAck=f"{progress['RSeq']} {progress['CSeq']}")

    def test_the_200_waits_for_the_update(self):
        psap, far, invite, progress = self.progress()
        self.assertEqual(progress.status, 183)
        self.assertRegex(progress["Require"], "(?=.*100rel).*precondition")
        self.assertIsNone(progress.ack)
        self.assertEqual(
            [line for line in progress.sdp.lines if ":qos" in line],
            ["a=curr:qos local sendrecv", "a=des:qos optional local sendrecv",
             "a=curr:qos remote none", "a=des:qos mandatory remote sendrecv",
             "a=conf:qos remote sendrecv"])
        self.assertEqual(psap.wait("msd")["vin"], VIN)
        self.assertEqual(
            far.next_response(invite, 101, again=True).data, progress.data)
        self.assertEqual(self.prack(far, progress).status, 200)
        self.assertEqual(self.prack(far, progress).status, 481)
        self.assertEqual(far.ask("UPDATE", volte_offer(far)).status, 200)
        self.assertEqual(far.invite(far.sdp()).status, 500)
        self.assertEqual(self.states(psap), ["begun"])

        update = far.ask("UPDATE", volte_offer(far, "sendrecv"))
        self.assertIn("a=curr:qos remote sendrecv", update.sdp.lines)
        self.assertEqual(update.sdp.version, progress.sdp.version + 1)
        final = far.next_response(invite)
        self.assertEqual((final.status, final.ack[0], final.sdp),
                         (200, "true", None))
        far.media.next_packet(104)

    def test_the_prack_may_have_the_offer(self):
        _, far, invite, progress = self.progress()
        self.assertTrue(
            self.prack(far, progress, volte_offer(far, "sendrecv")).sdp)
        self.assertEqual(far.next_response(invite).status, 200)

    def test_no_200_before_the_prack(self):
        _, far, invite, progress = self.progress()
        far.ask("UPDATE", volte_offer(far, "sendrecv"))
        far.ask("OPTIONS")
        self.assertEqual([each.status for each in far.unread], [])
        self.prack(far, progress)
        self.assertEqual(far.next_response(invite).status, 200)

    def test_answered_at_once(self):
        psap = self.psap()
        for reserved, headers, has_lines in (
            ("sendrecv", NEEDS_PRECONDITIONS, True),
            ("none", {"Supported": "100rel, precondition"}, False),
            ("none", {"Require": "100rel, timer"}, False),
        ):
            far = self.vehicle_for(psap)
            response = far.next_response(
                far.ecall(volte_offer(far, reserved), **headers), 101)
            self.assertEqual((response.status, ":qos" in response.sdp.text),
                             (200, has_lines))

    def test_unknown_kind(self):
        far = self.vehicle_for(self.psap())
        offer = volte_offer(far, "none", "a=des:sec mandatory e2e sendrecv")
        self.assertEqual(
            far.make_ecall(offer, **NEEDS_PRECONDITIONS).status, 580)

    def test_ends_before_the_answer(self):
        for how, status, detail in (
            ("CANCEL", 487, "the far end cancelled the call"),
            ("BYE", 487, "the far end hung up"),
            ("hangup", 480, "we hung up"),
        ):
            psap, far, invite, _ = self.progress()
            if how == "hangup":
                psap.type(how)
            elif how == "BYE":
                far.ask(how)
            else:
                far.ask(how, Via=invite["Via"], To=invite["To"],
                        CSeq=f"{invite.number} CANCEL")
            self.assertEqual(
                far.acknowledge(far.next_response(invite)).status, status)
            psap.wait("call", state="ended", detail=detail)

    def test_a_bearer_that_never_comes(self):
        psap, far, invite, progress = self.progress()
        self.prack(far, progress)
        self.assertEqual(far.next_response(invite).status, 200)
        self.await_warning(psap, "has not met its preconditions within 10 s")


class Answers(FarEndCase):
    def test_answer_to_a_volte_offer(self):
        far = self.vehicle_for(self.psap())
        answer = far.make_ecall(volte_offer(far)).sdp
        self.assertEqual(answer.names, {104: "AMR-WB/16000",
                                        105: "telephone-event/16000"})
        self.assertEqual([line for line in answer.lines if line[0] == "b"],
                         ["b=AS:41", "b=RS:600", "b=RR:2000"])

    def test_an_address_of_the_other_ip_version(self):
        psap = self.psap()
        far = self.vehicle_for(psap)
        far.invite(far.sdp(host="::1"))
        far.media.next_packet()
        self.await_warning(psap, "no numeric address of our IP version")

    def test_times_are_repeated(self):
        far = self.vehicle_for(self.psap())
        kind, _, text = far.sdp()
        self.assertIn("t=3034423619 0", far.invite(
            (kind, None, text.replace(b"t=0", b"t=3034423619"))).sdp.lines)

    def test_the_peer_is_the_asserted_identity(self):
        psap = self.psap()
        for number, (asserted, peer) in enumerate((
            ("<tel:+4930123>", "tel:+4930123"),
            ('"A, B" <tel:+1>, <sip:+1@ims.test>', "sip:+1@ims.test"),
            ("<", "sip:anonymous@a.test"),
        ), 1):
            self.vehicle_for(psap).make_ecall(
                P_Asserted_Identity=asserted,
                From="<sip:anonymous@a.test>;tag=1")
            begun = psap.wait("call", number=number)
            self.assertEqual((begun["peer"], begun.get("from", peer)),
                             (peer, "sip:anonymous@a.test"))

    def test_recv_info_only_answers_one(self):
        psap = self.psap("--calls=1", "--store=calls")
        far = self.vehicle_for(psap)
        self.assertNotIn(b"Recv-Info", far.make_ecall(Recv_Info=None).data)
        self.assertEqual(far.invite(far.sdp(), Recv_Info="")["Recv-Info"], MSD)
        psap.type("request sip")
        self.await_warning(psap, "Recv-Info lacks " + MSD + ", so it takes")
        far.gets_no("INFO")
        far.ask("BYE")
        psap.finish()
        verdicts = {line["rule"]: line["verdict"]
                    for line in self.json_lines("check", "calls", status=1)}
        self.assertEqual((verdicts["sip-msd"], verdicts["sip-ack"]),
                         ("fail", "pass"))

    def test_form_of_the_invite(self):
        psap = self.psap()
        self.vehicle_for(psap).make_ecall(Allow=None)
        self.assertNotIn("sip-error", psap.wait("msd"))
        far = self.vehicle_for(psap)
        far.transmit = lambda message, send=far.transmit: send(Message(
            message.data.replace(b"=optional", b"=required"), message.origin))
        far.make_ecall()
        self.assertEqual(
            psap.wait("msd", 2)["sip-error"],
            "the part's Content-Disposition lacks handling=optional")

    def test_an_ack_without_the_answer(self):
        psap = self.psap()
        far = self.vehicle_for(psap)
        far.invite()
        far.reply(far.next_request("BYE"), 200)
        self.assertRegex(psap.wait("call", state="ended")["detail"],
                         "^the ACK has no SDP")

    def test_bye_waits_for_the_ack(self):
        psap = self.psap()
        far = self.vehicle_for(psap)
        invite = far.ecall()
        response = far.next_response(invite)
        psap.type("hangup")
        far.next_response(invite, again=True)
        far.gets_no("BYE")
        far.acknowledge(response)
        far.next_request("BYE")


class Routing(FarEndCase):
    def test_responses_go_to_the_via_port(self):
        far = self.vehicle_for(self.psap())
        other = FarEnd(self)
        via = f"SIP/2.0/UDP {other.address};branch=z9hG4bK"
        other.next_response(far.request("OPTIONS", Via=via + "a"))
        far.next_response(far.request("OPTIONS", Via=via + "b;rport"))

    def test_requests_follow_the_route_set(self):
        proxy = FarEnd(self)
        routes = f"<sip:{proxy.address};lr>, <sip:core.test;lr>"
        psap, far, _ = self.connected("psap", Record_Route=routes)
        psap.type("hangup")
        bye = proxy.next_request("BYE")
        self.assertEqual((bye["Route"], bye.start_line),
                         (routes, f"BYE sip:car@{far.address} SIP/2.0"))

    def test_requests_follow_a_new_contact(self):
        for method in ("UPDATE", "INVITE"):
            psap, far, _ = self.connected("psap")
            moved = FarEnd(self)
            response = far.ask(method, far.sdp(), Contact=moved.contact)
            if method == "INVITE":
                far.acknowledge(response)
            psap.type("request")
            moved.next_request("INFO")

    def test_a_new_contact_keeps_the_connection_of_a_proxy(self):
        psap = self.psap()
        far = self.vehicle_for(psap)
        far.connect_by_tcp(psap.port)
        far.make_ecall(Record_Route=f"<sip:{far.address};transport=tcp;lr>")
        far.ask("UPDATE", Contact=FarEnd(self).contact)
        psap.type("hangup")
        far.reply(far.next_request("BYE"), 200)

    def test_requests_outlast_a_tcp_connection(self):
        psap = self.psap()
        far = self.vehicle_for(psap, takes_tcp=True)
        far.connect_by_tcp(psap.port)
        far.make_ecall()
        psap.type("request")
        self.assertIs(far.reply(far.next_request("INFO"), 200).origin, far.hop)
        far.hop.shutdown(socket.SHUT_RDWR)
        psap.type("hangup")
        self.assertTrue(far.next_request("BYE").by_tcp)


class Refusals(FarEndCase):
    def test_each_is_shown_and_stored(self):
        psap = self.psap("--max-calls=1", "--calls=1", "--store=calls")
        first = self.vehicle_for(psap)
        first.make_ecall()
        for number, (headers, detail, told) in enumerate((
            ({"Require": "timer, sec-agree"},
             "420 Bad Extension, since it requires sec-agree",
             ("Unsupported", "sec-agree")),
            ({"Supported": "timer", "Session_Expires": 89}, "422 ",
             ("Min-SE", "90")),
            ({"Contact": None}, "400 Bad Request, since it has no Contact",
             ()),
            ({"Subject": "a" * 33000}, "413 ", ()),
            ({"To": "<sip:a@a.test>;tag=gone"}, "481 ", ()),
            ({}, "503 Service Unavailable, since --max-calls has been reached",
             ("Retry-After", "5")),
        ), 1):
            far = self.vehicle_for(psap)
            response = far.make_ecall(**headers)
            self.assertEqual((response.status, response.ack),
                             (int(detail[:3]), None))
            if told:
                self.assertEqual(response[told[0]], told[1])
            line = psap.wait("call", number=0, call=far.call_id)
            self.assertEqual((line["state"], line["msds"]), ("refused", 1))
            self.assertRegex(line["detail"], "^" + detail)
            self.assertEqual(
                [path.read_bytes() for path
                 in self.folder.glob("calls/*-000000-*/msd-1.bin")],
                [MSD_BYTES] * number)
        first.ask("BYE")
        psap.finish()
        self.assertEqual(len(self.received_msds("decode", "calls")), 7)

    def test_it_takes_no_number(self):
        psap = self.psap()
        far = self.vehicle_for(psap)
        far.make_ecall(Require="sec-agree")
        self.assertEqual(far.make_ecall(CSeq="1 INVITE").status, 482)
        self.await_warning(psap, "got 482")
        far.make_ecall()
        self.assertEqual(psap.wait("call", state="begun")["number"], 1)

    def test_the_next_try_is_a_new_call(self):
        psap = self.psap()
        far = self.vehicle_for(psap)
        response = far.make_ecall(far.sdp("96", "a=rtpmap:96 EVS/16000"))
        self.assertIn("none of our codecs", response["Warning"])
        self.assertEqual(far.make_ecall().status, 200)
        psap.wait("call", number=1, state="ended")
        self.assertEqual(
            [line["state"] for line in psap.find("call", number=1)],
            ["begun", "refused", "ended"])

    def test_the_true_cause(self):
        psap = self.psap()
        for number, (old, new, cause) in enumerate((
            (b"RTP/AVP", b"RTP/SAVP", 'its audio in "RTP/SAVP"'),
            (b"m=audio", b"m=video", "no audio stream"),
            (b"m=audio", b"x", "no m= line"),
            (b"AVP 8", b"AVP 18", "none of our codecs; it has G729"),
        ), 1):
            far = self.vehicle_for(psap)
            kind, _, text = far.sdp()
            far.invite((kind, None, text.replace(old, new)))
            self.assertIn(cause, psap.wait(
                "call", number=number, state="refused")["detail"])

    def test_no_port_for_rtcp(self):
        port = free_port()
        bound(self, port + 1)
        psap = self.psap(f"--rtp-ports={port}-{port + 1}")
        self.assertEqual(self.vehicle_for(psap).make_ecall().status, 503)
        self.assertIn("no port", psap.wait("call", state="refused")["detail"])

    def test_a_malformed_message_is_reported(self):
        psap = self.psap()
        self.assertEqual(self.vehicle_for(psap).ask(
            "INVITE", Max_Forwards="x", Content_Type="/").status, 400)
        self.await_warning(psap, "malformed")


class SlowDisk(FarEndCase):
    def setUp(self):
        super().setUp()
        self.stall = self.folder / self.write("stall", "")
        self.stalled = self.psap("--store=calls", env={
            **with_extra_plugins(),
            "LD_PRELOAD": str(BUILD / "tests/programs/libslow-disk.so"),
            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "")
            + ":verify_asan_link_order=0"})

    def test_our_refresh_waits_for_a_stalled_invite(self):
        far = self.vehicle_for(self.stalled)
        far.invite(far.sdp(), Session_Expires=4)
        invite = far.request("INVITE", msd_part(MSD_BYTES))
        far.next_response(invite, 100)
        self.assertIsNone(far.take(lambda _: True, 2.5))
        self.stall.unlink()
        self.assertTrue(far.acknowledge(far.next_response(invite)).sdp)

    def test_it_holds_up_only_the_ack(self):
        psap = self.stalled
        first, second, third = (self.vehicle_for(psap) for _ in range(3))
        invite, cancelled = first.ecall(), third.ecall()
        self.assertEqual(first.next_response(invite, 100).status, 100)
        self.assertEqual(second.invite(second.sdp()).status, 200)
        second.media.next_packet()
        third.ask("CANCEL", Via=cancelled["Via"], CSeq="1 CANCEL")
        self.assertEqual(
            third.acknowledge(third.next_response(cancelled)).status, 487)
        self.assertIsNone(first.take(lambda _: True, 0.3))
        self.assertEqual(psap.find("call", state="ended"), [])
        self.stall.unlink()
        self.assertEqual(first.acknowledge(
            first.next_response(invite)).ack[0], "true")
        psap.wait("call", state="ended")
        self.assertEqual(len(list(self.folder.glob("calls/*/msd-1.bin"))), 2)


if __name__ == "__main__":
    main()
