/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For fopencookie(), and the BSD type names in pcap.h. */
#define _GNU_SOURCE

#include "read/capture/capture-file.h"

#ifdef HAVE_PCAP

#include <errno.h>
#include <pcap/pcap.h>

static ssize_t
read_bytes (void *stream, char *bytes, size_t n_bytes)
{
  return (ssize_t) byte_stream_read (stream, bytes, n_bytes);
}

gboolean
pcap_file_read (
    ByteStream *stream, CapturedFunc func, gpointer user_data, GError **error)
{
  FILE *file =
      fopencookie (stream, "rb", (cookie_io_functions_t){ .read = read_bytes });
  gchar cause[PCAP_ERRBUF_SIZE];
  struct pcap_pkthdr *header;
  const guint8 *bytes;
  gint status;

  if (file == NULL)
    return gst_ecall_refuse (error, "%s", g_strerror (errno));

  pcap_t *pcap = pcap_fopen_offline (file, cause);

  if (pcap == NULL) {
    fclose (file);
    return gst_ecall_refuse (error, "%s", cause);
  }
  while ((status = pcap_next_ex (pcap, &header, &bytes)) == 1) {
    const CapturedFrame frame = { (guint) pcap_datalink (pcap),
      (guint32) header->ts.tv_sec * GST_SECOND +
          (guint32) header->ts.tv_usec * GST_USECOND,
      bytes, header->caplen, header->caplen < header->len };

    if (!func (&frame, user_data))
      break;
  }
  if (status == PCAP_ERROR)
    gst_ecall_refuse (error, "%s", pcap_geterr (pcap));
  pcap_close (pcap);
  return status != PCAP_ERROR;
}

#else

gboolean
pcap_file_read (
    ByteStream *stream, CapturedFunc func, gpointer user_data, GError **error)
{
  return gst_ecall_refuse (
      error, "this build has no libpcap; save it as pcapng");
}

#endif
