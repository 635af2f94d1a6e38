package exchange

import (
	"errors"
	"time"

	"github.com/padpool/padpool/pad/worker/internal/call"
	"github.com/padpool/padpool/pad/worker/internal/observe"
	"github.com/padpool/padpool/pad/worker/internal/plan"
	"github.com/padpool/padpool/pad/worker/internal/refusal"
	"github.com/padpool/padpool/pad/x25"
)

// Answer refuses an offer, or finds it a session or a relay.
func (x *Exchange) Answer(o *call.Offer) {
	defer o.EndUnlessTaken()
	st := x.state.Load()
	u := st.Uplinks[o.Uplink]
	o.Timers = u.CircuitTimers()
	if o.Uplink != "" && !o.Relayed && (u == nil || u.Suspended) {
		x.observer.Reject(observe.RejectedSource, o.Source, errors.New("the uplink has gone since the peer connected"))
		return
	}
	if x25.TypeOf(o.Packet) == x25.TypePVCSetup {
		x.answerPVC(st, o, u)
		return
	}
	now := time.Now()
	err := x.answerCall(st, o, u)
	if err == nil {
		return
	}
	o.Release() // first, for the caller may try again at once
	why := refusal.For(err)
	o.Link.SendPacket(o.Channel.AppendClear(nil, why.Cause, why.Diagnostic))
	if !o.Relayed {
		r := o.Record(x.observer, now)
		r.Reason = why.Reason
		r.End(time.Now(), x25.Clearing{By: x25.ByNetwork, Cause: why.Cause, Diagnostic: why.Diagnostic}, x25.Stats{})
		r.LogRefusal()
	}
}

// answerCall returns a refusal, or nil if the offer was taken.
func (x *Exchange) answerCall(st *plan.State, o *call.Offer, from *plan.Uplink) (err error) {
	if o.Call, err = x25.ParseCall(o.Packet); err != nil {
		x.observer.CountRejection(observe.RejectedPacket)
		return err
	}
	if o.Uplink != "" || o.Relayed {
		u := from
		if o.Relayed { // the worker that took it applies the uplink's limits
			u = nil
		}
		release, err := x.admit(st, u)
		if err != nil {
			return err
		}
		o.Hold(release)
	}
	if targets := st.Own(o.Call.Called); targets != nil {
		return x.deliver(st, o, targets)
	}
	if o.Relayed || from == nil || !from.Transit {
		return refusal.New(x25.CauseNotObtainable, x25.DiagInvalidCalled, "no such address")
	}
	return x.transit(st, o, from)
}
