package worker

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"log/slog"
	"net"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/resolve"
	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/xot"
)

// uplink is an X25Uplink made ready to run.
type uplink struct {
	config.Uplink
	peers     *peers
	clientCAs *x509.CertPool
	err       error

	// These outlive edits.
	calls *atomic.Int64
	rate  *rate.Limiter
}

// peers is the dialling side of an uplink. It outlives edits that do not
// concern it, and so does what it knows of its endpoints.
type peers struct {
	settings  fingerprint
	uplink    string
	group     *xot.Group
	names     *resolve.Cache
	tls       *tls.Config
	err       error
	stopProbe context.CancelFunc
}

func (w *Worker) newUplink(spec config.Uplink, snapshot *config.Snapshot, old *uplink) *uplink {
	u := &uplink{Uplink: spec, calls: &atomic.Int64{}}
	s := secrets{all: snapshot.Secrets}
	p := &peers{uplink: spec.Name, names: w.endpointNames, tls: s.clientTLS(spec.TLS), stopProbe: func() {}}
	if spec.DNS != nil {
		p.names = w.templateNames
	}
	p.err, p.settings = s.err, fingerprintOf(spec.Endpoints, spec.DNS != nil, spec.Weighted, spec.TLS, spec.ProbeInterval, spec.Suspended, s.used)
	if c := spec.AcceptClients; c != nil {
		var err error
		u.clientCAs, err = s.get(c.Secret).Authorities()
		s.check(c.Secret, err)
	}
	u.err = s.err

	if spec.CallsPerSecond > 0 {
		u.rate = rate.NewLimiter(rate.Limit(spec.CallsPerSecond), spec.CallsPerSecond)
	}
	if old != nil {
		if u.calls = old.calls; old.CallsPerSecond == spec.CallsPerSecond {
			u.rate = old.rate
		}
		if old.peers.settings == p.settings {
			u.peers = old.peers
			return u
		}
	}

	endpoints := make([]xot.Endpoint, len(spec.Endpoints))
	for i, e := range spec.Endpoints {
		endpoints[i] = xot.Endpoint{Address: hostPort(e.Host, e.Port), Weight: e.Weight}
	}
	u.peers, p.group = p, xot.NewGroup(endpoints, spec.Weighted)
	if spec.ProbeInterval > 0 && !spec.Suspended {
		var ctx context.Context
		ctx, p.stopProbe = context.WithCancel(w.ctx)
		w.spawn(func() { w.probe(ctx, p, spec.ProbeInterval) })
	}
	return u
}

func hostPort(host string, port uint16) string {
	return net.JoinHostPort(host, strconv.Itoa(int(port)))
}

func (u *uplink) timers() x25.Timers {
	if u == nil {
		return x25.Timers{AckDelay: ackDelay}
	}
	t := u.Timers
	return x25.Timers{T21: t.T21, T22: t.T22, T23: t.T23, T26: t.T26, AckDelay: ackDelay}
}

// admit counts a call against the uplink's limits, until release.
func (u *uplink) admit() error {
	if n := u.calls.Add(1); u.MaxCalls > 0 && n > int64(u.MaxCalls) {
		u.release()
		return refusal{x25.CauseCongestion, x25.DiagNoChannel, "the uplink is at maxCalls"}
	}
	if u.rate != nil && !u.rate.Allow() {
		u.release()
		return refusal{x25.CauseCongestion, x25.DiagNone, "the uplink is at callsPerSecond"}
	}
	return nil
}

func (u *uplink) release() { u.calls.Add(-1) }

// attempts lists where a call on the uplink may go, best first.
func (w *Worker) attempts(u *uplink, called x25.Address) []attempt {
	var addresses []string
	if u.DNS != nil {
		if host, ok := xot.Template(u.DNS.Template).Host(called); ok {
			addresses = append(addresses, hostPort(host, u.DNS.Port))
		}
	}
	addresses = append(addresses, u.peers.group.Order(time.Now())...)
	attempts := make([]attempt, len(addresses))
	for i, address := range addresses {
		attempts[i] = attempt{
			address: address,
			dial:    func(ctx context.Context) (net.Conn, error) { return u.peers.dial(ctx, address) },
			report: func(err error) {
				if !w.reportEndpoint(u.peers, address, err) && err != nil {
					w.warn("endpoint failed", slog.String("uplink", u.Name), slog.String("endpoint", address), slog.Any("error", err))
				}
			},
		}
	}
	return attempts
}

func (p *peers) dial(ctx context.Context, address string) (net.Conn, error) {
	if p.err != nil {
		return nil, p.err
	}
	return dialPeer(ctx, p.names, address, p.tls, dialTimeout)
}

// dialPeer connects, with TLS unless settings is nil. Each stage has the whole limit.
func dialPeer(ctx context.Context, names *resolve.Cache, address string, settings *tls.Config, limit time.Duration) (net.Conn, error) {
	conn, err := names.Dial(ctx, &net.Dialer{Timeout: limit, KeepAlive: laterKeepAlive}, address)
	if err != nil || settings == nil {
		return conn, err
	}
	if settings.ServerName == "" {
		settings = settings.Clone()
		settings.ServerName, _, _ = net.SplitHostPort(address)
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	secure := tls.Client(conn, settings)
	if err := secure.HandshakeContext(ctx); err != nil {
		_ = conn.Close()
		return nil, err
	}
	return secure, nil
}

// reportEndpoint records an attempt, and logs it if that is a change.
func (w *Worker) reportEndpoint(p *peers, address string, err error) (changed bool) {
	if outOfDescriptors(err) || !p.group.Report(time.Now(), address, err) {
		return false
	}
	if err != nil {
		w.log.Warn("endpoint down", "uplink", p.uplink, "endpoint", address, "error", err)
	} else {
		w.log.Info("endpoint up", "uplink", p.uplink, "endpoint", address)
	}
	w.notify()
	return true
}

// probe opens and closes a connection to each endpoint, which XOT peers take
// in silence.
func (w *Worker) probe(ctx context.Context, p *peers, interval time.Duration) {
	for more := true; more; more = sleep(ctx, interval) {
		var round sync.WaitGroup
		for _, h := range p.group.Health() {
			round.Go(func() {
				conn, err := p.dial(ctx, h.Address)
				if err == nil {
					_ = conn.Close()
				}
				if ctx.Err() == nil {
					w.reportEndpoint(p, h.Address, err)
				}
			})
		}
		round.Wait()
	}
}
