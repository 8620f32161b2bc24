/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/codec-chain.h"

struct CodecChain {
  GstBin *pipeline;
  GstPad *upstream, *downstream;
  /* The lock is held while @elements is replaced, and guards @is_frozen. */
  GMutex lock;
  GstElement *elements;
  gboolean is_frozen;
};

GstPad *
find_pad (GstBin *pipeline, const gchar *element_name, const gchar *name)
{
  g_autoptr (GstElement) element = gst_bin_get_by_name (pipeline, element_name);

  return element != NULL ? gst_element_get_static_pad (element, name) : NULL;
}

CodecChain *
codec_chain_new (GstBin *pipeline, GstPad *upstream, GstPad *downstream)
{
  CodecChain *chain =
      NEW (CodecChain, pipeline, upstream, .downstream = downstream);

  g_mutex_init (&chain->lock);
  return chain;
}

void
codec_chain_free (CodecChain *chain)
{
  gst_object_unref (chain->upstream);
  gst_object_unref (chain->downstream);
  g_mutex_clear (&chain->lock);
  g_free (chain);
}

static gboolean
insert (CodecChain *chain, GstElement *elements, GError **error)
{
  g_autoptr (GstPad) sink = gst_element_get_static_pad (elements, "sink");
  g_autoptr (GstPad) source = gst_element_get_static_pad (elements, "src");

  if (chain->elements != NULL) {
    gst_element_set_state (chain->elements, GST_STATE_NULL);
    gst_bin_remove (chain->pipeline, chain->elements);
  }
  chain->elements = elements;
  gst_bin_add (chain->pipeline, elements);
  /* The pads still have the last codec's caps, so they are not compared. */
  return (gst_pad_link_full (source, chain->downstream,
              GST_PAD_LINK_CHECK_NOTHING) == GST_PAD_LINK_OK &&
             gst_pad_link_full (chain->upstream, sink,
                 GST_PAD_LINK_CHECK_NOTHING) == GST_PAD_LINK_OK &&
             gst_element_sync_state_with_parent (elements)) ||
      gst_ecall_refuse (error, "the codec's elements did not start");
}

gboolean
codec_chain_replace (CodecChain *chain, const gchar *format, ...)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&chain->lock);
  g_autoptr (GError) error = NULL;
  va_list arguments;

  if (chain->is_frozen)
    return FALSE;
  va_start (arguments, format);

  g_autofree gchar *description = g_strdup_vprintf (format, arguments);
  GstElement *elements = gst_parse_bin_from_description_full (
      description, TRUE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &error);

  va_end (arguments);
  if (elements != NULL && insert (chain, elements, &error))
    return TRUE;
  gst_element_post_message (GST_ELEMENT (chain->pipeline),
      gst_message_new_error (GST_OBJECT (chain->pipeline), error, NULL));
  return FALSE;
}

GstElement *
codec_chain_get_element (CodecChain *chain, const gchar *name)
{
  return gst_bin_get_by_name (GST_BIN (chain->elements), name);
}

void
codec_chain_freeze (CodecChain *chain)
{
  GST_ECALL_LOCK_UNTIL_RETURN (&chain->lock);

  chain->is_frozen = TRUE;
}
