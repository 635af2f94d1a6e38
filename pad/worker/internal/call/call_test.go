package call_test

import (
	"testing"
	"time"

	"github.com/padpool/padpool/pad/internal/test/peertest"
	"github.com/padpool/padpool/pad/worker/internal/call"
	"github.com/padpool/padpool/pad/worker/internal/link"
	"github.com/padpool/padpool/pad/worker/internal/observe"
	"github.com/padpool/padpool/pad/worker/internal/parttest"
	"github.com/padpool/padpool/pad/worker/internal/refusal"
	"github.com/padpool/padpool/pad/x25"
)

func TestAwaitPassesOverWhatIsNoCall(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		for sent, offered := range map[string]bool{parttest.Frame("\x10\x01\x01") + parttest.CallFrame: true, "GET / HTTP/1.0": false} {
			near, far := p.Pipe()
			peertest.NewTerminal(t, far).Send(sent)
			if o := call.Await(p.Observer, link.New(p.Tasks, near, ""), link.Origin{}); (o != nil) != offered {
				t.Errorf("%q gives %+v", sent, o)
			}
		}
		if n := p.Metric("padpool_rejected_total", "bad_frame"); n != 1 {
			t.Errorf("%v bad frames were counted", n)
		}
	})
}

func TestOfferReleasesOnceAndLastFirst(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		o, caller := p.Offer()
		order := ""
		o.Hold(func() { order += "a" })
		o.Hold(func() { order += "b" })
		o.Release()
		o.EndUnlessTaken()
		if caller.ExpectEnd(); order != "ba" {
			t.Errorf("released %q", order)
		}
	})
}

func TestRefusedCallEndsWithItsReason(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		request, released := x25.Call{Addresses: x25.Addresses{Called: "1234"}}, 0
		c := call.Call{Record: p.Observer.NewRecord(time.Now(), observe.Outgoing, request.Addresses), Release: func() { released++ }}
		c.Refuse(time.Now(), request, refusal.ErrBusy)
		c.Finish(time.Now())
		c.Finish(time.Now())
		if c.Circuit.End().Cause != x25.CauseBusy || c.Reason != "busy" || released != 1 || p.Metric("padpool_calls_total", "failed") != 1 {
			t.Errorf("ended with %+v, %q, and was released %d times", c.Circuit.End(), c.Reason, released)
		}
	})
}

func TestRelayPassesPacketsAndClearsBothWaysWhenOneIsLost(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		o, caller := p.Offer()
		near, far := p.Pipe()
		callee, done := peertest.NewTerminal(t, far), make(chan struct{})
		r := call.NewRelay(o.Record(p.Observer, time.Now()), o, link.New(p.Tasks, near, ""))
		go r.Start(p.Tasks, o, o.Packet, func() { close(done) })

		callee.ExpectNext(parttest.CallFrame)
		callee.Send(parttest.AcceptFrame)
		caller.ExpectNext(parttest.AcceptFrame)
		qualified := parttest.Frame("\x90\x01\x00\x04")
		caller.Send(qualified)
		callee.ExpectNext(qualified)

		far.Reset()
		caller.ExpectNext(parttest.ClearFrame(x25.CauseOutOfOrder, x25.DiagNone))
		caller.Close()
		if <-done; r.Describe().Stats.BytesIn != 1 || p.Logged("call ended") != 1 {
			t.Errorf("it ended as %+v", r.Describe())
		}
	})
}
