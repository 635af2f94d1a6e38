package exchange_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/test/peertest"
	"github.com/padpool/padpool/pad/internal/test/simnet"
	"github.com/padpool/padpool/pad/worker/internal/call"
	"github.com/padpool/padpool/pad/worker/internal/exchange"
	"github.com/padpool/padpool/pad/worker/internal/parttest"
	"github.com/padpool/padpool/pad/worker/internal/refusal"
	"github.com/padpool/padpool/pad/worker/internal/session"
	"github.com/padpool/padpool/pad/x25"
)

func newExchange(p *parttest.Parts, s config.Snapshot) *exchange.Exchange {
	p.Apply(s)
	return exchange.New(p.State, p.Observer, p.Tasks, p.Dialer, session.NewSet(p.State, p.Observer, p.Tasks))
}

func answer(p *parttest.Parts, x *exchange.Exchange) *peertest.Terminal {
	o, caller := p.Offer()
	go x.Answer(o)
	return caller
}

var (
	core = []config.Uplink{parttest.Uplink("core")}
	echo = []config.Service{{Meta: config.Meta{Name: "echo"}, Address: "1234"}}
)

func TestWhatACallerIsTold(t *testing.T) {
	for name, test := range map[string]struct {
		snapshot config.Snapshot
		want     string
	}{
		"a service":           {config.Snapshot{Uplinks: core, Services: echo}, parttest.AcceptFrame},
		"no such address":     {config.Snapshot{Uplinks: core}, parttest.ClearFrame(x25.CauseNotObtainable, x25.DiagInvalidCalled)},
		"a port with no line": {config.Snapshot{Uplinks: core, Ports: []config.Port{parttest.ListenPort()}}, parttest.ClearFrame(x25.CauseOutOfOrder, x25.DiagNone)},
	} {
		t.Run(name, func(t *testing.T) {
			parttest.Run(t, func(_ *testing.T, p *parttest.Parts) { answer(p, newExchange(p, test.snapshot)).ExpectNext(test.want) })
		})
	}
}

func TestCallKeepsItsPlaceUntilItEnds(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		x := newExchange(p, config.Snapshot{MaxCalls: 1, Uplinks: core, Services: echo})
		first := answer(p, x)
		first.ExpectNext(parttest.AcceptFrame)
		answer(p, x).ExpectNext(parttest.ClearFrame(x25.CauseCongestion, x25.DiagNoChannel))
		first.Close()
		if synctest.Wait(); x.Admitted() != 0 {
			t.Errorf("%d calls still count", x.Admitted())
		}
	})
}

func TestTransitCallIsRelayed(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		in, host := parttest.Uplink("core"), p.Network.Listen(simnet.Linux)
		in.Transit = true
		x := newExchange(p, config.Snapshot{Uplinks: []config.Uplink{in, parttest.Uplink("out", host)}})
		caller, callee := answer(p, x), peertest.NewTerminal(t, host.Next())
		callee.ExpectNext(parttest.CallFrame)
		callee.Send(parttest.AcceptFrame)
		if caller.ExpectNext(parttest.AcceptFrame); len(x.Relays()) != 1 || p.Metric("padpool_calls_active", "transit") != 1 {
			t.Errorf("there are %d relays", len(x.Relays()))
		}
	})
}

func TestCallWithNoRouteTakesNoPlace(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		x := newExchange(p, config.Snapshot{Uplinks: core})
		err := x.Originate(time.Now(), new(call.Call), x25.Call{Addresses: x25.Addresses{Called: "777"}})
		if refusal.For(err).Cause != x25.CauseNotObtainable || x.Admitted() != 0 {
			t.Errorf("got %v, and %d calls count", err, x.Admitted())
		}
	})
}
