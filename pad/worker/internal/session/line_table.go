package session

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/worker/internal/plan"
	"github.com/padpool/padpool/pad/worker/internal/refusal"
)

// LineWait is how long a call waits for a line that is just connecting.
const LineWait = 3 * time.Second

// ErrConnecting says that a line is being dialled, and is worth waiting for.
var ErrConnecting = errors.New("the line is connecting")

// LineTable has the session of each connect line, and of each service's PVC.
type LineTable struct {
	state *plan.Current

	mu    sync.Mutex
	lines map[config.LineID]*lineEntry
}

type lineEntry struct {
	session    *Session
	connecting chan struct{} // open while a dial is under way
}

// entry returns nil for a line that is not this worker's. One that has only just
// become so is connecting, though its dial may not have begun.
func (t *LineTable) entry(id config.LineID) *lineEntry {
	if t.lines[id] == nil {
		if target, ok := t.state.Load().Wants(id); ok && target.Port != nil {
			t.lines[id] = &lineEntry{connecting: make(chan struct{})}
		}
	}
	return t.lines[id]
}

// Session returns the line's session, or ErrConnecting, or a refusal.
func (t *LineTable) Session(id config.LineID) (*Session, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch e := t.entry(id); {
	case e != nil && e.session != nil:
		return e.session, nil
	case e != nil && e.connecting != nil:
		return nil, ErrConnecting
	}
	return nil, refusal.ErrDown
}

// Await waits a short while for the dials of some lines to end.
func (t *LineTable) Await(ctx context.Context, targets ...plan.Target) {
	ctx, cancel := context.WithTimeout(ctx, LineWait)
	defer cancel()
	for _, target := range targets {
		var connecting chan struct{}
		t.mu.Lock()
		if e := t.entry(target.Line); e != nil {
			connecting = e.connecting
		}
		t.mu.Unlock()
		if connecting != nil {
			select {
			case <-connecting:
			case <-ctx.Done():
			}
		}
	}
}

// Dialling has calls for a line wait, until Set or Forget.
func (t *LineTable) Dialling(id config.LineID) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if e := t.entry(id); e != nil && e.connecting == nil {
		e.connecting = make(chan struct{})
	}
}

// Set gives a connect line its session, or nil while it is down.
func (t *LineTable) Set(id config.LineID, s *Session) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.forget(id)
	t.lines[id] = &lineEntry{session: s}
}

// Forget is for a line that the worker has given up.
func (t *LineTable) Forget(id config.LineID) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.forget(id)
}

func (t *LineTable) forget(id config.LineID) {
	if e := t.lines[id]; e != nil && e.connecting != nil {
		close(e.connecting)
	}
	delete(t.lines, id)
}

// Occupy gives a service's PVC to s until it closes, if this worker holds the PVC
// and it is free.
func (t *LineTable) Occupy(id config.LineID, s *Session) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if _, ok := t.state.Load().Wants(id); !ok || t.lines[id] != nil && !t.lines[id].session.Finished() {
		return false
	}
	t.lines[id] = &lineEntry{session: s}
	return true
}

func (t *LineTable) vacate(id config.LineID, s *Session) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if e := t.lines[id]; e != nil && e.session == s {
		delete(t.lines, id)
	}
}
