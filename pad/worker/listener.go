package worker

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"sync/atomic"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/proxyproto"
)

// listener is one TCP port. What it serves is looked up for each connection,
// so an edit never has to reopen it. The worker's mu guards it.
type listener struct {
	open net.Listener
	err  error // why it is not open
	stop context.CancelFunc
}

// greeter takes a new connection as far as a session or a call. It returns the
// rest of the work, or nil if it has closed the connection.
type greeter func(conn net.Conn) (serve func())

// listens reports whether a TCP port should be open. A draining worker still
// takes XOT, since it can relay.
func (st *state) listens(port uint16) bool {
	xot := st.snapshot.XOT
	return port != 0 && !st.stopping && (port == xot.Port || port == xot.TLSPort || st.doors[port] != nil && !st.draining)
}

// syncListeners is called with mu held.
func (w *Worker) syncListeners(st *state) {
	for port, l := range w.listeners {
		if !st.listens(port) {
			if l.stop(); l.open != nil {
				_ = l.open.Close()
			}
			delete(w.listeners, port)
		}
	}
	ports := []uint16{st.snapshot.XOT.Port, st.snapshot.XOT.TLSPort}
	for port := range st.doors {
		ports = append(ports, port)
	}
	for _, port := range ports {
		if st.listens(port) && w.listeners[port] == nil {
			ctx, stop := context.WithCancel(w.ctx)
			l := &listener{stop: stop}
			w.listeners[port] = l
			if !w.open(port, l) {
				w.log.Error("cannot listen", "tcpPort", port, "error", l.err)
				w.spawn(func() { w.reopen(ctx, port, l) })
			}
		}
	}
}

// open is called with mu held.
func (w *Worker) open(port uint16, l *listener) bool {
	socket, err := w.opts.Listen(port)
	if l.err = err; err != nil {
		return false
	}
	l.open = socket
	w.log.Info("listening", "address", socket.Addr().String())
	w.spawn(func() {
		w.accept(socket, func(conn net.Conn) func() {
			st := w.state.Load()
			if p := st.doors[port]; p != nil {
				return w.greetTerminal(conn, p)
			}
			return w.greetXOT(conn, st, port == st.snapshot.XOT.TLSPort)
		})
	})
	return true
}

func (w *Worker) reopen(ctx context.Context, port uint16, l *listener) {
	var retry backoff
	for opened := false; !opened && sleep(ctx, retry.next(0)); {
		w.mu.Lock()
		opened = ctx.Err() == nil && w.open(port, l)
		w.mu.Unlock()
	}
	w.notify()
}

// acceptPause follows a failed accept, as when file descriptors have run out.
const acceptPause = 50 * time.Millisecond

func (w *Worker) accept(l net.Listener, greet greeter) {
	var greeting atomic.Int64
	for {
		conn, err := l.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			// Out of descriptors, accept fails whether or not anyone is waiting.
			if w.reserve.refuseOne(l) {
				w.reject(rejectedResources, "", err)
			} else {
				sleep(w.ctx, acceptPause)
			}
		case greeting.Load() >= maxGreetings:
			w.turnAway(conn, rejectedResources, errors.New("too many connections are in their handshake"))
		default:
			greeting.Add(1)
			w.spawnDeep(func() {
				serve := w.bounded(greet, conn)
				if greeting.Add(-1); serve != nil {
					serve()
				}
			})
		}
	}
}

// bounded runs a greeter until its time is up or the worker stops.
func (w *Worker) bounded(greet greeter, conn net.Conn) func() {
	hangUp := func() { _ = conn.Close() }
	defer w.contain(hangUp)
	defer context.AfterFunc(w.ctx, hangUp)()
	_ = conn.SetDeadline(time.Now().Add(greetingTimeout))
	serve := greet(conn)
	_ = conn.SetDeadline(time.Time{})
	return serve
}

func (w *Worker) turnAway(conn net.Conn, why rejection, err error) {
	w.reject(why, conn.RemoteAddr().String(), err)
	_ = conn.Close()
}

func within(prefixes []netip.Prefix, addr netip.Addr) bool {
	return slices.ContainsFunc(prefixes, func(p netip.Prefix) bool { return p.Contains(addr) })
}

// sourceOf returns where a connection really comes from. It hands a proxy's
// health check to answerCheck, and turns away what it cannot tell.
func (w *Worker) sourceOf(conn net.Conn, proxies []netip.Prefix, answerCheck func()) (netip.AddrPort, bool) {
	var source netip.AddrPort
	if tcp, ok := conn.RemoteAddr().(*net.TCPAddr); ok {
		source = tcp.AddrPort()
	}
	if within(proxies, source.Addr().Unmap().WithZone("")) {
		var err error
		source, err = proxyproto.Source(w.ctx, conn)
		_ = conn.SetDeadline(time.Now().Add(greetingTimeout))
		switch {
		case errors.Is(err, proxyproto.ErrHealthCheck):
			answerCheck()
			return source, false
		case err != nil:
			w.turnAway(conn, rejectedHandshake, err)
			return source, false
		}
	}
	return netip.AddrPortFrom(source.Addr().Unmap().WithZone(""), source.Port()), true
}

func (l *listener) health() config.Health {
	switch {
	case l == nil:
		return config.Health{Reason: "Draining", Message: "the worker takes no new connections"}
	case l.err != nil:
		return config.Health{Reason: "CannotListen", Message: l.err.Error()}
	}
	return config.Health{Up: true, Reason: "Listening"}
}
