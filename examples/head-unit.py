#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""A head unit on the ecallivs bin, through two calls in real time.

After a crash the car calls and sends its MSD. Later the operator calls back
and asks for another, and by then the car has been moved. head-unit.c is the
same program in C.

Usage: head-unit.py [MICROPHONE.wav [SPEAKER.wav]]
"""

import sys

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GLib, Gst  # noqa: E402

TALK_MS = 1500
EOS_TIMEOUT_MS = 3000
CAR_AUDIO = "capsfilter caps=audio/x-raw,format=S16LE,rate=48000,channels=2"

VEHICLE = """
    ecallivs name=ivs auto-begin=false count-messages=true
        msd-fields="msd, vin=ECALLEXAMPLE02020, test-call=true"
"""

# This stands in for the mobile network and the answering point.
FAR_END = """
    ivs.send_src ! amrnbenc ! amrnbdec ! ecallpsapsink
    ecallfeedbacksrc name=psap is-live=true stop-when-done=false ! operator.
    audiotestsrc is-live=true freq=220 volume=0.2 samplesperbuffer=160
      ! ecallvoicegate side=psap ! audiomixer name=operator
      ! amrnbenc ! amrnbdec ! ivs.recv_sink
"""

# A car would have its own source and sink here, such as pulsesrc.
TEST_MICROPHONE = (
    f"audiotestsrc is-live=true freq=330 volume=0.2 ! {CAR_AUDIO}")
FILE_MICROPHONE = "filesrc name=file ! wavparse"
TEST_SPEAKER = f"{CAR_AUDIO} ! fakesink async=false"
FILE_SPEAKER = f"{CAR_AUDIO} ! wavenc ! filesink name=file async=false"


class HeadUnit:
    def __init__(self) -> None:
        self.n_calls = self.n_delivered = 0
        self.loop = GLib.MainLoop()
        self.pipeline = Gst.parse_launch(VEHICLE + FAR_END)
        self.ivs = self.pipeline.get_by_name("ivs")
        self.psap = self.pipeline.get_by_name("psap")
        self.pipeline.get_bus().add_watch(
            GLib.PRIORITY_DEFAULT, self.on_message)

    def add_device(self, name: str, description: str, path: str = "") -> None:
        """Start a device by itself, so that it cannot stop the pipeline."""
        device = Gst.parse_bin_from_description(description, True)
        if path:
            device.get_by_name("file").props.location = path
        device.props.name = name
        self.pipeline.add(device)
        if name == "microphone":
            device.link_pads("src", self.ivs, "send_sink")
        else:
            self.ivs.link_pads("recv_src", device, "sink")
        if not device.sync_state_with_parent():
            print(f"Going on without the {name}")
            device.set_state(Gst.State.NULL)
            self.pipeline.remove(device)

    def set_position(self, latitude: float, longitude: float) -> None:
        fields = Gst.Structure.new_empty("msd")
        fields.set_value("latitude", latitude)
        fields.set_value("longitude", longitude)
        fields.set_value("position-trusted", True)
        fields.set_value("timestamp", "now")
        self.ivs.emit("update-msd", fields)

    def begin_call(self, mode: str) -> None:
        """In push mode the car offers its MSD. In pull mode it is asked."""
        self.n_calls += 1
        print(f"Call {self.n_calls} has connected")
        for end in (self.ivs, self.psap):
            end.props.mode = mode
            end.emit("begin-call")

    def hang_up(self) -> None:
        for end in (self.ivs, self.psap):
            end.emit("end-call")
        if self.n_calls == 1:
            self.set_position(48.002, 11)
            self.begin_call("pull")
        else:
            self.pipeline.send_event(Gst.Event.new_eos())
            # A broken loudspeaker never reports its EOS.
            GLib.timeout_add(EOS_TIMEOUT_MS, self.loop.quit)

    def on_ivs_message(self, message: Gst.Structure) -> None:
        if message.has_name("ecall-done"):
            self.n_delivered += (message.get_value("link-ack")
                                 or message.get_value("hlack") == 0)
        elif message.has_name("ecall-voice") and message.get_value("muted"):
            print("Sending data, please wait")
        elif message.has_name("ecall-voice"):
            print("You can speak now")
            GLib.timeout_add(TALK_MS, self.hang_up)

    def on_far_end_message(self, message: Gst.Structure) -> None:
        if message.has_field("latitude"):
            print(f"The operator has MSD {message.get_value('message-id')},"
                  f" latitude {message.get_value('latitude'):.3f}")

    def on_message(self, _bus: Gst.Bus, message: Gst.Message) -> bool:
        is_from_ivs = message.src == self.ivs
        error = None
        if message.type == Gst.MessageType.ELEMENT and is_from_ivs:
            self.on_ivs_message(message.get_structure())
        elif message.type == Gst.MessageType.ELEMENT:
            self.on_far_end_message(message.get_structure())
        elif message.type == Gst.MessageType.WARNING:
            error = message.parse_warning()[0]
        elif message.type == Gst.MessageType.ERROR:
            error = message.parse_error()[0]
            # An error of the microphone or the loudspeaker must not end the
            # call. Those two are in bins of their own.
            if message.src.has_as_parent(self.pipeline):
                self.loop.quit()
        elif message.type == Gst.MessageType.LATENCY:
            self.pipeline.recalculate_latency()
        elif message.type == Gst.MessageType.EOS:
            self.loop.quit()
        if error:
            print(f"{message.src.name}: {error.message}", file=sys.stderr)
        return True

    def run(self, microphone: str = "", speaker: str = "") -> bool:
        self.pipeline.set_state(Gst.State.PLAYING)
        self.add_device(
            "microphone", FILE_MICROPHONE if microphone else TEST_MICROPHONE,
            microphone)
        self.add_device(
            "speaker", FILE_SPEAKER if speaker else TEST_SPEAKER, speaker)
        self.set_position(48.001, 11)
        self.begin_call("push")
        try:
            self.loop.run()
        finally:
            self.pipeline.set_state(Gst.State.NULL)
        return self.n_delivered == 2


def main() -> int:
    Gst.init(None)
    return 0 if HeadUnit().run(*sys.argv[1:3]) else 1


if __name__ == "__main__":
    sys.exit(main())
