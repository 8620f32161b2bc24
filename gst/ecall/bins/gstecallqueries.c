/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/gstecallqueries.h"

gboolean
gst_ecall_answer_caps_queries (GstPad *pad, GstObject *parent, GstQuery *query)
{
  g_autoptr (GstCaps) supported = gst_pad_get_pad_template_caps (pad);
  GstCaps *asked;

  if (GST_QUERY_TYPE (query) == GST_QUERY_ACCEPT_CAPS) {
    gst_query_parse_accept_caps (query, &asked);
    gst_query_set_accept_caps_result (
        query, gst_caps_is_subset (asked, supported));
    return TRUE;
  }
  if (GST_QUERY_TYPE (query) != GST_QUERY_CAPS)
    return FALSE;
  gst_query_parse_caps (query, &asked);

  g_autoptr (GstCaps) result =
      gst_caps_intersect_full (asked != NULL ? asked : GST_CAPS_ANY, supported,
          GST_CAPS_INTERSECT_FIRST);

  gst_query_set_caps_result (query, result);
  return TRUE;
}

gboolean
gst_ecall_accept_any_caps (GstQuery *query)
{
  GstCaps *filter;

  if (GST_QUERY_TYPE (query) == GST_QUERY_ACCEPT_CAPS) {
    gst_query_set_accept_caps_result (query, TRUE);
    return TRUE;
  }
  if (GST_QUERY_TYPE (query) != GST_QUERY_CAPS)
    return FALSE;
  gst_query_parse_caps (query, &filter);
  gst_query_set_caps_result (query, filter != NULL ? filter : GST_CAPS_ANY);
  return TRUE;
}
