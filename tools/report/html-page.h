/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Begins and ends an HTML page that loads nothing and runs nothing. */
#ifndef REPORT_HTML_PAGE_H
#define REPORT_HTML_PAGE_H

#include "report/markup.h"

GString *html_page_begin (const gchar *title);

/* Ends the page with a table of how it was made. @cells has more rows for that
 * table: a name, its value, the next name, and so on. @tables may be NULL. */
GString *html_page_end (GString *html, const GstEcallTables *tables,
    const gchar *const *cells, guint n_cells);

#endif
