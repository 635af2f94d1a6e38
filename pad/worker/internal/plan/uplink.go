package plan

import (
	"crypto/x509"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/worker/internal/link"
	"github.com/padpool/padpool/pad/worker/internal/refusal"
	"github.com/padpool/padpool/pad/x25"
)

// ackDelay lets the acknowledgement of a short packet ride on its answer.
const ackDelay = 20 * time.Millisecond

// Uplink is an X25Uplink made ready to run.
type Uplink struct {
	config.Uplink
	// Err is why the settings cannot be used.
	Err       error
	clientCAs *x509.CertPool

	// These outlive edits that do not concern them.
	endpoints *link.Endpoints
	dialling  Fingerprint // of what endpoints was made from
	calls     *atomic.Int64
	rate      *rate.Limiter
}

func (b *Builder) newUplink(spec config.Uplink, snapshot *config.Snapshot, old *Uplink) *Uplink {
	u := &Uplink{Uplink: spec, calls: &atomic.Int64{}}
	s := secrets{all: snapshot.Secrets}
	settings := s.clientTLS(spec.TLS)
	u.dialling = fingerprintOf(spec.Endpoints, spec.DNS != nil, spec.Weighted, spec.TLS, spec.ProbeInterval, spec.Suspended, s.used)
	if old != nil && old.dialling == u.dialling {
		u.endpoints = old.endpoints
	} else {
		u.endpoints = b.Dialer.Endpoints(&spec, settings, s.err)
	}
	if c := spec.AcceptClients; c != nil {
		var err error
		u.clientCAs, err = s.get(c.Secret).Authorities()
		s.check(c.Secret, err)
	}
	u.Err = s.err

	if spec.CallsPerSecond > 0 {
		u.rate = rate.NewLimiter(rate.Limit(spec.CallsPerSecond), spec.CallsPerSecond)
	}
	if old != nil {
		if u.calls = old.calls; old.CallsPerSecond == spec.CallsPerSecond {
			u.rate = old.rate
		}
	}
	return u
}

// Addresses lists where a call on the uplink may go, best first.
func (u *Uplink) Addresses(called x25.Address) []string { return u.endpoints.Addresses(u.DNS, called) }

// Link returns a link to whichever of those answers.
func (u *Uplink) Link(called x25.Address) *link.Link { return u.endpoints.Link(u.Addresses(called)) }

// EndpointReports says how each endpoint answered when it was last tried.
func (u *Uplink) EndpointReports() []config.EndpointReport { return u.endpoints.Report() }

// Flow returns the sizes that the uplink asks for.
func (u *Uplink) Flow() x25.Flow { return x25.Flow{PacketSize: u.PacketSize, WindowSize: u.WindowSize} }

// CircuitTimers returns the timers of a call on u, or within the pool if u is nil.
func (u *Uplink) CircuitTimers() x25.Timers {
	if u == nil {
		return x25.Timers{AckDelay: ackDelay}
	}
	t := u.Timers
	return x25.Timers{T21: t.T21, T22: t.T22, T23: t.T23, T26: t.T26, AckDelay: ackDelay}
}

// Admit counts a call against the uplink's limits, until Release.
func (u *Uplink) Admit() error {
	if n := u.calls.Add(1); u.MaxCalls > 0 && n > int64(u.MaxCalls) {
		u.Release()
		return refusal.New(x25.CauseCongestion, x25.DiagNoChannel, "the uplink is at maxCalls")
	}
	if u.rate != nil && !u.rate.Allow() {
		u.Release()
		return refusal.New(x25.CauseCongestion, x25.DiagNone, "the uplink is at callsPerSecond")
	}
	return nil
}

// Release undoes an Admit that succeeded.
func (u *Uplink) Release() { u.calls.Add(-1) }
