package worker

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/line"
)

// heldLine is a connect line, or a service's PVC, that is this worker's to keep
// up. The worker's mu guards it.
type heldLine struct {
	id     config.LineID
	member member
	// interrupt ends the present dial or wait, but never a session.
	interrupt context.CancelFunc
	// connecting is open while a dial is under way.
	connecting chan struct{}
	session    *session
	health     config.Health
	pvcErr     error
	status     line.Status // as last polled
}

var errConnecting = errors.New("the line is connecting")

// wanted returns the line's settings if the worker should be dialling it.
func (w *Worker) wanted(st *state, id config.LineID) (member, bool) {
	m, ok := st.lines[id]
	return m, ok && !st.draining && w.tenure(st, id) == granted
}

// syncLines is called with mu held.
func (w *Worker) syncLines(st *state) {
	for id, l := range w.lines {
		switch m, ok := w.wanted(st, id); {
		case ok && m.port != nil && l.session != nil: // the session sees to the edit
			l.member = m
		case !ok || m != l.member:
			l.interrupt()
		}
	}
	for id := range st.lines {
		if m, ok := w.wanted(st, id); ok && w.lines[id] == nil {
			l := &heldLine{id: id, member: m, interrupt: func() {}, health: config.Health{Reason: "Connecting", Message: "not dialled yet"}}
			if m.port != nil {
				l.connecting = make(chan struct{})
			}
			w.lines[id] = l
			w.spawn(func() { w.hold(l) })
		}
	}
}

// hold keeps a line up for as long as it is wanted.
func (w *Worker) hold(l *heldLine) {
	var redial backoff
	for {
		ctx, m, ok := w.renew(l)
		if !ok {
			w.notify()
			return
		}
		if m.service != nil {
			w.holdService(ctx, l)
			continue
		}
		lasted, err := w.connect(ctx, l, m)
		if err == nil { // closed on purpose
			lasted = steadyAfter
		} else if ctx.Err() == nil {
			m.port.traffic.redials.Inc()
		}
		sleep(ctx, redial.next(lasted))
	}
}

// renew starts another attempt, or gives the line up. Both happen under mu, so
// a report never shows a line as free while it might still be dialled.
func (w *Worker) renew(l *heldLine) (context.Context, member, bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	l.interrupt()
	m, ok := w.wanted(w.state.Load(), l.id)
	if !ok {
		l.settle()
		delete(w.lines, l.id)
		return nil, m, false
	}
	var ctx context.Context
	ctx, l.interrupt = context.WithCancel(w.ctx)
	if l.member = m; l.connecting == nil && m.port != nil {
		l.connecting = make(chan struct{})
	}
	return ctx, m, true
}

// settle releases the calls that wait for the dial.
func (l *heldLine) settle() {
	if l.connecting != nil {
		close(l.connecting)
		l.connecting = nil
	}
}

// connect dials a line and serves it. It returns nil if this worker ended it.
func (w *Worker) connect(ctx context.Context, l *heldLine, m member) (lasted time.Duration, err error) {
	conn, err := w.dialLine(ctx, m)
	if err != nil {
		if ctx.Err() == nil {
			w.setLine(l, nil, unhealthy(err))
		}
		return 0, err
	}
	began := time.Now()
	s := w.newSession(m, conn, string(l.id))
	s.start()
	w.setLine(l, s, config.Health{Up: true, Reason: "Connected"})
	// An RFC 2217 server has had its time to answer by then.
	recheck := time.AfterFunc(lineWait+time.Second, w.notify)
	defer recheck.Stop()

	var pvc sync.WaitGroup
	up, down := context.WithCancel(w.ctx)
	if m.port.PVC != nil {
		pvc.Go(func() {
			defer w.contain(func() { s.do(s.abort) })
			w.initiatePVC(up, l)
		})
	}
	read := make(chan error, 1)
	w.spawn(func() { s.readLine(func(err error) { read <- err }) }) // so that this stack stays small
	err = s.whyEnded(<-read)
	down()
	health := config.Health{Reason: "Reconnecting", Message: "closed by the PAD"}
	if err != nil {
		health = unhealthy(err)
	}
	w.setLine(l, nil, health)
	<-s.ended
	pvc.Wait()
	return time.Since(began), err
}

