/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the password for digest authentication. */
#ifndef UA_PASSWORD_H
#define UA_PASSWORD_H

#include "core/util.h"

#define PASSWORD_VARIABLE "GST_ECALL_SIP_PASSWORD"

/* Reads the file at @path, or if that is NULL, the environment. @password is
 * set to NULL if there is none. */
gboolean password_read (const gchar *path, gchar **password, GError **error);

#endif
