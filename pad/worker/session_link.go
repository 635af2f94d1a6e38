package worker

import (
	"slices"
	"time"

	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/xot"
)

// readLink feeds a call's circuit until the link ends, and then calls done. It
// may return sooner, since a quiet link has no goroutine.
func (s *session) readLink(c *call, done func()) {
	c.link.serve(func() error { return s.receive(c) }, func(err error) {
		defer done()
		s.do(func(time.Time) { c.lost(err) })
	})
}

// receive gives the circuit the packets that have arrived.
func (s *session) receive(c *call) (err error) {
	s.w.lanes.enter(c.link.filled)
	defer s.w.lanes.leave(c.link.filled)
	s.mu.Lock()
	defer s.mu.Unlock()
	defer c.circuit.Reclaim()
	s.doLocked(func(now time.Time) {
		var packet []byte
		for packet, err = c.link.next(); packet != nil; packet, err = c.link.next() {
			s.trace(now, TraceReceived, c, packet)
			if x25.TypeOf(packet) == x25.TypeClearConfirm && c.circuit.End() != nil {
				c.link.confirm()
			}
			c.circuit.Lend(now, packet)
		}
	})
	return err
}

func (s *session) stepLinks(now time.Time, buf *[]byte) (moved bool) {
	s.calls = slices.DeleteFunc(s.calls, func(c *call) bool {
		if c.link != nil && !c.link.full() {
			send := func(frames []byte) {
				c.link.send(frames)
				s.traceFrames(now, c, frames)
				moved = moved || len(frames) > 0
			}
			c.circuit.WriteData(send)
			*buf = xot.AppendFrames((*buf)[:0], now, c.circuit)
			send(*buf)
		}
		c.account(now)
		if !c.circuit.Done() {
			return false
		}
		s.callEnded(now, c)
		moved = true
		return true
	})
	return moved
}

// liveCall returns the call that has not begun to clear, if there is one.
func (s *session) liveCall() *call {
	if n := len(s.calls); n > 0 && s.calls[n-1].circuit.End() == nil {
		return s.calls[n-1]
	}
	return nil
}
