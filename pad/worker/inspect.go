package worker

import (
	"cmp"
	"fmt"
	"maps"
	"net"
	"slices"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/line"
	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/x28"
	"github.com/padpool/padpool/pad/x3"
)

// Call describes a live call. A call within the pool appears at both its ends.
type Call struct {
	// ID is unique on this worker.
	ID uint64
	// Direction is out, in, local, transit, or empty for the answering end of
	// a local call and for a relay to another worker.
	Direction       string
	Called, Calling x25.Address
	Port, Service   string
	Line            config.LineID
	Uplink          string
	// Endpoint is the XOT peer.
	Endpoint string
	// Connected is zero while the call is being set up.
	Began, Connected time.Time
	In, Out          x25.Flow
	Stats            x25.Stats
	// Parameters is nil unless a PAD serves the call.
	Parameters *x3.Values
}

func (r *record) describe(stats x25.Stats) Call {
	return Call{
		ID: r.id, Direction: string(r.direction), Called: r.called, Calling: r.calling,
		Port: r.port, Service: r.service, Line: config.LineID(r.line), Uplink: r.uplink, Endpoint: r.endpoint,
		Began: r.began, Connected: r.connected, Stats: stats,
	}
}

func (c *call) describe() Call {
	d := c.record.describe(c.circuit.Stats())
	d.In, d.Out = c.circuit.Flow()
	if c.link != nil {
		d.Endpoint = cmp.Or(d.Endpoint, c.link.peerAddress())
	}
	return d
}

func (w *Worker) carriers() ([]*session, []*relay) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Collect(maps.Keys(w.sessions)), slices.Collect(maps.Keys(w.relays))
}

// Calls lists the live calls, oldest first.
func (w *Worker) Calls() []Call {
	var calls []Call
	sessions, relays := w.carriers()
	for _, s := range sessions {
		s.mu.Lock()
		if c := s.liveCall(); c != nil {
			d := c.describe()
			if pad, ok := s.machine.(*x28.PAD); ok {
				d.Parameters = new(pad.Parameters())
			}
			calls = append(calls, d)
		}
		s.mu.Unlock()
	}
	for _, r := range relays {
		r.mu.Lock()
		calls = append(calls, r.describe(r.stats))
		r.mu.Unlock()
	}
	slices.SortFunc(calls, func(a, b Call) int { return cmp.Compare(a.ID, b.ID) })
	return calls
}

// ClearCall ends one call properly, and reports whether there was such a call.
func (w *Worker) ClearCall(id uint64) (found bool) {
	const reason = "cleared by an administrator"
	sessions, relays := w.carriers()
	for _, s := range sessions {
		s.do(func(now time.Time) {
			if c := s.liveCall(); c != nil && c.id == id {
				c.reason, found = reason, true
				s.machine.Clear(now, x25.CauseDTE, x25.DiagNone)
			}
		})
	}
	for _, r := range relays {
		if r.id == id {
			r.cut(refusal{x25.CauseDTE, x25.DiagNone, reason})
			return true
		}
	}
	return found
}

// Attach serves conn as a raw terminal with a port's profile, address and
// rules, and returns when it has ended. The port's own lines are not touched.
func (w *Worker) Attach(name string, conn net.Conn) error {
	p, err := w.state.Load().portNamed(name)
	if err != nil {
		return err
	}
	server, err := line.NewServer(line.ServerConfig{Protocol: line.Raw})
	if err != nil {
		return err
	}
	terminal, err := server.Accept(w.ctx, conn)
	if err != nil {
		return err
	}
	s := w.newSession(p.visitor(), terminal, "visitor")
	s.start()
	s.readLine(func(error) {})
	<-s.ended
	return nil
}

func (p *plan) portNamed(name string) (*port, error) {
	if p.ports[name] == nil {
		return nil, fmt.Errorf("this pool has no port named %q", name)
	}
	return p.ports[name], nil
}

// visitor returns the port as a person sees it, without what is for its device.
func (p *port) visitor() member {
	v := *p
	v.Autocall, v.PVC, v.pvc, v.Framing, v.HangUpOnClear, v.wiring, v.err = nil, nil, nil, "", false, fingerprint{}, nil
	v.pad.Locked, v.pad.SoftwareParity = false, ""
	return member{port: &v, visitor: true}
}
