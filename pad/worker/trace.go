package worker

import (
	"bytes"
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/worker/internal/observe"
)

// TraceEvent is something that passed through a port or service. Its Data is
// as it was on the wire, with any user data and NUI in it.
type TraceEvent struct {
	Time time.Time
	Kind TraceKind
	// Line is empty on a listen port, where Source tells terminals apart.
	Line   config.LineID
	Source string
	// Call is zero outside a call.
	Call uint64
	Data []byte
	// Missed counts the events before this one that the reader was too slow for.
	Missed uint64
}

// TraceKind says what a TraceEvent's Data is.
type TraceKind string

// The kinds of event.
const (
	TraceKeys     = TraceKind(observe.Keys)     // bytes from the line
	TraceOutput   = TraceKind(observe.Output)   // bytes to the line
	TraceBreak    = TraceKind(observe.Break)    // a break from the line
	TraceSent     = TraceKind(observe.Sent)     // one X.25 packet
	TraceReceived = TraceKind(observe.Received) // one X.25 packet
)

const (
	traceQueue = 1024
	traceChunk = 8 << 10 // with traceQueue, bounds what a tap holds
)

type tap struct {
	events chan TraceEvent
	missed atomic.Uint64
}

// Trace follows a port or service until ctx ends. A slow reader misses events;
// it never holds up a call. The channel is not closed.
func (w *Worker) Trace(ctx context.Context, name string) (<-chan TraceEvent, error) {
	if st := w.state.Load(); st.Ports[name] == nil && st.Services[name] == nil {
		return nil, fmt.Errorf("this pool has no port or service named %q", name)
	}
	t := &tap{events: make(chan TraceEvent, traceQueue)}
	w.observer.Tap(ctx, name, t.offer)
	return t.events, nil
}

func (t *tap) offer(seen observe.Event) {
	e, data := TraceEvent{Time: seen.Time, Kind: TraceKind(seen.Kind), Line: seen.Line, Source: seen.Source, Call: seen.Call}, seen.Data
	for more := true; more; more = len(data) > 0 {
		n := min(len(data), traceChunk)
		e.Data, data, e.Missed = bytes.Clone(data[:n]), data[n:], t.missed.Swap(0)
		select {
		case t.events <- e:
		default:
			t.missed.Add(e.Missed + 1)
		}
	}
}
