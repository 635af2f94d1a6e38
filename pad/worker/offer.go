package worker

import (
	"bytes"
	"errors"
	"net"
	"os"
	"slices"
	"time"

	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/xot"
)

// origin is where a call entered the pool. It is empty for the pool's own.
type origin struct {
	Uplink string `json:"uplink,omitempty"`
	Source string `json:"source,omitempty"`
}

// offer is a link on which a call, or a PVC, awaits its answer.
type offer struct {
	origin
	link    *link
	packet  []byte
	channel x25.Channel
	call    x25.Call
	uplink  *uplink
	// relayed offers come from another worker and go no further.
	relayed bool
	// pvc, if set, starts the circuit in place of the call.
	pvc func(now time.Time) *x25.Circuit

	// taken is set by the session or relay that is to call end.
	taken bool
	held  []func()
}

// hold has release called when the call is refused or over.
func (o *offer) hold(release func()) { o.held = append(o.held, release) }

func (o *offer) release() {
	for _, release := range slices.Backward(o.held) {
		release()
	}
	o.held = nil
}

func (o *offer) end() {
	o.release()
	o.link.close()
}

func (o *offer) endUnlessTaken() {
	if !o.taken {
		o.end()
	}
}

// greet waits for a connection's first call or PVC set-up. If there is none it
// closes the connection and returns nil.
func (w *Worker) greet(conn net.Conn, from origin) *offer {
	l := w.newLink(conn, from.Source)
	for {
		packet, err := l.await()
		switch {
		case errors.Is(err, xot.ErrFrame):
			w.reject(rejectedFrame, from.Source, err)
		case errors.Is(err, os.ErrDeadlineExceeded):
			w.reject(rejectedHandshake, from.Source, err)
		}
		if err != nil { // a connection that only opens and closes is a probe
			l.abort()
			return nil
		}
		channel := x25.ChannelOf(packet)
		switch x25.TypeOf(packet) {
		case x25.TypeCall, x25.TypePVCSetup:
			return &offer{origin: from, link: l, packet: bytes.Clone(packet), channel: channel}
		default: // RFC 1613 6: anything else before a call is dropped
		}
	}
}
