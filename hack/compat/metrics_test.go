package main

import "testing"

var metricsPart = part{record: recordMetrics, check: checkMetrics}

const metricsSource = `package worker
import "github.com/prometheus/client_golang/prometheus"
var descUp, descLag = poolDesc("padpool_up", "name"), poolDesc("padpool_lag")
func poolDesc(name string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc(name, "", append([]string{"pool"}, labels...), nil)
}
func gauge(d *prometheus.Desc) { prometheus.MustNewConstMetric(d, prometheus.GaugeValue, 1) }
func collect() { gauge(descUp); gauge(descLag) }
func start() {
	counter := func(name string, labels ...string) { prometheus.NewCounterVec(prometheus.CounterOpts{Name: name}, labels) }
	counter("padpool_faults_total", "kind", "reason")
	counter("padpool_calls_total", "result")
	prometheus.NewHistogram(prometheus.HistogramOpts{Name: "padpool_setup_seconds"})
	prometheus.NewGauge(prometheus.GaugeOpts{Name: "padpool_info", ConstLabels: prometheus.Labels{"version": ""}})
}
`

var measured = files{"pad/worker/metrics.go": metricsSource}

func TestMetricBreaks(t *testing.T) {
	tryEdits(t, metricsPart, measured, measured,
		edit{"padpool_calls_total", "padpool_call_total", "padpool_calls_total: removed"},
		edit{`"kind", "reason"`, `"kind"`, "padpool_faults_total labels"},
		edit{"NewHistogram(prometheus.HistogramOpts", "NewSummary(prometheus.SummaryOpts", "padpool_setup_seconds type"},
		edit{`"version"`, `"release"`, "padpool_info labels"},
		edit{"GaugeValue", "CounterValue", "padpool_up type"},
		edit{`"name")`, `"name", "peer")`, "padpool_up labels"},
		edit{"; gauge(descLag)", "", "padpool_lag: removed"},
	)
}

func TestMetricsMayMove(t *testing.T) {
	tryEdits(t, metricsPart, measured, files{"pad/worker/internal/observe/series.go": metricsSource},
		edit{from: `counter("padpool_calls_total", "result")`, to: `counter("padpool_new_total")
	prometheus.NewCounterVec(prometheus.CounterOpts{Namespace: "padpool", Name: "calls_total"}, []string{"result"})`},
		edit{from: `"kind", "reason"`, to: `"reason", "kind"`},
	)
}
