package worker

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/xot"
)

// clearLinger is how long a relay waits for a clear to be confirmed.
const clearLinger = 5 * time.Second

var errLinkLost = errors.New("the connection was lost")

// relay passes packets between two links untouched, so that flow control,
// interrupts, resets and causes are end to end.
type relay struct {
	caller, callee *link
	channel        x25.Channel
	permanent      bool
	// handedOn is set on a hop, where the worker that takes the call records it.
	handedOn bool
	// asked holds the sizes of a call that did not state them all, which its
	// answer must (RFC 1613 6.1).
	asked    *x25.Facilities
	answered func()
	closed   chan struct{}

	mu sync.Mutex
	record
	stats   x25.Stats
	ended   *x25.Clearing
	closing bool
	linger  *time.Timer
}

func (w *Worker) newRelay(o *offer, callee *link) *relay {
	return &relay{
		caller: o.link, callee: callee, channel: o.channel, permanent: x25.TypeOf(o.packet) == x25.TypePVCSetup,
		answered: func() {}, closed: make(chan struct{}), record: w.recordOf(time.Now(), o),
	}
}

// start takes the offer and sends the opening packet.
func (r *relay) start(o *offer, opening []byte) {
	w := r.w
	w.mu.Lock()
	w.relays[r] = struct{}{}
	w.mu.Unlock()
	if w.state.Load().stopping {
		r.cut(errBusy)
	}

	r.callee.sendPacket(opening)
	var ways atomic.Int32
	done := func(err error) {
		if r.cut(refusalFor(err)); ways.Add(1) == 2 {
			defer o.end()
			r.finish()
		}
	}
	o.taken = true
	w.spawn(func() { r.copy(r.callee, r.caller, done) })
	r.copy(r.caller, r.callee, done)
}

func (r *relay) finish() {
	w := r.w
	r.mu.Lock()
	if r.handedOn && r.permanent {
		r.direction = uncounted
	}
	r.end(time.Now(), *r.ended, r.stats)
	r.log()
	r.mu.Unlock()
	w.mu.Lock()
	delete(w.relays, r)
	w.mu.Unlock()
	w.notify()
}

func (r *relay) copy(from, to *link, done func(error)) {
	drained := make(chan struct{}, 1)
	to.onDrain(func() {
		select {
		case drained <- struct{}{}:
		default:
		}
	})
	from.serve(func() error {
		err := r.forward(from, to)
		for open := err == nil; open && to.full(); {
			select {
			case <-drained:
			case <-r.closed:
				open = false
			case <-time.After(checkEvery): // from is not being read, so its end would go unseen
				if from.broken() {
					return errLinkLost
				}
			}
		}
		return err
	}, done)
}

// forward passes on what has arrived, in one write.
func (r *relay) forward(from, to *link) error {
	buf, _ := scratch.Get().(*[]byte)
	defer scratch.Put(buf)
	r.mu.Lock()
	defer r.mu.Unlock()

	*buf = (*buf)[:0]
	confirmed := false
	packet, err := from.next()
	for ; packet != nil; packet, err = from.next() {
		if from == r.callee {
			r.channel.Renumber(packet)
		}
		switch x25.TypeOf(packet) {
		case x25.TypeData:
			r.count(from, packet)
		case x25.TypeAccept:
			packet = r.accepted(packet)
		case x25.TypeReset:
			r.stats.Resets++
		case x25.TypeClear:
			if r.ended == nil && !r.permanent {
				r.ended = new(x25.ParseClear(packet))
				r.linger = time.AfterFunc(clearLinger, func() { r.cut(errDown) })
			}
		case x25.TypeClearConfirm:
			confirmed = r.ended != nil
		default:
		}
		*buf = xot.AppendFrame(*buf, packet)
	}
	if !r.closing {
		to.send(*buf)
	}
	if confirmed {
		r.close()
	}
	return err
}

func (r *relay) count(from *link, packet []byte) {
	size := uint64(max(len(packet)-3-int(r.channel.Modulo/x25.Modulo128), 0))
	if from == r.caller {
		r.stats.PacketsIn, r.stats.BytesIn = r.stats.PacketsIn+1, r.stats.BytesIn+size
	} else {
		r.stats.PacketsOut, r.stats.BytesOut = r.stats.PacketsOut+1, r.stats.BytesOut+size
	}
}

func (r *relay) accepted(packet []byte) []byte {
	if r.connected.IsZero() {
		if r.handedOn {
			r.direction = uncounted
		}
		r.connect(time.Now())
		r.answered()
	}
	answer, err := x25.ParseCall(packet)
	if r.asked == nil || err != nil {
		return packet
	}
	f := &answer.Facilities
	f.PacketSize, f.WindowSize = f.PacketSize.Or(r.asked.PacketSize), f.WindowSize.Or(r.asked.WindowSize)
	return answer.Append(nil, r.channel, x25.TypeAccept)
}

// cut ends the relay, clearing both ways unless a clear has already passed.
func (r *relay) cut(why refusal) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.ended == nil {
		r.ended, r.reason = &x25.Clearing{By: x25.ByNetwork, Cause: why.cause, Diagnostic: why.diagnostic}, why.reason
		if !r.permanent {
			packet := r.channel.AppendClear(nil, why.cause, why.diagnostic)
			r.caller.sendPacket(packet)
			r.callee.sendPacket(packet)
		}
	}
	r.close()
}

func (r *relay) close() {
	if r.closing {
		return
	}
	if r.closing = true; r.linger != nil {
		r.linger.Stop()
	}
	close(r.closed)
	r.caller.close()
	r.callee.close()
}
