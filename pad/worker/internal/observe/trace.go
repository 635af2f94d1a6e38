package observe

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/padpool/padpool/pad/config"
)

// Event is something that passed through a port or service. Its Data is valid
// only while the event is being handled.
type Event struct {
	Time   time.Time
	Kind   EventKind
	Line   config.LineID
	Source string
	Call   uint64
	Data   []byte
}

// EventKind says what an Event's Data is.
type EventKind string

// The kinds of event.
const (
	Keys     EventKind = "keys"
	Output   EventKind = "output"
	Break    EventKind = "break"
	Sent     EventKind = "sent"
	Received EventKind = "received"
)

type tap struct {
	name   string
	handle func(Event)
}

// taps is read without its lock, since it is replaced and never changed.
type taps struct {
	mu  sync.Mutex
	all atomic.Pointer[[]*tap] // nil while nothing is traced
}

func (t *taps) edit(edit func([]*tap) []*tap) {
	t.mu.Lock()
	defer t.mu.Unlock()
	var all []*tap
	if old := t.all.Load(); old != nil {
		all = slices.Clone(*old)
	}
	if all = edit(all); len(all) == 0 {
		t.all.Store(nil)
	} else {
		t.all.Store(&all)
	}
}

// Tap gives handle the events of the named port or service until ctx ends. It
// must not block.
func (o *Observer) Tap(ctx context.Context, name string, handle func(Event)) {
	t := &tap{name, handle}
	o.taps.edit(func(all []*tap) []*tap { return append(all, t) })
	context.AfterFunc(ctx, func() {
		o.taps.edit(func(all []*tap) []*tap { return slices.DeleteFunc(all, func(other *tap) bool { return other == t }) })
	})
}

// Tracing reports whether there is any tap, and so any point in making events.
func (o *Observer) Tracing() bool { return o.taps.all.Load() != nil }

// Trace hands an event to the taps on the named port or service.
func (o *Observer) Trace(name string, e Event) {
	if all := o.taps.all.Load(); all != nil {
		for _, t := range *all {
			if t.name == name {
				t.handle(e)
			}
		}
	}
}
