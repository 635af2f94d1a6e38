package worker

import (
	"cmp"
	"context"
	"log/slog"
	"time"

	"github.com/padpool/padpool/pad/x25"
)

// direction is a call's, as the pool sees it.
type direction string

const (
	outgoing direction = "out"     // from a port to an uplink
	incoming direction = "in"      // from an uplink to a port or service
	local    direction = "local"   // within the pool
	transit  direction = "transit" // from one uplink to another
	// uncounted is a part of a call that is counted elsewhere: the far end of
	// a local call, or a relay to another worker.
	uncounted direction = ""
)

var directions = [...]direction{outgoing, incoming, local, transit}

// record follows one call for the metrics and for its line in the log. It
// holds no user data and no facilities.
type record struct {
	w               *Worker
	id              uint64
	direction       direction
	called, calling x25.Address

	port, service, line string
	uplink, endpoint    string
	// reason is what this worker knows beyond the cause and diagnostic.
	reason string

	began, connected, ended time.Time
	clearing                struct {
		by         x25.Party
		cause      x25.Cause
		diagnostic x25.Diagnostic
	}
	totals  x25.Stats
	dropped drops
	// unacknowledged is what had been sent, and may have arrived, when it was cleared.
	unacknowledged uint64
	logged         bool
}

func (w *Worker) newRecord(now time.Time, d direction, addresses x25.Addresses) record {
	return record{w: w, id: w.lastCall.Add(1), direction: d, called: addresses.Called, calling: addresses.Calling, began: now}
}

func (r *record) connect(now time.Time) {
	r.connected = now
	if m := r.w.metrics.calls[r.direction]; m != nil {
		m.connected.Inc()
		m.active.Inc()
		m.setup.Observe(now.Sub(r.began).Seconds())
	}
}

// end counts the call. Its line in the log is left to log.
func (r *record) end(now time.Time, end x25.Clearing, stats x25.Stats) {
	r.ended, r.totals = now, stats
	r.clearing.by, r.clearing.cause, r.clearing.diagnostic = end.By, end.Cause, end.Diagnostic
	m := r.w.metrics.calls[r.direction]
	if m == nil {
		return
	}
	switch {
	case !r.connected.IsZero():
		m.active.Dec()
		m.duration.Observe(r.lasted().Seconds())
	case end.By == x25.ByUser && r.direction != incoming:
		m.abandoned.Inc()
	default:
		m.failed.Inc()
	}
	r.w.metrics.clears.WithLabelValues(end.By.String(), end.Cause.String()).Inc()
}

func (r *record) lasted() time.Duration {
	if r.connected.IsZero() {
		return 0
	}
	return r.ended.Sub(r.connected)
}

// log writes the record. The far end of a local call has one only to tell of loss.
func (r *record) log() {
	if r.logged || r.direction == uncounted && len(r.dropped.reasons) == 0 {
		return
	}
	r.logged = true // first, for a panic here brings the session back here
	stats, end := r.totals, r.clearing
	attrs := append(make([]slog.Attr, 0, 24), slog.Uint64("call", r.id), slog.String("direction", string(cmp.Or(r.direction, local))),
		slog.String("called", string(r.called)), slog.String("calling", string(r.calling)))
	for _, a := range [...][2]string{
		{"port", r.port}, {"service", r.service}, {"line", r.line}, {"uplink", r.uplink}, {"endpoint", r.endpoint}, {"reason", r.reason},
	} {
		if a[1] != "" {
			attrs = append(attrs, slog.String(a[0], a[1]))
		}
	}
	attrs = append(attrs,
		slog.Time("began", r.began), slog.Bool("connected", !r.connected.IsZero()), slog.Float64("seconds", float64(r.lasted().Milliseconds())/1000),
		slog.Uint64("bytesIn", stats.BytesIn), slog.Uint64("bytesOut", stats.BytesOut),
		slog.Uint64("packetsIn", stats.PacketsIn), slog.Uint64("packetsOut", stats.PacketsOut), slog.Uint64("resets", stats.Resets),
		slog.String("clearedBy", end.by.String()), slog.Int("cause", int(end.cause)), slog.Int("diagnostic", int(end.diagnostic)))
	if r.unacknowledged > 0 {
		attrs = append(attrs, slog.Uint64("unacknowledged", r.unacknowledged))
	}
	r.w.log.LogAttrs(context.Background(), r.dropped.level(), "call ended", r.dropped.appendAttrs(attrs)...)
}