// whyEnded explains the end of a line's input. It returns nil if the worker
// ended it in the ordinary way, and it may be dialled again at once.
func (s *session) whyEnded(read error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case !s.lineEnded.IsZero():
		return fmt.Errorf("the connection ended: %w", read)
	case s.cause == dropStalled || s.cause == dropLineLost:
		return errors.New("closed by the PAD, because the server took none of a past call's output")
	case s.callFailed && s.strandedByCall():
		return errors.New("closed by the PAD, because its call failed")
	}
	return nil
}

func (w *Worker) dialLine(ctx context.Context, m member) (_ line.Conn, err error) {
	defer w.contain(func() { err = errPanic })
	if m.port.err != nil {
		return nil, m.port.err
	}
	remote := m.port.Connect.Remote
	remote.Port += uint16(m.index)
	if pace := w.state.Load().dialRates[remote.Host]; pace != nil {
		if err := pace.Wait(ctx); err != nil {
			return nil, err
		}
	}
	return line.Dial(ctx, remote, m.port.credentials)
}

func (w *Worker) setLine(l *heldLine, s *session, health config.Health) {
	w.mu.Lock()
	changed := l.health != health
	w.pollLine(l)
	l.session, l.health, l.status = s, health, line.Status{}
	l.settle()
	w.mu.Unlock()
	switch {
	case !changed:
		return
	case health.Up:
		w.log.Info("line up", "line", l.id)
	default:
		w.log.Warn("line down", "line", l.id, "reason", health.Reason, "error", health.Message)
	}
	w.notify()
}

// holdService holds a service's PVC until ctx ends and the PVC is down.
func (w *Worker) holdService(ctx context.Context, l *heldLine) {
	w.mu.Lock()
	l.health = config.Health{Up: true, Reason: "Connected"}
	w.mu.Unlock()
	w.initiatePVC(ctx, l)
	<-ctx.Done()
	if s, err := w.sessionOf(l.id); err == nil {
		<-s.ended
	}
}

// occupy gives a service's PVC to s, if this worker holds it and it is free.
func (w *Worker) occupy(id config.LineID, s *session) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if _, ok := w.wanted(w.state.Load(), id); !ok || w.lines[id] == nil || w.lines[id].session != nil && !w.lines[id].session.done.Load() {
		return false
	}
	w.lines[id].session = s
	return true
}

func (w *Worker) vacate(id config.LineID, s *session) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if l := w.lines[id]; l != nil && l.session == s {
		l.session = nil
	}
}

func (w *Worker) setPVCError(l *heldLine, err error) {
	w.mu.Lock()
	changed := l.pvcErr == nil || l.pvcErr.Error() != err.Error()
	l.pvcErr = err
	w.mu.Unlock()
	if changed {
		w.log.Warn("PVC down", "line", l.id, "error", err)
		w.notify()
	}
}

func (w *Worker) sessionOf(id config.LineID) (*session, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	switch l := w.lines[id]; {
	case l != nil && l.session != nil:
		return l.session, nil
	case l != nil && l.connecting != nil:
		return nil, errConnecting
	}
	return nil, errDown
}

// awaitLines waits a short while for the members' dials to end. It reports
// whether there were any members.
func (w *Worker) awaitLines(members []member) bool {
	if len(members) == 0 {
		return false
	}
	ctx, cancel := context.WithTimeout(w.ctx, lineWait)
	defer cancel()
	for _, m := range members {
		var connecting chan struct{}
		w.mu.Lock()
		if l := w.lines[m.line]; l != nil {
			connecting = l.connecting
		}
		w.mu.Unlock()
		if connecting != nil {
			select {
			case <-connecting:
			case <-ctx.Done():
			}
		}
	}
	return true
}
