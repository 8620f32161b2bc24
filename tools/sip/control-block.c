/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sip/control-block.h"

#include <libxml/parser.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC (xmlDoc, xmlFreeDoc)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (xmlParserCtxt, xmlFreeParserCtxt)

static gboolean
is_element (const xmlNode *node, const gchar *name)
{
  return node->type == XML_ELEMENT_NODE &&
      g_ascii_strcasecmp ((const gchar *) node->name, name) == 0;
}

static gchar *
get_attribute (const xmlNode *node, const gchar *name)
{
  xmlChar *value = xmlGetProp (node, (const xmlChar *) name);
  gchar *text = value != NULL
      ? g_strstrip (tool_printable ((const gchar *) value))
      : NULL;

  if (value != NULL)
    xmlFree (value);
  return text;
}

static void
copy_text (GstStructure *event, const xmlNode *node, const gchar *name)
{
  g_autofree gchar *text = get_attribute (node, name);

  if (text != NULL)
    gst_structure_set (event, name, G_TYPE_STRING, text, NULL);
}

static void
copy_boolean (GstStructure *event, const xmlNode *node, const gchar *name)
{
  g_autofree gchar *text = get_attribute (node, name);

  if (text != NULL)
    gst_structure_set (event, name, G_TYPE_BOOLEAN,
        g_ascii_strcasecmp (text, "true") == 0 || g_str_equal (text, "1"),
        NULL);
}

static GstStructure *
read_ack (const xmlNode *node)
{
  GstStructure *event = gst_structure_new_empty ("ecall-ack");

  copy_text (event, node, "ref");
  copy_boolean (event, node, "received");
  for (const xmlNode *result = node->children; result != NULL;
       result = result->next) {
    if (is_element (result, "actionResult")) {
      copy_text (event, result, "action");
      copy_boolean (event, result, "success");
      copy_text (event, result, "reason");
    }
  }
  return event;
}

static GstStructure *
read_request (const xmlNode *node)
{
  GstStructure *event = gst_structure_new_empty ("ecall-request");

  copy_text (event, node, "action");
  copy_text (event, node, "datatype");
  return event;
}

/* Parsing stops at a DTD, so that no entity can be declared, expanded or
 * fetched. */
static void
on_dtd (void *parser, const xmlChar *name, const xmlChar *public_id,
    const xmlChar *system_id)
{
  xmlStopParser (parser);
}

static void
ignore_error (void *unused, const char *format, ...)
{
}

gboolean
control_read (GBytes *xml, GPtrArray *events, GError **error)
{
  g_autoptr (xmlParserCtxt) parser = xmlNewParserCtxt ();

  xmlSetGenericErrorFunc (NULL, ignore_error);
  parser->sax->internalSubset = on_dtd;

  g_autoptr (xmlDoc) document = xmlCtxtReadMemory (parser,
      g_bytes_get_data (xml, NULL), (gint) g_bytes_get_size (xml), NULL, NULL,
      XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING);
  const xmlNode *root =
      document != NULL ? xmlDocGetRootElement (document) : NULL;

  if (parser->errNo == XML_ERR_USER_STOP)
    return gst_ecall_refuse (
        error, "the control part has a DTD, which is not read");
  if (root == NULL)
    return gst_ecall_refuse (error, "the control part is not well-formed XML");
  if (!is_element (root, CONTROL_ROOT))
    return gst_ecall_refuse (
        error, "the control part's root is not " CONTROL_ROOT);
  for (const xmlNode *node = root->children; node != NULL; node = node->next) {
    if (is_element (node, "ack"))
      g_ptr_array_add (events, read_ack (node));
    else if (is_element (node, "request"))
      g_ptr_array_add (events, read_request (node));
  }
  /* Case is ignored, since IANA and the RFC spell the namespace's last word
   * differently. */
  return (root->ns != NULL && root->ns->href != NULL &&
             g_ascii_strcasecmp (
                 (const gchar *) root->ns->href, CONTROL_NAMESPACE) == 0) ||
      gst_ecall_refuse (
          error, "the control part is not in the namespace " CONTROL_NAMESPACE);
}
