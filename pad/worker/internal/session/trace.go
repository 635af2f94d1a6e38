package session

import (
	"time"

	"github.com/padpool/padpool/pad/worker/internal/observe"
	"github.com/padpool/padpool/pad/xot"
)

func (s *Session) trace(now time.Time, kind observe.EventKind, c *ownCall, data []byte) {
	if !s.observer.Tracing() || len(data) == 0 && kind != observe.Break {
		return
	}
	e := observe.Event{Time: now, Kind: kind, Line: s.target.Line, Source: s.source, Data: data}
	if c != nil {
		e.Call = c.ID
	}
	s.observer.Trace(s.target.Name(), e)
}

func (s *Session) traceFrames(now time.Time, c *ownCall, frames []byte) {
	if !s.observer.Tracing() {
		return
	}
	var d xot.Decoder
	d.Feed(frames)
	for packet, _ := d.Next(); packet != nil; packet, _ = d.Next() {
		s.trace(now, observe.Sent, c, packet)
	}
}
