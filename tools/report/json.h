/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes a flat GstStructure as one line of JSON. */
#ifndef REPORT_JSON_H
#define REPORT_JSON_H

#include "core/util.h"

/* With @named, the structure's name comes first, under the key "message". */
gchar *format_json (const GstStructure *structure, gboolean named);
void print_json (const GstStructure *structure, gboolean named);

#endif
