/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ua/emergency-guard.h"

/* Those of TS 22.101, clause 10.1.1, and the best known national ones. */
#define NUMBERS \
  "112|911|999|000|08|110|118|119|15|17|18|061|10[0-368]|11[13-7]|12[0-3]|" \
  "133|144|15[058]|19[0-3]|99[578]|10111"
/* These are refused after a country's code or an outside line's too. */
#define PREFIXED "((\\+|00|011)\\d{1,3}|[09])(112|911|999|110|000)|9?1911"
/* These codes hide or show the caller's number for one call: those of
 * TS 22.030, of North America, and of Britain. */
#define CALLER_ID "([*#]31#|\\*67|\\*82|141(?=999|112))?"
/* After a pause or a key such as * the digits are sent as tones (RFC 2806). */
#define TONES "([,*#].*|[pw][\\dpw,*#]*)?"

/* @dialled is a URI's user, or all that follows its scheme. */
static gboolean
is_emergency_number (const gchar *dialled)
{
  g_autofree gchar *plain = g_uri_unescape_string (dialled, NULL);
  g_autoptr (GString) number = g_string_new (NULL);

  /* An address that we cannot read may be anything, so it is refused. */
  if (plain == NULL ||
      text_matches (plain, "(^/*|service:)sos([.@;:]|$)|urn:service:sos"))
    return TRUE;

  /* RFC 3966 allows dashes, dots and brackets between the digits. */
  for (const gchar *c = plain; *c != '\0' && strchr ("@;:?", *c) == NULL; c++) {
    if (strchr ("-.()/", *c) == NULL && !g_ascii_isspace (*c))
      g_string_append_c (number, *c);
  }
  return text_matches (number->str,
      "^" CALLER_ID "#*(\\+?(" NUMBERS ")|" PREFIXED ")" TONES "$");
}

/* The Request-URI is the address's URI, and the To header has its parsed user.
 */
static gboolean
is_emergency_address (const SipUri *address)
{
  return is_emergency_number (strchr (address->uri, ':') + 1) ||
      (address->user != NULL && is_emergency_number (address->user));
}

gboolean
emergency_guard_check (
    const SipUri *address, gboolean is_allowed, GError **error)
{
  return is_allowed || !is_emergency_address (address) ||
      gst_ecall_refuse (error,
          "that is an emergency address, and may reach a real answering point. "
          "Only in a closed lab, add --allow-emergency");
}
