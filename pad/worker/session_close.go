package worker

import (
	"cmp"
	"time"
)

// abort ends the session without waiting for anything.
func (s *session) abort(now time.Time) {
	s.cause = cmp.Or(s.lineFault(), s.closeReason())
	s.dropCalls(now)
	s.cutLine(now)
	s.finish(now)
}

func (s *session) cutLine(now time.Time) {
	if s.line != nil && !s.cut {
		if s.cause != dropStalled { // a server that is merely stopped keeps what it has
			s.dropInDoubt(now, s.stream.InDoubt(now), s.cause)
		}
		s.line.Abort()
	}
	s.cut = true
}

// reconsider is review for a session that may have finished, and be waiting for
// its line to do so.
func (s *session) reconsider() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if id := s.member.line; s.phase == finished && id != "" && s.w.tenure(s.w.state.Load(), id) == notHeld {
		s.cutLine(time.Now())
	}
	s.doLocked(s.review)
}

// cutShort ends the session now, unless its line is taking its output and may
// finish within grace.
func (s *session) cutShort(grace time.Duration) (cut bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch now := time.Now(); {
	case grace > 0 && s.line != nil && s.line.Backlog() == 0 && s.printsUntil(now, now.Add(grace)):
		return false
	case s.phase == finished:
		s.cause = s.closeReason()
		s.cutLine(now)
	default:
		s.doLocked(s.abort)
	}
	return true
}

func (s *session) printsUntil(now, limit time.Time) bool {
	idleAt := s.stream.IdleAt(now)
	return idleAt.After(now) && (s.paced || idleAt.Before(limit))
}

func (s *session) dropCalls(now time.Time) {
	for _, c := range s.calls {
		if c.circuit == nil { // a panic cut its placing short
			c.release()
			continue
		}
		c.abandon()
		s.retire(now, c)
	}
	s.calls = nil
}

func (s *session) finish(now time.Time) {
	if s.phase == finished {
		return
	}
	// A machine that has panicked may do so again.
	_ = s.w.guard(func() error {
		s.dropHeld(now)
		return nil
	})
	s.phase, s.held = finished, nil
	s.done.Store(true)
	s.taken.Signal()
	s.setWaiting(false)
	if s.timer != nil {
		s.timer.Stop()
	}
	s.w.spawn(s.close)
}

// close waits for the line to finish, and then gives up all that the session holds.
func (s *session) close() {
	defer func() {
		s.w.mu.Lock()
		delete(s.w.sessions, s)
		s.w.mu.Unlock()
		if s.release(); s.holdsCall {
			s.w.calls.Add(-1)
		}
		close(s.ended)
		s.w.notify()
	}()
	switch {
	case s.line == nil:
	case s.member.service != nil && !s.holdsCall:
		s.w.closeWithinLimit(s.line)
	default:
		s.line.Close()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closeAccount(time.Now())
}

// closer is a line or a link's stream.
type closer interface {
	Close()
	Abort()
}

// closeWithinLimit closes a connection that counts as neither a call nor a session.
// Past the limit it does not wait for the peer.
func (w *Worker) closeWithinLimit(c closer) {
	defer w.closing.Add(-1)
	if w.closing.Add(1) > maxClosing {
		c.Abort()
	} else {
		c.Close()
	}
}
