/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tests setting an MSD by its fields, including bad values while a source is
 * playing. */
#include "support/pipeline-fixture.h"

static const gchar *const factories[] = { "ecallivssrc", "ecallivs" };

static GstStructure *
parse (const gchar *fields)
{
  g_autofree gchar *text = g_strconcat ("msd, ", fields, NULL);
  GstStructure *structure = gst_structure_from_string (text, NULL);

  fail_unless (structure != NULL, "%s", text);
  return structure;
}

static gboolean
update (GstElement *element, const gchar *fields)
{
  g_autoptr (GstStructure) changes = parse (fields);
  gboolean accepted = FALSE;

  g_signal_emit_by_name (element, "update-msd", changes, &accepted);
  return accepted;
}

static gchar *
dup_hex (GstElement *element)
{
  gchar *hex;

  g_object_get (element, "msd", &hex, NULL);
  return hex;
}

static GstStructure *
dup_fields (GstElement *element)
{
  GstStructure *fields;

  g_object_get (element, "msd-fields", &fields, NULL);
  return fields;
}

static Fixture *
new_vehicle (gint index, const gchar *properties)
{
  return fixture_new ("%s name=ivs " LIVE_SOURCE "%s ! fakesink async=false",
      factories[index], properties);
}

GST_START_TEST (test_fields_give_the_same_bytes_again)
{
  g_autoptr (Fixture) fixture = new_vehicle (__i__, "msd=" EXAMPLE_MSD);
  GstElement *ivs = fixture_element (fixture, "ivs");
  g_autoptr (GstStructure) fields = dup_fields (ivs);

  fail_unless_equals_string (
      gst_structure_get_string (fields, "vin"), "ECALLEXAMPLE02020");
  g_object_set (ivs, "msd", "01", "msd-fields", fields, NULL);

  g_autofree gchar *hex = dup_hex (ivs);

  fail_unless_equals_string (hex, EXAMPLE_MSD);
}
GST_END_TEST

/* The bus message for the sent MSD has the fields too, and both it and the
 * message for the received MSD can be used to set an MSD. */
GST_START_TEST (test_fields_in_a_description_arrive)
{
  g_autoptr (Fixture) fixture = fixture_new (
      "ecallivssrc name=ivs mode=blind redundancy-versions=1 msd-fields=\"m, "
      "latitude=48.25, longitude=-11, heading=90, "
      "propulsion=<diesel,electric>, "
      "vin=(string)12345678901234567, timestamp=2024-05-17T08:30:00Z\" ! "
      "ecallpsapsink");
  static const gchar *const directions[] = { "sent", "received" };

  fixture_play (fixture);
  fixture_finish (fixture);
  gst_element_set_state (fixture->pipeline, GST_STATE_NULL);

  g_autofree gchar *given = dup_hex (fixture_element (fixture, "ivs"));

  for (gint i = 0; i < N_CASES (directions); i++) {
    g_autofree gchar *pattern = g_strdup_printf (
        "ecall-msd, direction=%s, latitude=48.25, longitude=-11.0, "
        "heading=(uint)90, "
        "propulsion=\"diesel,electric\", vin=(string)12345678901234567, "
        "timestamp=(string)2024-05-17T08:30:00Z, position-trusted=true",
        directions[i]);

    g_object_set (fixture_element (fixture, "ivs"), "msd", "01", "msd-fields",
        fixture_find (fixture, pattern), NULL);

    g_autofree gchar *again = dup_hex (fixture_element (fixture, "ivs"));

    fail_unless_equals_string (again, given);
  }
}
GST_END_TEST

