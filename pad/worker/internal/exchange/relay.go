package exchange

import (
	"maps"
	"slices"
	"time"

	"github.com/padpool/padpool/pad/worker/internal/call"
	"github.com/padpool/padpool/pad/worker/internal/refusal"
)

// relayToWorkers offers a call to other workers in turn, and carries it for the
// one that takes it. If none does, the caller is told the outcome.
func (x *Exchange) relayToWorkers(o *call.Offer, hops []string, outcome refusal.Error) error {
	callee := x.dialer.Hop(hops, o.Origin, outcome)
	if callee == nil {
		return outcome
	}
	r := call.NewRelay(o.Record(x.observer, time.Now()), o, callee)
	r.HandedOn = true
	x.startRelay(r, o, o.Packet)
	return nil
}

func (x *Exchange) startRelay(r *call.Relay, o *call.Offer, opening []byte) {
	x.mu.Lock()
	x.relays[r] = struct{}{}
	x.mu.Unlock()
	if x.state.Load().Stopping {
		r.Cut(refusal.ErrBusy)
	}
	r.Start(x.tasks, o, opening, func() {
		x.mu.Lock()
		delete(x.relays, r)
		x.mu.Unlock()
		x.observer.Notify()
	})
}

// Relays returns the calls that pass through the worker.
func (x *Exchange) Relays() []*call.Relay {
	x.mu.Lock()
	defer x.mu.Unlock()
	return slices.Collect(maps.Keys(x.relays))
}
