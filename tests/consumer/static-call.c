/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A call with the plugin linked in statically. Prints the received MSD. */
#include <gst/gst.h>

GST_PLUGIN_STATIC_DECLARE (ecall);

int
main (void)
{
  gst_init (NULL, NULL);
  GST_PLUGIN_STATIC_REGISTER (ecall);

  g_autoptr (GstElement) pipeline = gst_parse_launch (
      "ecallivssrc msd=01 ! ecallpsapsink ecallfeedbacksrc ! ecallivssink",
      NULL);
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  GstMessageType type = GST_MESSAGE_ELEMENT;

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  while (type == GST_MESSAGE_ELEMENT) {
    g_autoptr (GstMessage) message =
        gst_bus_timed_pop_filtered (bus, GST_CLOCK_TIME_NONE,
            GST_MESSAGE_ELEMENT | GST_MESSAGE_EOS | GST_MESSAGE_ERROR);

    type = GST_MESSAGE_TYPE (message);
    if (type == GST_MESSAGE_ELEMENT &&
        gst_structure_has_field (
            gst_message_get_structure (message), "transfer-time"))
      gst_println ("%" GST_PTR_FORMAT, gst_message_get_structure (message));
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return type == GST_MESSAGE_EOS ? 0 : 1;
}