GST_START_TEST (test_update_changes_only_what_is_given)
{
  /* Each case has the initial fields, the update, and all the fields that
   * should result. */
  static const gchar *const cases[][3] = {
    { "latitude=1, longitude=2, occupants=3", "Latitude=(float)4.5",
        "latitude=4.5, longitude=2, occupants=3" },
    { "latitude=1, longitude=2", "latitude=(string)NULL",
        "longitude=2, position-trusted=true" },
    { "latitude=1, position-trusted=false", "latitude-raw=400000000",
        "latitude-raw=400000000" },
    { "heading=10", "direction=(uint)20", "heading=20" },
    { "occupants=2", "occupants-unknown=true", "occupants-unknown=true" },
    { "propulsion=diesel", "propulsion={lpg,cng}", "propulsion=cng+lpg" },
    { "ncap-impact=front, ncap-delta-v-x=-40", "ncap_delta_v_y=7",
        "ncap-impact=front, ncap-delta-v-x=-40, ncap-delta-v-y=7" },
    { "ncap-impact=front", "era-severity=9", "era-severity=9" },
    { "era-crash=rear", "ncap-impact=rear", "ncap-impact=rear" },
    { "additional-oid=(string)1.4.1, era-crash=rear", "era-severity=9",
        "additional-oid=(string)1.4.1, era-crash=rear, era-severity=9" },
    { "era-crash=rear", "additional-oid=(string)5, additional-data=AB",
        "additional-oid=(string)5, additional-data=AB" },
  };

  for (gint i = 0; i < N_CASES (cases); i++) {
    g_autoptr (Fixture) fixture = new_vehicle (__i__, "");
    g_autoptr (GstStructure) result = parse (cases[i][2]);
    GstElement *ivs = fixture_element (fixture, "ivs");

    fail_unless (
        update (ivs, cases[i][0]) && update (ivs, cases[i][1]), "case %d", i);

    g_autofree gchar *updated = dup_hex (ivs);

    g_object_set (ivs, "msd", "01", "msd-fields", result, NULL);

    g_autofree gchar *expected = dup_hex (ivs);

    fail_unless (g_strcmp0 (updated, expected) == 0, "case %d", i);
  }
}
GST_END_TEST

GST_START_TEST (test_timestamp_as_an_object)
{
  g_autoptr (Fixture) fixture = new_vehicle (0, "");
  g_autoptr (GDateTime) glib_time =
      g_date_time_new_from_iso8601 ("2024-05-17T10:30:00+02:00", NULL);
  g_autoptr (GstDateTime) gst_time =
      gst_date_time_new_from_g_date_time (g_date_time_ref (glib_time));
  g_autoptr (GstStructure) given = gst_structure_new ("msd", "timestamp",
      __i__ ? GST_TYPE_DATE_TIME : G_TYPE_DATE_TIME,
      __i__ ? (gpointer) gst_time : glib_time, NULL);

  g_object_set (fixture_element (fixture, "ivs"), "msd-fields", given, NULL);

  g_autoptr (GstStructure) fields =
      dup_fields (fixture_element (fixture, "ivs"));

  fail_unless_equals_string (
      gst_structure_get_string (fields, "timestamp"), "2024-05-17T08:30:00Z");
}
GST_END_TEST

