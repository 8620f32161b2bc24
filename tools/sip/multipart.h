/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parts of a SIP message's body. */
#ifndef SIP_MULTIPART_H
#define SIP_MULTIPART_H

#include <sofia-sip/sip.h>

#include "core/util.h"

typedef struct {
  /* Without parameters, and the id without its brackets. Any may be NULL. */
  gchar *type, *id, *disposition;
  GBytes *bytes;
  gboolean in_multipart;
} BodyPart;

/* An array of Part. Sets @error too, if there may be more. */
GPtrArray *multipart_split (const sip_t *sip, GError **error);

/* A header that sofia-sip does not know, with its repeats joined, or NULL. */
gchar *sip_other_header (const sip_t *sip, const gchar *name);

#endif
