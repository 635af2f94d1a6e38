package worker

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/x25"
)

// pvcWiring covers what a PVC cannot change without being set up again.
func (p *plan) pvcWiring(pvc *config.PVC) fingerprint {
	if pvc == nil || p.uplinks[pvc.Uplink] == nil {
		return fingerprintOf(pvc)
	}
	u := p.uplinks[pvc.Uplink]
	return fingerprintOf(pvc, u.flow(), u.Modulo)
}

func sameEnd(a x25.PVCEnd, b config.PVCEnd) bool {
	return a.Channel == b.Channel && strings.EqualFold(a.Interface, b.Interface)
}

// answerPVC is the responder's side of RFC 1613 6.5.
func (w *Worker) answerPVC(st *state, o *offer) {
	setup, err := x25.ParsePVCSetup(o.packet)
	if err != nil || o.uplink == nil {
		w.reject(rejectedPacket, o.Source, err)
		return
	}
	flow := o.uplink.flow()
	reply := func(status x25.PVCStatus) {
		answer := setup
		answer.Status, answer.In, answer.Out = status, flow, flow
		o.link.sendPacket(answer.Append(nil, o.channel))
	}
	o.pvc = func(now time.Time) *x25.Circuit {
		reply(x25.PVCWaiting)
		return x25.Permanent(now, o.channel, flow, o.uplink.timers())
	}
	if status := w.takePVC(st, o, setup); !status.OK() {
		w.reject(rejectedPVC, o.Source, errors.New(status.String()))
		reply(status)
	}
}

// takePVC returns a refusal, or success if the offer was taken.
func (w *Worker) takePVC(st *state, o *offer, setup x25.PVCSetup) x25.PVCStatus {
	for id, m := range st.lines {
		pvc := m.answerer().pvc
		if pvc == nil || pvc.Uplink != o.Uplink || !sameEnd(setup.Responder, pvc.Local) {
			continue
		}
		switch flow := o.uplink.flow(); {
		case !sameEnd(setup.Initiator, pvc.Remote) || pvc.Initiator:
			return x25.PVCMismatch
		case setup.In != flow || setup.Out != flow:
			return x25.PVCFlowMismatch
		}
		if hop, ok := st.share.owners[id]; ok && !o.relayed && w.relayToPeers(o, []string{hop}, errDown) == nil {
			return x25.PVCConnected
		}
		w.awaitLines([]member{m})
		switch err := w.seizeForPVC(st, o, m); {
		case errors.Is(err, errBusy):
			return x25.PVCMismatch
		case err != nil:
			return x25.PVCInterfaceDown
		}
		return x25.PVCConnected
	}
	return x25.PVCNoSuchPVC
}

// seizeForPVC is seize, with a short wait for a line that is still printing what
// the PVC brought before it went down.
func (w *Worker) seizeForPVC(st *state, o *offer, m member) error {
	ctx, cancel := context.WithTimeout(w.ctx, lineWait)
	defer cancel()
	for {
		changed := w.Changed()
		err := w.seize(st, o, m)
		if s, _ := w.sessionOf(m.line); !errors.Is(err, errBusy) || s == nil || s.inCall() {
			return err
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return err
		}
	}
}

func (s *session) inCall() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.liveCall() != nil
}

// initiatePVC keeps a line's PVC set up until ctx ends.
func (w *Worker) initiatePVC(ctx context.Context, l *heldLine) {
	var retry backoff
	for ctx.Err() == nil {
		began := time.Now()
		st := w.state.Load()
		m, ok := st.lines[l.id]
		if !ok || m.answerer().pvc == nil || !m.answerer().pvc.Initiator {
			return
		}
		w.setPVCError(l, w.runPVC(ctx, st, m))
		sleep(ctx, retry.next(time.Since(began)))
	}
}

// runPVC returns why the PVC could not be set up, or why it ended.
func (w *Worker) runPVC(ctx context.Context, st *state, m member) error {
	pvc := m.answerer().pvc
	u := st.uplinks[pvc.Uplink]
	if u == nil || u.Suspended {
		return fmt.Errorf("the uplink %s is not in service", pvc.Uplink)
	}
	o := &offer{origin: origin{Uplink: u.Name}, uplink: u, link: w.uplinkLink(u, "")}
	ended := make(chan struct{})
	o.hold(func() { close(ended) })
	defer o.endUnlessTaken()
	o.channel = x25.Channel{Modulo: x25.Modulo(u.Modulo), Number: pvc.Local.Channel}
	setup := x25.PVCSetup{Initiator: x25.PVCEnd(pvc.Local), Responder: x25.PVCEnd(pvc.Remote), In: u.flow(), Out: u.flow()}
	o.link.sendPacket(setup.Append(nil, o.channel))

	wait, cancel := context.WithTimeout(ctx, greetingTimeout)
	defer cancel()
	giveUp := context.AfterFunc(wait, o.link.close)
	err := o.link.fill()
	if giveUp(); err != nil {
		return err
	}
	packet, _ := o.link.next()
	reply, err := x25.ParsePVCSetup(packet)
	switch {
	case err != nil || x25.TypeOf(packet) != x25.TypePVCSetup:
		return errors.New("the peer did not answer with a PVC set-up")
	case !reply.Status.OK():
		return fmt.Errorf("the peer refused: %s", reply.Status)
	}
	o.pvc = func(now time.Time) *x25.Circuit { return x25.Permanent(now, o.channel, u.flow(), u.timers()) }
	if err := w.seize(st, o, m); err != nil {
		return err
	}
	<-ended
	return errors.New("the connection ended")
}
