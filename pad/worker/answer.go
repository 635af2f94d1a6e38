package worker

import (
	"errors"
	"time"

	"github.com/padpool/padpool/pad/x25"
)

// answer refuses an offer, or finds it a session or a relay.
func (w *Worker) answer(o *offer) {
	defer o.endUnlessTaken()
	st := w.state.Load()
	o.uplink = st.uplinks[o.Uplink]
	if o.Uplink != "" && !o.relayed && (o.uplink == nil || o.uplink.Suspended) {
		w.reject(rejectedSource, o.Source, errors.New("the uplink has gone since the peer connected"))
		return
	}
	if x25.TypeOf(o.packet) == x25.TypePVCSetup {
		w.answerPVC(st, o)
		return
	}
	now := time.Now()
	err := w.answerCall(st, o)
	if err == nil {
		return
	}
	o.release() // first, for the caller may try again at once
	why := refusalFor(err)
	o.link.sendPacket(o.channel.AppendClear(nil, why.cause, why.diagnostic))
	if !o.relayed {
		r := w.recordOf(now, o)
		r.reason = why.reason
		r.end(time.Now(), x25.Clearing{By: x25.ByNetwork, Cause: why.cause, Diagnostic: why.diagnostic}, x25.Stats{})
		if w.refusalLogRate.Allow() {
			r.log()
		}
	}
}

func (w *Worker) recordOf(now time.Time, o *offer) record {
	r := w.newRecord(now, incoming, o.call.Addresses)
	if r.uplink, r.endpoint = o.Uplink, o.Source; o.Uplink == "" {
		r.direction = uncounted
	}
	return r
}

// answerCall returns a refusal, or nil if the offer was taken.
func (w *Worker) answerCall(st *state, o *offer) (err error) {
	if o.call, err = x25.ParseCall(o.packet); err != nil {
		w.metrics.rejected.WithLabelValues(string(rejectedPacket)).Inc()
		return err
	}
	if o.Uplink != "" || o.relayed {
		u := o.uplink
		if o.relayed { // the worker that took it applies the uplink's limits
			u = nil
		}
		release, err := w.admit(st, u)
		if err != nil {
			return err
		}
		o.hold(release)
	}
	if d := st.own(o.call.Called); d != nil {
		return w.deliver(st, o, d.members)
	}
	if o.relayed || o.uplink == nil || !o.uplink.Transit {
		return refusal{x25.CauseNotObtainable, x25.DiagInvalidCalled, "no such address"}
	}
	return w.transit(st, o)
}
