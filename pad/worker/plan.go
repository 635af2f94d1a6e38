package worker

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"

	"golang.org/x/time/rate"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/route"
	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/x29"
)

// plan is a snapshot made ready to run. An entry whose settings have not
// changed is the same pointer as in the plan before, which is how running
// parts know that they need do nothing.
type plan struct {
	snapshot *config.Snapshot
	digest   config.Digest

	ports    map[string]*port
	services map[string]*service
	uplinks  map[string]*uplink

	directory map[x25.Address]*destination
	routes    *route.Table
	lines     map[config.LineID]member
	doors     map[uint16]*port // listen ports by TCP port
	dialRates map[string]*rate.Limiter
	gate      xotGate
}

// destination is whatever answers one of the pool's own addresses.
type destination struct {
	members []member
}

// member is one thing that can take a call: a connect line, any terminal of a
// listen port, or a service.
type member struct {
	port    *port
	index   int
	service *service
	// line is set if only one worker holds the member.
	line config.LineID
	// visitor marks a terminal that only borrows the port's profile and rules.
	visitor bool
}

func (m member) answerer() *answerer {
	if m.port != nil {
		return &m.port.answerer
	}
	return &m.service.answerer
}

func (m member) framing() config.Framing {
	if m.port != nil {
		return m.port.Framing
	}
	return m.service.Framing
}

func emptyPlan() *plan {
	return &plan{snapshot: &config.Snapshot{}, routes: &route.Table{}}
}

func (w *Worker) newPlan(snapshot *config.Snapshot, old *plan) *plan {
	p := &plan{
		snapshot:  snapshot,
		digest:    snapshot.Digest(),
		ports:     map[string]*port{},
		services:  map[string]*service{},
		uplinks:   map[string]*uplink{},
		directory: map[x25.Address]*destination{},
		lines:     map[config.LineID]member{},
		doors:     map[uint16]*port{},
		dialRates: map[string]*rate.Limiter{},
	}
	var routes []route.Route
	for _, spec := range snapshot.Uplinks {
		u := w.newUplink(spec, snapshot, old.uplinks[spec.Name])
		p.uplinks[spec.Name] = u
		for _, r := range spec.Routes {
			if r.Target = spec.Name; (!spec.Suspended || r.Bar) && r.Validate() == nil {
				routes = append(routes, r)
			}
		}
	}
	p.routes, _ = route.NewTable(routes) // each was validated above
	p.gate = newXOTGate(snapshot, p.uplinks)

	shared := newTerminals(snapshot)
	for _, spec := range snapshot.Ports {
		p.addPort(w.newPort(spec, p, shared, old.ports[spec.Name]), old)
	}
	for _, spec := range snapshot.Services {
		s := w.newService(spec, p, shared, old.services[spec.Name])
		p.services[spec.Name] = s
		m := member{service: s}
		if spec.PVC != nil {
			m.line = config.ServiceLine(spec.Name)
			p.lines[m.line] = m
		}
		p.list(spec.Address, m)
	}
	return p
}

func (p *plan) addPort(pt *port, old *plan) {
	p.ports[pt.Name] = pt
	if pt.Listen != nil {
		if !pt.Suspended {
			p.doors[pt.Listen.Port] = pt
		}
		p.list(pt.Address, member{port: pt})
		p.list(pt.HuntGroup, member{port: pt})
		return
	}
	if host := pt.Connect.Remote.Host; p.dialRates[host] == nil {
		if p.dialRates[host] = old.dialRates[host]; p.dialRates[host] == nil {
			p.dialRates[host] = rate.NewLimiter(dialsPerSecond, dialBurst)
		}
	}
	for i := range pt.Connect.Count {
		m := member{port: pt, index: i, line: config.PortLine(pt.Name, i)}
		if !pt.Suspended {
			p.lines[m.line] = m
		}
		address, _ := pt.LineAddress(i) // a line past the last address has none
		p.list(address, m)
		p.list(pt.HuntGroup, m)
	}
}

