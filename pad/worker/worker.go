// Package worker runs a snapshot: it keeps lines up, takes connections and
// calls, and joins each to the state machines of the other packages.
//
// Every call travels on a link that speaks XOT, whether to a peer, to another
// worker or, through a pipe, to this one. So there is one way to place a call
// and one way to take it, and everything that X.25 carries crosses unchanged.
package worker

import (
	"cmp"
	"context"
	"crypto/tls"
	"log/slog"
	"net"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/time/rate"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/memory"
	"github.com/padpool/padpool/pad/internal/resolve"
)

// Options are what a worker cannot change while it runs.
type Options struct {
	// ID makes the worker one of a pool, holding only the lines granted to it.
	// A worker without one holds them all.
	ID config.WorkerID
	// Listen opens a TCP port. The default opens it on loopback.
	Listen func(port uint16) (net.Listener, error)
	// HopTLS authenticates both ends of a call relayed between workers.
	HopTLS *tls.Config
	// HostKey supplies the PEM key of SSH ports that name none of their own.
	HostKey func() ([]byte, error)
	// Log defaults to slog's default. Its handler must not block: calls log
	// with their locks held, so put a queue before a writer that can wait.
	Log *slog.Logger
	// Metrics, if set, is where the worker registers its own.
	Metrics prometheus.Registerer
}

// Worker is a running PAD. Its methods are safe for concurrent use.
type Worker struct {
	opts                    Options
	log                     *slog.Logger
	logRate, refusalLogRate *rate.Limiter
	metrics                 *metrics
	reserve                 reserve
	lanes                   lanes
	memory                  *memory.Gauge
	// Callers choose the names that templates make, so those have a cache apart.
	endpointNames, templateNames *resolve.Cache

	// ctx ends when the worker stops, and with it all dialling and handshakes.
	ctx    context.Context
	cancel context.CancelFunc
	tasks  sync.WaitGroup

	// control orders changes to state. It is taken before any other lock.
	control sync.Mutex
	state   atomic.Pointer[state]
	// listening is set once the first snapshot's TCP ports have been tried.
	listening atomic.Bool

	calls     atomic.Int64 // those that count against the pool's limit
	closing   atomic.Int64 // connections that count against maxClosing
	dialledIn atomic.Int64 // terminals on listen ports
	lastCall  atomic.Uint64
	changed   atomic.Pointer[chan struct{}]
	taps      atomic.Pointer[[]*tap] // nil while nothing is traced

	// mu may be taken with a session's lock held, never the other way round.
	mu        sync.Mutex
	lines     map[config.LineID]*heldLine
	listeners map[uint16]*listener
	sessions  map[*session]config.LineID // with the granted line of each, if it has one
	relays    map[*relay]struct{}
	transits  map[string]int // unanswered transit calls, by likeness
}

// New returns a worker that does nothing until its first Apply.
func New(opts Options) *Worker {
	if opts.Listen == nil {
		opts.Listen = ListenOn("127.0.0.1")
	}
	w := &Worker{
		opts:           opts,
		log:            cmp.Or(opts.Log, slog.Default()),
		logRate:        rate.NewLimiter(noisyLogRate, noisyLogBurst),
		refusalLogRate: rate.NewLimiter(refusalLogRate, refusalLogRate),
		lanes:          newLanes(),
		memory:         memory.NewGauge(),
		endpointNames:  resolve.NewCache(),
		templateNames:  resolve.NewCache(),
		lines:          map[config.LineID]*heldLine{},
		listeners:      map[uint16]*listener{},
		sessions:       map[*session]config.LineID{},
		relays:         map[*relay]struct{}{},
		transits:       map[string]int{},
	}
	w.ctx, w.cancel = context.WithCancel(context.Background())
	w.state.Store(&state{plan: emptyPlan()})
	w.reserve.refill()
	w.metrics = newMetrics(w, opts.Metrics)
	return w
}

// ListenOn returns an Options.Listen for one address, or for all if it is empty.
func ListenOn(host string) func(uint16) (net.Listener, error) {
	return func(port uint16) (net.Listener, error) {
		lc := net.ListenConfig{KeepAlive: laterKeepAlive}
		lc.SetMultipathTCP(false) // Go's default makes every accept dearer
		return lc.Listen(context.Background(), "tcp", net.JoinHostPort(host, strconv.Itoa(int(port))))
	}
}

// Apply puts a snapshot in service. Whatever it leaves unchanged is not touched.
func (w *Worker) Apply(snapshot *config.Snapshot) {
	w.update(func(st *state) {
		old := st.plan
		st.plan = w.newPlan(snapshot, old)
		w.retire(old, st.plan)
	})
}

// Grant tells the worker which lines are its own and where the others are.
func (w *Worker) Grant(grants config.Grants) {
	w.update(func(st *state) {
		if grants.Epoch >= st.share.epoch {
			st.share = newShare(w.opts.ID, grants)
		}
	})
}

// Snapshot returns the snapshot in service, which is empty before the first
// Apply. It holds Secrets, and must not be changed.
func (w *Worker) Snapshot() *config.Snapshot { return w.state.Load().snapshot }

// Ready reports whether the worker has a snapshot, has opened those of its TCP
// ports that can be opened, and is not draining.
func (w *Worker) Ready() bool { return w.listening.Load() && !w.state.Load().draining }

// warn logs what a peer can cause at will, so not every time. The metrics
// count them all.
func (w *Worker) warn(msg string, attrs ...slog.Attr) {
	if w.logRate.Allow() {
		w.log.LogAttrs(w.ctx, slog.LevelWarn, msg, attrs...)
	}
}
