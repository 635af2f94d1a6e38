package exchange

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/worker/internal/call"
	"github.com/padpool/padpool/pad/worker/internal/link"
	"github.com/padpool/padpool/pad/worker/internal/observe"
	"github.com/padpool/padpool/pad/worker/internal/plan"
	"github.com/padpool/padpool/pad/worker/internal/refusal"
	"github.com/padpool/padpool/pad/worker/internal/session"
	"github.com/padpool/padpool/pad/x25"
)

func sameEnd(a x25.PVCEnd, b config.PVCEnd) bool {
	return a.Channel == b.Channel && strings.EqualFold(a.Interface, b.Interface)
}

// answerPVC is the responder's side of RFC 1613 6.5.
func (x *Exchange) answerPVC(st *plan.State, o *call.Offer, u *plan.Uplink) {
	setup, err := x25.ParsePVCSetup(o.Packet)
	if err != nil || u == nil {
		x.observer.Reject(observe.RejectedPacket, o.Source, err)
		return
	}
	flow := u.Flow()
	reply := func(status x25.PVCStatus) {
		answer := setup
		answer.Status, answer.In, answer.Out = status, flow, flow
		o.Link.SendPacket(answer.Append(nil, o.Channel))
	}
	o.PVC = func(now time.Time) *x25.Circuit {
		reply(x25.PVCWaiting)
		return x25.Permanent(now, o.Channel, flow, o.Timers)
	}
	if status := x.takePVC(st, o, setup, flow); !status.OK() {
		x.observer.Reject(observe.RejectedPVC, o.Source, errors.New(status.String()))
		reply(status)
	}
}

// takePVC returns a refusal, or success if the offer was taken.
func (x *Exchange) takePVC(st *plan.State, o *call.Offer, setup x25.PVCSetup, flow x25.Flow) x25.PVCStatus {
	for _, t := range st.Lines {
		pvc := t.PVC()
		if pvc == nil || pvc.Uplink != o.Uplink || !sameEnd(setup.Responder, pvc.Local) {
			continue
		}
		switch {
		case !sameEnd(setup.Initiator, pvc.Remote) || pvc.Initiator:
			return x25.PVCMismatch
		case setup.In != flow || setup.Out != flow:
			return x25.PVCFlowMismatch
		}
		if hops := st.Others(t); hops != nil && !o.Relayed && x.relayToWorkers(o, hops, refusal.ErrDown) == nil {
			return x25.PVCConnected
		}
		x.sessions.Lines.Await(x.tasks.Context(), t)
		switch err := x.offerPVCTo(st, o, t); {
		case errors.Is(err, refusal.ErrBusy):
			return x25.PVCMismatch
		case err != nil:
			return x25.PVCInterfaceDown
		}
		return x25.PVCConnected
	}
	return x25.PVCNoSuchPVC
}

// offerPVCTo is offerTo, with a short wait for a line that is still printing what
// the PVC brought before it went down.
func (x *Exchange) offerPVCTo(st *plan.State, o *call.Offer, t plan.Target) error {
	ctx, cancel := context.WithTimeout(x.tasks.Context(), session.LineWait)
	defer cancel()
	for {
		changed := x.observer.Changed()
		err := x.offerTo(st, o, t)
		s, _ := x.sessions.Lines.Session(t.Line)
		if !errors.Is(err, refusal.ErrBusy) || s == nil {
			return err
		}
		if _, inCall := s.Call(); inCall {
			return err
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return err
		}
	}
}

// RunPVC sets up a PVC as its initiator. It returns why that failed, or later why
// the PVC ended.
func (x *Exchange) RunPVC(ctx context.Context, st *plan.State, t plan.Target) error {
	pvc := t.PVC()
	u := st.Uplinks[pvc.Uplink]
	if u == nil || u.Suspended {
		return fmt.Errorf("the uplink %s is not in service", pvc.Uplink)
	}
	o := &call.Offer{Origin: link.Origin{Uplink: u.Name}, Link: u.Link("")}
	ended := make(chan struct{})
	o.Hold(func() { close(ended) })
	defer o.EndUnlessTaken()
	o.Channel = x25.Channel{Modulo: x25.Modulo(u.Modulo), Number: pvc.Local.Channel}
	setup := x25.PVCSetup{Initiator: x25.PVCEnd(pvc.Local), Responder: x25.PVCEnd(pvc.Remote), In: u.Flow(), Out: u.Flow()}
	o.Link.SendPacket(setup.Append(nil, o.Channel))

	wait, cancel := context.WithTimeout(ctx, call.SetUpLimit)
	defer cancel()
	giveUp := context.AfterFunc(wait, o.Link.Close)
	err := o.Link.Fill()
	if giveUp(); err != nil {
		return err
	}
	packet, _ := o.Link.Next()
	reply, err := x25.ParsePVCSetup(packet)
	switch {
	case err != nil || x25.TypeOf(packet) != x25.TypePVCSetup:
		return errors.New("the peer did not answer with a PVC set-up")
	case !reply.Status.OK():
		return fmt.Errorf("the peer refused: %s", reply.Status)
	}
	o.PVC = func(now time.Time) *x25.Circuit { return x25.Permanent(now, o.Channel, u.Flow(), u.CircuitTimers()) }
	if err := x.offerTo(st, o, t); err != nil {
		return err
	}
	<-ended
	return errors.New("the connection ended")
}
