package worker

import (
	"log/slog"

	"github.com/padpool/padpool/pad/x25"
)

// admit counts a call against the pool's limit and, if there is one, the uplink's.
func (w *Worker) admit(st *state, u *uplink) (release func(), err error) {
	if n, most := w.calls.Add(1), st.snapshot.MaxCalls; most > 0 && n > int64(most) {
		err = refusal{x25.CauseCongestion, x25.DiagNoChannel, "the worker is at maxCalls"}
	} else if u != nil {
		err = u.admit()
	}
	if err != nil {
		w.calls.Add(-1)
		w.metrics.rejected.WithLabelValues(string(rejectedCallLimit)).Inc()
		return nil, err
	}
	return func() {
		if w.calls.Add(-1); u != nil {
			u.release()
		}
	}, nil
}

// reject counts and logs a connection that was turned away or cut off.
func (w *Worker) reject(why rejection, source string, err error) {
	if why == rejectedHandshake && w.ctx.Err() != nil {
		return // the worker cut it short by stopping
	}
	w.metrics.rejected.WithLabelValues(string(why)).Inc()
	w.warn("connection rejected", slog.String("reason", string(why)), slog.String("source", source), slog.Any("error", err))
}
