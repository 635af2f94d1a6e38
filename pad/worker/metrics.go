package worker

import (
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/padpool/padpool/pad/x25"
)

// rejection is why a connection or call was turned away.
type rejection string

const (
	rejectedSource       rejection = "source"
	rejectedHandshake    rejection = "handshake"
	rejectedFrame        rejection = "bad_frame"
	rejectedPacket       rejection = "bad_packet"
	rejectedPVC          rejection = "pvc"
	rejectedSettings     rejection = "settings"
	rejectedSessionLimit rejection = "session_limit"
	rejectedCallLimit    rejection = "call_limit"
	rejectedResources    rejection = "resources"
)

// metrics have series for each resource, never for a call or an address.
type metrics struct {
	calls    map[direction]*callMetrics
	clears   *prometheus.CounterVec
	rejected *prometheus.CounterVec
	panics   prometheus.Counter
	drain    atomic.Pointer[drainSpan]

	bytes, packets, resets, protocolErrors, stalled, redials, lineErrors, dropped *prometheus.CounterVec
}

type callMetrics struct {
	active                       prometheus.Gauge
	connected, failed, abandoned prometheus.Counter
	setup, duration              prometheus.Observer
}

const (
	kindPort    = "PADPort"
	kindService = "X25Service"
)

// traffic holds the counters of one port or service.
type traffic struct {
	kind, name string

	bytesIn, bytesOut, packetsIn, packetsOut prometheus.Counter
	resets, protocolErrors, stalled, redials prometheus.Counter
}

func newMetrics(w *Worker, registry prometheus.Registerer) *metrics {
	with := promauto.With(registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return with.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	histogram := func(name, help string, buckets ...float64) *prometheus.HistogramVec {
		return with.NewHistogramVec(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets}, []string{"direction"})
	}
	m := &metrics{
		calls:    map[direction]*callMetrics{},
		clears:   counter("padpool_clears_total", "Calls ended, by who cleared and the cause.", "by", "cause"),
		rejected: counter("padpool_rejected_total", "Connections and calls turned away.", "reason"),
		panics:   counter("padpool_panics_total", "Faults in padd that ended one session.").WithLabelValues(),

		bytes:          counter("padpool_bytes_total", "Octets in data packets, to (in) and from (out) a port or service.", "kind", "name", "direction"),
		packets:        counter("padpool_packets_total", "Data packets to (in) and from (out) a port or service.", "kind", "name", "direction"),
		dropped:        counter("padpool_dropped_bytes_total", "Octets of data dropped on their way to (in) or from (out) a port or service.", "kind", "name", "direction", "reason"),
		resets:         counter("padpool_resets_total", "X.25 resets.", "kind", "name"),
		protocolErrors: counter("padpool_protocol_errors_total", "Packets that earned a reset or a clear.", "kind", "name"),
		stalled:        counter("padpool_stalled_seconds_total", "Time for which input waited on flow control.", "kind", "name"),
		redials:        counter("padpool_redials_total", "Connect lines that failed or were lost.", "kind", "name"),
		lineErrors:     counter("padpool_line_errors_total", "Receive errors that RFC 2217 servers reported.", "name", "error"),
	}
	active := with.NewGaugeVec(prometheus.GaugeOpts{Name: "padpool_calls_active", Help: "Calls that are connected."}, []string{"direction"})
	total := counter("padpool_calls_total", "Calls, counted when their set-up ends.", "direction", "result")
	setup := histogram("padpool_call_setup_seconds", "Time from request to connection.", .001, .005, .025, .1, .25, 1, 2.5, 10, 60)
	duration := histogram("padpool_call_duration_seconds", "Time from connection to clearing.", 1, 5, 15, 60, 300, 1800, 7200, 86400, 604800)
	for _, d := range directions {
		label := string(d)
		m.calls[d] = &callMetrics{
			active:    active.WithLabelValues(label),
			connected: total.WithLabelValues(label, "connected"),
			failed:    total.WithLabelValues(label, "failed"),
			abandoned: total.WithLabelValues(label, "abandoned"),
			setup:     setup.WithLabelValues(label),
			duration:  duration.WithLabelValues(label),
		}
	}
	if registry != nil {
		registry.MustRegister(stateCollector{w})
	}
	return m
}

func (m *metrics) trafficOf(kind, name string) *traffic {
	return &traffic{
		kind:           kind,
		name:           name,
		bytesIn:        m.bytes.WithLabelValues(kind, name, "in"),
		bytesOut:       m.bytes.WithLabelValues(kind, name, "out"),
		packetsIn:      m.packets.WithLabelValues(kind, name, "in"),
		packetsOut:     m.packets.WithLabelValues(kind, name, "out"),
		resets:         m.resets.WithLabelValues(kind, name),
		protocolErrors: m.protocolErrors.WithLabelValues(kind, name),
		stalled:        m.stalled.WithLabelValues(kind, name),
		redials:        m.redials.WithLabelValues(kind, name),
	}
}

// drop makes its series only when needed, since most never are.
func (m *metrics) drop(t *traffic, w way, n uint64, why dropReason) {
	m.dropped.WithLabelValues(t.kind, t.name, string(w), string(why)).Add(float64(n))
}

func (m *metrics) forget(t *traffic) {
	m.dropped.DeletePartialMatch(prometheus.Labels{"kind": t.kind, "name": t.name})
	if t.kind == kindPort {
		m.lineErrors.DeletePartialMatch(prometheus.Labels{"name": t.name})
	}
	for _, vec := range [...]*prometheus.CounterVec{m.resets, m.protocolErrors, m.stalled, m.redials} {
		vec.DeleteLabelValues(t.kind, t.name)
	}
	for _, d := range [...]string{"in", "out"} {
		m.bytes.DeleteLabelValues(t.kind, t.name, d)
		m.packets.DeleteLabelValues(t.kind, t.name, d)
	}
}

func (t *traffic) add(before, after x25.Stats) {
	grow := func(c prometheus.Counter, before, after uint64) {
		if after != before {
			c.Add(float64(after - before))
		}
	}
	grow(t.bytesIn, before.BytesIn, after.BytesIn)
	grow(t.bytesOut, before.BytesOut, after.BytesOut)
	grow(t.packetsIn, before.PacketsIn, after.PacketsIn)
	grow(t.packetsOut, before.PacketsOut, after.PacketsOut)
	grow(t.resets, before.Resets, after.Resets)
	grow(t.protocolErrors, before.ProtocolErrors, after.ProtocolErrors)
}
