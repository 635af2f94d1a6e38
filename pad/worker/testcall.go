package worker

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/padpool/padpool/pad/route"
	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/xot"
)

// Way says where a call would go.
type Way struct {
	// Ports and Services are set for one of the pool's own addresses.
	Ports, Services []string
	// Route is the one that matched. Its Target is the uplink.
	Route *route.Route
	// Endpoints are in the order that a call might try them now.
	Endpoints []string
	// Called and Calling are as they would be sent.
	Called, Calling x25.Address
	// Refusal, if not empty, is why the call would not be placed.
	Refusal    string
	Cause      x25.Cause
	Diagnostic x25.Diagnostic
}

// Route says where a call from the named port would go, or from no port if the
// name is empty. NUIs are not checked.
func (w *Worker) Route(name string, request x25.Call) (Way, error) {
	st := w.state.Load()
	var (
		way     Way
		refused error
	)
	if name != "" {
		p, err := st.portNamed(name)
		if err != nil {
			return way, err
		}
		request.Calling, refused = cmp.Or(request.Calling, p.Address), p.allows(st.inFull(request.Called))
	}
	switch d := st.own(request.Called); {
	case refused != nil:
	case d != nil:
		for _, m := range d.members {
			if m.service != nil {
				way.Services = append(way.Services, m.service.Name)
			} else {
				way.Ports = append(way.Ports, m.port.Name)
			}
		}
		way.Ports = slices.Compact(way.Ports)
	default:
		if way.Route, refused = st.routeOut(&request); refused == nil {
			for _, a := range w.attempts(st.uplinks[way.Route.Target], request.Called) {
				way.Endpoints = append(way.Endpoints, a.address)
			}
		}
	}
	way.Called, way.Calling = request.Called, request.Calling
	if refused != nil {
		r := refusalFor(refused)
		way.Refusal, way.Cause, way.Diagnostic = r.reason, r.cause, r.diagnostic
	}
	return way, nil
}

// TestResult is how a test call went.
type TestResult struct {
	Way Way
	// Call has a Connected time if the call was accepted.
	Call Call
	// End and Reason say why it was not.
	End    x25.Clearing
	Reason string
}

// TestCall places a call as Route describes it, and clears it as soon as it is
// accepted or ctx ends.
func (w *Worker) TestCall(ctx context.Context, name string, request x25.Call) (TestResult, error) {
	way, err := w.Route(name, request)
	if err != nil || way.Refusal != "" {
		return TestResult{Way: way, End: x25.Clearing{By: x25.ByNetwork, Cause: way.Cause, Diagnostic: way.Diagnostic}, Reason: way.Refusal}, err
	}
	if p := w.state.Load().ports[name]; p != nil {
		request.Calling = cmp.Or(request.Calling, p.Address)
	}
	now := time.Now()
	c := &call{record: w.newRecord(now, outgoing, request.Addresses), release: func() {}}
	c.port = name
	if err := w.originate(now, c, request); err != nil {
		c.refuse(now, request, err)
	} else {
		c.probe(ctx)
	}
	c.finish(time.Now())
	c.log()
	return TestResult{Way: way, Call: c.describe(), End: *c.circuit.End(), Reason: c.reason}, nil
}

// probe takes a call through set-up and clearing. The confirmation is not
// waited for, as RFC 1613 allows.
func (c *call) probe(ctx context.Context) {
	c.link.send(xot.AppendFrames(nil, c.began, c.circuit))
	giveUp := context.AfterFunc(ctx, func() {
		c.link.sendPacket(c.channel.AppendClear(nil, x25.CauseDTE, x25.DiagCallExpired))
		c.link.close()
	})
	defer giveUp()
	for c.circuit.Answer() == nil && c.circuit.End() == nil {
		packet, err := c.link.next()
		switch {
		case ctx.Err() != nil:
			c.lose(refusal{x25.CauseOutOfOrder, x25.DiagCallExpired, "no answer in time"})
		case packet != nil:
			c.circuit.Receive(time.Now(), packet)
		case err != nil:
			c.lose(err)
		default:
			if err := c.link.fill(); err != nil && ctx.Err() == nil {
				c.lose(err)
			}
		}
	}
	now := time.Now()
	if c.circuit.Answer() != nil {
		c.connect(now)
	}
	c.circuit.Clear(now, x25.CauseDTE, x25.DiagNone, nil)
	c.link.send(xot.AppendFrames(nil, now, c.circuit))
	c.w.spawn(c.link.discard)
}
