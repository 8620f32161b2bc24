/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "report/html-page.h"

#define STYLE \
  "body{font:15px/1.45 sans-serif;color:#1c1c1c;max-width:62em;margin:2em " \
  "auto;padding:0 1em}" \
  "h1,h2,h3{break-after:avoid;overflow-wrap:anywhere}h2{margin-top:1.8em}" \
  "table{border-collapse:collapse;width:100%}tr,svg,figure{break-inside:" \
  "avoid}" \
  "th,td{text-align:left;vertical-align:top;padding:.25em .7em .25em " \
  "0;border-bottom:1px solid #ddd;overflow-wrap:anywhere}" \
  "th,.pass,.fail,.error,.rule{white-space:nowrap}.number{text-align:right}" \
  "td:first-child{min-width:5em}.source{width:24%}" \
  ".pass{color:#17692f;font-weight:bold}.fail{color:#b71c1c;font-weight:bold}" \
  ".error{color:#a35200;font-weight:bold}" \
  ".skip,.source,figcaption,summary{color:#666}" \
  "summary{cursor:pointer;padding:.25em 0}" \
  ".calls{table-layout:fixed}.calls td{white-space:nowrap;overflow:hidden;" \
  "text-overflow:ellipsis}.verdicts{table-layout:fixed}" \
  ".narrow{width:4.2em}.name{width:9.5em}.title{width:34%}" \
  "pre{font-size:13px;white-space:pre-wrap;overflow-wrap:anywhere}svg{max-" \
  "width:100%;height:auto}figure{margin:1em 0}" \
  "@media " \
  "print{body{font-size:10pt;margin:0;max-width:none}pre{font-size:8pt}" \
  "section{break-before:page}a{color:inherit}.calls td{white-space:normal}}"

GString *
html_page_begin (const gchar *title)
{
  GString *html = g_string_new (
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width\">\n"
      "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src "
      "'none'; style-src 'unsafe-inline'\">\n<style>" STYLE "</style>\n");

  markup_append (
      html, "<title>%s</title>\n</head>\n<body>\n<h1>%s</h1>\n", title, title);
  return html;
}

static gchar *
checksum_of_profile (const EcallProfile *profile)
{
  const gsize n_bytes = ecall_profile_format (profile, NULL, 0);
  g_autofree gchar *text = g_malloc (n_bytes + 1);

  ecall_profile_format (profile, text, n_bytes + 1);
  return g_compute_checksum_for_string (G_CHECKSUM_SHA256, text, -1);
}

static void
append_profile (GString *html, const GstEcallTables *tables)
{
  g_autofree gchar *checksum = checksum_of_profile (tables->profile);

  markup_append (html,
      "<tr><td>Profile</td><td>%s%s<br>SHA-256 of its values: %s</td></tr>\n",
      tables->name,
      g_str_equal (tables->name, "lab")
          ? ", which real equipment does not understand"
          : "",
      checksum);
}

GString *
html_page_end (GString *html, const GstEcallTables *tables,
    const gchar *const *cells, guint n_cells)
{
  g_autoptr (GDateTime) now = g_date_time_new_now_utc ();
  g_autofree gchar *time = g_date_time_format (now, "%Y-%m-%d %H:%M:%S UTC");

  markup_append (html,
      "<h2>How this was made</h2>\n<table>\n<tr><td>Tool</td><td>" TOOL_NAME
      " %s, on %s</td></tr>\n",
      ecall_version (), time);
  if (tables != NULL)
    append_profile (html, tables);
  for (guint i = 0; i + 1 < n_cells; i += 2)
    markup_append (
        html, "<tr><td>%s</td><td>%s</td></tr>\n", cells[i], cells[i + 1]);
  return g_string_append (html, "</table>\n</body>\n</html>\n");
}
