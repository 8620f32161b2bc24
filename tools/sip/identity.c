/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sip/identity.h"

#include <sofia-sip/sip_extra.h>

#include "sip/body.h"
#include "sip/multipart.h"

gchar *
sip_identity_of (const sip_t *sip)
{
  su_home_t home[1] = { SU_HOME_INIT (home) };
  g_autofree gchar *header = sip_other_header (sip, "P-Asserted-Identity");
  const url_t *best = NULL;

  for (const sip_p_asserted_identity_t *identity =
           header != NULL ? sip_p_asserted_identity_make (home, header) : NULL;
       identity != NULL; identity = identity->paid_next) {
    if (best == NULL ||
        (best->url_type != url_sip && identity->paid_url->url_type == url_sip))
      best = identity->paid_url;
  }

  gchar *text = sip_url_text (best != NULL ? best : sip->sip_from->a_url);

  su_home_deinit (home);
  return text;
}
