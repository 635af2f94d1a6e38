package worker

import (
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/x28"
)

// deliver gives a call to the first member that will take it, here or on
// another worker.
func (w *Worker) deliver(st *state, o *offer, members []member) error {
	var (
		barred     error
		outcome    = errDown
		admitted   bool
		connecting []member
		elsewhere  []string
	)
	if st.draining {
		outcome = errBusy
	}
	take := func(m member) bool {
		err := w.seize(st, o, m)
		switch {
		case errors.Is(err, errConnecting):
			connecting = append(connecting, m)
		case err != nil && outcome != errBusy:
			outcome = refusalFor(err)
		}
		return err == nil
	}

	// Starting anywhere keeps the search short in a large, busy group.
	first := rand.N(len(members))
	for i := range members {
		m := members[(first+i)%len(members)]
		if err := m.answerer().admits(&o.call); err != nil {
			barred = err
			continue
		}
		if admitted = true; take(m) {
			return nil
		}
		for _, hop := range st.others(m) {
			if !slices.Contains(elsewhere, hop) {
				elsewhere = append(elsewhere, hop)
			}
		}
	}
	if !admitted {
		return barred
	}
	if w.awaitLines(connecting) && slices.ContainsFunc(connecting, take) {
		return nil
	}
	if o.relayed || len(elsewhere) == 0 {
		return outcome
	}
	return w.relayToPeers(o, elsewhere, outcome)
}

// others lists the workers that might take a call for m in this one's place.
func (st *state) others(m member) []string {
	switch {
	case m.line != "":
		if hop, ok := st.share.owners[m.line]; ok {
			return []string{hop}
		}
	case m.port != nil, st.draining:
		return st.share.peers
	}
	return nil
}

// seize gives an offer to one member on this worker, or says why not.
func (w *Worker) seize(st *state, o *offer, m member) error {
	switch {
	case m.service != nil:
		return w.seizeService(st, o, m)
	case m.line != "":
		s, err := w.sessionOf(m.line)
		if err != nil {
			return err
		}
		return s.serve(o)
	}
	for s := range m.port.eachWaiting {
		if s.serve(o) == nil {
			return nil
		}
	}
	if m.port.sessions.Load() > 0 {
		return errBusy
	}
	return errDown
}

func (w *Worker) seizeService(st *state, o *offer, m member) error {
	if st.draining {
		return errBusy
	}
	if m.line != "" {
		if s, err := w.sessionOf(m.line); err == nil && !s.done.Load() {
			return s.serve(o) // it may have input that waits for this PVC
		}
	}
	s, err := w.openService(m)
	if err != nil {
		return err
	}
	if m.line != "" {
		s.release = func() { w.vacate(m.line, s) }
		if !w.occupy(m.line, s) {
			s.do(func(now time.Time) { s.closeNow(now, 0) })
			return errBusy
		}
	}
	return s.serve(o)
}

// serve takes an offer if the session is free.
func (s *session) serve(o *offer) error {
	var c *call
	s.do(func(now time.Time) {
		if pad, ok := s.machine.(*x28.PAD); !s.idle() || s.closing() || ok && !pad.Free(now) || o.pvc == nil && !s.lineEnded.IsZero() {
			return
		}
		first := s.lastCall == 0
		c = s.newCall(s.w.recordOf(now, o))
		c.link, c.channel = o.link, o.channel
		if o.pvc != nil {
			c.circuit = o.pvc(now)
			for _, d := range s.unsent {
				c.circuit.Send(d)
			}
			s.unsent = nil
		} else {
			c.circuit = x25.Offer(o.call, o.channel, o.uplink.timers())
		}
		s.trace(now, TraceReceived, c, o.packet)
		c.link.onDrain(s.wake)
		s.machine.Answer(now, c.circuit)
		if s.member.service == nil || !first {
			return
		}
		// An application is read only now, so that its greeting has a call to go on.
		if s.enrol(now); s.line != nil {
			s.w.spawn(func() { s.readLine(func(error) {}) })
		}
	})
	if c == nil {
		return errBusy
	}
	o.taken = true
	s.readLink(c, o.end)
	return nil
}
