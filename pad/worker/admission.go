package worker

import (
	"fmt"
	"log/slog"

	"github.com/padpool/padpool/pad/x25"
)

// What is kept free for growth. A call that is up may stall, and must not be
// dropped to make room. As these are counted and not measured, no burst can get
// ahead of them.
const (
	stalledCallSize = 96 << 10
	// idleTerminalSize is for a terminal with no call.
	idleTerminalSize = 32 << 10
)

var errShortOfMemory = refusal{x25.CauseCongestion, x25.DiagNone, "the worker is short of memory"}

// hasRoom reports whether memory allows for so many calls and terminals. A
// pool with maxCalls has made that judgement itself.
func (w *Worker) hasRoom(st *state, calls, terminals int64) bool {
	return st.snapshot.MaxCalls > 0 || w.memory.HasRoom(uint64(calls*stalledCallSize+max(terminals-calls, 0)*idleTerminalSize))
}

// admit counts a call against the pool's limit and, if there is one, the uplink's.
func (w *Worker) admit(st *state, u *uplink) (release func(), err error) {
	why := rejectedCallLimit
	switch n, most := w.calls.Add(1), st.snapshot.MaxCalls; {
	case most > 0 && n > int64(most):
		err = refusal{x25.CauseCongestion, x25.DiagNoChannel, "the worker is at maxCalls"}
	case !w.hasRoom(st, n, w.dialledIn.Load()):
		why, err = rejectedResources, errShortOfMemory
	case u != nil:
		err = u.admit()
	}
	if err != nil {
		w.calls.Add(-1)
		w.metrics.rejected.WithLabelValues(string(why)).Inc()
		return nil, err
	}
	return func() {
		if w.calls.Add(-1); u != nil {
			u.release()
		}
	}, nil
}

// hasRoomForTerminal wants room for a call too, or the terminal is of no use.
func (w *Worker) hasRoomForTerminal() bool {
	return w.hasRoom(w.state.Load(), w.calls.Load()+1, w.dialledIn.Load())
}

// admitTerminal counts a terminal against its port's limit and the worker's
// memory, until release. If it is refused, notice is what to tell it.
func (w *Worker) admitTerminal(p *port, source string) (release func(), notice string) {
	w.dialledIn.Add(1)
	switch n, most := p.sessions.Add(1), p.Listen.MaxSessions; {
	case most > 0 && n > int64(most):
		w.reject(rejectedSessionLimit, source, fmt.Errorf("port %s is at maxSessions", p.Name))
		notice = "All sessions are in use."
	case !w.hasRoomForTerminal():
		w.reject(rejectedResources, source, fmt.Errorf("port %s: %w", p.Name, errShortOfMemory))
		notice = "The PAD is short of memory. Try again later."
	}
	return func() {
		p.sessions.Add(-1)
		w.dialledIn.Add(-1)
	}, notice
}

// reject counts and logs a connection that was turned away or cut off.
func (w *Worker) reject(why rejection, source string, err error) {
	if why == rejectedHandshake && w.ctx.Err() != nil {
		return // the worker cut it short by stopping
	}
	w.metrics.rejected.WithLabelValues(string(why)).Inc()
	w.warn("connection rejected", slog.String("reason", string(why)), slog.String("source", source), slog.Any("error", err))
}
