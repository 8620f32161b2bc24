/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The receiving half of an RTP session. It lets only the far end's packets in,
 * and decodes them in whichever of the agreed codecs they come. */
#ifndef UA_RTP_RECEIVER_H
#define UA_RTP_RECEIVER_H

#include "ua/negotiated-media.h"

typedef struct RtpReceiver RtpReceiver;

/* What the packets so far have shown. */
typedef struct {
  /* The far end sends its RTP from here. Until it does, and again when its
   * media has moved, this is the address in its SDP. */
  Endpoint source;
  /* When its last packet came, on the monotonic clock, or 0. */
  gint64 heard_us;
  /* The highest mode of AMR that it asks us for (CMR), or AMR_NO_REQUEST. */
  guint mode_request;
  guint64 n_taken, n_refused;
  /* Counts the AMR packets that have another packing than was agreed. */
  guint64 n_mispacked;
} RtpReception;

/* Works on the elements "rtp-in", "jitter-buffer" and "decoded" of @pipeline.
 * Packets with @own_ssrc are our own, sent back. @in_transfer is for
 * rtp_clock_attach(). */
RtpReceiver *rtp_receiver_new (GstBin *pipeline, const NegotiatedMedia *media,
    guint32 own_ssrc, const gint *in_transfer);
/* The first goes before the pipeline is stopped, and the second after. */
void rtp_receiver_freeze (RtpReceiver *receiver);
void rtp_receiver_free (RtpReceiver *receiver);

void rtp_receiver_set_media (
    RtpReceiver *receiver, const NegotiatedMedia *media);

/* These may be called from any thread. The second handles "request-pt-map". */
RtpReception rtp_receiver_get_reception (RtpReceiver *receiver);
GstCaps *rtp_receiver_map_payload_type (
    GstElement *element, guint payload_type, gpointer user_data);

#endif
