package web

import (
	"net/http"
	"strconv"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/gst-soundstage/soundstage/pipelines/internal/relay"
)

// reportMetric is a field of a line of a broadcast's report.
type reportMetric struct {
	field       string
	kind        prometheus.ValueType
	description *prometheus.Desc
}

func gauge(field, name, help string, labels ...string) reportMetric {
	return reportMetric{field, prometheus.GaugeValue, prometheus.NewDesc("soundstage_"+name, help, labels, nil)}
}

func counter(field, name, help string, labels ...string) reportMetric {
	return reportMetric{field, prometheus.CounterValue, prometheus.NewDesc("soundstage_"+name+"_total", help, labels, nil)}
}

var (
	trackMetrics = []reportMetric{
		gauge("loudness", "track_loudness_lufs", "Loudness of the output over the last report interval", "pid"),
		gauge("input-loudness", "track_input_loudness_lufs", "Loudness of the input over the last report interval", "pid"),
		gauge("widened", "track_widened", "1 while a widener is found", "pid"),
		counter("recoded", "track_recoded_frames", "Frames that were written anew", "pid"),
		counter("errors", "track_errors", "Errors of all kinds", "pid"),
	}
	streamMetrics = []reportMetric{
		counter("packets", "packets", "Packets of the transport stream"),
		counter("damaged-packets", "damaged_packets", "Packets that came damaged"),
		counter("damaged-tables", "damaged_tables", "Tables that failed their CRC"),
		counter("lost-datagrams", "lost_datagrams", "Datagrams that never came"),
	}
	trackState   = prometheus.NewDesc("soundstage_track_state", "1 for the state that a track is in", []string{"pid", "state"}, nil)
	speakerLevel = prometheus.NewDesc("soundstage_speaker_level_db", "RMS level against full scale", []string{"channel"}, nil)
)

func metricsHandler(job Job) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(jobCollector{job}, collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

// jobCollector reads a job's state when it is scraped.
type jobCollector struct{ Job }

// Describe announces nothing, as the metrics depend on the job.
func (jobCollector) Describe(chan<- *prometheus.Desc) {}

func (c jobCollector) Collect(out chan<- prometheus.Metric) {
	for _, speaker := range c.Remote.Room().Speakers {
		out <- prometheus.MustNewConstMetric(speakerLevel, prometheus.GaugeValue, speaker.Level, strconv.Itoa(speaker.Channel))
	}
	if c.Multiplex == nil {
		return
	}
	tracks, stream := c.Multiplex.snapshot()
	collectFields(out, streamMetrics, stream)
	for _, track := range tracks {
		pid := strconv.Itoa(track.PID)
		collectFields(out, trackMetrics, track.Status, pid)
		if state, isKnown := track.Status["state"].(string); isKnown {
			out <- prometheus.MustNewConstMetric(trackState, prometheus.GaugeValue, 1, pid, state)
		}
	}
}

// collectFields leaves out a field without a value, such as the loudness of silence.
func collectFields(out chan<- prometheus.Metric, metrics []reportMetric, line relay.Event, labels ...string) {
	for _, metric := range metrics {
		var number float64
		switch value := line[metric.field].(type) {
		case float64:
			number = value
		case int64:
			number = float64(value)
		case int:
			number = float64(value)
		case bool:
			if value {
				number = 1
			}
		default:
			continue
		}
		out <- prometheus.MustNewConstMetric(metric.description, metric.kind, number, labels...)
	}
}
