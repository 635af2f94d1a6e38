// Package parttest lets one part of a worker be tested with only those below it.
package parttest

import (
	"context"
	"log/slog"
	"net"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/resolve"
	"github.com/padpool/padpool/pad/internal/test/peertest"
	"github.com/padpool/padpool/pad/internal/test/simnet"
	"github.com/padpool/padpool/pad/line"
	"github.com/padpool/padpool/pad/route"
	"github.com/padpool/padpool/pad/worker/internal/call"
	"github.com/padpool/padpool/pad/worker/internal/link"
	"github.com/padpool/padpool/pad/worker/internal/observe"
	"github.com/padpool/padpool/pad/worker/internal/plan"
	"github.com/padpool/padpool/pad/worker/internal/tasks"
	"github.com/padpool/padpool/pad/x25"
)

// Parts is the parts of a worker that the others stand on.
type Parts struct {
	Network  *simnet.Network
	Observer *observe.Observer
	Tasks    *tasks.Group
	Dialer   *link.Dialer
	Builder  plan.Builder
	State    *plan.Current

	tb       testing.TB
	registry *prometheus.Registry
	mu       sync.Mutex
	log      strings.Builder
}

// Run calls f on a simulated clock and network. Every task must end within a
// minute of the context, which ends when f has returned and its clean-ups have run.
func Run(t *testing.T, f func(*testing.T, *Parts)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		p := &Parts{Network: new(simnet.Network), State: plan.NewCurrent(""), tb: t, registry: prometheus.NewRegistry()}
		ctx, cancel := context.WithCancel(resolve.WithNetwork(context.Background(), p.Network))
		p.Observer = observe.New(ctx, slog.New(slog.NewTextHandler(p, nil)), p.registry)
		p.Tasks = tasks.New(ctx, func(value any) { t.Errorf("panic: %v", value) })
		p.Dialer = link.NewDialer(p.Tasks, p.Observer, nil)
		p.Builder = plan.Builder{Observer: p.Observer, Dialer: p.Dialer}
		t.Cleanup(func() {
			cancel()
			time.Sleep(time.Minute) // synctest fails the test if any goroutine is left
		})
		f(t, p)
	})
}

// Change replaces the state.
func (p *Parts) Change(change func(*plan.State)) *plan.State {
	st := *p.State.Load()
	change(&st)
	p.State.Store(&st)
	return &st
}

// Apply puts a snapshot in the state.
func (p *Parts) Apply(s config.Snapshot) *plan.State {
	return p.Change(func(st *plan.State) { st.Plan = p.Builder.Build(&s, st.Plan) })
}

// Write takes the log.
func (p *Parts) Write(line []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.log.Write(line)
}

// Logged counts the times that text is in the log.
func (p *Parts) Logged(text string) int {
	synctest.Wait()
	p.mu.Lock()
	defer p.mu.Unlock()
	return strings.Count(p.log.String(), text)
}

// Metric is [peertest.Metric] for these parts.
func (p *Parts) Metric(name string, values ...string) float64 {
	synctest.Wait()
	return peertest.Metric(p.tb, p.registry, name, values...)
}

// Pipe returns both ends of a connection, which are closed when the test ends.
func (p *Parts) Pipe() (near, far *simnet.Conn) {
	l := p.Network.Listen(simnet.Linux)
	defer l.Close()
	near, _ = p.Network.Dial(l.Addr().String(), simnet.Linux) // it has just begun to listen
	far = l.Next()
	p.tb.Cleanup(func() { _, _ = near.Close(), far.Close() })
	return near, far
}

// Offer returns a call to 1234 that has come from the uplink core, and its caller.
func (p *Parts) Offer() (*call.Offer, *peertest.Terminal) {
	near, far := p.Pipe()
	caller := peertest.NewTerminal(p.tb, far)
	caller.Send(CallFrame)
	return call.Await(p.Observer, link.New(p.Tasks, near, "peer"), link.Origin{Uplink: "core", Source: "peer"}), caller
}

// Frame puts an XOT header before a short packet.
func Frame(packet string) string { return "\x00\x00\x00" + string([]byte{byte(len(packet))}) + packet }

// A call to 1234 from 5678 at 128/2, and its answer.
var (
	CallFrame   = Frame("\x10\x01\x0B\x44\x12\x34\x56\x78\x06\x42\x07\x07\x43\x02\x02")
	AcceptFrame = Frame("\x10\x01\x0F\x00\x06\x42\x07\x07\x43\x02\x02")
)

// ClearFrame is a clear with a cause and a diagnostic.
func ClearFrame(cause x25.Cause, diagnostic x25.Diagnostic) string {
	return Frame("\x10\x01\x13" + string([]byte{byte(cause), byte(diagnostic)}))
}

// Uplink returns an uplink with a route to the listeners, if there are any.
func Uplink(name string, to ...net.Listener) config.Uplink {
	u := config.Uplink{Meta: config.Meta{Name: name}, PacketSize: 128, WindowSize: 2, Modulo: 8}
	for _, l := range to {
		u.Endpoints, u.Routes = append(u.Endpoints, config.Endpoint{Host: "127.0.0.1", Port: PortOf(l)}), []route.Route{{}}
	}
	return u
}

// PortOf returns a listener's TCP port.
func PortOf(l net.Listener) uint16 { return netip.MustParseAddrPort(l.Addr().String()).Port() }

// ListenPort returns a Raw port on TCP port 23, with the address 1234 and the banner PAD.
func ListenPort() config.Port {
	return config.Port{
		Meta: config.Meta{Name: "desk"}, Address: "1234", Terminal: config.Terminal{Banner: "PAD"},
		Listen: &config.Listen{Protocol: line.Raw, Port: 23},
	}
}
