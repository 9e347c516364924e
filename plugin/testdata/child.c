/* Plays a pipeline, and then becomes a command, which inherits what a child would. */
#include <gst/gst.h>
#include <unistd.h>

int main(int argc, char **argv) {
  gst_init(NULL, NULL);
  GstElement *pipeline = gst_parse_launch(argv[1], NULL);
  gst_element_set_state(pipeline, GST_STATE_PLAYING);
  GstMessage *end = gst_bus_timed_pop_filtered(GST_ELEMENT_BUS(pipeline), GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  return GST_MESSAGE_TYPE(end) != GST_MESSAGE_EOS || execvp(argv[2], argv + 2);
}
