/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-ecall-1.0 msd */
#include <stdio.h>

#include "commands/common/command.h"
#include "files/gstecallmsdfields.h"
#include "files/gstecallmsdfile.h"
#include "report/text.h"

static gboolean
decode (const gchar *hex_or_path, GError **error)
{
  g_autoptr (GstStructure) fields = gst_structure_new_empty ("msd");
  EcallBytes bytes;
  EcallError fault;
  EcallMsd msd;

  if (!tool_read_msd (hex_or_path, &bytes, error))
    return FALSE;
  if (ecall_msd_decode (&msd, bytes.bytes, bytes.n_bytes, NULL, &fault) !=
      ECALL_OK)
    return gst_ecall_refuse (error, "not a valid MSD: %s", fault.message);
  gst_ecall_msd_add_fields (fields, &msd);

  g_autoptr (GString) text = g_string_new (NULL);

  append_msd (text, fields);
  print_record (g_steal_pointer (&fields), FALSE, "%s", text->str);
  return TRUE;
}

static gboolean
encode (const gchar *path, GError **error)
{
  gchar hex[2 * ECALL_MSD_BYTES + 1];
  EcallBytes bytes;

  if (!gst_ecall_msd_load (
          g_str_equal (path, "-") ? "/dev/stdin" : path, &bytes, error))
    return FALSE;
  ecall_hex_format (bytes.bytes, bytes.n_bytes, hex);
  printf (options.json ? "{\"msd\":\"%s\"}\n" : "%s\n", hex);
  return TRUE;
}

static gboolean
run (gchar **arguments, GError **error)
{
  if (g_strv_length (arguments) >= 2 && g_str_equal (arguments[0], "decode")) {
    /* Hex that is pasted with its spaces comes as many arguments. */
    g_autofree gchar *input = g_strjoinv (" ", arguments + 1);

    return decode (input, error);
  }
  if (g_strv_length (arguments) == 2 && g_str_equal (arguments[0], "encode"))
    return encode (arguments[1], error);
  return tool_usage_error (
      error, "expected \"msd decode HEX-OR-FILE\" or \"msd encode JSON-FILE\"");
}

const Command msd_command = { "msd", "decode HEX-OR-FILE | encode JSON-FILE",
  "Convert an MSD between bytes and fields",
  "A file holds binary, hex text or JSON, and - is standard input. Every JSON "
  "key is\n"
  "optional:\n"
  "  version, message-id, automatic, test-call, position-trusted, "
  "vehicle-type, vin,\n"
  "  propulsion, timestamp, latitude, longitude, heading, n1-latitude-delta,\n"
  "  n1-longitude-delta, n2-latitude-delta, n2-longitude-delta, occupants,\n"
  "  additional-oid, additional-data\n\nExamples:\n"
  "  " TOOL_NAME " msd decode "
  "021E00050DC3C168E65A30A51400000010220800000007FFFFFFFFFFFFFFFFF8\n"
  "  echo '{\"vin\": \"ECALLEXAMPLE02020\", \"latitude\": 48.1, \"longitude\": "
  "11.6,\n"
  "         \"timestamp\": \"2024-05-17T08:30:00Z\"}' | " TOOL_NAME
  " msd encode -\n",
  { NULL }, .run = run };
