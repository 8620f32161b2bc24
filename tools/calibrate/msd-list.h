/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Checks whether a decoded MSD is listed in any of the downloaded text
 * files. */
#ifndef CALIBRATE_MSD_LIST_H
#define CALIBRATE_MSD_LIST_H

#include "calibrate/downloads.h"

typedef struct MsdList MsdList;

/* We do not know the layout of the lists, so every number in @documents is
 * collected: hex with any separators, decimal, and the raw bytes of a short
 * file. */
MsdList *msd_list_new (const GPtrArray *documents);
void msd_list_free (MsdList *list);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (MsdList, msd_list_free)

/* Returns whether the first bytes of @msd are in the list. For an MSD of only a
 * few bytes the result is always FALSE, because those could match by chance. */
gboolean msd_list_has (const MsdList *list, const guint8 msd[ECALL_MSD_BYTES]);

#endif
