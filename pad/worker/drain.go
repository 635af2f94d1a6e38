package worker

import (
	"context"
	"time"

	"github.com/padpool/padpool/pad/worker/internal/plan"
	"github.com/padpool/padpool/pad/worker/internal/refusal"
	"github.com/padpool/padpool/pad/worker/internal/session"
	"github.com/padpool/padpool/pad/x25"
)

// stopGrace is how long a stopping worker waits for lines that are printing. A pod
// has 30 s.
const stopGrace = 25 * time.Second

// Drain takes no new calls, gives up each line as it falls idle, and stops the
// worker when the last call has ended. It stops it sooner if ctx ends or the
// snapshot's drain timeout passes.
func (w *Worker) Drain(ctx context.Context) {
	w.update(func(st *plan.State) { st.Draining = true })
	timeout := w.state.Load().Snapshot.DrainTimeout
	w.observer.Log.Info("draining", "timeout", timeout.String())
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	w.noteDrain(ctx)
	for ctx.Err() == nil {
		changed := w.Changed()
		if w.sessions.Len() == 0 && len(w.exchange.Relays()) == 0 {
			break
		}
		select {
		case <-changed:
		case <-ctx.Done():
		}
	}
	w.Stop()
}

// Stop delivers what the worker holds, clears every call properly and closes
// every line. It waits a bounded time for peers that do not play their part.
func (w *Worker) Stop() {
	w.update(func(st *plan.State) { st.Draining, st.Stopping = true, true })
	w.cancel()
	for _, r := range w.exchange.Relays() {
		r.Cut(refusal.New(x25.CauseOutOfOrder, x25.DiagMaintenance, "the worker stopped"))
	}

	defer w.listeners.Close()
	done := make(chan struct{})
	go func() {
		w.tasks.Wait()
		close(done)
	}()
	ended := func(within time.Duration) bool {
		select {
		case <-done:
			return true
		case <-time.After(within):
			return false
		}
	}
	const moment = time.Second
	const more = stopGrace - session.ClearGrace - moment
	if ended(session.ClearGrace+moment) || w.sessions.CutShort(more) && ended(more) {
		return
	}
	if w.sessions.CutShort(0); !ended(moment) {
		w.observer.Log.Warn("stopped with packets that a peer had not taken")
	}
}
