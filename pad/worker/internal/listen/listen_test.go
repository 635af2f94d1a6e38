package listen_test

import (
	"errors"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/test/peertest"
	"github.com/padpool/padpool/pad/internal/test/simnet"
	"github.com/padpool/padpool/pad/worker/internal/exchange"
	"github.com/padpool/padpool/pad/worker/internal/listen"
	"github.com/padpool/padpool/pad/worker/internal/parttest"
	"github.com/padpool/padpool/pad/worker/internal/plan"
	"github.com/padpool/padpool/pad/worker/internal/session"
)

// ports is Listeners on the simulated network.
type ports struct {
	*listen.Listeners
	*parttest.Parts
	open  sync.Map // of addresses, by TCP port
	taken atomic.Bool
}

func newPorts(t *testing.T, p *parttest.Parts, s config.Snapshot, taken bool) *ports {
	t.Helper()
	ps, sessions := &ports{Parts: p}, session.NewSet(p.State, p.Observer, p.Tasks)
	ps.taken.Store(taken)
	ps.Listeners = listen.New(ps.listen, p.State, p.Observer, p.Tasks, sessions, exchange.New(p.State, p.Observer, p.Tasks, p.Dialer, sessions))
	p.Apply(s)
	ps.Sync()
	t.Cleanup(func() {
		p.Change(func(st *plan.State) { st.Stopping = true })
		ps.Sync()
		ps.Close()
	})
	return ps
}

func (ps *ports) listen(port uint16) (net.Listener, error) {
	if ps.taken.Load() {
		return nil, errors.New("in use")
	}
	l := ps.Network.Listen(simnet.Linux)
	ps.open.Store(port, l.Addr().String())
	return l, nil
}

func (ps *ports) dial(t *testing.T, port uint16) *peertest.Terminal {
	t.Helper()
	address, _ := ps.open.Load(port)
	conn, err := ps.Network.Dial(address.(string), simnet.Linux)
	if err != nil {
		t.Fatal(err)
	}
	return peertest.NewTerminal(t, conn)
}

func TestPortThatCannotBeOpenedIsTriedAgain(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		ps := newPorts(t, p, config.Snapshot{Ports: []config.Port{parttest.ListenPort()}}, true)
		if h := ps.Health(23); h.Up || h.Message != "in use" {
			t.Errorf("its health is %+v", h)
		}
		ps.taken.Store(false)
		time.Sleep(time.Second)
		ps.dial(t, 23).Expect("PAD")
	})
}

func TestDrainClosesOnlyTheTerminalsPorts(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		ps := newPorts(t, p, config.Snapshot{XOT: config.XOT{Port: 1998}, Ports: []config.Port{parttest.ListenPort()}}, false)
		p.Change(func(st *plan.State) { st.Draining = true })
		if ps.Sync(); ps.Health(23).Up || !ps.Health(1998).Up {
			t.Errorf("their health is %+v and %+v", ps.Health(23), ps.Health(1998))
		}
	})
}

func TestOnlyAdmittedSourcesGetIn(t *testing.T) {
	for prefix, admitted := range map[string]bool{"127.0.0.0/8": true, "192.0.2.0/24": false} {
		parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
			port, uplink := parttest.ListenPort(), parttest.Uplink("core")
			uplink.AcceptFrom = []netip.Prefix{netip.MustParsePrefix(prefix)}
			port.Listen.AllowFrom = uplink.AcceptFrom
			ps := newPorts(t, p, config.Snapshot{XOT: config.XOT{Port: 1998}, Ports: []config.Port{port}, Uplinks: []config.Uplink{uplink}}, false)
			terminal, caller := ps.dial(t, 23), ps.dial(t, 1998)
			if admitted {
				terminal.Expect("PAD")
				synctest.Wait()
				caller.Send(parttest.CallFrame)
				caller.ExpectNext(parttest.AcceptFrame)
			} else if said := terminal.ExpectEnd() + caller.ExpectEnd(); said != "" || p.Metric("padpool_rejected_total", "source") != 2 {
				t.Errorf("they were told %q", said)
			}
		})
	}
}
