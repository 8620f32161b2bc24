/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pad queries that several parts of a bin ask or answer in the same way. */
#ifndef GST_ECALL_QUERIES_H
#define GST_ECALL_QUERIES_H

#include "gstecallelements.h"

G_BEGIN_DECLS

/* A query function for an input of a bin. It answers caps queries from the
 * pad's template, and passes no query on. */
gboolean gst_ecall_answer_caps_queries (
    GstPad *pad, GstObject *parent, GstQuery *query);

/* Answers a caps query as a pad would that takes everything. Returns FALSE for
 * any other query. */
gboolean gst_ecall_accept_any_caps (GstQuery *query);

G_END_DECLS

#endif
