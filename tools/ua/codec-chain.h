/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The elements for one codec between two pads of a pipeline. They can be
 * replaced while it runs, so that the modem and the speech outlast a change of
 * codec. */
#ifndef UA_CODEC_CHAIN_H
#define UA_CODEC_CHAIN_H

#include "core/util.h"

typedef struct CodecChain CodecChain;

/* Returns a pad of one of a pipeline's elements with a reference, or NULL. */
GstPad *find_pad (
    GstBin *pipeline, const gchar *element_name, const gchar *name);

/* Takes the references to the two pads. */
CodecChain *codec_chain_new (
    GstBin *pipeline, GstPad *upstream, GstPad *downstream);
void codec_chain_free (CodecChain *chain);

/* Call this before the pipeline starts, or from a probe on the upstream pad. A
 * failure is posted as an error of the pipeline. */
gboolean codec_chain_replace (CodecChain *chain, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);

/* Returns one of the present elements, with a reference. */
GstElement *codec_chain_get_element (CodecChain *chain, const gchar *name);

/* Call this before stopping the pipeline. Nothing is replaced afterwards. */
void codec_chain_freeze (CodecChain *chain);

#endif