GST_START_TEST (test_bad_values_keep_the_old_msd)
{
  static const gchar *const bad_fields[][2] = {
    { "longitude=1, latitude=91", "from -90 to 90" },
    { "latitude=(double)nan", "from -90 to 90" },
    { "latitude=true", "a number" },
    { "latitude=1/2", "a number" },
    { "lattitude=1", "did you mean \"latitude\"" },
    { "lat=1", "mean \"latitude\"? The MSD" },
    { "modulation=robust", "unknown key" },
    { "vin=12345678901234567", "(string)" },
    { "propulsion=<diesel,coal>", "a list of" },
    { "latitude=1, LATITUDE=2", "twice" },
    { "timestamp=(datetime)2024", "ISO 8601" },
    { "version=1, vehicle-type=SA", "vehicle-type" },
  };
  g_autoptr (Fixture) fixture =
      new_vehicle (__i__, "mode=pull msd=" EXAMPLE_MSD);
  GstElement *ivs = fixture_element (fixture, "ivs");

  fixture_use_fast_clock (fixture);
  fixture_play (fixture);
  g_object_set (ivs, "msd", "not hex", "location", "/no/such/file", NULL);
  fixture_wait_for_warning (fixture, "Bad msd property");
  fixture_wait_for_warning (fixture, "/no/such/file");
  fail_if (update (ivs, "msd=AB"));
  fixture_wait_for_warning (fixture, "set the msd property");
  for (gint i = 0; i < N_CASES (bad_fields); i++) {
    g_autoptr (GstStructure) fields = parse (bad_fields[i][0]);

    fail_unless (fixture->error == NULL);
    fixture_forget (fixture);
    fail_if (update (ivs, bad_fields[i][0]), "%s", bad_fields[i][0]);
    fixture_wait_for_warning (fixture, bad_fields[i][1]);
    g_object_set (ivs, "msd-fields", fields, NULL);
    fixture_wait_for_warning (fixture, "Bad msd-fields property");
  }

  g_autofree gchar *hex = dup_hex (ivs);

  fail_unless_equals_string (hex, EXAMPLE_MSD);
  fail_unless (update (ivs, "occupants=7"));
  g_object_set (ivs, "mode", 2 /* blind */, NULL);
  g_signal_emit_by_name (ivs, "begin-call");
  fixture_wait_for (
      fixture, "ecall-msd, vin=ECALLEXAMPLE02020, occupants=(uint)7", 1);
}
GST_END_TEST

/* An application may set all of its options, with NULL for those not given. */
GST_START_TEST (test_null_clears_only_its_own_property)
{
  g_autoptr (Fixture) fixture = new_vehicle (__i__, "msd=" EXAMPLE_MSD);
  GstElement *ivs = fixture_element (fixture, "ivs");

  g_object_set (ivs, "location", NULL, "msd-fields", NULL, NULL);

  g_autofree gchar *kept = dup_hex (ivs);

  fail_unless_equals_string (kept, EXAMPLE_MSD);
  g_object_set (ivs, "msd", NULL, NULL);

  g_autofree gchar *cleared = dup_hex (ivs);

  fail_unless (cleared == NULL);
}
GST_END_TEST

/* An older MSD must not go out in place of the one that was meant. */
GST_START_TEST (test_bad_fields_fail_the_start)
{
  g_autoptr (Fixture) fixture =
      new_vehicle (__i__, "msd=01 msd-fields=m,heading=400");

  fail_if (update (fixture_element (fixture, "ivs"), "latitude=1"));
  fixture_play (fixture);
  fixture_finish (fixture);
  fail_unless_contains (GST_STR_NULL (fixture->error), "\"heading\" is 400");
}
GST_END_TEST

GST_START_TEST (test_bytes_that_do_not_parse_have_no_fields_to_update)
{
  g_autoptr (Fixture) fixture = new_vehicle (__i__, "msd=FF");
  g_autoptr (GstStructure) fields =
      dup_fields (fixture_element (fixture, "ivs"));

  fail_unless (gst_structure_has_field (fields, "msd-error"));
  fail_if (update (fixture_element (fixture, "ivs"), "latitude=1"));
  fixture_wait_for_warning (fixture, "does not parse");
}
GST_END_TEST

static Suite *
msdfields_suite (void)
{
  Suite *suite = suite_create ("msdfields");
  TCase *tcase = fixture_add_case (suite);

  tcase_add_loop_test (tcase, test_fields_give_the_same_bytes_again, 0, 2);
  tcase_add_test (tcase, test_fields_in_a_description_arrive);
  tcase_add_loop_test (tcase, test_update_changes_only_what_is_given, 0, 2);
  tcase_add_loop_test (tcase, test_timestamp_as_an_object, 0, 2);
  tcase_add_loop_test (tcase, test_bad_values_keep_the_old_msd, 0, 2);
  tcase_add_loop_test (tcase, test_null_clears_only_its_own_property, 0, 2);
  tcase_add_loop_test (tcase, test_bad_fields_fail_the_start, 0, 2);
  tcase_add_loop_test (
      tcase, test_bytes_that_do_not_parse_have_no_fields_to_update, 0, 2);
  return suite;
}

GST_CHECK_MAIN (msdfields)
