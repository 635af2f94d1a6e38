package worker

import (
	"context"
	"time"

	"github.com/padpool/padpool/pad/x25"
)

// Drain takes no new calls, gives up each line as it falls idle, and stops the
// worker when the last call has ended. It stops it sooner if ctx ends or the
// snapshot's drain timeout passes.
func (w *Worker) Drain(ctx context.Context) {
	w.update(func(st *state) { st.draining = true })
	timeout := w.state.Load().snapshot.DrainTimeout
	w.log.Info("draining", "timeout", timeout.String())
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	w.metrics.noteDrain(ctx)
	for ctx.Err() == nil {
		changed := w.Changed()
		w.mu.Lock()
		left := len(w.sessions) + len(w.relays)
		w.mu.Unlock()
		if left == 0 {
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
	w.update(func(st *state) { st.draining, st.stopping = true, true })
	w.cancel()
	_, relays := w.carriers()
	for _, r := range relays {
		r.cut(refusal{x25.CauseOutOfOrder, x25.DiagMaintenance, "the worker stopped"})
	}

	defer w.reserve.release()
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
	// Cutting a session short counts what it drops, and writes its records.
	cut := func(grace time.Duration) (spared bool) {
		sessions, _ := w.carriers()
		for _, s := range sessions {
			spared = !s.cutShort(grace) || spared
		}
		return spared
	}
	const moment = time.Second
	const more = stopGrace - clearGrace - moment
	if ended(clearGrace+moment) || cut(more) && ended(more) {
		return
	}
	if cut(0); !ended(moment) {
		w.log.Warn("stopped with packets that a peer had not taken")
	}
}
