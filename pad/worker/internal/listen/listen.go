// Package listen keeps a worker's TCP ports open, and takes each connection through
// its handshake: a terminal to a session, and an XOT peer or another worker to the
// exchange.
package listen

import (
	"context"
	"net"
	"sync"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/worker/internal/exchange"
	"github.com/padpool/padpool/pad/worker/internal/observe"
	"github.com/padpool/padpool/pad/worker/internal/plan"
	"github.com/padpool/padpool/pad/worker/internal/session"
	"github.com/padpool/padpool/pad/worker/internal/tasks"
)

// Listeners is a worker's open TCP ports. It is safe for concurrent use.
type Listeners struct {
	listen   func(port uint16) (net.Listener, error)
	state    *plan.Current
	observer *observe.Observer
	tasks    *tasks.Group
	sessions *session.Set
	exchange *exchange.Exchange
	reserve  reserve

	mu     sync.Mutex
	byPort map[uint16]*listener
}

// New returns Listeners that open nothing, by listen, until Sync.
func New(listen func(port uint16) (net.Listener, error), state *plan.Current, o *observe.Observer, t *tasks.Group, sessions *session.Set, x *exchange.Exchange) *Listeners {
	ls := &Listeners{listen: listen, state: state, observer: o, tasks: t, sessions: sessions, exchange: x, byPort: map[uint16]*listener{}}
	ls.reserve.refill()
	return ls
}

// Close frees what is left once the worker has stopped.
func (ls *Listeners) Close() { ls.reserve.close() }

// listener is one TCP port. What it serves is looked up for each connection,
// so an edit never has to reopen it. The lock of Listeners guards it.
type listener struct {
	open net.Listener
	err  error // why it is not open
	stop context.CancelFunc
}

// Sync opens and closes ports as the current state says.
func (ls *Listeners) Sync() {
	st := ls.state.Load()
	ls.mu.Lock()
	defer ls.mu.Unlock()
	for port, l := range ls.byPort {
		if !st.Listens(port) {
			if l.stop(); l.open != nil {
				_ = l.open.Close()
			}
			delete(ls.byPort, port)
		}
	}
	ports := []uint16{st.Snapshot.XOT.Port, st.Snapshot.XOT.TLSPort}
	for port := range st.ListenPorts {
		ports = append(ports, port)
	}
	for _, port := range ports {
		if st.Listens(port) && ls.byPort[port] == nil {
			ctx, stop := context.WithCancel(ls.tasks.Context())
			l := &listener{stop: stop}
			ls.byPort[port] = l
			if !ls.open(port, l) {
				ls.observer.Log.Error("cannot listen", "tcpPort", port, "error", l.err)
				ls.tasks.Go(func() { ls.reopen(ctx, port, l) })
			}
		}
	}
}

// open is called with mu held.
func (ls *Listeners) open(port uint16, l *listener) bool {
	socket, err := ls.listen(port)
	if l.err = err; err != nil {
		return false
	}
	l.open = socket
	ls.observer.Log.Info("listening", "address", socket.Addr().String())
	ls.tasks.Go(func() {
		ls.accept(socket, func(conn net.Conn) func() {
			st := ls.state.Load()
			if p := st.ListenPorts[port]; p != nil {
				return ls.admitTerminal(conn, p)
			}
			return ls.admitXOT(conn, st, port == st.Snapshot.XOT.TLSPort)
		})
	})
	return true
}

func (ls *Listeners) reopen(ctx context.Context, port uint16, l *listener) {
	var retry tasks.Backoff
	for opened := false; !opened && tasks.Sleep(ctx, retry.Next(0)); {
		ls.mu.Lock()
		opened = ctx.Err() == nil && ls.open(port, l)
		ls.mu.Unlock()
	}
	ls.observer.Notify()
}

// Health says whether a TCP port takes connections.
func (ls *Listeners) Health(port uint16) config.Health {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	switch l := ls.byPort[port]; {
	case l == nil:
		return config.Health{Reason: "Draining", Message: "the worker takes no new connections"}
	case l.err != nil:
		return config.Health{Reason: "CannotListen", Message: l.err.Error()}
	}
	return config.Health{Up: true, Reason: "Listening"}
}
