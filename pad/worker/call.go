package worker

import (
	"errors"
	"io"
	"time"

	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/xot"
)

// refusal is a reason not to carry a call, as the caller is told it and as
// the call's record has it.
type refusal struct {
	cause      x25.Cause
	diagnostic x25.Diagnostic
	reason     string
}

func (r refusal) Error() string { return r.reason }

var (
	errBusy = refusal{x25.CauseBusy, x25.DiagNone, "busy"}
	errDown = refusal{x25.CauseOutOfOrder, x25.DiagNone, "no line is up"}
)

// refusalFor takes any other error for a lost connection.
func refusalFor(err error) refusal {
	if r, ok := errors.AsType[refusal](err); ok {
		return r
	}
	if bad, ok := errors.AsType[x25.Error](err); ok {
		return refusal{bad.Cause(), bad.Diagnostic, bad.Error()}
	}
	if errors.Is(err, io.EOF) {
		return refusal{x25.CauseOutOfOrder, x25.DiagNone, "the peer closed the connection"}
	}
	return refusal{x25.CauseOutOfOrder, x25.DiagNone, err.Error()}
}

// call is a session's circuit and the link under it. The session's lock guards it.
type call struct {
	record
	circuit *x25.Circuit
	link    *link // nil if the call was refused before it had one
	channel x25.Channel
	traffic *traffic
	// release gives back the call's place under the limits.
	release func()

	counted   x25.Stats
	lastData  time.Time
	idleLimit time.Duration
	lastSent  time.Time // when a packet last left, or the call began
	abandoned bool
	finished  bool

	lost     x25.Loss  // as last counted
	lastDrop time.Time // of input
	// output is how much of the call's text the line has been given, and mark is
	// where on the line the last of it lies.
	output, mark uint64
}

func (s *session) newCall(r record) *call {
	c := &call{record: r, traffic: s.member.answerer().traffic, release: func() {}, lastSent: r.began}
	s.lastCall = r.id
	s.logStray()
	c.line = string(s.member.line)
	if p := s.member.port; p != nil {
		c.port = p.Name
		if p.PVC == nil {
			c.idleLimit = p.ClearAfterIdle
		}
	} else {
		c.service = s.member.service.Name
	}
	s.calls = append(s.calls, c)
	return c
}

// account brings the metrics up to date, so that they show a call that lasts
// months. It reports whether the call has just connected.
func (c *call) account(now time.Time) (connected bool) {
	if connected = c.connected.IsZero() && c.circuit.Answer() != nil; connected {
		c.lastData, c.lastSent = now, now
		c.connect(now)
	}
	if stats := c.circuit.Stats(); stats != c.counted {
		c.traffic.add(c.counted, stats)
		if stats.PacketsOut != c.counted.PacketsOut {
			c.lastSent = now
		}
		c.counted, c.lastData = stats, now
	}
	return connected
}

func (c *call) idleDeadline() time.Time {
	if c.idleLimit == 0 || c.connected.IsZero() {
		return time.Time{}
	}
	return c.lastData.Add(c.idleLimit)
}

// lose ends a call whose link has ended. After a clear that is only natural.
func (c *call) lose(err error) {
	r := refusalFor(err)
	if c.circuit.End() == nil {
		c.reason = r.reason
	}
	if errors.Is(err, xot.ErrFrame) {
		c.w.reject(rejectedFrame, c.link.peerAddress(), err)
	}
	c.circuit.Abort(r.cause, r.diagnostic)
}

// abandon clears a call without waiting for its turn or for a confirmation.
func (c *call) abandon() {
	c.abandoned = c.abandoned || c.circuit.End() == nil
	if c.link != nil && !c.circuit.Done() && !c.circuit.Permanent() {
		c.link.sendPacket(c.channel.AppendClear(nil, x25.CauseOutOfOrder, x25.DiagNone))
	}
	c.circuit.Abort(x25.CauseOutOfOrder, x25.DiagNone)
}

// finish ends the call for the limits and the metrics. Its record is written later.
func (c *call) finish(now time.Time) {
	if c.finished { // a panic here brings the session's abort back here
		return
	}
	c.finished = true
	if c.link != nil {
		c.endpoint = c.link.peerAddress()
		c.link.close()
	}
	c.release()
	c.end(now, *c.circuit.End(), c.circuit.Stats())
}
