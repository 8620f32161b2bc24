/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sorts a capture's RTP packets into flows, and the flows into calls. */
#ifndef READ_CAPTURE_FLOW_TABLE_H
#define READ_CAPTURE_FLOW_TABLE_H

#include "read/capture/dialogs.h"
#include "read/capture/flow.h"

#define MAX_ACTIVE_FLOWS 10000

typedef struct FlowTable FlowTable;

FlowTable *flow_table_new (Recording *recording, Dialogs *dialogs);

/* Decodes what is left, gives each channel to its call, and frees the table. */
FlowCounts flow_table_finish (FlowTable *table);

/* Returns FALSE if more than MAX_ACTIVE_FLOWS are in use at once. */
gboolean flow_table_add (
    FlowTable *table, const EndpointPair *endpoints, RtpPacket *packet);

#endif
