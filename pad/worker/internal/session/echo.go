package session

import (
	"time"

	"github.com/padpool/padpool/pad/internal/bridge"
	"github.com/padpool/padpool/pad/x25"
)

// echo is the machine of the echo service, which has no line.
type echo struct {
	circuit *x25.Circuit
	clearBy time.Time
	end     x25.Clearing
}

// echoFlush is how long an echo that must clear waits to send what it holds.
const echoFlush = 5 * time.Second

func (e *echo) Answer(_ time.Time, c *x25.Circuit) { e.circuit = c }
func (e *echo) Deadline() time.Time                { return e.clearBy }
func (e *echo) Idle() bool                         { return e.circuit == nil }

func (e *echo) Clear(now time.Time, cause x25.Cause, diagnostic x25.Diagnostic) {
	if e.circuit != nil && e.clearBy.IsZero() {
		e.clearBy, e.end = now.Add(echoFlush), x25.Clearing{Cause: cause, Diagnostic: diagnostic}
	}
}

func (e *echo) Advance(now time.Time) {
	if e.circuit == nil {
		return
	}
	bridge.Echo(now, e.circuit)
	if !e.clearBy.IsZero() && (e.circuit.Acknowledged() || !now.Before(e.clearBy)) {
		e.circuit.Clear(now, e.end.Cause, e.end.Diagnostic, nil)
	}
	if e.circuit.End() != nil {
		*e = echo{}
	}
}
