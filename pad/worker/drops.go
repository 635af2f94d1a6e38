package worker

import (
	"log/slog"
	"slices"
	"strings"
)

// dropReason is why data was dropped. docs/monitoring.md explains each.
type dropReason string

const (
	dropCallFailed  dropReason = "call_failed"
	dropCleared     dropReason = "cleared"
	dropReset       dropReason = "reset"
	dropLinkLost    dropReason = "link_lost"
	dropLineLost    dropReason = "line_lost"
	dropCarrierLost dropReason = "carrier_lost"
	dropStalled     dropReason = "stalled"
	dropClosed      dropReason = "closed"
	dropDrain       dropReason = "drain"
	dropDiscarded   dropReason = "discarded"
)

// way is that of data, as a port or service sees it.
type way string

const (
	toLine   way = "in"
	fromLine way = "out"
)

// drops is the data that a call, or a line outside one, has lost.
type drops struct {
	in, out uint64
	reasons []string
}

func (d *drops) add(w way, n uint64, why dropReason) {
	if w == toLine {
		d.in += n
	} else {
		d.out += n
	}
	if !slices.Contains(d.reasons, string(why)) {
		d.reasons = append(d.reasons, string(why))
	}
}

// level is that of the log line that tells of d.
func (d *drops) level() slog.Level {
	if slices.ContainsFunc(d.reasons, func(r string) bool { return r != string(dropDiscarded) }) {
		return slog.LevelWarn
	}
	return slog.LevelInfo
}

func (d *drops) appendAttrs(attrs []slog.Attr) []slog.Attr {
	if len(d.reasons) == 0 {
		return attrs
	}
	return append(attrs, slog.Uint64("droppedIn", d.in), slog.Uint64("droppedOut", d.out), slog.String("dropReason", strings.Join(d.reasons, ",")))
}
