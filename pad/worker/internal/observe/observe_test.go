package observe_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/padpool/padpool/pad/worker/internal/observe"
	"github.com/padpool/padpool/pad/worker/internal/parttest"
	"github.com/padpool/padpool/pad/x25"
)

func TestRecordCountsACallOnce(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		r := p.Observer.NewRecord(time.Now(), observe.Outgoing, x25.Addresses{Called: "1234"})
		r.Connect(time.Now())
		if n := p.Metric("padpool_calls_active", "out"); n != 1 {
			t.Errorf("%v calls are active", n)
		}
		time.Sleep(1500 * time.Millisecond)
		r.End(time.Now(), x25.Clearing{By: x25.ByPeer}, x25.Stats{BytesIn: 7})
		r.Log()
		r.Log()
		if p.Metric("padpool_calls_active") != 0 || p.Logged("seconds=1.5 bytesIn=7") != 1 || p.Logged("level=INFO") != 1 {
			t.Error("the call was not ended and logged once")
		}
	})
}

func TestFarEndOfALocalCallIsLoggedOnlyForLoss(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		for _, lost := range []uint64{0, 5} {
			r := p.Observer.NewRecord(time.Now(), observe.Uncounted, x25.Addresses{})
			if lost > 0 {
				r.Dropped.Add(observe.ToLine, lost, observe.DropStalled)
			}
			r.End(time.Now(), x25.Clearing{}, x25.Stats{})
			r.Log()
		}
		if p.Logged("call ended") != 1 || p.Logged("level=WARN") != 1 || p.Logged("droppedIn=5 droppedOut=0 dropReason=stalled") != 1 {
			t.Error("want one warning, of the loss")
		}
		if n := p.Metric("padpool_clears_total"); n != 0 {
			t.Errorf("it was counted %v times", n)
		}
	})
}

func TestRejectionsAreAllCountedButNotAllLogged(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		for range 1000 {
			p.Observer.Reject(observe.RejectedSource, "192.0.2.1", errors.New("no"))
		}
		if counted, logged := p.Metric("padpool_rejected_total", "source"), p.Logged("rejected"); counted != 1000 || logged != 50 {
			t.Errorf("counted %v and logged %d", counted, logged)
		}
	})
}

func TestForgottenResourceLeavesNoSeries(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		port, service := p.Observer.Traffic(observe.Port, "x"), p.Observer.Traffic(observe.Service, "x")
		for _, traffic := range []*observe.Traffic{port, service} {
			traffic.Carried(x25.Stats{BytesIn: 1}, x25.Stats{BytesIn: 4})
			traffic.Dropped(observe.FromLine, 2, observe.DropReset)
		}
		port.Forget()
		if carried, dropped := p.Metric("padpool_bytes_total"), p.Metric("padpool_dropped_bytes_total"); carried != 3 || dropped != 2 {
			t.Errorf("%v bytes and %v drops are left", carried, dropped)
		}
	})
}

func TestTapSeesItsOwnResourceUntilItEnds(t *testing.T) {
	parttest.Run(t, func(t *testing.T, p *parttest.Parts) {
		ctx, cancel := context.WithCancel(t.Context())
		seen := ""
		p.Observer.Tap(ctx, "a", func(e observe.Event) { seen += string(e.Data) })
		p.Observer.Trace("a", observe.Event{Data: []byte("mine")})
		p.Observer.Trace("b", observe.Event{Data: []byte("another's")})
		cancel()
		if synctest.Wait(); seen != "mine" || p.Observer.Tracing() {
			t.Errorf("saw %q; still tracing: %v", seen, p.Observer.Tracing())
		}
	})
}
