package worker

import (
	"cmp"
	"context"
	"log/slog"
	"slices"
	"time"

	"github.com/padpool/padpool/pad/internal/stream"
	"github.com/padpool/padpool/pad/line"
	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/x28"
)

const (
	// A call's record waits for a pause of lateInput in any input that is being
	// dropped after it, but no longer than maxLateInput.
	lateInput    = time.Second
	maxLateInput = 30 * time.Second
)

// account is the part of a session that follows each byte until it has been
// delivered, or counted as dropped.
type account struct {
	tally x28.Tally // as last seen
	// past has the calls that have ended and whose records wait for their output.
	past     []*call
	settleAt time.Time
	// unsent is what a PVC had not sent, for when it is back.
	unsent []x25.Data
	// stray is what has been dropped outside any call.
	stray drops
	// cause, once set, is the reason for whatever the line does not deliver.
	cause dropReason
}

// latestCall returns the call that the machine has, or last had, unless its
// record has been written.
func (s *session) latestCall() *call {
	if n := len(s.calls); n > 0 {
		return s.calls[n-1]
	}
	if n := len(s.past); n > 0 && s.past[n-1].id == s.lastCall {
		return s.past[n-1]
	}
	return nil
}

// drop counts lost data against c, or against the line if c is nil.
func (s *session) drop(now time.Time, c *call, w way, n uint64, why dropReason) {
	if n == 0 {
		return
	}
	s.w.metrics.drop(s.member.answerer().traffic, w, n, why)
	if c == nil {
		s.stray.add(w, n, why)
		return
	}
	if c.dropped.add(w, n, why); w == fromLine {
		c.lastDrop = now
	}
}

// lineFault returns why the line does not deliver, if it is known not to.
func (s *session) lineFault() dropReason {
	switch {
	case s.cause != "":
		return s.cause
	case !s.lineEnded.IsZero():
		return dropLineLost
	case s.callerGone:
		return dropCarrierLost
	}
	return ""
}

// closeReason is for what the worker drops by ending a session.
func (s *session) closeReason() dropReason {
	if s.w.state.Load().draining {
		return dropDrain
	}
	return dropClosed
}

// clearReason is for what is dropped because this end is clearing the call.
func (s *session) clearReason() dropReason {
	if s.closedByWorker {
		return cmp.Or(s.lineFault(), s.closeReason())
	}
	return cmp.Or(s.lineFault(), dropCleared)
}

// stallReason tells a peer that makes no room from one that does not answer at all.
func (s *session) stallReason() dropReason {
	if s.stream.Full() {
		return dropStalled
	}
	return dropLineLost
}

// callFault returns why c, which may be nil, did not carry some data. If it is
// still up, the reason is the one given.
func (s *session) callFault(c *call, whileUp dropReason) dropReason {
	var end *x25.Clearing
	if c != nil && c.circuit != nil {
		if end = c.circuit.End(); end == nil {
			return whileUp
		}
	}
	switch own := end == nil || end.By == x25.ByUser || c.abandoned; {
	case end == nil, own && s.closedByWorker:
		return s.clearReason()
	case c.circuit.Answer() == nil:
		return dropCallFailed
	case own && (s.hungUp || s.callerGone) && c.circuit.Lost().Out > 0:
		return dropStalled
	case own:
		return s.clearReason()
	case end.By == x25.ByNetwork || end.By == x25.ByPeer && !end.Cause.FromDTE():
		return dropLinkLost
	}
	return dropCleared
}

// countMachine counts what the machine has given and dropped since it was last asked.
func (s *session) countMachine(now time.Time) {
	before := s.tally
	if s.tally = s.terminal().Tally(); s.tally == before {
		return
	}
	c := s.latestCall()
	if n := s.tally.Output - before.Output; n > 0 && c != nil {
		c.output, c.mark = c.output+n, s.stream.Written()
	}
	if n := s.tally.DroppedInput - before.DroppedInput; n > 0 {
		s.drop(now, c, fromLine, n, s.callFault(c, s.clearReason()))
	}
	if n := s.tally.DroppedOutput - before.DroppedOutput; n > 0 {
		why := dropDiscarded
		if _, isPAD := s.machine.(*x28.PAD); !isPAD {
			why = s.callFault(c, dropReset)
		}
		s.drop(now, c, toLine, n, cmp.Or(s.lineFault(), why))
	}
	if s.tally.Discards != before.Discards {
		s.purge(now, dropDiscarded)
	}
}

// countCircuit does the same for a call's circuit.
func (s *session) countCircuit(now time.Time, c *call) {
	before := c.lost
	if c.lost = c.circuit.Lost(); c.lost == before {
		return
	}
	why := s.callFault(c, dropReset)
	s.drop(now, c, toLine, c.lost.In-before.In, cmp.Or(s.lineFault(), why))
	s.drop(now, c, fromLine, c.lost.Out-before.Out, why)
	// Many hosts clear without acknowledging what they have read.
	if n := c.lost.Unacknowledged - before.Unacknowledged; why == dropLinkLost {
		s.drop(now, c, fromLine, n, why)
	} else {
		c.unacknowledged += n
	}
}

