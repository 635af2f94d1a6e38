package worker

import (
	"slices"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/stream"
	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/xot"
)

// readLink feeds a call's circuit until the link ends, and then calls done. It
// may return sooner, since a quiet link has no goroutine.
func (s *session) readLink(c *call, done func()) {
	c.link.serve(func() error { return s.receive(c) }, func(err error) {
		defer done()
		s.do(func(time.Time) { c.lose(err) })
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
		if c.account(now) {
			s.fitBuffers(c)
		}
		s.countCircuit(now, c)
		if !c.circuit.Done() {
			return false
		}
		s.callEnded(now, c)
		moved = true
		return true
	})
	return moved
}

// fitBuffers suits the buffers for input to the window of c.
func (s *session) fitBuffers(c *call) {
	queue, read := narrowQueue, narrowRead
	if _, out := c.circuit.Flow(); out.PacketSize*out.WindowSize >= wideWindow {
		queue, read = 0, stream.MaxBatch
	}
	if c.circuit.SetSendLimit(queue); s.line != nil {
		s.stream.LimitInput(read)
	}
}

// liveCall returns the call that has not begun to clear, if there is one.
func (s *session) liveCall() *call {
	if n := len(s.calls); n > 0 && s.calls[n-1].circuit.End() == nil {
		return s.calls[n-1]
	}
	return nil
}

func (s *session) callEnded(now time.Time, c *call) {
	s.retire(now, c)
	s.hadCall, s.callFailed = true, c.connected.IsZero() && c.direction != incoming
	if s.callFailed && s.callsForData() && !s.callerGone {
		s.drop(now, c, fromLine, uint64(len(s.held)), dropCallFailed)
		s.take(len(s.held)) // it was for this call, and would only start another
	}
	if s.member.service != nil && s.line != nil && !s.holdsCall && (!s.machine.Idle() || s.line.Backlog() > 0) {
		s.holdsCall = true
		s.w.calls.Add(1)
	}
	if s.trigger() == config.Always {
		var lasted time.Duration
		if !c.connected.IsZero() {
			lasted = now.Sub(c.connected)
		}
		s.recallAt = now.Add(s.recall.next(lasted))
	}
}

// retire ends c for the limits and the metrics, and leaves its record to settle.
func (s *session) retire(now time.Time, c *call) {
	if !slices.Contains(s.past, c) { // a panic brings the session's abort back here
		s.past = append(s.past, c)
	}
	c.finish(now)
	s.countCircuit(now, c)
	s.keepUnsent(now, c)
}
