package worker

import (
	"errors"
	"log/slog"
	"time"

	"github.com/padpool/padpool/pad/internal/bridge"
	"github.com/padpool/padpool/pad/line"
	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/x28"
)

const telnetHint = "a Raw line was greeted with telnet commands and passed them on as data: should its protocol be Telnet?"

// readLine feeds the machine until the line ends, and then calls done with the
// reason. It may return sooner, since a quiet line has no goroutine.
func (s *session) readLine(done func(error)) {
	first := true
	s.w.serve(s.line.Serve, func() error {
		in, err := s.line.Read()
		if err != nil {
			return err
		}
		if first && s.line.Status().TelnetGreeting {
			s.w.warn(telnetHint, slog.String("source", s.source))
		}
		if first = false; len(in.Data) > 0 {
			s.input(in.Data)
		}
		if in.Event != line.NoEvent {
			s.do(func(now time.Time) { s.lineEvent(now, in.Event) })
		}
		return nil
	}, func(err error) {
		if errors.Is(err, errPanic) {
			s.do(s.abort)
		} else {
			s.do(s.hangUp)
		}
		done(err)
	})
}

// input returns when the machine has taken all of p. Until then the line is
// not read, which is how a closed window reaches the terminal.
func (s *session) input(p []byte) {
	if s.offer(p) {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	began := time.Now()
	for len(s.held) > 0 {
		s.taken.Wait()
	}
	s.member.answerer().traffic.stalled.Add(time.Since(began).Seconds())
}

// offer reports whether the machine took all of p at once.
func (s *session) offer(p []byte) bool {
	s.w.lanes.enter(len(p))
	defer s.w.lanes.leave(len(p))
	s.mu.Lock()
	defer s.mu.Unlock()
	s.doLocked(func(now time.Time) {
		s.trace(now, TraceKeys, s.liveCall(), p)
		s.held, s.lastActive = p, now
		s.feed(now)
	})
	return len(s.held) == 0
}

func (s *session) feed(now time.Time) (moved bool) {
	switch pad, isPAD := s.machine.(*x28.PAD); {
	case len(s.held) == 0:
		return false
	case !s.holdsInput():
		return s.take(s.terminal().Input(now, s.held))
	case isPAD:
		return s.take(pad.Standby(now, s.held))
	}
	return false
}

// take removes n bytes from the held input, and reports whether that is any.
func (s *session) take(n int) bool {
	if s.held = s.held[n:]; len(s.held) == 0 {
		s.held = nil
		s.taken.Signal()
	}
	return n > 0
}

func (s *session) lineEvent(now time.Time, e line.Event) {
	switch e {
	case line.Break:
		s.trace(now, TraceBreak, s.liveCall(), nil)
		s.terminal().Break(now)
	case line.CarrierLost:
		s.callerGone = true
		s.terminal().Clear(now, x25.CauseDTE, x25.DiagNone)
	case line.PeerEchoOn, line.PeerEchoOff:
		if b, ok := s.machine.(*bridge.Bridge); ok {
			b.SetEcho(now, e == line.PeerEchoOn)
		}
	case line.NoEvent:
	}
}

func (s *session) stepLine(now time.Time, buf *[]byte) (moved bool) {
	moved = s.feed(now)
	if request, ok := s.terminal().Request(); ok {
		s.terminal().Attach(now, s.place(now, request))
		moved = true
	}
	for s.line.Backlog() < backlogLimit || s.phase == flushing {
		signal, more := s.gatherOutput(now, buf)
		if len(*buf) > 0 {
			s.line.Write(*buf)
			s.trace(now, TraceOutput, s.liveCall(), *buf)
			s.lastActive, moved = now, true
		}
		switch signal {
		case x28.SendBreak:
			s.line.Break()
		case x28.Disconnect:
			s.closeNow(now, clearGrace)
		case x28.NoSignal:
			if !more {
				return moved
			}
		}
		moved = true
	}
	return moved
}

// gatherOutput fills buf for one write, stopping early at a signal.
func (s *session) gatherOutput(now time.Time, buf *[]byte) (signal x28.Signal, more bool) {
	*buf = (*buf)[:0]
	for more = true; more && signal == x28.NoSignal && len(*buf) < writeSize; {
		before := len(*buf)
		*buf = s.terminal().AppendOutput(now, *buf)
		signal, more = s.terminal().TakeSignal(), len(*buf) > before
	}
	return signal, more
}
