package link

import (
	"context"
	"crypto/tls"
	"log/slog"
	"net"
	"strconv"
	"sync"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/resolve"
	"github.com/padpool/padpool/pad/worker/internal/observe"
	"github.com/padpool/padpool/pad/worker/internal/refusal"
	"github.com/padpool/padpool/pad/worker/internal/tasks"
	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/xot"
)

const dialTimeout = 5 * time.Second

// Endpoints is the dialling side of an uplink, and what is known of each endpoint.
// It is safe for concurrent use.
type Endpoints struct {
	dialer    *Dialer
	uplink    string
	group     *xot.Group
	names     *resolve.Cache
	tls       *tls.Config
	err       error
	stopProbe context.CancelFunc
}

// Endpoints starts any probes of an uplink's endpoints, which go on until Close.
// If there is a fault in its TLS settings, every dial fails with that.
func (d *Dialer) Endpoints(spec *config.Uplink, settings *tls.Config, fault error) *Endpoints {
	endpoints := make([]xot.Endpoint, len(spec.Endpoints))
	for i, e := range spec.Endpoints {
		endpoints[i] = xot.Endpoint{Address: hostPort(e.Host, e.Port), Weight: e.Weight}
	}
	e := &Endpoints{
		dialer: d, uplink: spec.Name, group: xot.NewGroup(endpoints, spec.Weighted),
		names: d.endpointNames, tls: settings, err: fault, stopProbe: func() {},
	}
	if spec.DNS != nil {
		e.names = d.templateNames
	}
	if interval := spec.ProbeInterval; interval > 0 && !spec.Suspended {
		var ctx context.Context
		ctx, e.stopProbe = context.WithCancel(d.tasks.Context())
		d.tasks.Go(func() { e.probe(ctx, interval) })
	}
	return e
}

// Close stops the probes. Links that have been made are not touched.
func (e *Endpoints) Close() { e.stopProbe() }

func hostPort(host string, port uint16) string {
	return net.JoinHostPort(host, strconv.Itoa(int(port)))
}

// Addresses lists where a call may go, best first. The uplink's dns may be nil.
func (e *Endpoints) Addresses(dns *config.DNS, called x25.Address) (addresses []string) {
	if dns != nil {
		if host, ok := xot.Template(dns.Template).Host(called); ok {
			addresses = append(addresses, hostPort(host, dns.Port))
		}
	}
	return append(addresses, e.group.Order(time.Now())...)
}

// Link returns a link to the first of the addresses that answers.
func (e *Endpoints) Link(addresses []string) *Link {
	attempts := make([]attempt, len(addresses))
	for i, address := range addresses {
		attempts[i] = attempt{
			address: address,
			dial:    func(ctx context.Context) (net.Conn, error) { return e.dial(ctx, address) },
			report: func(err error) {
				if !e.report(address, err) && err != nil {
					e.dialer.observer.Warn("endpoint failed", slog.String("uplink", e.uplink), slog.String("endpoint", address), slog.Any("error", err))
				}
			},
		}
	}
	return e.dialer.link(failover{attempts: attempts, outcome: refusal.New(x25.CauseOutOfOrder, x25.DiagNone, "every endpoint is down")})
}

func (e *Endpoints) dial(ctx context.Context, address string) (net.Conn, error) {
	if e.err != nil {
		return nil, e.err
	}
	return dialPeer(ctx, e.names, address, e.tls, dialTimeout)
}

// report records an attempt, and logs it if that is a change.
func (e *Endpoints) report(address string, err error) (changed bool) {
	if refusal.OutOfDescriptors(err) || !e.group.Report(time.Now(), address, err) {
		return false
	}
	o := e.dialer.observer
	if err != nil {
		o.Log.Warn("endpoint down", "uplink", e.uplink, "endpoint", address, "error", err)
	} else {
		o.Log.Info("endpoint up", "uplink", e.uplink, "endpoint", address)
	}
	o.Notify()
	return true
}

// probe opens and closes a connection to each endpoint, which XOT peers take
// in silence.
func (e *Endpoints) probe(ctx context.Context, interval time.Duration) {
	for more := true; more; more = tasks.Sleep(ctx, interval) {
		var round sync.WaitGroup
		for _, h := range e.group.Health() {
			round.Go(func() {
				conn, err := e.dial(ctx, h.Address)
				if err == nil {
					_ = conn.Close()
				}
				if ctx.Err() == nil {
					e.report(h.Address, err)
				}
			})
		}
		round.Wait()
	}
}

// Report says how each endpoint answered when it was last tried.
func (e *Endpoints) Report() (reports []config.EndpointReport) {
	for _, h := range e.group.Health() {
		r := config.EndpointReport{Address: h.Address}
		switch {
		case h.Err != nil:
			r.Health = new(observe.Unhealthy(h.Err))
		case !h.Tried.IsZero():
			r.Health = &config.Health{Up: true}
		}
		reports = append(reports, r)
	}
	return reports
}
