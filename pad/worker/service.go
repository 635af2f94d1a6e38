package worker

import (
	"cmp"
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/bridge"
	"github.com/padpool/padpool/pad/line"
	"github.com/padpool/padpool/pad/x25"
)

// service is an X25Service made ready to run.
type service struct {
	config.Service
	answerer
	credentials line.Credentials
	bridge      bridge.Config
	// failure is why the last call could not reach the application.
	failure atomic.Pointer[config.Health]
}

func (w *Worker) newService(spec config.Service, pl *plan, shared *terminals, old *service) *service {
	sv := &service{Service: spec, bridge: bridge.Config{Framing: spec.Framing, Host: true, Set: shared.setMessage(spec.Profile)}}
	sv.answerer = newAnswerer(spec.Incoming, spec.PVC, w.metrics.trafficOf(kindService, spec.Name))
	s := secrets{all: pl.snapshot.Secrets}
	if spec.Connect != nil {
		sv.credentials = s.credentials(spec.Connect)
	}
	sv.wiring = fingerprintOf(spec.Connect, spec.Framing, pl.pvcWiring(spec.PVC))
	if sv.whole = fingerprintOf(spec, sv.wiring, s.used, sv.bridge); old != nil && old.whole == sv.whole {
		return old
	}
	sv.err = cmp.Or(s.err, sv.err)
	return sv
}

// openService returns a session for one call, once the application has answered.
func (w *Worker) openService(m member) (*session, error) {
	sv := m.service
	if sv.Connect == nil {
		return w.newSession(m, nil, ""), nil
	}
	conn, err := sv.dial(w.ctx)
	if r, short := w.shortage(err); short {
		return nil, r
	}
	var failure *config.Health
	if err != nil {
		failure = new(unhealthy(err))
	}
	if old := sv.failure.Swap(failure); (old == nil) != (failure == nil) {
		w.notify()
	}
	if err != nil {
		w.warn("application unreachable", slog.String("service", sv.Name), slog.Any("error", err))
		return nil, refusal{x25.CauseOutOfOrder, x25.DiagNone, "the application is unreachable"}
	}
	return w.newSession(m, conn, ""), nil
}

func (sv *service) dial(ctx context.Context) (line.Conn, error) {
	if sv.err != nil {
		return nil, sv.err
	}
	remote := sv.Connect.Remote
	remote.Application = true
	return line.Dial(ctx, remote, sv.credentials)
}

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
