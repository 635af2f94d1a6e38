package worker

import (
	"container/list"
	"sync"
	"sync/atomic"
	"time"

	"github.com/padpool/padpool/pad/internal/bridge"
	"github.com/padpool/padpool/pad/internal/stream"
	"github.com/padpool/padpool/pad/line"
	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/x28"
)

// machine is the user of a session's circuits.
type machine interface {
	Answer(now time.Time, c *x25.Circuit)
	Advance(now time.Time)
	Deadline() time.Time
	Clear(now time.Time, cause x25.Cause, diagnostic x25.Diagnostic)
	Idle() bool
}

// terminal is a machine that also serves a line: a PAD or a bridge.
type terminal interface {
	machine
	Start(now time.Time)
	Input(now time.Time, p []byte) int
	Break(now time.Time)
	HangUp(now time.Time)
	AppendOutputUpTo(now time.Time, dst []byte, n int) []byte
	Tally() x28.Tally
	TakeSignal() x28.Signal
	Request() (x25.Call, bool)
	Attach(now time.Time, c *x25.Circuit)
}

// lineConn is a line.Conn as all of them are, with its stream.
type lineConn interface {
	line.Conn
	stream.Owner
}

// session drives one machine. It has no goroutine of its own: whichever has
// news, from the line, a link or the timer, brings it through do.
type session struct {
	w      *Worker
	line   lineConn     // nil for the echo service
	stream *stream.Conn // under the line
	source string       // the host a listen session came from, or else the line
	wiring fingerprint
	ended  chan struct{} // closed once the line is
	// release gives back the session's place under its port's limit.
	release func()

	// For the report, which must not wait on a session.
	busy, pending, done atomic.Bool

	mu      sync.Mutex
	member  member // with the settings in force
	latest  member // with those to adopt when there is no call
	machine machine
	// calls has at most one that is live; any other is finishing its clear.
	calls    []*call
	lastCall uint64 // the id of the newest
	seat     *list.Element

	held  []byte    // input that the machine has not taken yet
	taken sync.Cond // signalled when held is empty

	paced  bool
	roomAt time.Time // when the line may have room again

	timer *time.Timer
	armed time.Time

	lifetime
	hangUp
	account
	autocaller
}

// scratch holds buffers for one step's output.
var scratch = sync.Pool{New: func() any { return new([]byte) }}

func (w *Worker) newSession(m member, conn line.Conn, source string) *session {
	s := &session{
		w: w, source: source, wiring: m.answerer().wiring, ended: make(chan struct{}), release: func() {},
		member: m, latest: m, machine: m.newMachine(),
	}
	s.taken.L = &s.mu
	if conn != nil {
		s.line, _ = conn.(lineConn)
		s.stream = s.line.Stream()
		s.stream.LimitInput(narrowRead)
		s.describeLine()
		conn.OnDrain(s.wake)
	}
	return s
}

func (m member) newMachine() machine {
	switch {
	case m.service != nil && m.service.Connect == nil:
		return &echo{}
	case m.service != nil:
		return bridge.New(m.service.bridge)
	case m.port.Framing != "":
		return bridge.New(bridge.Config{Framing: m.port.Framing})
	}
	return x28.New(m.padConfig())
}

// terminal returns the machine of a session that has a line.
func (s *session) terminal() terminal {
	t, _ := s.machine.(terminal)
	return t
}

// enrol lets changes of state reach the session, and catches up with any it
// has missed.
func (s *session) enrol(now time.Time) {
	s.w.mu.Lock()
	s.w.sessions[s] = s.member.line
	s.w.mu.Unlock()
	s.review(now)
}

// start is the first thing that happens to a port's session.
func (s *session) start() {
	s.do(func(now time.Time) {
		s.lastActive = now
		s.terminal().Start(now)
		s.enrol(now)
	})
}

// do runs f under the lock and then lets everything move. A panic ends this
// session and no other.
func (s *session) do(f func(now time.Time)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.doLocked(f)
}

func (s *session) doLocked(f func(now time.Time)) {
	if s.phase == finished {
		return
	}
	now := time.Now()
	defer s.w.contain(func() { s.abort(now) })
	f(now)
	s.step(now)
}

func (s *session) wake() { s.do(func(time.Time) {}) }

// resource returns the name of the session's port or service.
func (s *session) resource() string { return s.member.answerer().traffic.name }

// step moves everything until nothing more can move, then sets the timer.
func (s *session) step(now time.Time) {
	buf, _ := scratch.Get().(*[]byte)
	defer scratch.Put(buf)
	for moved := true; moved && s.phase != finished; {
		for _, c := range s.calls {
			c.circuit.Tick(now)
		}
		s.machine.Advance(now)
		if moved = false; s.line != nil {
			moved = s.stepLine(now, buf)
			moved = s.stepHangUp(now) || moved
		}
		moved = s.stepLinks(now, buf) || moved
		moved = s.stepLifetime(now) || moved
	}
	if s.phase != finished {
		s.arm(now)
	}
}

// arm sets the timer only to bring it forward. If it fires early, the step
// that follows sets it again.
func (s *session) arm(now time.Time) {
	due := earliest(earliest(s.machine.Deadline(), s.lifetimeDeadline()), earliest(s.roomAt, s.settleAt))
	if s.watchesLine() {
		due = earliest(due, s.checkAt)
	}
	for _, c := range s.calls {
		due = earliest(due, c.circuit.Deadline())
	}
	if due.IsZero() || s.armed.After(now) && !due.Before(s.armed) {
		return
	}
	s.armed = due
	wait := max(due.Sub(now), time.Millisecond)
	if s.timer == nil {
		s.timer = time.AfterFunc(wait, s.wake)
	} else {
		s.timer.Reset(wait)
	}
}

// earliest takes the zero time for never.
func earliest(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

func latest(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
