/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An HTML page that loads nothing and runs nothing. */
#ifndef REPORT_HTML_PAGE_H
#define REPORT_HTML_PAGE_H

#include "report/markup.h"

GString *html_page_begin (const gchar *title);

/* With a table of how it was made. @rows has names and values in turn, to add.
 */
GString *html_page_end (
    GString *html, const GstEcallTables *tables, const GPtrArray *rows);

#endif
