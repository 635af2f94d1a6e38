package line

import (
	"sync"
	"time"

	"github.com/padpool/padpool/pad/internal/pulse"
	"github.com/padpool/padpool/pad/internal/stream"
)

const (
	// signalWeight is what a waiting signal adds to the backlog, so that a host
	// that sends breaks without end is held back like one that sends data.
	signalWeight = 256
	// closeLimit is how long Close waits on a peer that takes nothing.
	closeLimit = 30 * time.Second
)

// output is the sending half of every Conn. It keeps data in order with signals
// that take time, such as a break, and runs a goroutine only while one waits.
type output struct {
	stream *stream.Conn
	link   link

	mu      sync.Mutex
	signals []signal
	held    int           // the backlog that signals account for
	changed chan struct{} // closed when output moves on; nil if no one waits
	onDrain func()
	aborted bool
}

// link is a [pulse.Monitor], which sees the TCP connection under a stream.
type link interface {
	ExpectAck()
	Acknowledged() uint64
	Stop()
}

// signal is something to do once earlier output has left, and what follows it.
type signal struct {
	run  func()
	then []byte
}

func newOutput(s *stream.Conn, l *pulse.Monitor) *output {
	o := &output{stream: s, link: l}
	s.OnDrain(o.moved)
	return o
}

func (o *output) send(p []byte) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.signals) == 0 {
		o.sendNow(p)
		return
	}
	last := &o.signals[len(o.signals)-1]
	last.then = append(last.then, p...)
	o.held += len(p)
}

// sendNow goes ahead of whatever waits. It is for a signal's own commands.
func (o *output) sendNow(p []byte) {
	if len(p) > 0 {
		o.stream.Send(p)
		o.link.ExpectAck()
	}
}

// signal has run called after earlier output, and holds later output until it
// returns.
func (o *output) signal(run func()) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.signals = append(o.signals, signal{run: run})
	o.held += signalWeight
	if len(o.signals) == 1 {
		go o.runSignals(run)
	}
}

func (o *output) runSignals(run func()) {
	for run != nil {
		o.await(nil, func() bool { return o.stream.Backlog() == 0 })
		run()

		o.mu.Lock()
		then := o.signals[0].then
		o.sendNow(then)
		o.held -= signalWeight + len(then)
		if o.signals = o.signals[1:]; len(o.signals) > 0 {
			run = o.signals[0].run
		} else {
			o.signals, run = nil, nil
		}
		o.mu.Unlock()
		o.moved()
	}
}

// await waits until done, which is called with the lock held, or until Abort.
// It reports false if limit comes first.
func (o *output) await(limit <-chan time.Time, done func() bool) bool {
	for {
		o.mu.Lock()
		if o.aborted || done() {
			o.mu.Unlock()
			return true
		}
		if o.changed == nil {
			o.changed = make(chan struct{})
		}
		changed := o.changed
		o.mu.Unlock()

		select {
		case <-changed:
		case <-limit:
			return false
		}
	}
}

// pause sleeps, but not past Abort.
func (o *output) pause(d time.Duration) {
	o.await(time.After(d), func() bool { return false })
}

// wake has await look again.
func (o *output) wake() {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.changed != nil {
		close(o.changed)
		o.changed = nil
	}
}

func (o *output) moved() {
	o.wake()
	o.mu.Lock()
	drained := o.onDrain
	o.mu.Unlock()
	if drained != nil && o.Backlog() == 0 {
		drained()
	}
}

func (o *output) Serve(turn func() error, done func(error)) { o.stream.Serve(turn, done) }

func (o *output) Backlog() int {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.held + o.stream.Backlog()
}

func (o *output) OnDrain(f func()) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.onDrain = f
}

// Close asks TCP as well whether the peer is taking output, because the backlog
// of a slow line can stand still for minutes.
func (o *output) Close() {
	if o.awaitSignals() {
		o.stream.Close()
	}
	o.Abort()
}

// awaitSignals reports false if the peer stops taking the output ahead of them.
func (o *output) awaitSignals() bool {
	sent := func() bool { return len(o.signals) == 0 }
	o.mu.Lock()
	done := sent()
	o.mu.Unlock()
	for !done {
		backlog, taken := o.Backlog(), o.link.Acknowledged()
		done = o.await(time.After(closeLimit), sent)
		if !done && o.Backlog() >= backlog && o.link.Acknowledged() == taken {
			return false
		}
	}
	return true
}

func (o *output) Abort() {
	o.mu.Lock()
	o.aborted = true
	o.mu.Unlock()
	o.stream.Abort()
	o.link.Stop()
	o.wake()
}