func (p *plan) list(address x25.Address, m member) {
	if address == "" {
		return
	}
	if p.directory[address] == nil {
		p.directory[address] = &destination{}
	}
	d := p.directory[address]
	d.members = append(d.members, m)
}

// inFull completes a subaddress of the pool, and leaves any other address alone.
func (p *plan) inFull(called x25.Address) x25.Address {
	if full := p.snapshot.Address + called; p.directory[called] == nil && p.directory[full] != nil {
		return full
	}
	return called
}

// own finds one of the pool's addresses, given in full or as a subaddress.
func (p *plan) own(called x25.Address) *destination { return p.directory[p.inFull(called)] }

// routeOut finds the route for a call and rewrites its addresses.
func (p *plan) routeOut(call *x25.Call) (*route.Route, error) {
	data, forPAD := x29.CallData(call.UserData)
	if !forPAD {
		data = call.UserData
	}
	d, ok := p.routes.Lookup(call.Called, call.Calling, data)
	switch {
	case !ok:
		return nil, refusal{x25.CauseNotObtainable, x25.DiagNone, "no route"}
	case d.Route.Bar:
		return d.Route, refusal{x25.CauseBarred, x25.DiagNone, "barred by a route"}
	case d.Called.Validate() != nil:
		return d.Route, refusal{x25.CauseNotObtainable, x25.DiagInvalidCalled, "the rewritten called address is too long"}
	case d.Calling.Validate() != nil:
		return d.Route, refusal{x25.CauseNotObtainable, x25.DiagInvalidCalling, "the rewritten calling address is too long"}
	}
	call.Called, call.Calling = d.Called, d.Calling
	return d.Route, nil
}

// retire lets go of what the old plan had and the new one lacks.
func (w *Worker) retire(old, next *plan) {
	for name, u := range old.uplinks {
		if n := next.uplinks[name]; n == nil || n.peers != u.peers {
			u.peers.stopProbe()
		}
	}
	for name, p := range old.ports {
		if next.ports[name] == nil {
			w.metrics.forget(p.traffic)
		}
	}
	for name, s := range old.services {
		if next.services[name] == nil {
			w.metrics.forget(s.traffic)
		}
	}
}

// fingerprint stands for settings, so that they are compared by meaning.
type fingerprint [sha256.Size]byte

func fingerprintOf(settings ...any) fingerprint {
	data, err := json.Marshal(settings)
	if err != nil {
		panic(fmt.Sprintf("worker: settings hold more than plain data: %v", err))
	}
	return sha256.Sum256(data)
}

// answerer holds what ports and services have in common.
type answerer struct {
	whole fingerprint
	// wiring covers what a session cannot change without reconnecting.
	wiring fingerprint
	// err is why the settings cannot be used, such as a withdrawn Secret.
	err      error
	incoming config.Incoming
	calling  route.Filter
	pvc      *config.PVC
	traffic  *traffic
}

func newAnswerer(incoming config.Incoming, pvc *config.PVC, t *traffic) answerer {
	a := answerer{incoming: incoming, pvc: pvc, traffic: t}
	a.calling, a.err = incoming.Calling.Compile()
	return a
}

// admits applies the rules for incoming calls.
func (a *answerer) admits(call *x25.Call) error {
	group, groups := call.Facilities.UserGroup, a.incoming.ClosedUserGroups
	switch {
	case a.pvc != nil:
		return refusal{x25.CauseBarred, x25.DiagIncomingBarred, "bound to a PVC"}
	case !a.calling.Allows(call.Calling):
		return refusal{x25.CauseBarred, x25.DiagIncomingBarred, "the calling address is denied"}
	case call.Facilities.ReverseCharging && a.incoming.RefuseReverseCharging:
		return refusal{x25.CauseNoReverseCharging, x25.DiagNone, "reverse charging is refused"}
	case len(groups) > 0 && (group.Kind == 0 || !slices.Contains(groups, group.Index)):
		return refusal{x25.CauseBarred, x25.DiagIncomingBarred, "not in the closed user group"}
	}
	return nil
}
