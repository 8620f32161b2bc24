/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes XML, SVG and HTML. */
#ifndef REPORT_MARKUP_H
#define REPORT_MARKUP_H

#include "core/util.h"

/* Works like printf(), but escapes the arguments, which must be UTF-8. */
void markup_append (GString *markup, const gchar *format, ...)
    G_GNUC_PRINTF (2, 3);

#endif
