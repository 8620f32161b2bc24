/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/gstecallproxy.h"

#include <gst/base/gstpushsrc.h>

static gboolean
is_proxied (GType owner)
{
  return owner != GST_TYPE_PUSH_SRC && g_type_is_a (owner, GST_TYPE_PUSH_SRC);
}

/* g_param_spec_override() cannot change a default. */
static GParamSpec *
copy_spec (GParamSpec *spec, const GValue *value)
{
  const gchar *name = spec->name, *nick = g_param_spec_get_nick (spec),
              *blurb = g_param_spec_get_blurb (spec);

  if (G_IS_PARAM_SPEC_BOOLEAN (spec))
    return g_param_spec_boolean (
        name, nick, blurb, g_value_get_boolean (value), spec->flags);
  if (G_IS_PARAM_SPEC_INT (spec))
    return g_param_spec_int (name, nick, blurb,
        G_PARAM_SPEC_INT (spec)->minimum, G_PARAM_SPEC_INT (spec)->maximum,
        g_value_get_int (value), spec->flags);
  if (G_IS_PARAM_SPEC_UINT (spec))
    return g_param_spec_uint (name, nick, blurb,
        G_PARAM_SPEC_UINT (spec)->minimum, G_PARAM_SPEC_UINT (spec)->maximum,
        g_value_get_uint (value), spec->flags);
  if (G_IS_PARAM_SPEC_ENUM (spec))
    return g_param_spec_enum (name, nick, blurb, spec->value_type,
        g_value_get_enum (value), spec->flags);
  if (G_IS_PARAM_SPEC_STRING (spec))
    return g_param_spec_string (
        name, nick, blurb, g_value_get_string (value), spec->flags);
  return g_param_spec_boxed (name, nick, blurb, spec->value_type, spec->flags);
}

void
gst_ecall_proxy_install_properties (
    GObjectClass *klass, GObject *child, guint first_id)
{
  guint n_specs;
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (child), &n_specs);

  for (guint i = 0; i < n_specs; i++) {
    g_auto (GValue) value = G_VALUE_INIT;

    if (!is_proxied (specs[i]->owner_type) &&
        !g_str_equal (specs[i]->name, "num-buffers"))
      continue;
    g_object_get_property (child, specs[i]->name, &value);
    g_object_class_install_property (
        klass, first_id + i, copy_spec (specs[i], &value));
  }
}

typedef struct {
  GClosure closure;
  GstEcallChildFunc get_child;
  guint child_signal;
} Action;

static void
emit_on_child (GClosure *closure, GValue *result, guint n_arguments,
    const GValue *arguments, gpointer hint, gpointer marshal_data)
{
  const Action *action = (const Action *) closure;
  GObject *child = action->get_child (g_value_get_object (&arguments[0]));
  /* The emission only reads the values, so a shallow copy of them is enough. */
  g_autofree GValue *forwarded =
      g_memdup2 (arguments, n_arguments * sizeof (GValue));

  forwarded[0] = (GValue) G_VALUE_INIT;
  g_value_init_from_instance (&forwarded[0], child);
  g_signal_emitv (forwarded, action->child_signal, 0, result);
  g_value_unset (&forwarded[0]);
}

static void
install_action (
    GObjectClass *klass, guint child_signal, GstEcallChildFunc get_child)
{
  Action *action = (Action *) g_closure_new_simple (sizeof (Action), NULL);
  GSignalQuery query;

  action->get_child = get_child;
  action->child_signal = child_signal;
  g_closure_set_marshal (&action->closure, emit_on_child);
  g_signal_query (child_signal, &query);
  g_signal_newv (query.signal_name, G_TYPE_FROM_CLASS (klass),
      query.signal_flags, &action->closure, NULL, NULL, NULL, query.return_type,
      query.n_params, (GType *) query.param_types);
}

void
gst_ecall_proxy_install_actions (
    GObjectClass *klass, GObject *child, GstEcallChildFunc get_child)
{
  for (GType type = G_OBJECT_TYPE (child); is_proxied (type);
       type = g_type_parent (type)) {
    guint n_signals;
    g_autofree guint *signals = g_signal_list_ids (type, &n_signals);

    for (guint i = 0; i < n_signals; i++)
      install_action (klass, signals[i], get_child);
  }
}
