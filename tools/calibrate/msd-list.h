/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Looks for an MSD among those that text files list. */
#ifndef CALIBRATE_MSD_LIST_H
#define CALIBRATE_MSD_LIST_H

#include "calibrate/downloads.h"

typedef struct MsdList MsdList;

/* We do not know the lists' layout, so every number in @documents counts: in
 * hex with any separators, in decimal, or as the bytes of a short file. */
MsdList *msd_list_new (const GPtrArray *documents);
void msd_list_free (MsdList *list);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (MsdList, msd_list_free)

/* By its first bytes. An MSD of a few bytes could be there by chance, and never
 * is. */
gboolean msd_list_has (const MsdList *list, const guint8 msd[ECALL_MSD_BYTES]);

#endif
