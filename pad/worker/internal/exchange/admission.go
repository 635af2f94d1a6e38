package exchange

import (
	"fmt"

	"github.com/padpool/padpool/pad/worker/internal/observe"
	"github.com/padpool/padpool/pad/worker/internal/plan"
	"github.com/padpool/padpool/pad/worker/internal/refusal"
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

// ErrShortOfMemory refuses a call or a terminal.
var ErrShortOfMemory = refusal.New(x25.CauseCongestion, x25.DiagNone, "the worker is short of memory")

// hasRoom reports whether memory allows for so many calls and terminals. A
// pool with maxCalls has made that judgement itself.
func (x *Exchange) hasRoom(st *plan.State, calls, terminals int64) bool {
	return st.Snapshot.MaxCalls > 0 || x.memory.HasRoom(uint64(calls*stalledCallSize+max(terminals-calls, 0)*idleTerminalSize))
}

// admit counts a call against the pool's limit and, if there is one, the uplink's.
func (x *Exchange) admit(st *plan.State, u *plan.Uplink) (release func(), err error) {
	why := observe.RejectedCallLimit
	switch n, most := x.calls.Add(1), st.Snapshot.MaxCalls; {
	case most > 0 && n > int64(most):
		err = refusal.New(x25.CauseCongestion, x25.DiagNoChannel, "the worker is at maxCalls")
	case !x.hasRoom(st, n, x.terminals.Load()):
		why, err = observe.RejectedResources, ErrShortOfMemory
	case u != nil:
		err = u.Admit()
	}
	if err != nil {
		x.calls.Add(-1)
		x.observer.CountRejection(why)
		return nil, err
	}
	return func() {
		if x.calls.Add(-1); u != nil {
			u.Release()
		}
	}, nil
}

// CountAsCall implements [session.Exchange].
func (x *Exchange) CountAsCall() (release func()) {
	x.calls.Add(1)
	return func() { x.calls.Add(-1) }
}

// Admitted counts the calls that count against the pool's limit.
func (x *Exchange) Admitted() int { return int(x.calls.Load()) }

// HasRoomForTerminal wants room for a call too, or the terminal is of no use.
func (x *Exchange) HasRoomForTerminal() bool {
	return x.hasRoom(x.state.Load(), x.calls.Load()+1, x.terminals.Load())
}

// AdmitTerminal counts a terminal against its port's limit and the worker's
// memory, until release. If it is refused, notice is what to tell it.
func (x *Exchange) AdmitTerminal(p *plan.Port, source string) (release func(), notice string) {
	x.terminals.Add(1)
	switch n, most := p.Sessions.Add(1), p.Listen.MaxSessions; {
	case most > 0 && n > int64(most):
		x.observer.Reject(observe.RejectedSessionLimit, source, fmt.Errorf("port %s is at maxSessions", p.Name))
		notice = "All sessions are in use."
	case !x.HasRoomForTerminal():
		x.observer.Reject(observe.RejectedResources, source, fmt.Errorf("port %s: %w", p.Name, ErrShortOfMemory))
		notice = "The PAD is short of memory. Try again later."
	}
	return func() {
		p.Sessions.Add(-1)
		x.terminals.Add(-1)
	}, notice
}
