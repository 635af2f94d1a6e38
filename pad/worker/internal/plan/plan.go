// Package plan is what a worker should be doing: a snapshot and its grants, made
// ready to run. A plan is replaced and never changed, so any goroutine may read
// it. The few counters and limiters in it outlive edits, and guard themselves.
package plan

import (
	"fmt"

	"golang.org/x/time/rate"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/route"
	"github.com/padpool/padpool/pad/worker/internal/link"
	"github.com/padpool/padpool/pad/worker/internal/observe"
	"github.com/padpool/padpool/pad/x25"
)

// Terminal servers are small machines, so each is dialled only so often.
const (
	dialsPerSecond = 50
	dialBurst      = 8
)

// Plan is a snapshot made ready to run. An entry whose settings have not
// changed is the same pointer as in the plan before, which is how running
// parts know that they need do nothing.
type Plan struct {
	Snapshot *config.Snapshot
	Digest   config.Digest

	Ports    map[string]*Port
	Services map[string]*Service
	Uplinks  map[string]*Uplink

	// Lines has what only one worker may hold: connect lines, and services' PVCs.
	Lines map[config.LineID]Target
	// ListenPorts are by TCP port, and DialRates by terminal server.
	ListenPorts map[uint16]*Port
	DialRates   map[string]*rate.Limiter
	XOT         XOTAccess

	directory map[x25.Address][]Target
	routes    *route.Table
}

// Builder makes a worker's plans.
type Builder struct {
	Observer *observe.Observer
	Dialer   *link.Dialer
	// HostKey, if set, supplies the PEM key of SSH ports that name none of their own.
	HostKey func() ([]byte, error)
}

// Build returns the plan that follows old, and lets go of what only old had.
func (b *Builder) Build(snapshot *config.Snapshot, old *Plan) *Plan {
	p := &Plan{
		Snapshot:    snapshot,
		Digest:      snapshot.Digest(),
		Ports:       map[string]*Port{},
		Services:    map[string]*Service{},
		Uplinks:     map[string]*Uplink{},
		Lines:       map[config.LineID]Target{},
		ListenPorts: map[uint16]*Port{},
		DialRates:   map[string]*rate.Limiter{},
		directory:   map[x25.Address][]Target{},
	}
	var routes []route.Route
	for _, spec := range snapshot.Uplinks {
		p.Uplinks[spec.Name] = b.newUplink(spec, snapshot, old.Uplinks[spec.Name])
		for _, r := range spec.Routes {
			if r.Target = spec.Name; (!spec.Suspended || r.Bar) && r.Validate() == nil {
				routes = append(routes, r)
			}
		}
	}
	p.routes, _ = route.NewTable(routes) // each was validated above
	p.XOT = newXOTAccess(snapshot, p.Uplinks)

	shared := newTerminals(snapshot)
	for _, spec := range snapshot.Ports {
		p.addPort(b.newPort(spec, p, shared, old.Ports[spec.Name]), old)
	}
	for _, spec := range snapshot.Services {
		s := b.newService(spec, p, shared, old.Services[spec.Name])
		p.Services[spec.Name] = s
		t := Target{Service: s}
		if spec.PVC != nil {
			t.Line = config.ServiceLine(spec.Name)
			p.Lines[t.Line] = t
		}
		p.list(spec.Address, t)
	}
	old.retire(p)
	return p
}

func (p *Plan) addPort(port *Port, old *Plan) {
	p.Ports[port.Name] = port
	if port.Listen != nil {
		if !port.Suspended {
			p.ListenPorts[port.Listen.Port] = port
		}
		p.list(port.Address, Target{Port: port})
		p.list(port.HuntGroup, Target{Port: port})
		return
	}
	if host := port.Connect.Remote.Host; p.DialRates[host] == nil {
		if p.DialRates[host] = old.DialRates[host]; p.DialRates[host] == nil {
			p.DialRates[host] = rate.NewLimiter(dialsPerSecond, dialBurst)
		}
	}
	for i := range port.Connect.Count {
		t := Target{Port: port, Index: i, Line: config.PortLine(port.Name, i)}
		if !port.Suspended {
			p.Lines[t.Line] = t
		}
		address, _ := port.LineAddress(i) // a line past the last address has none
		p.list(address, t)
		p.list(port.HuntGroup, t)
	}
}

func (p *Plan) list(address x25.Address, t Target) {
	if address != "" {
		p.directory[address] = append(p.directory[address], t)
	}
}

// retire lets go of what p had and the next plan lacks.
func (p *Plan) retire(next *Plan) {
	for name, u := range p.Uplinks {
		if n := next.Uplinks[name]; n == nil || n.endpoints != u.endpoints {
			u.endpoints.Close()
		}
	}
	for name, port := range p.Ports {
		if next.Ports[name] == nil {
			port.Traffic.Forget()
		}
	}
	for name, s := range p.Services {
		if next.Services[name] == nil {
			s.Traffic.Forget()
		}
	}
}

// PortNamed is for a name that a person gave.
func (p *Plan) PortNamed(name string) (*Port, error) {
	if p.Ports[name] == nil {
		return nil, fmt.Errorf("this pool has no port named %q", name)
	}
	return p.Ports[name], nil
}
