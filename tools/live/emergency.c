/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "live/emergency.h"

/* Those of TS 22.101, clause 10.1.1, and the best known national ones. */
#define NUMBERS \
  "112|911|999|000|08|110|118|119|15|17|18|061|10[0-368]|11[13-7]|12[0-3]|" \
  "133|144|15[058]|19[0-3]|99[578]|10111"
/* These are refused after a country's code or an outside line's too. */
#define PREFIXED "((\\+|00|011)\\d{1,3}|[09])(112|911|999|110|000)"

gboolean
is_emergency_address (const gchar *uri)
{
  g_autofree gchar *plain = g_uri_unescape_string (uri, NULL);

  /* What cannot be read cannot be cleared. */
  if (plain == NULL ||
      g_regex_match_simple ("urn:service:sos|^\\s*sips?:sos([.@;:]|$)", plain,
          G_REGEX_CASELESS | G_REGEX_RAW, 0))
    return TRUE;

  const gchar *colon = strchr (plain, ':');
  g_autoptr (GString) number = g_string_new (NULL);

  /* RFC 3966 allows dashes, dots and brackets between the digits. */
  for (const gchar *c = colon != NULL ? colon + 1 : plain;
       *c != '\0' && strchr ("@;:?", *c) == NULL; c++) {
    if (strchr ("-.() #", *c) == NULL)
      g_string_append_c (number, *c);
  }
  return g_regex_match_simple (
      "^(\\+?(" NUMBERS ")|" PREFIXED ")$", number->str, G_REGEX_RAW, 0);
}
