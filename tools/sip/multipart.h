/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Splits the body of a SIP message into its parts. */
#ifndef SIP_MULTIPART_H
#define SIP_MULTIPART_H

#include <sofia-sip/sip.h>

#include "core/util.h"

typedef struct {
  /* These have no parameters, and the id has no brackets. Any may be NULL. */
  gchar *type, *id, *disposition;
  GBytes *bytes;
  gboolean in_multipart;
  /* Its Content-Disposition has handling=optional. */
  gboolean is_optional;
} BodyPart;

/* Returns an array of BodyPart. If the rest of the body could not be split, it
 * sets @error too. */
GPtrArray *multipart_split (const sip_t *sip, GError **error);

/* Returns the value of a header that sofia-sip does not know, or NULL. Several
 * such headers are joined with commas. */
gchar *sip_other_header (const sip_t *sip, const gchar *name);

#endif
