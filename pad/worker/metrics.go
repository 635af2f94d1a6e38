package worker

import (
	"context"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/padpool/padpool/pad/config"
)

// No label is called endpoint, which the Prometheus Operator puts on every series.
var (
	descLines      = prometheus.NewDesc("padpool_lines", "Lines that this worker holds, by state.", []string{"name", "state"}, nil)
	descListenerUp = prometheus.NewDesc("padpool_listener_up", "Whether a listen port takes connections.", []string{"name"}, nil)
	descSessions   = prometheus.NewDesc("padpool_sessions", "Terminals connected to a listen port.", []string{"name"}, nil)
	descEndpointUp = prometheus.NewDesc("padpool_endpoint_up", "Whether an XOT peer answered when last tried.", []string{"name", "peer"}, nil)
	descDraining   = prometheus.NewDesc("padpool_draining", "Whether the worker is draining.", nil, nil)
	descDrainTime  = prometheus.NewDesc("padpool_drain_seconds", "Time since the drain began, or 0.", nil, nil)
	descDrainLimit = prometheus.NewDesc("padpool_drain_timeout_seconds", "Time after which a drain clears the calls left.", nil, nil)
	descAdmitted   = prometheus.NewDesc("padpool_calls_admitted", "Calls that count against maxCalls, connected or not.", nil, nil)
	descCallLimit  = prometheus.NewDesc("padpool_calls_limit", "The maxCalls of the pool, if it has one.", nil, nil)
)

// stateCollector turns the report into gauges at each scrape.
type stateCollector struct{ w *Worker }

func (stateCollector) Describe(ch chan<- *prometheus.Desc) {
	for _, d := range [...]*prometheus.Desc{
		descLines, descListenerUp, descSessions, descEndpointUp, descDraining, descDrainTime, descDrainLimit, descAdmitted, descCallLimit,
	} {
		ch <- d
	}
}

func (c stateCollector) Collect(ch chan<- prometheus.Metric) {
	gauge := func(d *prometheus.Desc, value int, labels ...string) {
		ch <- prometheus.MustNewConstMetric(d, prometheus.GaugeValue, float64(value), labels...)
	}
	flag := map[bool]int{true: 1}
	c.w.lines.Poll()
	r := c.w.Report()
	gauge(descDraining, flag[r.Draining])
	c.collectDrain(ch)
	gauge(descAdmitted, r.Calls)
	if most := c.w.Snapshot().MaxCalls; most > 0 {
		gauge(descCallLimit, most)
	}
	for name, count := range countLines(r.Lines) {
		gauge(descLines, count.idle, name, "idle")
		gauge(descLines, count.busy, name, "busy")
		gauge(descLines, count.down, name, "down")
	}
	for _, l := range r.Listeners {
		gauge(descListenerUp, flag[l.Up], l.Port)
		gauge(descSessions, l.Sessions, l.Port)
	}
	for _, u := range r.Uplinks {
		seen := map[string]bool{} // an endpoint may be listed twice
		for _, e := range u.Endpoints {
			if e.Health != nil && !seen[e.Address] {
				seen[e.Address] = true
				gauge(descEndpointUp, flag[e.Health.Up], u.Name, e.Address)
			}
		}
	}
}

// drainSpan is when a drain began, and when it clears the calls left.
type drainSpan struct{ began, deadline time.Time }

// noteDrain records a drain that lasts as long as ctx, which has a deadline.
func (w *Worker) noteDrain(ctx context.Context) {
	deadline, _ := ctx.Deadline()
	w.drain.CompareAndSwap(nil, &drainSpan{time.Now(), deadline})
}

func (c stateCollector) collectDrain(ch chan<- prometheus.Metric) {
	elapsed, limit := time.Duration(0), c.w.Snapshot().DrainTimeout
	if d := c.w.drain.Load(); d != nil {
		elapsed, limit = time.Since(d.began), d.deadline.Sub(d.began).Round(time.Second)
	}
	ch <- prometheus.MustNewConstMetric(descDrainTime, prometheus.GaugeValue, elapsed.Seconds())
	ch <- prometheus.MustNewConstMetric(descDrainLimit, prometheus.GaugeValue, limit.Seconds())
}

type lineCount struct{ idle, busy, down int }

func countLines(lines []config.LineReport) map[string]lineCount {
	counts := map[string]lineCount{}
	for _, l := range lines {
		name, _, _ := strings.Cut(string(l.ID), "/")
		count := counts[name]
		switch {
		case !l.Up:
			count.down++
		case l.Busy:
			count.busy++
		default:
			count.idle++
		}
		counts[name] = count
	}
	return counts
}
