#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""An answering point for one call in PCMA over RTP, on loopback.

Start it, and then the vehicle: examples/rtp-call.sh pcma ivs
"""

import os
import sys

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GLib, Gst  # noqa: E402

POSITIVE_ACK = 0
PIPELINE = """
    udpsrc name=uplink address=127.0.0.1
        caps="application/x-rtp,media=audio,clock-rate=8000,payload=8,
              encoding-name=PCMA"
      ! rtpjitterbuffer latency=60 ! rtppcmadepay ! alawdec ! ecallpsapsink
    ecallfeedbacksrc name=feedback is-live=true hlack=-1 t4=0
      ! alawenc ! rtppcmapay ! udpsink name=downlink host=127.0.0.1 async=false
"""


class AnsweringPoint:
    def __init__(self, uplink_port: int, downlink_port: int) -> None:
        self.succeeded = False
        self.loop = GLib.MainLoop()
        self.pipeline = Gst.parse_launch(PIPELINE)
        self.pipeline.get_by_name("uplink").props.port = uplink_port
        self.pipeline.get_by_name("downlink").props.port = downlink_port
        self.bus = self.pipeline.get_bus()
        self.bus.add_signal_watch()
        self.bus.connect("message::element", self.on_element_message)
        self.bus.connect("message::error", self.on_error)

    def on_element_message(self, _bus: Gst.Bus, message: Gst.Message) -> None:
        event = message.get_structure()
        if event.has_name("ecall-msd"):
            self.on_msd(event)
        elif event.has_name("ecall-done"):
            self.succeeded = event.get_value("result") == "ok"
            self.loop.quit()

    def on_msd(self, msd: Gst.Structure) -> None:
        if msd.has_field("msd-error"):
            print("Not a valid MSD:", msd.get_value("msd-error"))
        for field in ("vin", "timestamp", "latitude", "longitude", "msd"):
            if msd.has_field(field):
                print(f"{field}: {msd.get_value(field)}")
        self.pipeline.get_by_name("feedback").emit("send-hlack", POSITIVE_ACK)

    def on_error(self, _bus: Gst.Bus, message: Gst.Message) -> None:
        print(message.parse_error()[0].message, file=sys.stderr)
        self.loop.quit()

    def run(self) -> bool:
        self.pipeline.set_state(Gst.State.PLAYING)
        print("Waiting for a call", flush=True)
        try:
            self.loop.run()
        finally:
            self.pipeline.set_state(Gst.State.NULL)
        return self.succeeded


def main() -> int:
    Gst.init(None)
    answering_point = AnsweringPoint(
        int(os.environ.get("UPLINK_PORT", "5004")),
        int(os.environ.get("DOWNLINK_PORT", "5006")),
    )
    return 0 if answering_point.run() else 1


if __name__ == "__main__":
    sys.exit(main())
