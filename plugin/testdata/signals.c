/* Plays a pipeline, and prints how many times the process got SIGURG meanwhile. */
#include <gst/gst.h>
#include <signal.h>

static gint signals;

static void count(int number) { g_atomic_int_inc(&signals); }

int main(int argc, char **argv) {
  gst_init(&argc, &argv);
  GstElement *pipeline = gst_parse_launch(argv[1], NULL);
  /* After the plugin has loaded, so that this replaces the handler of its runtime. */
  sigaction(SIGURG, &(struct sigaction){.sa_handler = count, .sa_flags = SA_ONSTACK | SA_RESTART}, NULL);
  gst_element_set_state(pipeline, GST_STATE_PLAYING);
  GstMessage *end = gst_bus_timed_pop_filtered(GST_ELEMENT_BUS(pipeline), GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  g_print("%d", g_atomic_int_get(&signals));
  return GST_MESSAGE_TYPE(end) != GST_MESSAGE_EOS;
}