// purge drops the output that has not reached the device, as far as it can.
func (s *session) purge(now time.Time, why dropReason) {
	doubt := s.stream.InDoubt(now)
	kept := s.line.Purge(why == dropCarrierLost)
	if p := s.member.port; p != nil && p.Connect != nil && p.Connect.Remote.Protocol == line.RFC2217 {
		s.dropInDoubt(now, doubt, why)
	}
	for _, c := range slices.Concat(s.past, s.calls) {
		s.dropAfter(now, c, kept, why)
	}
}

// dropInDoubt counts what a server of unknown speed may lose, although it has taken it.
func (s *session) dropInDoubt(now time.Time, n int, why dropReason) {
	s.drop(now, s.latestCall(), toLine, min(uint64(n), s.tally.Output), why)
}

// dropAfter counts the output of c that lies past a mark on the line. Echo among
// it counts too, so the figure may be high.
func (s *session) dropAfter(now time.Time, c *call, mark uint64, why dropReason) {
	if c.mark > mark {
		n := min(c.mark-mark, c.output)
		c.mark, c.output = mark, c.output-n
		s.drop(now, c, toLine, n, why)
	}
}

// keepUnsent takes over what a PVC had not sent. The rest of a message whose
// start has gone would be taken for a whole one; the rest of a stream is wanted.
func (s *session) keepUnsent(now time.Time, c *call) {
	packets, midway := c.circuit.TakeUnsent()
	for midway = midway && s.member.framing() != ""; midway && len(packets) > 0; packets = packets[1:] {
		midway = packets[0].M
		s.drop(now, c, fromLine, uint64(len(packets[0].Payload)), s.callFault(c, dropReset))
	}
	s.unsent = append(s.unsent, packets...)
}

// waiting returns how much input the session holds that no circuit has.
func (s *session) waiting() (n int) {
	for _, d := range s.unsent {
		if !d.Q {
			n += len(d.Payload)
		}
	}
	return n + s.tally.Held + len(s.held)
}

// settle writes the records of past calls whose output has reached the device,
// and gives up on a line that takes none of it.
func (s *session) settle(now time.Time) {
	if s.settleAt = (time.Time{}); len(s.past) == 0 {
		return
	}
	s.past = slices.DeleteFunc(s.past, func(c *call) bool {
		s.countCircuit(now, c)
		latest := c == s.latestCall()
		if latest && (!s.machine.Idle() || now.Sub(c.lastDrop) < lateInput && now.Sub(c.ended) < maxLateInput) {
			return false
		}
		if c.mark > 0 {
			delivered, final := s.stream.Delivered(now)
			if delivered < c.mark && !final {
				return false
			}
			s.dropAfter(now, c, delivered, cmp.Or(s.cause, dropLineLost))
		}
		if latest && s.endsWithCall() {
			return false // what the session still holds belongs in this record
		}
		c.log()
		return true
	})
	if len(s.past) == 0 {
		return
	}
	ended := s.past[len(s.past)-1].ended
	s.settleAt = now.Add(stream.Recheck(now.Sub(ended)))
	if s.line != nil && s.liveCall() == nil && s.stream.Stalled(now, ended) {
		s.cause = s.stallReason()
		s.abort(now)
	}
}

// dropHeld counts what a session that is ending will never pass on.
func (s *session) dropHeld(now time.Time) {
	c := s.latestCall()
	if s.line != nil {
		// The machine's own drops, on being told that its line has gone, are the rest.
		s.cause = cmp.Or(s.lineFault(), s.closeReason())
		s.terminal().HangUp(now)
		s.countMachine(now)
	}
	s.drop(now, c, fromLine, uint64(s.waiting()), s.callFault(c, dropReset))
	s.unsent, s.held = nil, nil
}

// closeAccount writes the last records, once the line has closed.
func (s *session) closeAccount(now time.Time) {
	var delivered uint64
	why := s.cause
	if s.line != nil {
		switch delivered, _ = s.stream.Delivered(now); {
		case s.stream.Stalled(now, now):
			why = s.stallReason()
		case !s.cut:
			why = dropLineLost
		}
	}
	for _, c := range s.past {
		s.countCircuit(now, c)
		s.dropAfter(now, c, delivered, why)
		c.log()
	}
	s.past = nil
	s.logStray()
}

func (s *session) logStray() {
	if len(s.stray.reasons) == 0 {
		return
	}
	kind := "port"
	if s.member.service != nil {
		kind = "service"
	}
	attrs := []slog.Attr{slog.String(kind, s.resource()), slog.String("source", s.source)}
	s.w.log.LogAttrs(context.Background(), s.stray.level(), "data dropped outside a call", s.stray.appendAttrs(attrs)...)
	s.stray = drops{}
}
