package worker

import (
	"fmt"
	"sync"

	"github.com/padpool/padpool/pad/x25"
)

// transit switches a call from one uplink to another.
func (w *Worker) transit(st *state, o *offer) error {
	if st.draining {
		return errBusy
	}
	call := o.call
	way, err := st.routeOut(&call)
	if err != nil {
		return err
	}
	u := st.uplinks[way.Target]
	if u == o.uplink {
		return refusal{x25.CauseNotObtainable, x25.DiagTooManyRedirections, "the route leads back to the uplink the call came from"}
	}
	answered, err := w.guardLoop(fmt.Sprintf("%s/%s/%x", call.Called, call.Calling, call.UserData))
	if err != nil {
		return err
	}
	o.hold(answered)
	if err := u.admit(); err != nil {
		return err
	}
	o.hold(u.release)

	r := w.newRelay(o, w.uplinkLink(u, call.Called))
	r.direction, r.answered = transit, answered
	if f := &call.Facilities; f.PacketSize == (x25.Pair{}) || f.WindowSize == (x25.Pair{}) {
		f.PacketSize = f.PacketSize.Or(x25.Both(x25.DefaultPacketSize))
		f.WindowSize = f.WindowSize.Or(x25.Both(x25.DefaultWindowSize))
		r.asked = f
	}
	r.start(o, call.Append(nil, o.channel, x25.TypeCall))
	return nil
}

// guardLoop counts a transit call until it is answered.
func (w *Worker) guardLoop(likeness string) (answered func(), err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.transits[likeness] >= maxAlike {
		return nil, refusal{x25.CauseCongestion, x25.DiagTooManyRedirections, "the call seems to be looping"}
	}
	w.transits[likeness]++
	return sync.OnceFunc(func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		if w.transits[likeness]--; w.transits[likeness] == 0 {
			delete(w.transits, likeness)
		}
	}), nil
}
